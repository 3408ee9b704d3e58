"""Reads a record of when mains was there: a series of states, or a list of outages."""

import re

import numpy as np

from ..profiles.daily import daily_series, split_spans
from ..profiles.recorded import Facts, Record
from ..profiles.series import DAY_S, Floats, Series
from ..scenario.schema import GridSection
from . import load_shedding, ups_logs
from .numbers import MISSING, read_numbers
from .source import Source
from .stamps import read_stamps, written_seconds
from .table import Table
from .times import (
    ENDING,
    TYPICAL_START_S,
    Times,
    as_datetime,
    drop_footer,
    read_moments,
    read_times,
    time_columns,
)
from .zones import Clock

STATE_NAMES = "avail|outage|blackout|mains|grid|status|state"
_STARTING = r"\b(start|from|begin|began)"
_NAMES_OF_ABSENCE = r"outage|blackout|shed|\bdown\b|\boff\b|fail|unavail|\bcut|on batt"
_PADDED_DIGIT = re.compile(r"[01]([.,]0*)?(e\+?0+)?")
_ANSWERS = {"1": 1.0, "true": 1.0, "yes": 1.0, "0": 0.0, "false": 0.0, "no": 0.0}
# These say what the mains is doing, whatever the column is called.
_STATES = dict.fromkeys(("on", "up", "online", "ol", "available", "restored"), 1.0)
_STATES |= dict.fromkeys(("off", "down", "offline", "outage", "ob", "onbatt"), 0.0)
_DURATION_S = {"s": 1, "sec": 1, "seconds": 1, "min": 60, "mins": 60, "minutes": 60}
_DURATION_S |= {"h": 3600, "hrs": 3600, "hours": 3600}
_LONGEST_SPAN_S = 60 * 365 * DAY_S
_FORMATS = ("table", "iCalendar", "apcupsd events", "NUT upslog", "daily schedule")


def is_list(table: Table) -> bool:
    has_ends = table.matching(ENDING) or table.matching("duration")
    return bool(table.matching(_STARTING) and has_ends) and not table.matching(
        r"avail|mains|usage|\bk?wh?\b"
    )


def read_outages(grid: GridSection, source: Source) -> Record:
    source.expect("outages", _FORMATS)
    facts = Facts(0, source.format, [], origin=f"the {source.format}")
    if source.format == "daily schedule":
        return typed_schedule(source.text, source.path.name)
    if source.format == "iCalendar":
        from .calendar import read_calendar

        starts_s, ends_s, clock = read_calendar(source)
        facts.rows = len(starts_s)
        times, present = _as_states(starts_s, ends_s, Times(starts_s, [], clock))
    elif source.format == "table":
        times, present = _from_table(grid, source, facts)
    else:
        is_nut = source.format == "NUT upslog"
        times, present = (ups_logs.read_upslog if is_nut else ups_logs.read_apcupsd)(source)
        facts.rows = len(present)
    if np.ptp(times.seconds) > _LONGEST_SPAN_S:
        raise source.error("the times must span under 60 years. Check them.")
    return _as_record(source.path.name, times, present, facts, source.notes)


def typed_schedule(text: str, name: str) -> Record:
    spans = split_spans(text)
    day = daily_series(1, dict.fromkeys(spans, 0))
    times = Times(TYPICAL_START_S + day.edges_s, [], Clock(), dated=False)
    facts = Facts(len(spans), "daily schedule", [], origin="a daily schedule")
    return _as_record(name, times, np.append(day.values, np.nan), facts, [])


def _from_table(grid: GridSection, source: Source, facts: Facts) -> tuple[Times, Floats]:
    table = source.table
    shedding = load_shedding.is_area_schedule(table) or load_shedding.is_stage_history(table)
    if shedding and not grid.column:
        facts.origin, facts.columns = "load-shedding stages and an area's schedule", table.names
        times, present = _as_states(*load_shedding.read_load_shedding(grid, source))
    elif is_list(table) and not grid.column:
        facts.origin = "a list of starts and ends"
        times, present = _as_states(*_from_list(table, source, facts))
    else:
        times = read_times(table, source.files)
        others = [index for index in range(len(table.names)) if index not in times.columns]
        cure = "Name it with --set grid.column=NAME (for inspect, --column NAME)."
        preferred = (STATE_NAMES, "avail|outage|blackout", r"^(?!.*\bk?wh?\b)")
        index = (
            table.index_of(grid.column) if grid.column else table.choose(others, preferred, cure)
        )
        facts.origin, facts.columns = f"column {table.names[index]!r}", [table.names[index]]
        present = _from_states(table, index)
        _note_gaps(table, times.seconds, facts)
    facts.rows = len(table)
    return times, present


