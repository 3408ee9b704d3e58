"""The mains detector, checked against what the battery does."""

from ...compat import const
from ..bank import Bank
from ..seam import Commands, Sample

# The battery has to drain for this long against the detector. Each second of it is remembered for
# the second figure, so that a drain which comes and goes adds up too.
_CONTRADICTED_AFTER_S = const(120)
_REMEMBERED_TIMES = const(30)
# Cutting the loads stops the drain and proves nothing, so the suspicion then lasts this long.
_CONTRADICTION_LASTS_S = const(6 * 3600)
# A charge that is not the sun's ends it within this time.
_PROOF_S = const(60)
_LONGEST_ABSENCE_S = const(86400)
# Mains is unsteady once it has come back three times in about five minutes.
_RETURN_S = const(300)
_UNSTEADY_S = const(2 * _RETURN_S)


class MainsCheck:
    """Unknown is the safe reading: the charger is left ready, and the battery stays protected."""

    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        self.believed: bool | None = None
        # It reads as present, but the battery has been carrying the loads.
        self.contradicted = False
        # For how much longer the detector is under suspicion.
        self._suspect_s = 0
        self._absent_s = self._returns_s = 0
        self._was_present = False

    def read(self, sample: Sample, current_ma: int, commands: Commands, step_s: int) -> str:
        """`commands` are those under which the sample was taken. Returns any event."""
        was_contradicted = self.contradicted
        self._returns_s = max(0, self._returns_s - step_s)
        if not sample.mains:
            self._suspect_s = 0
            self.contradicted = False
            if not self._was_present:
                self._absent_s = min(_LONGEST_ABSENCE_S, self._absent_s + step_s)
        elif self._was_present:
            self._compare_with_battery(sample, current_ma, commands, step_s)
        else:  # The current that comes with mains' return still flowed in the outage.
            self._absent_s = 0
            self._returns_s = min(_UNSTEADY_S + _RETURN_S, self._returns_s + _RETURN_S)
        self._was_present = bool(sample.mains)
        # It may be a long outage, or a broken wire that would never let the charger run.
        long_absent = self._absent_s >= _LONGEST_ABSENCE_S
        unsteady = self._returns_s > _UNSTEADY_S
        self.believed = None if self.contradicted or long_absent or unsteady else sample.mains
        return "mains_sensor" if self.contradicted and not was_contradicted else ""

    def _compare_with_battery(
        self, sample: Sample, current_ma: int, commands: Commands, seconds: int
    ) -> None:
        bank = self._bank
        may_drain = commands.battery_first or commands.test_current_ma > 0
        if -current_ma > bank.draining_ma and not may_drain:
            self._suspect_s += _REMEMBERED_TIMES * seconds
            if self._suspect_s >= _REMEMBERED_TIMES * _CONTRADICTED_AFTER_S:
                self._suspect_s = _CONTRADICTION_LASTS_S
                self.contradicted = True
        elif self._suspect_s:
            charging = current_ma > bank.trickle_ma or (sample.voltage_mv or 0) >= bank.held_up_mv
            by_mains = charging and (sample.pv_current_ma or 0) < bank.trickle_ma
            faded_s = seconds * (_CONTRADICTION_LASTS_S // _PROOF_S) if by_mains else seconds
            self._suspect_s = max(0, self._suspect_s - faded_s)
            if not self._suspect_s:
                self.contradicted = False
