"""What is wrong with the installation, and since when. Only `safety` raises an alarm.

A symptom that lasts becomes an alarm. A warning ends by itself once its symptom has gone. A danger
stays, across resets too, until somebody clears it, or its check finds that it was mistaken.
"""

from ..compat import Any, const
from .alarm_rules import CORRECT_SIGN, DANGER, LATCH_OFF, RULES, rule_of
from .words import look_up

# A symptom outlasts a break this short, and a warning one this long.
_BREAK_S = const(60)
_GONE_S = const(900)
# These responses go on for as long as their alarm stands. The others end with its symptom.
_LASTING = LATCH_OFF, CORRECT_SIGN


def severity(code: str) -> str:
    return rule_of(code)[0]


def describe(code: str) -> dict[str, str]:
    """What is wrong and what to check, in words."""
    problem, _, check = look_up("alarms.txt", code).partition(" | ")
    return {"problem": problem or code, "check": check}


class Alarms:
    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        """One whose cause is still there will be raised again."""
        # For each code: the running time at which it first showed, and at which it last did.
        self.raised: dict[str, list[int]] = {}
        self.suspected: dict[str, list[int]] = {}
        self.codes: tuple[str, ...] = ()
        self.gravest = ""

    def ongoing(self, code: str) -> bool:
        """It stands, and its symptom still shows."""
        return bool(self.codes) and code in self.raised and code in self.suspected

    def asking_for(self, response: str) -> str:
        """The gravest alarm that calls for this response now, or nothing."""
        for code in self.codes:
            if RULES[code][2] == response and (code in self.suspected or response in _LASTING):
                return code
        return ""

    def update(self, symptoms: list[str], time_s: int) -> tuple[str, ...]:
        """Take in all that shows now. Returns the alarms that are new."""
        raised, suspected, before = self.raised, self.suspected, self.codes
        for code in symptoms:
            _, delay_s, _ = rule_of(code)
            times = suspected.setdefault(code, [time_s, time_s])
            times[1] = time_s
            if code in raised:
                raised[code][1] = time_s
            elif time_s - times[0] >= delay_s:
                raised[code] = [times[0], time_s]
        for code in list(suspected):
            if time_s - suspected[code][1] >= _BREAK_S:
                del suspected[code]
        for code in before:
            if time_s - raised[code][1] >= _GONE_S and severity(code) != DANGER:
                del raised[code]
        if len(raised) == len(before) and all(code in raised for code in before):
            return ()
        self._rank()
        return tuple(code for code in self.codes if code not in before)

    def withdraw(self, code: str) -> None:
        rule_of(code)
        self.suspected.pop(code, None)
        if self.raised.pop(code, None):
            self._rank()

    def start_afresh(self) -> None:
        """After a gap, a symptom that is not yet an alarm has to last its whole delay again.

        An alarm that a later version stored, and this one does not know, is dropped.
        """
        self.raised = {code: times for code, times in self.raised.items() if code in RULES}
        self.suspected = {code: at for code, at in self.suspected.items() if code in self.raised}
        self._rank()

    def _rank(self) -> None:
        """Dangers first, and the oldest first among equals."""
        order = [(severity(code) != DANGER, times[0], code) for code, times in self.raised.items()]
        self.codes = tuple(code for _, _, code in sorted(order))
        self.gravest = severity(self.codes[0]) if order else ""

    def listed(self, time_s: int) -> list[dict[str, Any]]:
        return [
            {
                "code": code,
                "severity": severity(code),
                "since_s_ago": time_s - self.raised[code][0],
                "ongoing": code in self.suspected,
            }
            for code in self.codes
        ]
