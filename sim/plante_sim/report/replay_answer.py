"""What a real battery's log comes to."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..battery.chemistries import BY_CHEMISTRY
from ..health.log_replay import Replay
from ..timeline.series import DAY_S
from .answer import Answer, Figure
from .spoken import (
    life_with_range,
    span_of_days,
    spoken_bank,
    spoken_hours,
    spoken_life,
    spoken_range,
)
from .verdict import Verdict


def replay_answer(verdict: Verdict) -> Answer:
    replay, found = verdict.replay, verdict.findings
    course = replay.course
    summary: dict[str, Any] = replay.summary
    life_days, span = summary["life_days"], summary["life_days_range"]
    to_do = list(dict.fromkeys(finding.change for finding in found))
    more = [verdict.evidence, *(f"{one.title}." for one in verdict.faults[1:])]
    if verdict.causes:
        more.append(verdict.cause)
        more += [f"Also, {one.title[0].lower()}{one.title[1:]}." for one in verdict.causes[1:]]
    elif life_days:
        more.append("Nothing in this log wears the battery beyond its ordinary use.")
        if not found:
            to_do.append("Leave the charger as it is, and log again in the hardest season.")
    elif not course.misses_discharge:
        more.append("This log is too short to say why a battery wears out.")
    if life_days:
        more.append(f"Used like this, a new one would last {life_with_range(life_days, span)}.")
    elif not course.misses_discharge:
        to_do.append("For an estimate of life, log at least a day, and better a week.")
    judged = summary["condition"] != "unknown" or replay.figures.capacity_is_measured
    if not (judged or course.misses_discharge):
        to_do.append("To measure the capacity, log one slow discharge from full to the cut-off.")
    bank = spoken_bank(course.cells, course.capacity_ah, course.chemistry)
    return Answer(
        verdict.sentence,
        more,
        list(_figures(verdict)),
        to_do,
        list(_assumed(replay)),
        f"The log has {span_of_days(course.lengths_s.sum() / DAY_S)} of readings. The bank is taken"
        f" as {bank}.",
        warns=bool(found),
    )


def _figures(verdict: Verdict) -> Iterator[Figure]:
    replay = verdict.replay
    course = replay.course
    summary: dict[str, Any] = replay.summary
    lowest_v = f"{course.voltage_v.min():.1f} V"
    if course.misses_discharge:
        yield Figure("Lowest voltage", lowest_v)
        yield Figure("Highest voltage", f"{course.voltage_v.max():.1f} V")
        return
    yield from verdict.figures()
    if summary["backup_hours"]:
        left = f"{summary['usable_ah']:,.0f} Ah at the usual load, when the log ends"
        yield Figure("Backup left", spoken_hours(summary["backup_hours"]), left)
    if summary["life_days"]:
        life, span = spoken_life(summary["life_days"]), spoken_range(summary["life_days_range"])
        yield Figure("Life of a new one", life, span)
    if course.full_charges:
        longest = f"at most {span_of_days(course.hours_since_full.max() / 24)} without one"
        yield Figure("Full charges", f"{course.full_charges:,}", longest)
    else:
        yield Figure("Full charges", "none")
    lowest = f"{100 * course.soc.min():.0f} %"
    yield Figure("Lowest charge", lowest, f"estimated; the lowest voltage was {lowest_v}")


def _assumed(replay: Replay) -> Iterator[str]:
    course = replay.course
    yield "The right voltages depend on the kind of battery, so check it (--chemistry)."
    if replay.summary["life_days"]:
        usual = BY_CHEMISTRY[course.chemistry]
        yield (
            f"A new battery is rated for {usual.rated_cycles:,.0f} full cycles and"
            f" {usual.float_life_years:g} years, as is usual for its kind."
        )
        yield "The rest of the year is like the logged days."
    if np.isnan(course.temperature_c).all():
        yield "The battery is at 25 C, since the log has no temperature."
