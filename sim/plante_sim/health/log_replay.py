"""Runs the firmware's estimator over a real battery's log."""

import csv
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TextIO, cast

import numpy as np
import pandas as pd

from plante.control.clock import REVIEW_EVERY_S
from plante.control.course import FIGURES, figures_of
from plante.control.settings import SettingError, Settings

from ..battery.chemistries import BY_CHEMISTRY
from ..battery.life import life_days_range, projected_life_days, wear_by_cause
from ..battery.logged_ageing import aged_by
from ..battery.state import Cell
from ..compiled_core import fastest_core
from ..errors import InputError
from ..files.battery_log import BatteryLog, read_battery_log
from ..files.options import split_options
from ..timeline.series import DAY_S, Floats
from .discharge_runs import discharge_runs
from .measuring import Figures, Measurement, measure

# A shorter log says nothing of a battery's life.
LEAST_DAYS = 1.0
_EVERYDAY_DAYS = 3
_FIGURE_KEYS = "capacity_ah", "health_measured", "resistance_mohm"
_SUMMARY_KEYS = (
    "capacity_ah",
    "soc",
    "soc_uncertainty",
    "health",
    "health_measured",
    "resistance_mohm",
    "charge_efficiency",
    "hours_since_full",
    "lowest_soc",
    "discharged_ah",
    "weighted_ah",
    "condition",
    "condition_reason",
    "capacity_range_ah",
    "resistance_measured",
    "has_been_full",
    "usable_ah",
    "backup_hours",
    "replace_in_days",
)
_AMBIENT_C = -30, 60
# No equipment stops its loads outside these volts a cell.
_CUTOFF_CELL_V = 1.5, 2.1
# A log shows where the loads stop if it gets as low on this many days, and under this voltage.
_CUTOFF_DAYS, _HIGHEST_SHOWN_CUTOFF_CELL_V = 3, 2.0


@dataclass(frozen=True)
class Course:
    """For the report: each row in order of time, with what the firmware made of it."""

    chemistry: str
    capacity_ah: float
    cells: int
    seconds: Floats
    # How long each row counts for, which leaves gaps out.
    lengths_s: Floats
    longest_hold_s: float
    voltage_v: Floats
    current_a: Floats
    temperature_c: Floats
    soc: Floats
    capacity_share: Floats
    least_share: Floats
    most_share: Floats
    # The share of the nameplate drawn since full, where discharges can be compared; otherwise 0.
    telling_depth: Floats
    hours_since_full: Floats
    bad_recharges: Floats
    full_charges: int
    misses_discharge: bool


@dataclass(frozen=True)
class Replay:
    """The arrays have an entry for each row with volts and amps, in the file's order."""

    seconds: Floats
    soc: Floats
    soc_uncertainty: Floats
    summary: dict[str, object]
    notes: list[str]
    course: Course
    # What a new battery of this chemistry would have lost, by cause.
    wear: dict[str, float]
    figures: Figures
    usable_ah: Floats
    # 1 while the battery's condition is declining or worn.
    declining: Floats
    # None if the log has no discharge.
    measurement: Measurement | None

    @property
    def is_of_everyday_use(self) -> bool:
        """And not only of a test."""
        return bool(self.course.lengths_s.sum() >= _EVERYDAY_DAYS * DAY_S)

    def write_csv(self, file: TextIO) -> None:
        stamps = np.round(self.seconds * 1000).astype("M8[ms]")
        times = np.datetime_as_string(stamps, unit="ms" if (self.seconds % 1).any() else "s")
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(("time", "soc", "soc_uncertainty", "usable_ah", "declining"))
        socs = self.soc.round(5), self.soc_uncertainty.round(4)
        reserve = self.usable_ah.round(2), self.declining.astype(int)
        writer.writerows(zip(times, *socs, *reserve, strict=True))


