"""A computer's order to switch the loads off, and on again. A reset forgets it: loads come on."""

from ..compat import const

_STEADY_SUPPLY_S = const(10)


class Shutdown:
    def __init__(self) -> None:
        self.allowed = True
        self.pending = False
        self.cutting = False
        self._delay_s = self._off_s = self._supplied_s = 0

    def order(self, delay_s: int, off_s: int) -> bool:
        """A negative `off_s` keeps the loads off until the order is cancelled."""
        if self.allowed:
            self.pending, self._delay_s, self._off_s = not self.cutting, delay_s, off_s
        return self.allowed

    def cancel(self) -> None:
        self.pending, self._off_s = False, 0

    def pass_time(self, seconds: int, supplied: bool) -> None:
        """The loads return only to a supply that will let a computer finish starting."""
        if self.pending:
            self._delay_s -= seconds
            if self._delay_s <= 0:
                self.pending, self.cutting, self._supplied_s = False, True, 0
        elif self.cutting:
            if self._off_s > 0:
                self._off_s = max(0, self._off_s - seconds)
            self._supplied_s = min(_STEADY_SUPPLY_S, self._supplied_s + seconds) if supplied else 0
            self.cutting = bool(self._off_s) or self._supplied_s < _STEADY_SUPPLY_S
