"""Typed daily schedules, such as "19:00-21:30"."""

import re
from collections.abc import Mapping

import numpy as np

from ..errors import InputError
from .series import Series

_SPAN = re.compile(r"\s*(\d{1,2})(?::([0-5]\d))?\s*[-\u2013]\s*(\d{1,2})(?::([0-5]\d))?\s*")
_DAY_MINUTES = 1440


def minutes_of(span: str) -> range:
    """The minutes of the day in a span. They pass 1440 if it crosses midnight."""
    match = _SPAN.fullmatch(span)
    if match:
        start_h, start_min, end_h, end_min = (int(part or 0) for part in match.groups())
        start, end = start_h * 60 + start_min, end_h * 60 + end_min
        if start < _DAY_MINUTES and end <= _DAY_MINUTES and start != end:
            return range(start, end if end > start else end + _DAY_MINUTES)
    raise InputError(f'{span!r} is not a span of the day. Write it like "19:00-21:30".')


def daily_series(base: float, by_span: Mapping[str, float]) -> Series:
    values = np.full(_DAY_MINUTES, float(base))
    for span, value in by_span.items():
        values[np.array(minutes_of(span)) % _DAY_MINUTES] = value
    return Series.regular(60, values)