def _from_list(table: Table, source: Source, facts: Facts) -> tuple[Floats, Floats, Times]:
    dates, clocks = time_columns(table)
    starts = [index for index in dates + clocks if index in table.matching(_STARTING)]
    ends = [index for index in dates + clocks if index in table.matching(ENDING)]
    shared = [index for index in dates if index not in starts + ends][:1]
    facts.columns = [table.names[index] for index in shared + starts + ends]
    if not starts:
        raise table.error("the starts are not times. Write them like 2025-01-31 18:00.", 0)
    if starts[0] in clocks and not shared:
        return _from_daily_list(table, starts, ends)
    starts = starts if starts[0] in dates else shared + starts
    starts_s, clock = read_moments(table, starts[:2], source.files)
    if not ends:
        ends_s = starts_s + _durations_s(table, source)
    elif ends[0] in clocks:
        wall_s = [
            written_seconds(table, i, read_stamps(table, i), "day-first")
            for i in (ends[0], starts[-1])
        ]
        ends_s = starts_s + (wall_s[0] - wall_s[1]) % DAY_S
    else:
        ends_s, ends_clock = _ends(table, ends[:2], starts_s, source)
        ends_s += (clock.offset_s or 0) - (ends_clock.offset_s or 0)
    if not (ends_s >= starts_s).all():
        row = int(np.argmin(ends_s >= starts_s))
        raise table.error("the outage has no end, or ends before it starts. Correct it.", row)
    return starts_s, ends_s, Times(starts_s, [], clock)


def _ends(
    table: Table, columns: list[int], starts_s: Floats, source: Source
) -> tuple[Floats, Clock]:
    if not table.cell(columns[0], len(table) - 1):
        raise table.error("the last outage has no end. Add one, or remove the row.", len(table) - 1)
    files = source.files
    if not files.date_order:
        # The starts have settled the order; the ends alone might not.
        stamps = read_stamps(table, columns[0])
        misses = [
            np.nan_to_num(np.abs(days - starts_s / DAY_S), nan=1e6).sum() for days in stamps.days
        ]
        files = files.with_date_order("day-first" if misses[0] <= misses[1] else "month-first")
    ends_s, clock = read_moments(table, columns, files)
    if len(ends_s) < len(starts_s):
        raise table.error("the last outage's end is not a time. Correct it, or remove the row.")
    return ends_s, clock


def _durations_s(table: Table, source: Source) -> Floats:
    index = table.choose(table.matching("duration"), (), "Give each outage an end or a duration.")
    if ":" in table.first_rows[0][index]:
        return written_seconds(table, index, read_stamps(table, index), "day-first")
    units = [_DURATION_S[word] for word in table.words(index) if word in _DURATION_S]
    if not units:
        raise table.error("the duration names no unit. Call it duration_min or duration_h.")
    return read_numbers(table, index, source.files.decimal_mark) * units[0]


def _from_daily_list(
    table: Table, starts: list[int], ends: list[int]
) -> tuple[Floats, Floats, Times]:
    if not ends:
        raise table.error("outages without dates need an end time. Add a column named end.")
    drop_footer(table, starts[0])
    starts_s, ends_s = (
        written_seconds(table, index, read_stamps(table, index), "day-first")
        for index in (starts[0], ends[0])
    )
    table.note("the outages have no dates, so they happen every day")
    overnight = ends_s < starts_s
    starts_s = np.append(starts_s, np.zeros(overnight.sum()))
    ends_s = np.append(np.where(overnight, DAY_S, ends_s), ends_s[overnight])
    times = Times(starts_s + TYPICAL_START_S, [], Clock(), dated=False)
    return times.seconds, ends_s + TYPICAL_START_S, times


