"""Times how long the battery has been carrying the loads at a low voltage."""

from ....compat import const
from ...bank import Bank
from ...sensing import Sensing

# A computer shuts down for good on "low", so a motor's starting dip must not count, nor one that
# shedding cures. Then it needs a minute.
SHED_AFTER_S = 8
_WARN_AFTER_S = const(10)
CUT_AFTER_S = 75
# A battery that is really being charged does not fall by this much. Found by trial.
_SAGGING_CELL_MV = const(15)
# A battery that carries no load may relax by up to this much. Found by trial.
_RELAXING_CELL_MV = const(60)


class Sag:
    def __init__(self, bank: Bank, sensing: Sensing) -> None:
        self._bank = bank
        self._sensing = sensing
        # The time within the warning margin of the cut-off, or under it.
        self.low_s = 0
        # The time under the cut-off, which is -1 while the voltage is above it.
        self.under_cutoff_s = -1
        # A cut did not lift the voltage, so the loads are not on the battery.
        self.cut_was_in_vain = False
        # There has been a voltage reading before this one.
        self.started = False
        self._peak_mv = 0
        self._was_supplied = False

    @property
    def warning(self) -> bool:
        return self.low_s >= _WARN_AFTER_S

    def restart(self) -> None:
        self._stop_timers()
        self._peak_mv = 0

    def watch(self, supplied: bool, may_be_shorted: bool, testing: bool) -> bool:
        """True if the loads are pulling the battery low now."""
        bank, sensing = self._bank, self._sensing
        voltage_mv = sensing.voltage_mv
        cutoff_mv = bank.cutoff_mv(-sensing.current_ma)
        if voltage_mv >= cutoff_mv + bank.warning_mv:
            self.restart()
            self.cut_was_in_vain = False
            return False
        self._peak_mv = max(self._peak_mv, voltage_mv)
        # The reading that comes with a supply's return was taken without it.
        returning = self.started and not self._was_supplied
        if supplied and (
            testing or returning or self._is_off_the_battery(cutoff_mv, may_be_shorted)
        ):
            self._stop_timers()
            return False
        self.low_s = min(CUT_AFTER_S, self.low_s + sensing.step_s)
        if voltage_mv >= cutoff_mv:
            self.under_cutoff_s = -1
        elif self.under_cutoff_s < 0:
            self.under_cutoff_s = 0
        else:
            self.under_cutoff_s += sensing.step_s
        return True

    def finish_step(self, supplied: bool) -> None:
        self._was_supplied = supplied
        if self._sensing.voltage_mv:
            self.started = True

    def _stop_timers(self) -> None:
        self.low_s = 0
        self.under_cutoff_s = -1

    def _is_off_the_battery(self, cutoff_mv: int, may_be_shorted: bool) -> bool:
        """The supply and the shunt may both lie, so under the cut-off the voltage has to agree."""
        bank, sensing = self._bank, self._sensing
        fallen_mv = self._peak_mv - sensing.voltage_mv
        if sensing.current_ma <= -bank.trickle_ma:
            return False
        # A shorted bank rests under its cut-off, which is no reason to darken a site on mains.
        if sensing.voltage_mv >= cutoff_mv or may_be_shorted:
            return True
        if self.cut_was_in_vain:
            return fallen_mv < _RELAXING_CELL_MV * bank.cells
        return sensing.current_ma > bank.trickle_ma and fallen_mv < _SAGGING_CELL_MV * bank.cells
