"""Reads a record of load or PV power."""

from pathlib import Path

import numpy as np

from ..profiles.recorded import Record
from ..profiles.series import DAY_S, Floats, Series
from ..scenario.schema import POWER_UNITS, FilesSection, PowerFileKeys
from .numbers import read_numbers
from .table import Table, read_table
from .times import as_datetime, read_times

_PREFERRED_NAMES = {
    "load": (r"load|consum|demand|\bactive", "total|global", r"power|energy|\b[km]?wh?\b|watt"),
    # PVWatts' AC column carries its published yield; the DC one is a few percent higher.
    "pv": (r"\bpv|solar|output|produc", r"\bac\b", r"power|energy|\b[km]?wh?\b|watt"),
}
_WATTS = {"W": 1.0, "kW": 1e3, "MW": 1e6, "Wh": 1.0, "kWh": 1e3}
_UNIT_WORDS = {unit.lower(): unit for unit in POWER_UNITS} | {"watts": "W", "watt": "W"}
_NOT_POWER = r"\b(m2|m 2|m²|v|volts?|voltage|amps?|current|irradiance|temperature)\b"
_UCI_COLUMN = "global_active_power"
_UCI_MOST_KW = 15
_SHORTEST_GAP_S = 3600
_LEAST_COVERED_S = 12 * 3600
_LONGEST_SPAN_S = 60 * 365 * DAY_S


def read_power(role: str, keys: PowerFileKeys, files: FilesSection) -> Record:
    """`role` is load or pv. Each value holds from its own time until the next row's."""
    table = read_table(Path(keys.file or ""))
    times = read_times(table, files.date_order)
    index = _power_column(table, role, keys.column, times.columns)
    seconds, values = _in_order(
        table, times.seconds, read_numbers(table, index, files.decimal_mark)
    )
    if len(seconds) < 2 or seconds[-1] - seconds[0] > _LONGEST_SPAN_S:
        raise table.error("the times must span more than one row and under 60 years. Check them.")

    lengths_s = _lengths(seconds)
    unit = keys.unit or _unit(table, role, index)
    if table.names[index].lower() == _UCI_COLUMN and not keys.unit:
        values = _undo_uci_sums(table, values, lengths_s)
    watts = values * _WATTS[unit]
    if unit.endswith("h"):
        watts = _power_from_energy(table, watts, seconds, lengths_s)
    if (watts < 0).any():
        table.note(f"{(watts < 0).sum()} negative values are taken as 0")
        watts = np.maximum(watts, 0)

    midnight_s = seconds[0] // DAY_S * DAY_S
    series = _whole_days(table, seconds - midnight_s, lengths_s, watts)
    first_day = as_datetime(midnight_s)
    start = f"{first_day:%d %b %Y}" if times.dated else f"{first_day:%d %b}"
    table.notes.insert(
        0,
        f"{table.path.name}: {role} from column {table.names[index]!r} in {unit};"
        f" {series.period_s / DAY_S:.0f} days from {start},"
        f" repeated as needed; mean {series.mean:,.1f} W",
    )
    return Record(series, first_day, times.dated, table.notes)


def _power_column(table: Table, role: str, name: str | None, time_columns: list[int]) -> int:
    if name:
        return table.index_of(name)
    others = set(time_columns) | set(table.matching(_NOT_POWER))
    candidates = [
        index
        for index in range(len(table.names))
        if index not in others and any(row[index][-1:].isdigit() for row in table.rows[:500])
    ]
    if not candidates:
        raise table.error(
            f"no column holds numbers of watts. Name one with --set {role}.column=NAME."
        )
    return table.choose(candidates, _PREFERRED_NAMES[role], f"Say with --set {role}.column=NAME.")