def _as_states(starts_s: Floats, ends_s: Floats, span: Times) -> tuple[Times, Floats]:
    """Outages may overlap. The record covers at least the times in `span`."""
    seconds = np.unique(np.concatenate([starts_s, ends_s, span.seconds]))
    begun = np.searchsorted(np.sort(starts_s), seconds, side="right")
    ended = np.searchsorted(np.sort(ends_s), seconds, side="right")
    return Times(seconds, [], span.clock, span.dated), (begun == ended).astype(float)


def _from_states(table: Table, index: int) -> Floats:
    inverted = index in table.matching(_NAMES_OF_ABSENCE)

    def state(text: str) -> float:
        word = text.lower()
        word = word[0] if _PADDED_DIGIT.fullmatch(word) else word
        if word in _ANSWERS:
            return 1 - _ANSWERS[word] if inverted else _ANSWERS[word]
        return _STATES.get(word, np.nan if word in MISSING else np.inf)

    present, name = table.mapped(index, lambda texts: list(map(state, texts))), table.names[index]
    if np.isinf(present).any():
        row = int(np.isinf(present).argmax())
        raise table.error(
            f"{table.cell(index, row)!r} in column {name!r} does not say whether mains is there."
            " Use 1 and 0, or name another column with --set grid.column=NAME.",
            row,
        )
    unknown = int(np.isnan(present).sum())
    if unknown == len(present):
        raise table.error(f"column {name!r} is empty. Choose another.")
    if unknown:
        table.note(f"{unknown:,} rows without a state keep the one before")
    if inverted:
        table.note("the column is named for outages, so 1 is taken as mains absent")
    return present


def _note_gaps(table: Table, seconds: Floats, facts: Facts) -> None:
    """A regular series has gaps; a log of changes has none."""
    seconds = np.unique(seconds)
    steps_s = np.diff(seconds)
    if len(steps_s) > 10 and (steps_s == np.median(steps_s)).mean() > 0.8:
        facts.step_s = float(np.median(steps_s))
        rows = np.flatnonzero(steps_s > 1.5 * facts.step_s)
        facts.gap_hours = float((steps_s[rows] - facts.step_s).sum()) / 3600
        facts.gaps = [
            (as_datetime(seconds[row] + facts.step_s), as_datetime(seconds[row + 1]))
            for row in rows[:20]
        ]
        if len(rows):
            table.note(
                f"{len(rows):,} gaps, {facts.gap_hours:,.1f} h in all, keep the state before"
            )


def _as_record(name: str, times: Times, present: Floats, facts: Facts, notes: list[str]) -> Record:
    """Each state holds until the next row that has one."""
    first_s, last_s = times.seconds.min(), times.seconds.max() + (facts.step_s or 0)
    known = np.flatnonzero(~np.isnan(present))
    known = known[np.argsort(times.seconds[known], kind="stable")]
    seconds, present = np.append(times.seconds[known], last_s), np.append(present[known], 1.0)
    midnight_s = first_s // DAY_S * DAY_S
    span_s = max(1, np.ceil((last_s - midnight_s) / DAY_S)) * DAY_S
    # Before the first row and after the last, mains is taken to be there.
    edges_s = np.concatenate([[0], seconds - midnight_s, [span_s]])
    lasting = np.diff(edges_s) > 0
    states = np.append(1.0, present)[lasting]
    changes = np.diff(states, prepend=np.nan) != 0
    series = Series(np.append(edges_s[:-1][lasting][changes], span_s), states[changes])
    facts.start, facts.end = as_datetime(first_s), as_datetime(last_s)
    facts.outages = int((series.values == 0).sum())
    facts.outage_hours = round(float((1 - series.mean) * span_s) / 3600, 6)
    record = Record(name, series, as_datetime(midnight_s), times.dated, times.clock, facts, notes)
    facts.summary = (
        f"mains from {facts.origin}; {record.describe_span()};"
        f" {facts.outages:,} outages, {facts.outage_hours:,.1f} h"
    )
    return record
