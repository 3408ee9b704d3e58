"""Reasons to take loads off the battery that no floor and no override can overrule.

The secondary load goes first. The essential one goes only after a minute of `warning`.
"""

from ...compat import const
from ..bank import Bank
from ..equipment.loads import Cutout
from ..seam import Commands
from ..sensing import Sensing

# A computer shuts down for good on "low", so a motor's starting dip must not count, nor one that
# shedding cures.
_SHED_AFTER_S = const(8)
_WARN_AFTER_S = const(10)
_CUT_AFTER_S = const(75)
_UNDERVOLTAGE_CONFIRM_S = const(20)
_FIRST_RETRY_S = const(300)
_SUPPLY_PROOF_S = const(60)
_OVERCURRENT_CONFIRM_S = const(10)
_OVERCURRENT_RETRY_S = const(600)
_DISTRESS_CONFIRM_S = const(120)
_DISTRESS_WAIT_S = const(600)
_TOO_MUCH_CHARGE = const(("overvoltage", "charge_overcurrent"))


class LoadProtection:
    """A timer of -1 is not running."""

    def __init__(self, bank: Bank, sensing: Sensing) -> None:
        self._bank = bank
        self._sensing = sensing
        # Of the essential load, and of the others.
        self.undervoltage, self._sag = Cutout(_FIRST_RETRY_S), Cutout(_FIRST_RETRY_S)
        self._sagging_s = 0
        self._undervoltage_s = self._overcurrent_s = -1
        self._confirm_s = _UNDERVOLTAGE_CONFIRM_S
        self._started = self._supplied = False
        # The voltage at a cut that was made although a supply read as present, or 0.
        self._belied_mv = 0
        self._proof_s = self._peak_mv = 0
        # The same doubt of the supply, for the other loads.
        self._sag_belied = False
        # That cut changed nothing, so the loads are not on the battery.
        self._in_vain = False
        self._essential_retry_s = self._secondary_retry_s = 0
        self._secondary_on = self._battery_first = False
        # A fault that stops recharging, so that only essentials should run.
        self._distress = ""
        self._distress_s = self._distress_wait_s = 0
        self.overloaded = False

    @property
    def warning(self) -> bool:
        """The battery is carrying the essential load, and will not for much longer."""
        sagging = self._sagging_s >= _WARN_AFTER_S
        return sagging or bool(self._belied_mv) or self._overcurrent_s >= _OVERCURRENT_CONFIRM_S

    def hurry(self) -> None:
        """The next reset may come before any timer ends."""
        self._confirm_s = 0
        self.undervoltage.hurry()

    def watch(self, supplied: bool, fault: str, testing: bool) -> None:
        """`testing` says that a procedure is draining the battery, to a cut-off of its own."""
        sensing = self._sensing
        seconds = sensing.step_s
        if self.undervoltage.reason:
            self._consider_return(supplied)
        if sensing.voltage_mv:
            if sensing.voltage_mv < self._bank.low_mv or self._sagging_s or self._sag.reason:
                self._watch_voltage(supplied, fault == "battery_shorted", testing)
            self._watch_current(seconds)
            self._started = True
        self._supplied = supplied
        distress = fault and fault not in _TOO_MUCH_CHARGE
        self._distress_s = min(_DISTRESS_CONFIRM_S, self._distress_s + seconds) if distress else 0
        if self._distress_s >= _DISTRESS_CONFIRM_S:
            self._distress, self._distress_wait_s = fault, _DISTRESS_WAIT_S
        elif self._distress_wait_s:
            self._distress_wait_s = max(0, self._distress_wait_s - seconds)

    def cut(self, commands: Commands, supplied: bool, may_cut: bool) -> None:
        low = self.undervoltage.reason or self._sag.reason
        held = low or self._secondary_retry_s or self._distress_wait_s
        if held:
            commands.battery_first = False
            if may_cut and (not supplied or self.undervoltage.reason or self._sag_belied):
                reason = "load_overcurrent" if self._secondary_retry_s else low or self._distress
                if self._essential_retry_s or self.undervoltage.reason:
                    commands.essential_load, commands.load_reason = False, reason
                elif commands.essential_load:
                    commands.load_reason = reason
                commands.secondary_load = commands.tertiary_load = False
        self._secondary_on, self._battery_first = commands.secondary_load, commands.battery_first

    def _watch_voltage(self, supplied: bool, ruined: bool, testing: bool) -> None:
        bank, sensing = self._bank, self._sensing
        voltage_mv, current_ma, seconds = sensing.voltage_mv, sensing.current_ma, sensing.step_s
        cutoff_mv = bank.cutoff_mv(-current_ma)
        if self._sag.reason and (supplied or voltage_mv >= bank.low_mv):
            rested = voltage_mv >= bank.usable_mv(current_ma)
            proven = supplied and (current_ma > bank.trickle_ma or self._in_vain)
            self._sag.recover(bank, rested, current_ma, proven, sensing.step_s)
            self._sag_belied = self._sag_belied and supplied and not (proven or rested)
        if voltage_mv >= cutoff_mv + bank.warning_mv:
            self._sagging_s, self._undervoltage_s, self._peak_mv = 0, -1, 0
            self._in_vain = False
            return
        self._peak_mv = max(self._peak_mv, voltage_mv)
        # The reading that comes with a supply's return was taken without it.
        returning = self._started and not self._supplied
        if supplied and (testing or returning or self._is_off_the_battery(cutoff_mv, ruined)):
            self._sagging_s, self._undervoltage_s = 0, -1
            return

        self._sagging_s = min(_CUT_AFTER_S, self._sagging_s + seconds)
        if self._sagging_s >= _SHED_AFTER_S and not self._sag.reason:
            self._sag.trip("undervoltage")
            self._sagging_s = _SHED_AFTER_S
        self._sag_belied = supplied and bool(self._sag.reason) and not self._battery_first
        if voltage_mv >= cutoff_mv:
            self._undervoltage_s = -1
            return
        if not (self._started or supplied) or not self._confirm_s:
            # It was flat before this start, or no minute of notice is to be had.
            self._sagging_s = _CUT_AFTER_S
        self._undervoltage_s = 0 if self._undervoltage_s < 0 else self._undervoltage_s + seconds
        due = self._undervoltage_s >= self._confirm_s and self._sagging_s >= _CUT_AFTER_S
        if due and not self.undervoltage.reason:
            self.undervoltage.trip("undervoltage")
            self._belied_mv, self._proof_s = voltage_mv * supplied, 0

    def _is_off_the_battery(self, cutoff_mv: int, ruined: bool) -> bool:
        """The supply and the shunt may both lie, so under the cut-off the voltage has to agree."""
        bank, sensing = self._bank, self._sensing
        voltage_mv, current_ma = sensing.voltage_mv, sensing.current_ma
        fallen_mv = self._peak_mv - voltage_mv
        if current_ma <= -bank.trickle_ma:
            return False
        if voltage_mv >= cutoff_mv or ruined:  # A ruined bank is past protecting.
            return True
        if self._in_vain:
            return fallen_mv < 4 * bank.tolerance_mv
        return current_ma > bank.trickle_ma and fallen_mv < bank.tolerance_mv

    def _consider_return(self, supplied: bool) -> None:
        bank, sensing = self._bank, self._sensing
        voltage_mv, current_ma = sensing.voltage_mv, sensing.current_ma
        if supplied and self._belied_mv:
            unrelieved = 0 < voltage_mv < self._belied_mv + bank.tolerance_mv // 3
            self._in_vain = unrelieved and abs(current_ma) < bank.trickle_ma
            proof = self._in_vain or current_ma > bank.trickle_ma
            self._proof_s = self._proof_s + sensing.step_s if proof else 0
            supplied = self._proof_s >= (_FIRST_RETRY_S if self._in_vain else _SUPPLY_PROOF_S)
        elif sensing.sample.mains is False:
            self._belied_mv = 0
        if supplied:
            self.undervoltage.reset()
        elif voltage_mv >= bank.light_cutoff_mv:
            rested = voltage_mv >= bank.usable_mv(current_ma)
            self.undervoltage.recover(bank, rested, current_ma, False, sensing.step_s)
        if not self.undervoltage.reason:
            self._sagging_s = self._belied_mv = self._peak_mv = 0
            self._undervoltage_s = -1

    def _watch_current(self, seconds: int) -> None:
        drawn_ma, bank = -self._sensing.current_ma, self._bank
        if self._secondary_retry_s:
            self._essential_retry_s = max(0, self._essential_retry_s - seconds)
            self._secondary_retry_s = max(0, self._secondary_retry_s - seconds)
            self.overloaded = self._secondary_retry_s > 0
        if drawn_ma <= bank.discharge_trip_ma and not (drawn_ma > 0 and self._sensing.clipped):
            self._overcurrent_s = -1
            return
        self._overcurrent_s = 0 if self._overcurrent_s < 0 else self._overcurrent_s + seconds
        # At twice the limit, the cables cannot wait for a computer to shut down.
        at_once = self._secondary_on or drawn_ma >= 2 * bank.max_discharge_ma
        if self._overcurrent_s >= (_OVERCURRENT_CONFIRM_S if at_once else _CUT_AFTER_S):
            self._overcurrent_s, self.overloaded = -1, True
            if not self._secondary_on:
                self._essential_retry_s = _OVERCURRENT_RETRY_S
            self._secondary_retry_s = _OVERCURRENT_RETRY_S
