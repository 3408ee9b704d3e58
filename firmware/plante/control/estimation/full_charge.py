"""Recognises a true full charge, from how little current the battery accepts at high voltage.

Low current alone proves nothing, since the sun may be weak; nor does high voltage alone.
"""

from ...compat import const
from ..bank import Bank
from .window import Window

# Nearer its rest voltage than this, a cell's current is too small to judge by. Found by trial.
_LEAST_OVERPOTENTIAL_CELL_MV = const(60)
# This far under the absorption voltage, a cell still gasses much as it does there.
_ABSORBING_WITHIN_CELL_MV = const(75)
# A flooded cell's 2 % tail arrives near 98 %, which is still a bad recharge. So the evidence is
# 1 % of the capacity for a short while, or the tail for a long one.
_LIKELY_FULL_TIMES = const(1.15)
_LOW_CURRENT_S = const(600)
_TAIL_S = const(5400)
_SOAK_S = const(3 * 3600)
_FLOAT_S = const(4 * 3600)
_FLOAT_CELL_MV = const(2250)
_UNDER_FLOAT_CELL_MV = const(10)
_SHORT_FLOAT_S = const(3600)
_LONG_FLOAT_S = const(2 * 3600)
_PLATEAU_S = const(3600)
_PLATEAU_FALL = const(0.05)
# A current that stalls above this many tails is a fault, not a full battery.
_PLATEAU_MOST_TAILS = const(3)


class FullCharge:
    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        self.is_full = False
        self.reason = "full"
        # The current that would flow at absorption voltage; -1 while the voltage is too low.
        self.acceptance_ma = -1
        # Full as likely as not. Good enough to judge wear by, but not to act on.
        self.likely = False
        # The time at float voltage or above, under a hundredth of the capacity.
        self._floated_s = 0
        self._high_s = self._low_current_s = self._tail_s = self._plateau_s = self._plateau_ma = 0

    @property
    def is_floating(self) -> bool:
        """Full to within a few per cent, which is near enough to count a discharge from."""
        return self._floated_s >= _SHORT_FLOAT_S

    def restart(self) -> None:
        """Ask for fresh evidence of a full charge."""
        self.is_full = False
        self.forget_evidence()

    def review(self, window: Window, size: float, glowing: bool) -> bool:
        """True if this window shows the battery full, or kept full. `size` is the gauge's.

        A battery that is `glowing` after a partial charge can stand at float voltage by itself.
        """
        bank = self._bank
        self.acceptance_ma, self.likely = -1, False
        self._time_the_float(window)
        # Another maker's charger may never raise its voltage, and its meter may be an amp out.
        if self._floated_s >= _LONG_FLOAT_S and not bank.abilities.obeys:
            self.is_full, self.reason = True, "full"
            return True
        if window.lowest_mv < bank.held_up_mv or window.mean_ma < -bank.tail_ma // 4:
            self.forget_evidence()
            return False
        overpotential_mv = window.mean_mv - bank.full_rest_mv
        by_itself = glowing and window.mean_mv < bank.afterglow_mv
        if by_itself or overpotential_mv < _LEAST_OVERPOTENTIAL_CELL_MV * bank.cells:
            self.forget_evidence()
            return self.is_full

        taken_ma = window.mean_ma if window.mean_ma > 0 else 0
        acceptance_ma = taken_ma * (bank.absorption_mv - bank.full_rest_mv) // overpotential_mv
        high = window.lowest_mv >= bank.high_mv
        seconds = window.seconds
        if high:
            self.acceptance_ma = acceptance_ma
        if self.is_full:
            return True
        # After hours of absorption, a low current counts as it stands, at float voltage too.
        soaked = self._high_s * bank.tail_share >= _SOAK_S
        absorbing = window.lowest_mv >= bank.absorption_mv - _ABSORBING_WITHIN_CELL_MV * bank.cells
        # Below absorption voltage none of the current is gas, so the same charge gives less.
        low_ma = size * bank.tail_share * bank.capacity_mah / (100 if absorbing or soaked else 125)
        low = (min(window.mean_ma, acceptance_ma) if soaked else acceptance_ma) <= low_ma
        self.likely = acceptance_ma <= _LIKELY_FULL_TIMES * low_ma
        self._low_current_s = self._low_current_s + seconds if low else 0
        if high:
            self._high_s += seconds if absorbing else 0
            self._tail_s = self._tail_s + seconds if acceptance_ma <= bank.tail_ma else 0
        else:
            self._tail_s = self._plateau_s = 0

        confirmed = self._low_current_s >= (_LOW_CURRENT_S if high or soaked else _FLOAT_S)
        if confirmed or self._tail_s >= _TAIL_S:
            self.is_full, self.reason = True, "full"
        elif high and not bank.rough and self._has_stalled(acceptance_ma, seconds):
            self.is_full, self.reason = True, "full_plateau"
        return self.is_full

    def _time_the_float(self, window: Window) -> None:
        bank = self._bank
        float_mv = min(bank.float_mv, _FLOAT_CELL_MV * bank.cells)
        least_mv = float_mv - _UNDER_FLOAT_CELL_MV * bank.cells
        taken_ma = (window.charged_mas - window.discharged_mas) // window.measured_s
        floating = window.mean_mv >= least_mv and taken_ma <= bank.clear_current_ma
        self._floated_s = min(_LONG_FLOAT_S, self._floated_s + window.seconds) if floating else 0

    def _has_stalled(self, acceptance_ma: int, seconds: int) -> bool:
        if not self._plateau_s or acceptance_ma < self._plateau_ma * (1 - _PLATEAU_FALL):
            self._plateau_ma = acceptance_ma
            self._plateau_s = 1
            return False
        self._plateau_s += seconds
        low_enough = acceptance_ma <= _PLATEAU_MOST_TAILS * self._bank.tail_ma
        return low_enough and self._plateau_s > _PLATEAU_S

    def lose_track(self) -> None:
        self._floated_s = 0
        self.forget_evidence()

    def forget_evidence(self) -> None:
        self._high_s = self._low_current_s = self._tail_s = self._plateau_s = self._plateau_ma = 0