def _unit(table: Table, role: str, index: int) -> str:
    for word in reversed(table.words(index)):
        if word in _UNIT_WORDS:
            if word == "mw" and "MW" not in table.names[index]:
                raise table.error(f"mw could be milli or mega. Say with --set {role}.unit=MW.")
            return _UNIT_WORDS[word]
    if table.names[index].lower() == _UCI_COLUMN:
        return "kW"
    table.note(f"the column names no unit, so W is assumed; if not, --set {role}.unit=kW")
    return "W"


def _in_order(table: Table, seconds: Floats, values: Floats) -> tuple[Floats, Floats]:
    unique_s, group = np.unique(seconds, return_inverse=True)
    if len(unique_s) < len(seconds):
        table.note(f"{len(seconds) - len(unique_s)} rows repeat a time, and are averaged")
    known = np.bincount(group, ~np.isnan(values))
    return unique_s, np.bincount(group, np.nan_to_num(values)) / np.where(known, known, np.nan)


def _lengths(seconds: Floats) -> Floats:
    """How long each row holds: until the next, unless that is so far off as to be a gap."""
    steps_s = np.diff(seconds)
    usual_s = float(np.median(steps_s))
    steps_s = np.where(steps_s > max(_SHORTEST_GAP_S, 4 * usual_s), usual_s, steps_s)
    return np.append(steps_s, usual_s)


def _undo_uci_sums(table: Table, values: Floats, lengths_s: Floats) -> Floats:
    """Hourly copies of the UCI data often sum its one-minute readings, with 0 for gaps."""
    minutes = float(np.median(lengths_s)) / 60
    if minutes <= 1 or np.nanmean(values) < _UCI_MOST_KW:
        return values
    table.note(f"values are taken as sums of {minutes:.0f} one-minute readings, and 0 as missing")
    return np.where(values > 0, values / minutes, np.nan)


def _power_from_energy(
    table: Table, energy_wh: Floats, seconds: Floats, lengths_s: Floats
) -> Floats:
    rises = np.diff(energy_wh[~np.isnan(energy_wh)])
    if (rises >= 0).mean() > 0.99 and (rises > 0).mean() > 0.2:
        table.note("the values only rise, so they are taken as a running meter")
        watts = np.append(np.diff(energy_wh) * 3600 / np.diff(seconds), np.nan)
        return np.where(watts >= 0, watts, np.nan)
    return energy_wh * 3600 / lengths_s


def _whole_days(table: Table, starts_s: Floats, lengths_s: Floats, watts: Floats) -> Series:
    """Fill gaps, and the ends of the first and last days, with that hour of the day's mean."""
    ends_s = starts_s + lengths_s
    # A last row at midnight closes the day before; it does not open another.
    span_s = np.ceil(starts_s[-1] / DAY_S) * DAY_S
    edges_s = np.unique(np.concatenate([starts_s, ends_s, np.arange(0, span_s + 1, 3600)]).round(3))
    edges_s = edges_s[edges_s <= span_s]
    middles_s, widths_s = (edges_s[:-1] + edges_s[1:]) / 2, np.diff(edges_s)
    row = np.searchsorted(starts_s, middles_s) - 1
    values = np.where((row >= 0) & (middles_s < ends_s[row]), watts[row], np.nan)

    known = ~np.isnan(values)
    if widths_s[known].sum() < _LEAST_COVERED_S:
        raise table.error("the record covers under 12 hours. Give at least one whole day.")
    if not known.all():
        hour = (middles_s % DAY_S // 3600).astype(int)
        known_s = np.bincount(hour[known], widths_s[known], 24)
        joules = np.bincount(hour[known], (values * widths_s)[known], 24)
        seen = np.flatnonzero(known_s)
        usual_w = np.interp(np.arange(24), seen, joules[seen] / known_s[seen], period=24)
        values = np.where(known, values, usual_w[hour])
        missing_h = widths_s[~known].sum() / 3600
        table.note(f"{missing_h:.1f} h without data are filled with the mean for that hour of day")
    return Series(edges_s, values)
