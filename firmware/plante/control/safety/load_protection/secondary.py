"""The low-voltage disconnect of the secondary and tertiary loads.

    ON --low for 8 s--> SHED <--still low, though a supply reads as present--> SHED_ON_SUPPLY
    SHED, SHED_ON_SUPPLY --the battery recovers--> ON

In SHED a supply takes the loads over at once. In SHED_ON_SUPPLY it has first to prove real.
"""

from ...bank import Bank
from ...equipment.recovery import Recovery
from ...sensing import Sensing
from .essential import FIRST_RETRY_S, ON
from .sag import SHED_AFTER_S, Sag

SHED = "shed"
SHED_ON_SUPPLY = "shed_on_supply"


class SecondaryLoad:
    def __init__(self, bank: Bank, sensing: Sensing, sag: Sag) -> None:
        self._bank = bank
        self._sensing = sensing
        self._sag = sag
        self.state = ON
        self.recovery = Recovery(FIRST_RETRY_S)

    @property
    def is_shed(self) -> bool:
        return self.state != ON

    def consider_shedding(self, on_supply: bool) -> None:
        if self.state == ON:
            if self._sag.low_s < SHED_AFTER_S:
                return
            self.recovery.begin()
            # However long the step was, the essential load's notice begins only now.
            self._sag.low_s = SHED_AFTER_S
        self.state = SHED_ON_SUPPLY if on_supply else SHED

    def consider_return(self, supplied: bool) -> None:
        bank, sensing = self._bank, self._sensing
        if self.state == ON or (sensing.voltage_mv < bank.low_mv and not supplied):
            return
        current_ma = sensing.current_ma
        sound = sensing.voltage_mv >= bank.usable_mv(current_ma)
        real_supply = supplied and (current_ma > bank.trickle_ma or self._sag.cut_was_in_vain)
        if self.recovery.is_over(bank, sound, current_ma, real_supply, sensing.step_s):
            self.state = ON
        elif real_supply or sound or not supplied:
            self.state = SHED
