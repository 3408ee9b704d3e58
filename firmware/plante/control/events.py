"""The latest faults and load cuts. A repeat adds to a count, so that flapping cannot flood it."""

from ..compat import Any, const
from .seam import Commands

_ROUTINE_LOAD_REASONS = const(("loads_on", "loads_forced_on", "loads_forced_off"))
_NOTABLE_CHARGE_REASONS = (
    "full_plateau",
    "absorption_timeout",
    "charger_too_high",
    "equalising",
    "temperature_sensor",
)
_KEPT = const(24)
_SAME_EPISODE_S = const(6 * 3600)


class Event:
    def __init__(self, reason: str, first_s: int, last_s: int, count: int) -> None:
        self.reason = reason
        self.first_s = first_s
        self.last_s = last_s
        self.count = count

    def as_list(self) -> list[object]:
        return [self.reason, self.first_s, self.last_s, self.count]


class EventLog:
    def __init__(self) -> None:
        self.entries: list[Event] = []
        self._reason = self._load_reason = self._generator_reason = ""

    def restore(self, stored: list[list[Any]]) -> None:
        self.entries = [Event(*fields) for fields in stored]

    def note_reasons(self, commands: Commands, time_s: int) -> None:
        """Record each reason that is new and worth keeping."""
        if commands.reason != self._reason:
            self._reason = reason = commands.reason
            if commands.stage == "fault" or reason in _NOTABLE_CHARGE_REASONS:
                self.record(reason, time_s)
        if commands.load_reason != self._load_reason:
            self._load_reason = reason = commands.load_reason
            if reason not in _ROUTINE_LOAD_REASONS and reason != commands.reason:
                self.record(reason, time_s)
        if commands.generator_reason != self._generator_reason:
            self._generator_reason = reason = commands.generator_reason
            if reason == "generator_failed":
                self.record(reason, time_s)

    def record(self, reason: str, time_s: int) -> None:
        if not reason:
            return
        for event in self.entries:
            if event.reason == reason and time_s - event.last_s < _SAME_EPISODE_S:
                event.last_s = time_s
                event.count += 1
                return
        if len(self.entries) == _KEPT:
            self.entries.pop(0)
        self.entries.append(Event(reason, time_s, time_s, 1))
