"""Finds a table's time column or columns, and reads them as local seconds since 1970."""

import re
import warnings
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from ..profiles.series import DAY_S, Floats
from .numbers import read_numbers
from .table import Table

EPOCH = datetime(1970, 1, 1)
_TYPICAL_YEAR = 2025
_LEAP_YEAR = 2024
_MOST_FOOTER_ROWS = 20
_SPREADSHEET_DAY_OF_EPOCH = 25569
_DATE = re.compile(
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}(?!\d*[.,]\d)"
    r"|[A-Za-z]{3}\.? \d.*\d{4}|[A-Za-z]{3} \d{4}|\d-[A-Za-z]{3}-\d"
)
_CLOCK = re.compile(r"\d{1,2}:\d\d(:\d\d([.,]\d+)?)?(\s*[AaPp][Mm])?")
_SHORT_DATE = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d\d)\b,?(.*)")
_OFFSET = re.compile(r"(?<=:\d\d)(?:\.\d+)?\s*(Z|UTC|[-+]\d\d(?::?\d\d)?)$")
_ELAPSED_S = {"s": 1, "sec": 1, "seconds": 1, "min": 60, "minute": 60, "minutes": 60}
_ELAPSED_S |= {"h": 3600, "hour": 3600, "hours": 3600}


@dataclass(frozen=True)
class Times:
    seconds: Floats
    columns: list[int]
    # False for a typical year or for elapsed time, which belong to no year in particular.
    dated: bool = True


def as_datetime(seconds: float) -> datetime:
    return EPOCH + timedelta(seconds=seconds)


def read_times(table: Table, date_order: str | None = None) -> Times:
    """Drops any footer from the table, as rows after the last with a time."""
    first_row = table.rows[0]
    dates = [index for index, cell in enumerate(first_row) if _DATE.search(cell)]
    clocks = [index for index, cell in enumerate(first_row) if _CLOCK.fullmatch(cell)]
    if dates:
        apart = clocks[:1] if ":" not in first_row[dates[0]] else []
        return Times(read_timestamps(table, dates[:1] + apart, date_order), dates[:1] + apart)
    if clocks:
        return _from_clock_alone(table, clocks[0])
    if table.matching("^month$") and table.matching("^day$"):
        return _from_calendar_columns(table)
    return _from_numbers(table)


def read_timestamps(table: Table, columns: list[int], date_order: str | None) -> Floats:
    _drop_footer(table, columns[0])
    written = [" ".join(row[index] for index in columns) for row in table.rows]
    texts = _year_first(table, written, date_order)
    ends_of_day = np.array([" 24:00" in text or "T24:00" in text for text in texts])
    if ends_of_day.any():
        texts = [re.sub("([ T])24:00", r"\g<1>00:00", text) for text in texts]
    stamps = pd.to_datetime(pd.Series(texts), format="ISO8601", errors="coerce", utc=True)
    seconds = _seconds(stamps)
    others = np.flatnonzero(np.isnan(seconds))
    if others.size:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            rest = pd.Series([texts[row] if _DATE.search(texts[row]) else "" for row in others])
            seconds[others] = _seconds(
                pd.to_datetime(rest, format="mixed", errors="coerce", utc=True)
            )
    _refuse_unread(table, seconds, written)
    seconds[ends_of_day] += DAY_S
    return seconds + _first_offset_s(table, texts[0])


def _seconds(stamps: "pd.Series") -> Floats:
    return np.array((stamps - pd.Timestamp(0, tz="UTC")).dt.total_seconds(), dtype=float)


def _refuse_unread(table: Table, seconds: Floats, written: list[str]) -> None:
    unread = np.flatnonzero(~((seconds > -3e9) & (seconds < 7e9)))
    if unread.size:
        row = int(unread[0])
        raise table.error(f"{written[row]!r} is not a time. Write it like 2025-01-31 18:00.", row)


def _drop_footer(table: Table, index: int) -> None:
    count = len(table.rows)
    while count > max(1, len(table.rows) - _MOST_FOOTER_ROWS):
        cell = table.rows[count - 1][index]
        if cell[:1].isdigit() or re.match(r"[A-Za-z]{3,9}\.?,? \d.*\d:\d\d", cell):
            break
        count -= 1
    table.keep_rows(count)


