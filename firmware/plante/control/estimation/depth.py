"""A plain count of the charge drawn since the battery was full, which no voltage ever moves.

Charge is in nameplate capacities, and rates are in capacities an hour.
"""

from math import exp

from ...compat import const
from ..bank import Bank
from .window import Window

# After a partial charge a real cell stands too high. In real logs that builds up with this much
# charge, and fades with this much drawn, or in this time.
_AFTERGLOW_BUILDS_IN = const(0.05)
_AFTERGLOW_FADES_IN = const(0.12)
_AFTERGLOW_FADES_S = const(86400)
_FULL_AFTERGLOW_DEPTH = const(0.1)
# Under this, the voltage can be taken as it stands.
_FAINT_AFTERGLOW = const(0.15)
# An hour on float leaves no more than this missing.
_FLOATING_PERCENT = const(3)
# Losses and the shunt's offset add up. The count is good for this much charge since a full one,
# and a day counts as the second figure.
_GOOD_FOR_PERCENT = const(150)
_PERCENT_A_DAY = const(5)
# A battery that takes this much more than was counted out, at a low voltage, had lost it unseen.
_UNSEEN_PERCENT = const(8)
_UNFILLED_CELL_MV = const(110)
_LEAST_RATE = const(0.002)
_LOAD_MEMORY_S = const(3 * 3600)


class Depth:
    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        self.started = False
        self._drawn_mas = self._surplus_mas = self._run_mas = 0
        # How much more charge may go in before the count is no longer good.
        self._good_for_mas = 0
        # From 0 to 1, of as much afterglow as this battery ever has.
        self.afterglow = 0.0
        # The latest window's discharge rate, or 0 if it was no steady discharge; and the usual one.
        self.rate = self.usual_rate = 0.0

    @property
    def drawn(self) -> float:
        return self._drawn_mas / (100 * self._bank.percent_mas)

    @property
    def run(self) -> float:
        """The charge drawn since the last charge of any kind."""
        return self._run_mas / (100 * self._bank.percent_mas)

    @property
    def is_good(self) -> bool:
        """It runs from a full charge, and nothing has been missed since."""
        return self._good_for_mas > 0

    @property
    def glows(self) -> bool:
        return self.afterglow >= _FAINT_AFTERGLOW

    @property
    def is_telling(self) -> bool:
        """The voltage can be compared with that of other discharges at this depth."""
        return self.rate > 0 and self.is_good and not self.glows

    @property
    def missed_a_discharge(self) -> bool:
        return self._surplus_mas > _UNSEEN_PERCENT * self._bank.percent_mas

    def start(self, missing_mas: int) -> None:
        """From the gauge's first estimate."""
        self.started = True
        self._drawn_mas = max(0, missing_mas)

    def lose_track(self) -> None:
        self._good_for_mas = self._surplus_mas = self._run_mas = 0

    def review(self, window: Window, full: bool, lost_mas: int) -> None:
        """`full` is to within a few per cent. `lost_mas` was counted in, but was not stored."""
        bank = self._bank
        net_mas = window.discharged_mas - window.charged_mas + lost_mas
        drawn_mas = self._drawn_mas + net_mas
        if full:
            drawn_mas = min(drawn_mas, self._drawn_mas, _FLOATING_PERCENT * bank.percent_mas)
            self._surplus_mas = 0
            self._good_for_mas = _GOOD_FOR_PERCENT * bank.percent_mas
        elif self._good_for_mas:
            aged_mas = _PERCENT_A_DAY * bank.percent_mas // 86400 * window.seconds
            self._good_for_mas = max(0, self._good_for_mas - window.charged_mas - aged_mas)
        low = window.mean_mv < bank.full_rest_mv + _UNFILLED_CELL_MV * bank.cells
        if drawn_mas < 0 and low and not full:
            self._surplus_mas -= drawn_mas
        self._drawn_mas = max(0, drawn_mas)
        running_down = net_mas > 0 and window.mean_mv < bank.held_up_mv
        self._run_mas = self._run_mas + net_mas if running_down else 0
        self._follow_load(window, full)
        self._follow_afterglow(net_mas / (100 * bank.percent_mas), window.seconds)

    def mark_full(self) -> None:
        self._drawn_mas, self.afterglow = 0, 0.0

    def _follow_load(self, window: Window, full: bool) -> None:
        rate = -window.mean_ma / self._bank.capacity_mah
        steady = window.steady and window.mean_mv < self._bank.held_up_mv
        self.rate = rate if rate > _LEAST_RATE and steady and not full else 0.0
        if self.rate:
            weight = min(1.0, window.seconds / _LOAD_MEMORY_S) if self.usual_rate else 1.0
            self.usual_rate += (rate - self.usual_rate) * weight

    def _follow_afterglow(self, net_drawn: float, seconds: int) -> None:
        if net_drawn < 0:
            built = 1 - (1 - self.afterglow) * exp(net_drawn / _AFTERGLOW_BUILDS_IN)
            nearly_full = self.drawn / _FULL_AFTERGLOW_DEPTH if self.is_good else 1.0
            self.afterglow = min(built, nearly_full)
        drawn = max(0.0, net_drawn)
        self.afterglow *= exp(-drawn / _AFTERGLOW_FADES_IN - seconds / _AFTERGLOW_FADES_S)
