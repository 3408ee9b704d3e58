"""Protects the battery and its cables from too much discharge current. `watch` moves it.

    ALL_ON --too much for 10 s--> SECONDARY_OFF --still too much for 75 s--> ALL_OFF

Ten minutes after the last trip, it is ALL_ON again.
"""

from ....compat import const
from ...bank import Bank
from ...sensing import Sensing
from .sag import CUT_AFTER_S

ALL_ON = "all_on"
SECONDARY_OFF = "secondary_off"
ALL_OFF = "all_off"

# Longer than a motor takes to start.
_CONFIRM_S = const(10)
_RETRY_S = const(600)
# At this many times the limit, the cables cannot wait for a computer to shut down.
_URGENT_TIMES = const(2)


class Overload:
    def __init__(self, bank: Bank, sensing: Sensing) -> None:
        self._bank = bank
        self._sensing = sensing
        self.state = ALL_ON
        self._retry_s = 0
        # The time over the limit, which is -1 while the current is within it.
        self._over_s = -1

    @property
    def tripped(self) -> bool:
        return self.state != ALL_ON

    @property
    def warning(self) -> bool:
        return self._over_s >= _CONFIRM_S

    def watch(self, secondary_on: bool) -> None:
        bank, sensing = self._bank, self._sensing
        if self.tripped:
            self._retry_s = max(0, self._retry_s - sensing.step_s)
            if not self._retry_s:
                self.state = ALL_ON
        drawn_ma = -sensing.current_ma
        if drawn_ma <= bank.discharge_trip_ma and not (drawn_ma > 0 and sensing.clipped):
            self._over_s = -1
            return
        self._over_s = 0 if self._over_s < 0 else self._over_s + sensing.step_s
        without_notice = secondary_on or drawn_ma >= _URGENT_TIMES * bank.max_discharge_ma
        if self._over_s >= (_CONFIRM_S if without_notice else CUT_AFTER_S):
            self.state = SECONDARY_OFF if secondary_on else ALL_OFF
            self._retry_s = _RETRY_S
            self._over_s = -1
