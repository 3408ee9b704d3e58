"""The mains detector, checked against what the battery does."""

from ...compat import const
from ..bank import Bank
from ..seam import Commands, Sample

# Doubt grows while the battery drains, and otherwise fades by one a second.
_DOUBT_PER_S = const(30)
_CONTRADICTED = const(120 * _DOUBT_PER_S)
# Cutting the loads stops the drain and proves nothing, so that doubt takes six hours to fade.
_LASTING_DOUBT = const(6 * 3600)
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
        self._doubt = self._absent_s = self._returns_s = 0
        self._before: bool | None = None

    def read(self, sample: Sample, current_ma: int, commands: Commands, step_s: int) -> str:
        """`commands` are those under which the sample was taken. Returns any event."""
        mains, news = sample.mains, ""
        before, self._before, self.believed = self._before, mains, mains
        if self._returns_s:
            self._returns_s = max(0, self._returns_s - step_s)
        if not mains:
            # It may be a long outage, or a broken wire that would never let the charger run.
            self._doubt, self.contradicted = 0, False
            self._absent_s += 0 if before else step_s
            if self._absent_s >= _LONGEST_ABSENCE_S:
                self._absent_s, self.believed = _LONGEST_ABSENCE_S, None
        elif not before:  # The current that comes with mains' return still flowed in the outage.
            self._absent_s = 0
            self._returns_s = min(_UNSTEADY_S + _RETURN_S, self._returns_s + _RETURN_S)
        elif self._doubt or -current_ma > self._bank.draining_ma:
            news = self._weigh(sample, current_ma, commands, step_s)
        if self.contradicted or self._returns_s > _UNSTEADY_S:
            self.believed = None
        return news

    def _weigh(self, sample: Sample, current_ma: int, commands: Commands, seconds: int) -> str:
        bank, was_contradicted = self._bank, self.contradicted
        may_drain = commands.battery_first or commands.test_current_ma > 0
        if -current_ma > bank.draining_ma and not may_drain:
            self._doubt += _DOUBT_PER_S * seconds
            if self._doubt >= _CONTRADICTED:
                self._doubt, self.contradicted = _LASTING_DOUBT, True
        else:
            charging = current_ma > bank.trickle_ma or (sample.voltage_mv or 0) >= bank.held_up_mv
            proof = charging and (sample.pv_current_ma or 0) < bank.trickle_ma
            fading = _LASTING_DOUBT // _PROOF_S if proof else 1
            self._doubt = max(0, self._doubt - fading * seconds)
            self.contradicted = was_contradicted and self._doubt > 0
        return "mains_sensor" if self.contradicted and not was_contradicted else ""