def replay(
    path: str | os.PathLike[str],
    *,
    chemistry: str,
    capacity_ah: float,
    cells: int | None = None,
    discharge_positive: bool | None = None,
    cutoff_v: float | None = None,
    ambient_c: float | None = None,
    **reading: Any,
) -> Replay:
    """Without `cells`, the count is taken from the log's voltage.

    `cutoff_v` is the voltage at which the site's loads stop, if the log is not to tell.
    `ambient_c` stands in for a temperature that the log lacks.
    `reading` says what the file leaves open, such as `date_order` or `current_column`.
    """
    options, told = split_options(reading)
    log = read_battery_log(Path(path), cells, discharge_positive, options, told, capacity_ah)
    if ambient_c is not None:
        log = _at_ambient(log, ambient_c)
    return replay_log(log, Path(path).name, chemistry, capacity_ah, cutoff_v=cutoff_v)


def _at_ambient(log: BatteryLog, ambient_c: float) -> BatteryLog:
    least_c, most_c = _AMBIENT_C
    if not least_c <= ambient_c <= most_c:
        raise InputError(f"--ambient-c cannot be {ambient_c:g}. Use {least_c} to {most_c}.")
    if not np.isnan(log.temperature_c).all():
        log.notes.append("it has a temperature of its own, so --ambient-c was not used")
        return log
    return replace(log, temperature_c=np.full_like(log.temperature_c, ambient_c))


