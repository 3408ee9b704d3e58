"""A plain count of the charge drawn since the battery was full, which no voltage ever moves.

Charge is in nameplate capacities, and rates are in capacities an hour.
"""

from ...compat import const
from ..bank import Bank
from .window import Window

# After a partial charge a real cell stands up to 80 mV too high, which fades only as charge is
# drawn. So its voltage tells nothing until twice that charge, or this much, has been drawn again.
_AFTERGLOW_TIMES = const(2)
_MOST_AFTERGLOW_PERCENT = const(10)
# Losses and the shunt's offset add up. The count is good for this much charge since a full one.
_GOOD_FOR_PERCENT = const(150)
# A recharge this much larger than was counted out shows that charge has left unseen.
_UNSEEN_PERCENT = const(20)
_LEAST_RATE = const(0.002)
_LOAD_MEMORY_S = const(3 * 3600)


class Depth:
    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        self.started = False
        self._drawn_mas = self._afterglow_mas = self._surplus_mas = 0
        # How much more charge may go in before the count is no longer good.
        self._good_for_mas = 0
        # The latest window's discharge rate, or 0 if it was no steady discharge; and the usual one.
        self.rate = self.usual_rate = 0.0

    @property
    def drawn(self) -> float:
        return self._drawn_mas / (100 * self._bank.percent_mas)

    @property
    def is_good(self) -> bool:
        """It runs from a full charge, and nothing has been missed since."""
        return self._good_for_mas > 0

    @property
    def has_afterglow(self) -> bool:
        return self._afterglow_mas > 0

    @property
    def missed_a_discharge(self) -> bool:
        return self._surplus_mas > _UNSEEN_PERCENT * self._bank.percent_mas

    def start(self, missing_mas: int) -> None:
        """From the gauge's first estimate."""
        self.started = True
        self._drawn_mas = max(0, missing_mas)

    def lose_track(self) -> None:
        self._good_for_mas = 0

    def review(self, window: Window, full: bool) -> None:
        percent_mas = self._bank.percent_mas
        self._follow_load(window, full)
        if full:
            self._drawn_mas = self._afterglow_mas = self._surplus_mas = 0
            self._good_for_mas = _GOOD_FOR_PERCENT * percent_mas
            return
        drawn_mas = self._drawn_mas + window.discharged_mas - window.charged_mas
        self._drawn_mas = max(0, drawn_mas)
        self._surplus_mas += self._drawn_mas - drawn_mas
        self._good_for_mas = max(0, self._good_for_mas - window.charged_mas)
        afterglow_mas = self._afterglow_mas + _AFTERGLOW_TIMES * window.charged_mas
        afterglow_mas = min(afterglow_mas, _MOST_AFTERGLOW_PERCENT * percent_mas)
        self._afterglow_mas = max(0, afterglow_mas - window.discharged_mas) if drawn_mas > 0 else 0

    def _follow_load(self, window: Window, full: bool) -> None:
        net_mas = window.discharged_mas - window.charged_mas
        rate = net_mas / window.measured_s / self._bank.capacity_mah
        steady = window.steady and window.mean_mv < self._bank.held_up_mv
        self.rate = rate if rate > _LEAST_RATE and steady and not full else 0.0
        if self.rate:
            weight = min(1.0, window.seconds / _LOAD_MEMORY_S) if self.usual_rate else 1.0
            self.usual_rate += (rate - self.usual_rate) * weight