def _first_offset_s(table: Table, text: str) -> float:
    """Times with an offset are all kept in the first row's, so that clock changes leave no gap."""
    match = _OFFSET.search(text)
    if not match:
        return 0.0
    offset_s = float(pd.Timestamp(text).utcoffset().total_seconds())
    if not offset_s:
        table.note("times are in UTC, and are taken as the site's local time")
    return offset_s


def _year_first(table: Table, texts: list[str], date_order: str | None) -> list[str]:
    matches = [_SHORT_DATE.fullmatch(text) for text in texts]
    parts = [match for match in matches if match]
    if not parts:
        return texts
    if date_order is None:
        if any(int(match[1]) > 12 for match in parts):
            date_order = "day-first"
        elif any(int(match[2]) > 12 for match in parts):
            date_order = "month-first"
        elif any(int(match[1]) != int(match[2]) for match in parts):
            row = next(i for i, match in enumerate(matches) if match and match[1] != match[2])
            raise table.error(
                f"{texts[row]!r} could be day-first or month-first. Say which with"
                " --date-order day-first or --date-order month-first.",
                row,
            )
    day, month = (1, 2) if date_order == "day-first" else (2, 1)
    return [
        f"{('20' + match[3])[-4:]}-{match[month]:0>2}-{match[day]:0>2}{match[4]}" if match else text
        for text, match in zip(texts, matches, strict=True)
    ]


def _from_calendar_columns(table: Table) -> Times:
    found = {
        name: table.matching(f"^{name}$") for name in ("year", "month", "day", "hour", "minute")
    }
    columns = {name: indexes[0] for name, indexes in found.items() if indexes}
    _drop_footer(table, columns["month"])
    parts = {name: read_numbers(table, index) for name, index in columns.items()}
    has_leap_day = ((parts["month"] == 2) & (parts["day"] == 29)).any()
    year = parts.get("year", _LEAP_YEAR if has_leap_day else _TYPICAL_YEAR)
    calendar = pd.DataFrame({"year": year, "month": parts["month"], "day": parts["day"]})
    seconds = _seconds(pd.to_datetime(calendar, errors="coerce", utc=True))
    hours = parts.get("hour", np.zeros(1))
    # Hours numbered 1 to 24 name the end of each hour.
    seconds += 3600 * (hours - (np.nanmax(hours) == 24)) + 60 * parts.get("minute", 0)
    _refuse_unread(table, seconds, [",".join(row[:5]) for row in table.rows])
    return Times(seconds, list(columns.values()), dated="year" in columns)


def _from_clock_alone(table: Table, index: int) -> Times:
    _drop_footer(table, index)
    texts = [f"{_TYPICAL_YEAR}-01-01 {cell}" for cell in table.column(index)]
    seconds = _seconds(pd.to_datetime(pd.Series(texts), format="mixed", errors="coerce", utc=True))
    _refuse_unread(table, seconds, table.column(index))
    midnights = np.cumsum(np.diff(seconds, prepend=seconds[0]) < -DAY_S / 2)
    return Times(seconds + midnights * DAY_S, [index], dated=False)


def _from_numbers(table: Table) -> Times:
    named = table.matching(r"time|date|epoch|unix|elapsed|^(t|hours?|minutes?|seconds)\b")
    index = named[0] if named else 0
    _drop_footer(table, index)
    values = read_numbers(table, index)
    units = [_ELAPSED_S[word] for word in table.words(index) if word in _ELAPSED_S]
    dated = True
    if np.nanmin(values) > 3e8:
        table.note("times are Unix times, so UTC is taken as the site's local time")
        values = values / 1000 if np.nanmin(values) > 1e11 else values
    elif units:
        start_s = (datetime(_TYPICAL_YEAR, 1, 1) - EPOCH).total_seconds()
        values, dated = start_s + values * units[0], False
    elif named and _SPREADSHEET_DAY_OF_EPOCH < np.nanmin(values) <= np.nanmax(values) < 80000:
        values = np.round((values - _SPREADSHEET_DAY_OF_EPOCH) * DAY_S)
    else:
        raise table.error(
            "there is no column of times. Give dates like 2025-01-31 18:00, or elapsed time in a"
            " column named seconds, minutes or hours."
        )
    _refuse_unread(table, values, table.column(index))
    return Times(values, [index], dated)
