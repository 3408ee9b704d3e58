"""The report of a real battery's log."""

import numpy as np

from ..health.log_replay import Replay
from ..timeline.epoch import as_datetime
from ..timeline.series import DAY_S
from ..twin.story import Steps, Story
from . import charts
from .course_chart import course_chart
from .page import render
from .replay_answer import replay_answer
from .verdict import verdict_on


def replay_report(name: str, replay: Replay) -> str:
    course = replay.course
    midnight_s = course.seconds[0] // DAY_S * DAY_S
    story, unknown = Story(as_datetime(midnight_s)), np.zeros(len(course.seconds), bool)
    doing = np.select(
        [
            course.soc >= 1,
            course.current_a > course.capacity_ah / 500,
            course.current_a < -course.capacity_ah / 500,
        ],
        ["full", "charging", "discharging"],
        "resting",
    )
    readings = course.soc, course.voltage_v, course.current_a
    decisions = [(state, "", "", "") for state in doing.tolist()]
    steps = Steps(course.seconds - midnight_s, *readings, unknown, unknown, unknown, decisions)
    story.add(steps, course.lengths_s, course.capacity_share)

    data = {
        "course": course_chart(replay),
        "timeline": charts.timeline(story, steps, course.longest_hold_s),
        "calendar": charts.calendar(story),
        "wear": [{"name": "this battery", "causes": replay.wear}],
    }
    verdict = verdict_on(replay)
    return render(
        "replay.html",
        ("course.js", "battery.js", "report.js"),
        replay_answer(verdict),
        title=name,
        findings=verdict.findings,
        stress={"this battery": story.stress},
        notes=replay.notes,
        data=data,
    )
