"""The load outputs, under the floors and the user's override. `safety` may cut more."""

from ...compat import const
from ..bank import Bank
from ..estimation.gauge import Gauge
from ..seam import Commands
from ..strategy.floors import Floors
from .recovery import RECOVERED_SOC_GAIN, Recovery

# An outage can begin below a risen floor. A computer needs this long to hear of it and shut down.
_FLOOR_NOTICE_S = const(240)
# The gauge's usual uncertainty. A floor that rose to win a full charge does not give way to it.
_USUAL_SIGMA = const(0.04)
# Which outputs are on.
_NONE = const(0)
_UP_TO_ESSENTIAL = const(1)
_UP_TO_SECONDARY = const(2)
_ALL = const(3)


class Cutout(Recovery):
    """One load's floor. It is closed while `reason` is empty."""

    def __init__(self) -> None:
        super().__init__()
        self.reason = ""

    def trip(self, reason: str) -> None:
        if not self.reason:
            self.reason = reason
            self.begin()

    def recover(self, bank: Bank, sound: bool, current_ma: int, mains: bool, seconds: int) -> None:
        if self.reason and self.is_over(bank, sound, current_ma, mains, seconds):
            self.reason = ""


class Loads:
    def __init__(self, bank: Bank, gauge: Gauge, floors: Floors) -> None:
        self._bank = bank
        self._gauge = gauge
        self._floors = floors
        # False while a floor keeps any load off the battery.
        self.may_discharge = False
        self.essential = Cutout()
        self.secondary = Cutout()
        self.tertiary = Cutout()
        self.giving_notice = False
        self._notice_s = 0

    def watch(self, voltage_mv: int, current_ma: int, supplied: bool, seconds: int) -> None:
        """Trip and recover on one sample's readings. An unknown current is passed as 0."""
        if not self.may_discharge:
            self._recover(voltage_mv, current_ma, supplied, seconds)
        if current_ma < 0 and not supplied:
            self._keep_floors(seconds)
        else:
            self.giving_notice = False

    def hurry(self) -> None:
        """The next reset may come before any wait ends."""
        for cutout in (self.essential, self.secondary, self.tertiary):
            cutout.hurry()

    def _recover(self, voltage_mv: int, current_ma: int, supplied: bool, seconds: int) -> None:
        bank, essential = self._bank, self.essential
        sound = voltage_mv >= bank.reconnect_mv
        if supplied:
            # The supply has taken the load over, so another cut has to come with its own notice.
            essential.reason = ""
            essential.allow_early_try()
        elif essential.reason:
            above_floor = self._gauge.soc > self._floors.essential_soc + RECOVERED_SOC_GAIN
            # While the sun can carry the load, going without spares the battery nothing.
            sun_carries = current_ma > self._floors.load_ma + bank.trickle_ma
            essential.recover(bank, sound or above_floor or sun_carries, current_ma, False, seconds)
        self.secondary.recover(bank, sound, current_ma, supplied, seconds)
        self.tertiary.recover(bank, sound, current_ma, supplied, seconds)

    def _keep_floors(self, seconds: int) -> None:
        gauge, floors = self._gauge, self._floors
        # A guess must not darken the essential load, so the floor gives way to the uncertainty.
        usual_sigma = _USUAL_SIGMA if floors.reason == "saving_for_full" else 0.0
        self._notice_s = self._notice_s + seconds if self.giving_notice else 0
        self.giving_notice = gauge.soc < floors.essential_soc and gauge.soc < gauge.soc_at_floor(
            floors.essential_soc, usual_sigma
        )
        if self.giving_notice and self._notice_s >= _FLOOR_NOTICE_S:
            self.essential.trip(floors.reason)
        if gauge.soc < floors.secondary_soc:
            self.secondary.trip("soc_shed")
        elif floors.ration:
            self.secondary.trip("rationing")
        elif gauge.soc < floors.tertiary_soc:
            self.tertiary.trip("soc_shed_tertiary")

    def switch(self, commands: Commands, supplied: bool, override: str) -> None:
        shed = self.essential.reason or self.secondary.reason
        self.may_discharge = not (shed or self.tertiary.reason)
        if override == "off":
            _switch_on(commands, _NONE, "loads_forced_off")
        elif self.may_discharge or supplied:
            _switch_on(commands, _ALL, "loads_on")
        elif override == "on":
            _switch_on(commands, _ALL, "loads_forced_on" if shed else "loads_on")
        elif self.essential.reason:
            _switch_on(commands, _NONE, shed)
        elif shed:
            _switch_on(commands, _UP_TO_ESSENTIAL, shed)
        else:
            _switch_on(commands, _UP_TO_SECONDARY, self.tertiary.reason)


def _switch_on(commands: Commands, outputs: int, reason: str) -> None:
    commands.essential_load = outputs >= _UP_TO_ESSENTIAL
    commands.secondary_load = outputs >= _UP_TO_SECONDARY
    commands.tertiary_load = outputs == _ALL
    commands.load_reason = reason
