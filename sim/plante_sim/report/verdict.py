"""The one verdict on a logged battery, which `replay`, `health` and `advise --log` all give."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from ..health.log_replay import Replay
from ..timeline.epoch import as_datetime
from ..twin.stress import StressFactors
from .answer import Figure
from .diagnosis import Finding, causes_of_wear, lost_capacity, unmetered
from .spoken import spoken_share

_OPENINGS = {
    "unknown": "This log does not show the battery's condition.",
    "sound": "The battery is sound.",
}


@dataclass(frozen=True)
class Verdict:
    replay: Replay
    # What is wrong with the battery, or with its log; and what is wearing it, the gravest first.
    faults: list[Finding]
    causes: list[Finding]

    @property
    def findings(self) -> list[Finding]:
        return self.faults + self.causes

    @property
    def sentence(self) -> str:
        if self.faults:
            return f"{self.faults[0].title}."
        return _OPENINGS[self._summary["condition"]]

    @property
    def evidence(self) -> str:
        return self.faults[0].evidence if self.faults else f"{self._summary['condition_reason']}."

    @property
    def cause(self) -> str:
        """Empty if nothing wears it beyond its ordinary use."""
        if not self.causes:
            return ""
        title = self.causes[0].title
        return f"What wears it most is that {title[0].lower()}{title[1:]}.".replace(
            "the battery", "it"
        )

    @property
    def _summary(self) -> dict[str, Any]:
        return self.replay.summary

    def as_dict(self) -> dict[str, object]:
        keys = "condition", "condition_reason", "replace_in_days"
        cause = self.causes[0].title if self.causes else None
        return {key: self._summary[key] for key in keys} | {"cause_of_wear": cause}

    def figures(self) -> Iterator[Figure]:
        summary, nameplate_ah = self._summary, self.replay.course.capacity_ah
        yield Figure("Condition", summary["condition"], self._replacement())
        held_ah, (least_ah, most_ah) = summary["capacity_ah"], summary["capacity_range_ah"]
        share = f"{spoken_share(held_ah / nameplate_ah)} of the nameplate"
        places = int(held_ah < 100)
        how = "measured" if summary["health_measured"] else "only estimated"
        span = f"between {least_ah:,.0f} and {most_ah:,.0f} Ah"
        yield Figure("Capacity", f"{held_ah:,.{places}f} Ah", f"{share}, {how}; {span}")

    def _replacement(self) -> str:
        days = self._summary["replace_in_days"]
        if not days:
            return ""
        if not days[1]:
            return "replace it now"
        end = as_datetime(float(self.replay.seconds.max()))
        first, last = (f"{end + timedelta(days=it):%d %b %Y}" for it in days)
        return f"replace it between {first} and {last}"


def verdict_on(replay: Replay) -> Verdict:
    course, stress = replay.course, StressFactors()
    stress.add(course.lengths_s, course.soc, course.voltage_v * (-course.current_a).clip(min=0))
    faults = list(filter(None, (unmetered(course), lost_capacity(replay))))
    return Verdict(replay, faults, causes_of_wear(replay, stress))
