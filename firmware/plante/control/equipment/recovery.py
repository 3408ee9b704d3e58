"""When a load that was cut may come back: once time has passed and the battery has recovered."""

from ...compat import const
from ..bank import Bank

# A load then reconnects at most once an hour, however the voltage bounces.
_WAIT_S = const(3600)
RECOVERED_SOC_GAIN = 0.05


class Recovery:
    """A battery that proves sound gets one earlier try, after `first_wait_s`."""

    def __init__(self, first_wait_s: int = _WAIT_S) -> None:
        self._first_wait_s = first_wait_s
        self._tried = False
        self._wait_s = 0
        self._recharged_mas = 0

    def begin(self) -> None:
        self._wait_s = _WAIT_S
        self._recharged_mas = 0

    def allow_early_try(self) -> None:
        self._tried = False

    def hurry(self) -> None:
        self._wait_s = 0

    def is_over(self, bank: Bank, sound: bool, current_ma: int, mains: bool, seconds: int) -> bool:
        """Call at each step. `sound` says that the battery would do as it is, unrecharged."""
        # Mains has switched the load back on already, so waiting would spare no chatter.
        self._wait_s = 0 if mains else max(0, self._wait_s - seconds)
        self._recharged_mas = max(0, self._recharged_mas + current_ma * seconds)
        recharged = self._recharged_mas >= bank.capacity_mah * 3600 * RECOVERED_SOC_GAIN
        early = not self._tried and _WAIT_S - self._wait_s >= self._first_wait_s
        over = (sound and early) or (not self._wait_s and (recharged or sound))
        if over:
            self._tried = not recharged
        return over
