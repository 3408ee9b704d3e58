"""The essential load's low-voltage disconnect. `consider_cut` and `consider_return` move it.

ON --low for 75 s, and under the cut-off for 20--> CUT, or CUT_ON_SUPPLY if one reads as present
CUT_ON_SUPPLY --mains reads as absent--> CUT --a supply--> ON
CUT_ON_SUPPLY --the supply proves real--> ON
CUT, CUT_ON_SUPPLY --the battery recovers--> ON
"""

from ....compat import const
from ...bank import Bank
from ...equipment.recovery import Recovery
from ...sensing import Sensing
from .sag import CUT_AFTER_S, Sag

ON = "on"
CUT = "cut"
CUT_ON_SUPPLY = "cut_on_supply"

_UNDER_CUTOFF_CONFIRM_S = const(20)
FIRST_RETRY_S = 300
_SUPPLY_PROOF_S = const(60)
# Taking any real load off a flat cell lifts it by more than this. Found by trial.
_RELIEF_CELL_MV = const(5)


class EssentialLoad:
    def __init__(self, bank: Bank, sensing: Sensing, sag: Sag) -> None:
        self._bank = bank
        self._sensing = sensing
        self._sag = sag
        self.state = ON
        self.recovery = Recovery(FIRST_RETRY_S)
        # In CUT_ON_SUPPLY: the voltage at the cut, and for how long the supply has looked real.
        self._cut_mv = self._supply_proof_s = 0
        self._in_reset_loop = False

    @property
    def reason(self) -> str:
        """The stored format keeps the state as this and `_cut_mv`, in that order."""
        return "" if self.state == ON else "undervoltage"

    @reason.setter
    def reason(self, stored: str) -> None:
        self.state = CUT if stored else ON

    def resume(self) -> None:
        if self.state == CUT and self._cut_mv:
            self.state = CUT_ON_SUPPLY

    def hurry(self) -> None:
        """The next reset may come before any timer ends."""
        self._in_reset_loop = True
        self.recovery.hurry()

    def consider_cut(self, supplied: bool) -> None:
        sag = self._sag
        if sag.under_cutoff_s < 0:
            return
        flat_before_start = not (sag.started or supplied)
        if flat_before_start or self._in_reset_loop:
            sag.low_s = CUT_AFTER_S  # No minute of notice is needed, or none is to be had.
        confirmed = self._in_reset_loop or sag.under_cutoff_s >= _UNDER_CUTOFF_CONFIRM_S
        if self.state == ON and confirmed and sag.low_s >= CUT_AFTER_S:
            self.state = CUT_ON_SUPPLY if supplied else CUT
            self._cut_mv = self._sensing.voltage_mv if supplied else 0
            self._supply_proof_s = 0
            self.recovery.begin()

    def consider_return(self, supplied: bool) -> None:
        if self.state == ON:
            return
        if self.state == CUT_ON_SUPPLY and supplied:
            supplied = self._supply_proves_real()
        elif self._sensing.sample.mains is False:
            self.state = CUT
            self._cut_mv = 0
        if supplied:
            self.recovery.allow_early_try()
        if supplied or self._has_recovered():
            self.state = ON
            self._cut_mv = 0
            self._sag.restart()

    def _supply_proves_real(self) -> bool:
        """It charges the battery, or the cut changed nothing."""
        bank, sensing = self._bank, self._sensing
        unrelieved = 0 < sensing.voltage_mv < self._cut_mv + _RELIEF_CELL_MV * bank.cells
        in_vain = unrelieved and abs(sensing.current_ma) < bank.trickle_ma
        self._sag.cut_was_in_vain = in_vain
        if in_vain or sensing.current_ma > bank.trickle_ma:
            self._supply_proof_s += sensing.step_s
        else:
            self._supply_proof_s = 0
        return self._supply_proof_s >= (FIRST_RETRY_S if in_vain else _SUPPLY_PROOF_S)

    def _has_recovered(self) -> bool:
        bank, sensing = self._bank, self._sensing
        if sensing.voltage_mv < bank.light_cutoff_mv:
            return False
        sound = sensing.voltage_mv >= bank.usable_mv(sensing.current_ma)
        return self.recovery.is_over(bank, sound, sensing.current_ma, False, sensing.step_s)
