"""Puts what a real battery's log shows in place of a scenario's made-up duty and defaults."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, counted
from ..files.battery_log import LONGEST_HOLD_S, BatteryLog, read_battery_log
from ..files.options import Told
from ..files.record import Record
from ..health.log_replay import Replay, replay_log
from ..scenario.assumed import was_given
from ..scenario.schema import Scenario
from ..timeline.series import DAY_S, Floats, Series
from ..twin.rivals.three_stage import COMPENSATION_V_PER_K, cutoff_drop_v
from .card import settable_v
from .made_record import made_record

Flags = NDArray[np.bool_]
# Volts of a 12 V battery: none rests above the first, and a charger holds within the second.
_CHARGING_V, _HELD_V = 13.2, 0.1
# No float is as high as the first. An absorption is the second above it, and under the third.
_HIGHEST_FLOAT_V, _BOOST_V, _EQUALISING_V = 14.0, 0.3, 15.1
_LEAST_BOOSTS = 2
# Amps for each Ah. A sensor's offset lies under the first, and a floating battery under the second.
_LEAST_RATE, _FLOAT_RATE = 0.002, 0.02
# While a solar controller holds the voltage, the panels have this much to spare.
_SPARE_RATE = 0.03
_SHORTEST_HOLD_S, _SINGLE_STAGE_S = 600, 8 * 3600
_DUTY_KEYS = ("grid.kind", "load.kwh_per_day", "site.idle_w", "site.inverter_w")


class LoggedSite(NamedTuple):
    scenario: Scenario
    records: dict[str, Record]
    # What the log showed, in sentences.
    findings: list[str]
    notes: list[str]
    replay: Replay


class _Rows(NamedTuple):
    """In order of time, with the gaps closed up."""

    lengths_s: Floats
    watts: Floats
    amps: Floats
    rate: Floats
    # Of a 12 V battery: as logged, and as the setting at 25 C that would give it.
    volts: Floats
    set_volts: Floats
    supplied: Flags


def logged_site(
    scenario: Scenario,
    records: dict[str, Record],
    path: Path,
    discharge_positive: bool | None,
    **reading: Any,
) -> LoggedSite:
    """The log replaces the load, mains and sun. It fills other keys only if they were not given."""
    log = _read(scenario, path, discharge_positive, Told(**reading))
    known_c = log.temperature_c[~np.isnan(log.temperature_c)]
    rows = _rows(log, scenario)
    if rows.lengths_s.sum() < 0.95 * DAY_S:
        raise InputError(
            f"{path} covers {rows.lengths_s.sum() / 3600:.1f} hours, which cannot show a site's"
            " duty. Log a day or more, or leave out --log."
        )
    seen = _charger_seen(rows, scenario.battery.cells)
    if known_c.size and scenario.temperature.kind == "constant":
        seen["site.ambient_c"] = round(float(known_c.mean()))
    drawn_wh = float(-(rows.watts * rows.lengths_s)[~rows.supplied].clip(max=0).sum() / 3600)
    bank_wh = 2 * log.cells * scenario.battery.capacity_ah
    if log.misses_discharge or drawn_wh < 0.02 * bank_wh or not rows.supplied.any():
        duty = "does not show both use and recharge, so the duty is still the scenario's"
    else:
        seen |= _limits_seen(rows, scenario)
        scenario, records = _with_duty(scenario, records, rows, _held(rows, seen, log.cells))
        days = float(rows.lengths_s.sum()) / DAY_S
        duty = (
            f"gives the duty: {counted(round(days), 'day')}, repeated, in which the battery gave"
            f" {drawn_wh / days / 1000:.2g} kWh a day. Other seasons may be harder"
        )
    seen = {key: value for key, value in seen.items() if not was_given(scenario, key)}
    findings = [f"{path.name} {duty}."]
    findings += [f"The log shows {_WORDS[key].format(seen[key])} ({key})." for key in seen]
    notes = [f"{path.name}: {note}" for note in dict.fromkeys(log.notes)]
    battery = scenario.battery
    replay = replay_log(log, path.name, battery.chemistry, battery.capacity_ah)
    return LoggedSite(_with_keys(scenario, seen), records, findings, notes, replay)


_WORDS = {
    "present.absorption_v": "an absorption voltage of {:g} V",
    "present.absorption_hours": "absorption for up to {:g} h",
    "present.float_v": "a float voltage of {:g} V",
    "present.cutoff_v": "that the load stays on down to {:g} V",
    "site.charge_limit_a": "a charging current of up to {:g} A",
    "site.ambient_c": "a mean temperature of {:g} C",
}


def _read(
    scenario: Scenario, path: Path, discharge_positive: bool | None, told: Told
) -> BatteryLog:
    battery = scenario.battery
    try:
        log = read_battery_log(path, None, discharge_positive, scenario.files, told)
    except InputError as error:  # Here the scenario says how many cells there are.
        raise InputError(
            re.sub(r" If it has \d+ cells, give --cells \d+\.", "", str(error))
        ) from None
    if not 1.6 <= np.median(log.voltage_v) / battery.cells <= 2.6:
        raise InputError(
            f"{path} is the log of a {2 * log.cells} V bank, but {scenario.name} has"
            f" {2 * battery.cells} V. Use its own log, or --set battery.voltage={2 * log.cells}."
        )
    most_a = float(np.percentile(np.abs(log.current_a), 99))
    if most_a > 3 * battery.capacity_ah:
        raise InputError(
            f"{path} has currents of {most_a:,.0f} A, which a {battery.capacity_ah:g} Ah bank"
            " cannot carry. Check battery.capacity_ah, or give --current-unit mA if it is mA."
        )
    return replace(log, cells=battery.cells)


def _rows(log: BatteryLog, scenario: Scenario) -> _Rows:
    order = log.time_order
    lengths_s = np.append(np.diff(log.running_s[order]), 0)
    gaps = lengths_s > LONGEST_HOLD_S
    if gaps.any():
        log.notes.append(f"{counted(int(gaps.sum()), 'gap')} of over two hours: closed up")
    counts = (lengths_s > 0) & ~gaps
    order = order[counts]
    amps, volts = log.current_a[order], log.voltage_v[order] * 6 / log.cells
    rate = amps / scenario.battery.capacity_ah
    celsius = np.nan_to_num(log.temperature_c[order], nan=scenario.site.ambient_c)
    set_volts = volts - COMPENSATION_V_PER_K * (celsius - 25)
    supplied = (rate > _LEAST_RATE) | ((volts > _CHARGING_V) & (rate > -_LEAST_RATE))
    watts = amps * log.voltage_v[order]
    return _Rows(lengths_s[counts], watts, amps, rate, volts, set_volts, supplied)


def _quantile(values: Floats, lengths_s: Floats, share: float) -> float:
    """By time, since loggers write more rows when more is happening."""
    return float(np.quantile(values, share, weights=lengths_s, method="inverted_cdf"))


def _charger_seen(rows: _Rows, cells: int) -> dict[str, float]:
    """Nothing, unless the charger is seen to hold a voltage."""
    edges = np.flatnonzero(np.diff(rows.supplied, prepend=False, append=False))
    charges = [slice(start, end) for start, end in edges.reshape(-1, 2)]
    peaks = [
        _quantile(rows.set_volts[it], rows.lengths_s[it], 1 - _SHORTEST_HOLD_S / seconds)
        for it in charges
        if (seconds := rows.lengths_s[it].sum()) > 3 * _SHORTEST_HOLD_S
    ]
    peaks = [volts for volts in peaks if volts > _CHARGING_V]
    if not peaks:
        return {}
    # Dull days fall short of the setting, and a rare equalising charge goes over it.
    high_v = float(np.quantile(peaks, 0.75, method="higher"))
    # But some chargers only float, except for an absorption every week or so.
    boosts = [volts for volts in peaks if high_v + _BOOST_V < volts < _EQUALISING_V]
    if high_v < _HIGHEST_FLOAT_V and len(boosts) >= _LEAST_BOOSTS:
        high_v = float(np.quantile(boosts, 0.75, method="higher"))
    at_high = np.abs(rows.set_volts - high_v) < _HELD_V
    longest_s = max(float(rows.lengths_s[it][at_high[it]].sum()) for it in charges)
    if longest_s < 2 * _SHORTEST_HOLD_S and rows.rate[at_high].min() > 3 * _FLOAT_RATE:
        return {}
    seen = {"present.absorption_v": settable_v(high_v * cells / 6, cells)}
    if rows.rate.max() < _FLOAT_RATE:  # It never had anything to put back.
        return {"present.float_v": seen["present.absorption_v"]}
    floating = rows.supplied & (rows.rate < _FLOAT_RATE) & (rows.volts > _CHARGING_V)
    floating &= rows.set_volts < high_v - 2 * _HELD_V
    if rows.lengths_s[floating].sum() > 3600:
        low_v = _quantile(rows.set_volts[floating], rows.lengths_s[floating], 0.5)
        seen["present.float_v"] = settable_v(low_v * cells / 6, cells)
        seen["present.absorption_hours"] = min(24.0, max(0.5, round(longest_s / 1800) / 2))
    elif longest_s > _SINGLE_STAGE_S or high_v < 13.8:
        seen["present.float_v"] = seen["present.absorption_v"]
    return seen


def _limits_seen(rows: _Rows, scenario: Scenario) -> dict[str, float]:
    seen, cells, charging = {}, scenario.battery.cells, rows.rate > _FLOAT_RATE
    if charging.any():
        most_a = _quantile(rows.amps[charging], rows.lengths_s[charging], 0.98)
        seen["site.charge_limit_a"] = float(f"{most_a:.2g}")
    # A log that never gets down to the cut-off says nothing of it.
    drawn_a = -rows.amps.clip(max=0)
    set_volts = rows.volts + drawn_a * cutoff_drop_v(1.0, _discharge_limit_a(scenario, rows))
    loaded = rows.rate < -_FLOAT_RATE
    if loaded.any():
        lowest_v = _quantile(set_volts[loaded], rows.lengths_s[loaded], 0.002) * cells / 6
        if lowest_v < scenario.present.cutoff_v:
            seen["present.cutoff_v"] = settable_v(lowest_v, cells)
    return seen


def _discharge_limit_a(scenario: Scenario, rows: _Rows) -> float:
    return max(scenario.discharge_limit_a, -1.1 * float(rows.amps.min()))


def _held(rows: _Rows, seen: dict[str, float], cells: int) -> Flags:
    held = np.zeros_like(rows.supplied)
    for key in seen.keys() & {"present.absorption_v", "present.float_v"}:
        held |= np.abs(rows.set_volts - seen[key] * 6 / cells) < _HELD_V
    return held & rows.supplied


def _with_duty(
    scenario: Scenario, records: dict[str, Record], rows: _Rows, held: Flags
) -> tuple[Scenario, dict[str, Record]]:
    """A log shows only what passes through the battery, so the site keeps only that."""
    edges_s = np.append(0, np.cumsum(rows.lengths_s))
    # Whole days repeat at the same hours, which a controller may learn.
    end_s = DAY_S * max(1, int(edges_s[-1] / DAY_S + 0.05))
    edges_s = np.append(edges_s[:-1][edges_s[:-1] < end_s], end_s)

    def record(values: NDArray[Any]) -> Record:
        return made_record(Series(edges_s, values[: len(edges_s) - 1]))

    blank, battery, site = Scenario(scenario.name), scenario.battery, scenario.site
    load_w = -rows.watts.clip(max=0) * ~rows.supplied * site.inverter_efficiency
    kept = {name: records[name] for name in records.keys() & {"temperature", "tariff"}}
    kept["load"] = record(load_w)
    grid, pv = replace(blank.grid, kind="file"), blank.pv
    if scenario.grid.kind == "none" or scenario.has_renewables:
        spare_w = held * _SPARE_RATE * battery.capacity_ah * 2.4 * battery.cells
        kept["pv"] = record(rows.watts.clip(min=0) + spare_w)
        grid, pv = replace(blank.grid, kind="none"), replace(blank.pv, kind="file")
    else:
        kept["grid"] = record(rows.supplied)
    limit_a = _discharge_limit_a(scenario, rows)
    logged = replace(
        scenario,
        site=replace(site, use="backup", idle_w=0.0, inverter_w=None, discharge_limit_a=limit_a),
        load=replace(blank.load, kind="file"),
        grid=grid,
        pv=pv,
        wind=blank.wind,
        generator=blank.generator,
        plan=blank.plan,
        given=scenario.given | {*_DUTY_KEYS},
    )
    return logged, kept


def _with_keys(scenario: Scenario, values: dict[str, float]) -> Scenario:
    for key, value in values.items():
        section, name = key.split(".")
        changed: dict[str, Any] = {section: replace(getattr(scenario, section), **{name: value})}
        scenario = replace(scenario, **changed, given=scenario.given | {key})
    return scenario
