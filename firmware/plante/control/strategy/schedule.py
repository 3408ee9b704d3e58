"""A weekly plan, and what it asks for in the present hour.

Two bytes an hour, from Monday's midnight. The first is the charge to aim for, in per cent, with 128
added in a charge window. The second is the reserve, with 128 added in a generator window.
"""

from ...compat import const
from ..seam import HOURS, WINDOW
from ..words import refusal_of

# 1970 began on a Thursday.
_FIRST_HOUR = const(72)


class Schedule:
    """It holds from `first_minute` until `end_minute`, on the clock of `Sample.local_minute`."""

    def __init__(self, table: bytes, first_minute: int, end_minute: int) -> None:
        if len(table) != 2 * HOURS or max(byte % WINDOW for byte in table) > 100:
            raise ValueError(refusal_of("plan"))
        self.table, self.first_minute, self.end_minute = table, first_minute, end_minute
        self.least_reserve_soc = min(table[2 * hour + 1] % WINDOW for hour in range(HOURS)) / 100
        self.state = "no_clock"
        self.target_soc = self.reserve_soc = self.window_hours = 0.0
        self.charging = self.generating = False

    def tell_time(self, minute: int | None) -> bool:
        """True if the plan is in force."""
        # A date before the plan was sent is as good as none.
        if minute is None or minute < self.first_minute:
            self.state = "no_clock"
        elif minute >= self.end_minute:
            self.state = "expired"
        else:
            self.state, table, hour = "followed", self.table, minute // 60 + _FIRST_HOUR
            target, reserve = table[hour % HOURS * 2], table[hour % HOURS * 2 + 1]
            self.target_soc, self.charging = target % WINDOW / 100, target >= WINDOW
            self.reserve_soc, self.generating = reserve % WINDOW / 100, reserve >= WINDOW
            ahead = 0
            while ahead < 24 and table[(hour + ahead) % HOURS * 2] >= WINDOW:
                ahead += 1
            self.window_hours = ahead - minute % 60 / 60
        return self.state == "followed"
