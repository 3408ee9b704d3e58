"""Reads a record of when mains was there: a series of states, or a list of outages."""

import re
from pathlib import Path

import numpy as np

from ..profiles.recorded import Record
from ..profiles.series import DAY_S, Floats, Series
from ..scenario.schema import FilesSection, GridSection
from .numbers import MISSING
from .table import Table, read_table
from .times import as_datetime, read_times, read_timestamps

_PREFERRED_NAMES = ("avail|outage|blackout|mains|grid|status|state", "avail|outage|blackout")
_NAMES_OF_ABSENCE = r"outage|blackout|shed|\bdown\b|\boff\b|fail|unavail|\bcut"
_PADDED_DIGIT = re.compile(r"[01]([.,]0*)?(e\+?0+)?")
_ANSWERS = {"1": 1.0, "true": 1.0, "yes": 1.0, "0": 0.0, "false": 0.0, "no": 0.0}
# These say what the mains is doing, whatever the column is called.
_STATES = {"on": 1.0, "up": 1.0, "online": 1.0, "off": 0.0, "down": 0.0, "outage": 0.0}


def read_outages(grid: GridSection, files: FilesSection) -> Record:
    table = read_table(Path(grid.file or ""))
    starts, ends = table.matching(r"\b(start|from|begin)"), table.matching(r"\b(end|to|finish)\b")
    if starts and ends and not grid.column and not table.matching("avail|mains"):
        seconds, present = _from_list(table, starts[:2], ends[:2], files)
        dated, source = True, "a list of starts and ends"
    else:
        times = read_times(table, files.date_order)
        others = [index for index in range(len(table.names)) if index not in times.columns]
        index = (
            table.index_of(grid.column)
            if grid.column
            else table.choose(others, _PREFERRED_NAMES, "Say with --set grid.column=NAME.")
        )
        seconds, present = _from_states(table, index, times.seconds)
        dated, source = times.dated, f"column {table.names[index]!r}"

    midnight_s = seconds[0] // DAY_S * DAY_S
    span_s = max(1, np.ceil((seconds[-1] - midnight_s) / DAY_S)) * DAY_S
    # Before the first row, mains is taken to be there.
    series = Series(np.concatenate([[0], seconds - midnight_s, [span_s]]), np.append(1.0, present))
    lasting = series.values[np.diff(series.edges_s) > 0]
    count = int((np.diff(lasting, prepend=1.0) < 0).sum())
    table.notes.insert(
        0,
        f"{table.path.name}: mains from {source}; {span_s / DAY_S:.0f} days, repeated as needed;"
        f" {count} outages, {(1 - series.mean) * span_s / 3600:.1f} h",
    )
    return Record(series, as_datetime(midnight_s), dated, table.notes)


def _from_list(
    table: Table, start_columns: list[int], end_columns: list[int], files: FilesSection
) -> tuple[Floats, Floats]:
    starts_s = read_timestamps(table, start_columns, files.date_order)
    ends_s = read_timestamps(table, end_columns, files.date_order)
    if len(ends_s) < len(starts_s):
        raise table.error("the last outage has no end. Add one, or remove the row.")
    if (ends_s < starts_s).any():
        row = int(np.argmax(ends_s < starts_s))
        raise table.error("the outage ends before it starts. Correct the times.", row)
    seconds = np.unique(np.concatenate([starts_s, ends_s]))
    begun = np.searchsorted(np.sort(starts_s), seconds, side="right")
    ended = np.searchsorted(np.sort(ends_s), seconds, side="right")
    return seconds, (begun == ended).astype(float)


def _from_states(table: Table, index: int, seconds: Floats) -> tuple[Floats, Floats]:
    """Each state holds until the next row that has one."""
    inverted = index in table.matching(_NAMES_OF_ABSENCE)
    present = np.full(len(seconds), np.nan)
    for row, cell in enumerate(table.column(index)):
        word = cell.lower()
        if _PADDED_DIGIT.fullmatch(word):
            word = word[0]
        if word in _ANSWERS:
            present[row] = 1 - _ANSWERS[word] if inverted else _ANSWERS[word]
        elif word in _STATES:
            present[row] = _STATES[word]
        elif word not in MISSING:
            raise table.error(
                f"{cell!r} in column {table.names[index]!r} does not say whether mains is there."
                " Use 1 and 0, or name another column with --set grid.column=NAME.",
                row,
            )
    known = np.flatnonzero(~np.isnan(present))
    if not known.size:
        raise table.error(f"column {table.names[index]!r} is empty. Choose another.")
    if known.size < present.size:
        table.note(f"{present.size - known.size} rows without a state keep the one before")
    if inverted:
        table.note("the column is named for outages, so 1 is taken as mains absent")
    order = known[np.argsort(seconds[known], kind="stable")]
    return seconds[order], present[order]
