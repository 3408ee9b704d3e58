"""A logged battery's capacity, and its voltage at equal depth of discharge, day by day."""

from typing import Any

import numpy as np
import pandas as pd

from ..health.log_replay import Replay
from ..timeline.series import DAY_S

# In shares of the nameplate. The first is drawn only if the battery never gets to another.
_DEPTHS = (0.03, 0.1, 0.2, 0.4)
_WITHIN = 0.015


def course_section(replay: Replay | None) -> tuple[tuple[str, ...], dict[str, Any]]:
    """The scripts and the data for a page whose only charts these are. A short log has neither."""
    if not (replay and replay.is_of_everyday_use):
        return (), {}
    return ("course.js", "course_alone.js"), {"course": course_chart(replay)}


def course_chart(replay: Replay) -> dict[str, Any]:
    course = replay.course
    days_ms = (course.seconds // DAY_S * DAY_S * 1000).astype(np.int64)
    shares = {"held": course.capacity_share, "least": course.least_share, "most": course.most_share}
    percents = (100 * pd.DataFrame(shares).groupby(days_ms).last()).round(1)
    # A row's figures are those of the time before it, when the row before held.
    before_v = np.roll(course.voltage_v, 1)
    drawing = (course.current_a < 0) & (np.roll(course.current_a, 1) < 0)
    lines = []
    for depth in _DEPTHS:
        near = drawing & (abs(course.telling_depth - depth) < _WITHIN)
        volts = pd.Series(before_v[near]).groupby(days_ms[near]).median().round(2)
        if len(volts):
            name = f"{round(depth * course.capacity_ah, 1):g} Ah drawn"
            lines.append({"name": name, "days": volts.index.tolist(), "volts": volts.tolist()})
    return {
        "days": percents.index.tolist(),
        **{name: percents[name].tolist() for name in shares},
        "voltages": lines[1:] or lines,
    }
