"""Reads a log of a battery's voltage, current and perhaps temperature."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..profiles.series import Floats
from ..scenario.schema import FilesSection
from .numbers import read_numbers
from .table import Table, read_table
from .times import read_times

_USUAL_CELL_COUNTS = (1, 3, 6, 12, 18, 24, 48)
_CELL_RANGE_V = (1.6, 2.6)
_NOT_THE_READING = r"\b(max|min|pv|array|solar|load|input|output)\b"


@dataclass(frozen=True)
class BatteryLog:
    """The rows that have volts and amps, in the file's order. Charging current is positive."""

    seconds: Floats
    voltage_v: Floats
    current_a: Floats
    # NaN throughout if the log has none.
    temperature_c: Floats
    cells: int
    notes: list[str]


def read_battery_log(
    path: Path, cells: int | None, discharge_positive: bool, files: FilesSection
) -> BatteryLog:
    table = read_table(path)
    times = read_times(table, files.date_order)
    voltage_v = _read_quantity(table, r"volt|\b(m?v|u|vbat+)\b", "mv", "voltage_v", files)
    current_a = _read_quantity(table, r"current|\b(m?a|i|ibat+|amps?)\b", "ma", "current_a", files)
    if discharge_positive:
        current_a = -current_a
    complete = ~np.isnan(voltage_v + current_a)
    if complete.sum() < 2:
        raise table.error("fewer than two rows have both volts and amps. Log them together.")
    seconds = times.seconds[complete]
    log = BatteryLog(
        seconds,
        voltage_v[complete],
        current_a[complete],
        _temperatures(table, times.seconds, seconds, files),
        _cell_count(path, float(np.median(voltage_v[complete])), cells),
        table.notes,
    )
    if _sign_looks_wrong(log):
        cure = "leave out" if discharge_positive else "add"
        table.note(f"the voltage falls as the charge current rises: {cure} --discharge-positive?")
    return log


def _read_quantity(
    table: Table, pattern: str, milli: str, name: str, files: FilesSection
) -> Floats:
    candidates = [i for i in table.matching(pattern) if i not in table.matching(_NOT_THE_READING)]
    index = table.choose(candidates, ("bat", f"^{name[:7]}"), f"Name the battery's column {name}.")
    values = read_numbers(table, index, files.decimal_mark)
    return values / 1000 if milli in table.words(index) else values


def _temperatures(table: Table, all_s: Floats, wanted_s: Floats, files: FilesSection) -> Floats:
    """Loggers often put temperature on rows of its own, so each row takes the latest reading."""
    columns = [i for i in table.matching("temp") if any(row[i] for row in table.rows)]
    if not columns:
        return np.full(len(wanted_s), np.nan)
    index = next((i for i in table.matching("bat") if i in columns), columns[0])
    values = read_numbers(table, index, files.decimal_mark)
    if {"f", "fahrenheit"} & set(table.words(index)):
        values = (values - 32) / 1.8
    known = np.flatnonzero(~np.isnan(values))
    known = known[np.argsort(all_s[known], kind="stable")]
    latest = np.maximum(0, np.searchsorted(all_s[known], wanted_s, side="right") - 1)
    return values[known[latest]]


def _cell_count(path: Path, usual_v: float, cells: int | None) -> int:
    likely = min(_USUAL_CELL_COUNTS, key=lambda count: abs(usual_v / count - 2.1))
    lowest_v, highest_v = _CELL_RANGE_V
    if not lowest_v <= usual_v / (cells or likely) <= highest_v:
        cure = f"Use --cells {likely}" if cells else "Check the column's unit, or give --cells"
        raise InputError(
            f"{path}: the usual voltage, {usual_v:.4g} V, does not suit {cells or likely} cells"
            f" of 2 V. {cure}."
        )
    return cells or likely


def _sign_looks_wrong(log: BatteryLog) -> bool:
    voltage_steps, current_steps = np.diff(log.voltage_v), np.diff(log.current_a)
    scale = np.linalg.norm(voltage_steps) * np.linalg.norm(current_steps)
    return bool(voltage_steps @ current_steps < -0.2 * scale)