def _stop_mv(log: BatteryLog, cutoff_v: float | None) -> int:
    """0 if neither the user nor the log tells, which leaves it to the firmware's own cut-off."""
    if cutoff_v is not None:
        least_v, most_v = (volts * log.cells for volts in _CUTOFF_CELL_V)
        if not least_v <= cutoff_v <= most_v:
            raise InputError(
                f"--cutoff-v cannot be {cutoff_v:g} for a {2 * log.cells} V bank."
                f" Use {least_v:g} to {most_v:g} V."
            )
        return round(1000 * cutoff_v)
    loaded = (log.current_a < 0) & (log.voltage_v > _CUTOFF_CELL_V[0] * log.cells)
    by_day = pd.Series(log.voltage_v[loaded]).groupby(log.running_s[loaded] // DAY_S).min()
    lowest_v = by_day.nsmallest(_CUTOFF_DAYS)
    if len(lowest_v) < _CUTOFF_DAYS or lowest_v.max() > _HIGHEST_SHOWN_CUTOFF_CELL_V * log.cells:
        return 0
    return round(1000 * float(lowest_v.max()))


def replay_log(
    log: BatteryLog,
    name: str,
    chemistry: str,
    capacity_ah: float,
    *,
    measuring: bool = True,
    cutoff_v: float | None = None,
) -> Replay:
    """Unless `measuring`, the capacity and resistance are the gauge's alone."""
    has_temperature = not np.isnan(log.temperature_c).all()
    try:
        settings = Settings(
            chemistry=chemistry,
            capacity_ah=capacity_ah,
            cells=log.cells,
            temperature_sensor=has_temperature,
            soc_floor=0.0,
        )
    except SettingError as error:
        raise InputError(f"{error}.") from None

    core = fastest_core()
    controller = core.controller(settings)
    stop_mv = _stop_mv(log, cutoff_v)
    controller.equip(core.abilities(obeys=False, limits_current=False, stop_mv=stop_mv))
    readout = controller.readout
    order = log.time_order
    times_ms = np.round(log.running_s[order] * 1000).astype(np.int64)
    seen = np.empty((len(order), len(FIGURES)))
    sample = no_readings = core.sample()
    gaps_ms = np.diff(times_ms, prepend=times_ms[0]).tolist()
    is_held = log.held_s() > 0
    full_charges = 0
    for row, gap_ms, held in zip(
        order.tolist(), gaps_ms, np.roll(is_held, 1).tolist(), strict=True
    ):
        was_full = readout.is_full
        while gap_ms:
            # A gap passes in one step without readings, so that nothing is counted in it.
            part_ms = min(gap_ms, REVIEW_EVERY_S * 1000) if held else gap_ms
            controller.step(sample if held else no_readings, part_ms)
            gap_ms -= part_ms
        voltage_mv, current_ma = round(log.voltage_v[row] * 1000), round(log.current_a[row] * 1000)
        sample = core.sample(voltage_mv, current_ma, float(log.temperature_c[row]))
        controller.step(sample, 0)
        seen[row] = figures_of(controller)
        full_charges += readout.is_full and not was_full

    status = controller.status()
    summary = {"rows": len(order), "cells": log.cells} | {key: status[key] for key in _SUMMARY_KEYS}
    summary |= _with_the_last_minutes(status, log.counted_ah()[1])
    figures = gauged = Figures(*(cast(Any, status[key]) for key in _FIGURE_KEYS))
    summary |= {
        "gauge_capacity_ah": gauged.capacity_ah,
        "gauge_resistance_mohm": gauged.resistance_mohm,
    }
    measurement = None
    if measuring and (runs := discharge_runs(log, capacity_ah)):
        stepped = cast(bool, status["resistance_measured"])
        measurement = measure(runs, log.cells, chemistry, capacity_ah, gauged, stepped)
        figures = measurement.figures
        summary |= dict(zip(_FIGURE_KEYS, figures, strict=True))
        summary["resistance_measured"] = measurement.evidence.resistance_is_measured
        if figures[:2] != gauged[:2]:
            least_ah, most_ah = cast(list[float], status["capacity_range_ah"])
            held_ah = figures.capacity_ah
            summary["health"] = min(1.0, held_ah / capacity_ah)
            summary["capacity_range_ah"] = [min(least_ah, held_ah), max(most_ah, held_ah)]
    summary["cutoff_v"] = stop_mv / 1000 or None
    summary["full_charges"] = full_charges
    summary["bad_recharges"] = readout.lifetime_bad_recharges_milli / 1000
    log.note_gaps()
    lengths_s = np.append(gaps_ms[1:], 1) / 1000
    by_row = dict(zip(FIGURES, seen.T, strict=True))
    in_time = {name: values[order] for name, values in by_row.items()}
    course = Course(
        chemistry,
        capacity_ah,
        log.cells,
        times_ms / 1000,
        np.where(is_held, lengths_s, np.minimum(lengths_s, 0.001)),
        max(log.longest_hold_s, float(log.held_s().max())),
        log.voltage_v[order],
        log.current_a[order],
        log.temperature_c[order],
        in_time["soc"],
        in_time["capacity_share"],
        in_time["least_share"],
        in_time["most_share"],
        in_time["telling_depth"],
        in_time["hours_since_full"],
        in_time["bad_recharges"],
        full_charges,
        log.misses_discharge,
    )
    notes = [f"{name}: {note}" for note in dict.fromkeys(log.notes)]
    cell = _aged_new_cell(course)
    summary |= _life(cell, course)
    return Replay(
        log.seconds,
        by_row["soc"],
        by_row["soc_uncertainty"],
        summary,
        notes,
        course,
        wear_by_cause(cell),
        figures,
        by_row["usable_ah"],
        by_row["declining"],
        measurement,
    )


def _with_the_last_minutes(status: dict[str, Any], drawn_ah: float) -> dict[str, float]:
    """The gauge sums up by windows of minutes, and a short log may not fill one."""
    missed_ah = max(0.0, drawn_ah - status["discharged_ah"])
    return {
        "discharged_ah": status["discharged_ah"] + missed_ah,
        "weighted_ah": status["weighted_ah"] + missed_ah,
        "lowest_soc": min(status["lowest_soc"], status["soc"]),
    }


def _aged_new_cell(course: Course) -> Cell:
    rows = course.lengths_s / 3600, course.soc, course.voltage_v / course.cells
    rates, celsius = course.current_a / course.capacity_ah, course.temperature_c
    columns = [*rows, rates, np.nan_to_num(celsius, nan=25)]
    return aged_by(BY_CHEMISTRY[course.chemistry], np.column_stack(columns))


def _life(cell: Cell, course: Course) -> dict[str, object]:
    days = float(course.lengths_s.sum()) / DAY_S
    if days < LEAST_DAYS or course.misses_discharge:
        return {"life_days": None, "life_days_range": None}
    life_days = projected_life_days(cell, days)
    return {"life_days": life_days, "life_days_range": life_days_range(cell, days, life_days, True)}
