"""Reasons to take loads off the battery that no floor and no override can overrule.

The secondary and tertiary loads go first. The essential one goes only after a minute of `warning`.
"""

from ....compat import const
from ...bank import Bank
from ...seam import Commands
from ...sensing import Sensing
from .essential import CUT_ON_SUPPLY, EssentialLoad
from .overload import ALL_OFF, Overload
from .sag import Sag
from .secondary import SHED_ON_SUPPLY, SecondaryLoad

_NO_RECHARGE_CONFIRM_S = const(120)
_NO_RECHARGE_HOLD_S = const(600)
_TOO_MUCH_CHARGE = const(("overvoltage", "charge_overcurrent"))


class NoRecharge:
    """While a fault stops recharging, the battery is kept for the essential load."""

    def __init__(self) -> None:
        # The fault's code, or empty.
        self.reason = ""
        self._fault_s = self._hold_s = 0

    def watch(self, fault: str, seconds: int) -> None:
        if fault and fault not in _TOO_MUCH_CHARGE:
            self._fault_s = min(_NO_RECHARGE_CONFIRM_S, self._fault_s + seconds)
        else:
            self._fault_s = 0
        if self._fault_s >= _NO_RECHARGE_CONFIRM_S:
            self.reason = fault
            self._hold_s = _NO_RECHARGE_HOLD_S
        elif self.reason:
            self._hold_s = max(0, self._hold_s - seconds)
            if not self._hold_s:
                self.reason = ""


class LoadProtection:
    def __init__(self, bank: Bank, sensing: Sensing) -> None:
        self._sensing = sensing
        self.sag = Sag(bank, sensing)
        self.essential = EssentialLoad(bank, sensing, self.sag)
        self.secondary = SecondaryLoad(bank, sensing, self.sag)
        self.overload = Overload(bank, sensing)
        self.no_recharge = NoRecharge()
        # The commands under which the next sample is taken.
        self._secondary_on = self._battery_first = False

    @property
    def warning(self) -> bool:
        """The battery is carrying the essential load, and will not for much longer."""
        return self.sag.warning or self.essential.state == CUT_ON_SUPPLY or self.overload.warning

    def watch(self, supplied: bool, fault: str, may_be_shorted: bool, testing: bool) -> None:
        """`testing` says that a procedure is draining the battery, to a cut-off of its own."""
        self.essential.consider_return(supplied)
        if self._sensing.voltage_mv:
            self.secondary.consider_return(supplied)
            if self.sag.watch(supplied, may_be_shorted, testing):
                self.secondary.consider_shedding(supplied and not self._battery_first)
                self.essential.consider_cut(supplied)
            self.overload.watch(self._secondary_on)
        self.sag.finish_step(supplied)
        self.no_recharge.watch(fault, self._sensing.step_s)

    def cut(self, commands: Commands, supplied: bool, may_cut: bool) -> None:
        reason = self._gravest_reason()
        if reason:
            commands.battery_first = False
            essential_is_cut = bool(self.essential.reason)
            on_battery = not supplied or essential_is_cut or self.secondary.state == SHED_ON_SUPPLY
            if may_cut and on_battery:
                if essential_is_cut or self.overload.state == ALL_OFF:
                    commands.essential_load = False
                    commands.load_reason = reason
                elif commands.essential_load:
                    commands.load_reason = reason
                commands.secondary_load = commands.tertiary_load = False
        self._secondary_on = commands.secondary_load
        self._battery_first = commands.battery_first

    def _gravest_reason(self) -> str:
        if self.overload.tripped:
            return "load_overcurrent"
        if self.essential.reason or self.secondary.is_shed:
            return "undervoltage"
        return self.no_recharge.reason
