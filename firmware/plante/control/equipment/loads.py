"""The load outputs, under the floors and the user's override. `safety` may cut more."""

from ...compat import const
from ..bank import Bank
from ..estimation.gauge import Gauge
from ..seam import Commands
from ..strategy.floors import Floors

# An outage can begin below a risen floor. A computer needs this long to hear of it and shut down.
_FLOOR_NOTICE_S = const(240)
_ORDINARY_DOUBT = const(0.04)
_RECONNECT_WAIT_S = const(3600)
_RECONNECT_SOC_GAIN = const(0.05)


class Cutout:
    """Keeps a load off until time has passed and the battery has really recovered.

    It is closed while `reason` is empty. `trip` opens it, and `recover` closes it after an hour.
    A battery that proves sound gets one earlier try, after `first_wait_s`.
    """

    def __init__(self, first_wait_s: int = _RECONNECT_WAIT_S) -> None:
        self.reason = ""
        self._first_wait_s, self._tried = first_wait_s, False
        self._wait_s = 0
        self._recharged_mas = 0

    def trip(self, reason: str) -> None:
        if not self.reason:
            self.reason = reason
            self._wait_s = _RECONNECT_WAIT_S
            self._recharged_mas = 0

    def reset(self) -> None:
        """A supply has taken the load over, so another cut has to come with its own notice."""
        self.reason, self._tried = "", False

    def hurry(self) -> None:
        self._wait_s = 0

    def recover(self, bank: Bank, sound: bool, current_ma: int, mains: bool, seconds: int) -> None:
        """`sound` says that the battery would do as it is, without a recharge."""
        # Mains has switched the load back on already, so waiting would spare no chatter.
        self._wait_s = 0 if mains else max(0, self._wait_s - seconds)
        self._recharged_mas = max(0, self._recharged_mas + current_ma * seconds)
        recharged = self._recharged_mas >= bank.capacity_mah * 3600 * _RECONNECT_SOC_GAIN
        early = not self._tried and _RECONNECT_WAIT_S - self._wait_s >= self._first_wait_s
        if (sound and early) or (not self._wait_s and (recharged or sound)):
            self.reason, self._tried = "", not recharged


class Loads:
    def __init__(self, bank: Bank, gauge: Gauge, floors: Floors) -> None:
        self._bank = bank
        self._gauge = gauge
        self._floors = floors
        # False while a floor keeps any load off the battery.
        self.may_discharge = False
        # Of the essential load, the secondary and the tertiary.
        self._floor, self._shed, self._first_shed = Cutout(), Cutout(), Cutout()
        self.giving_notice = False
        self._notice_s = 0

    def watch(self, voltage_mv: int, current_ma: int, supplied: bool, seconds: int) -> None:
        """Trip and recover on one sample's readings. An unknown current is passed as 0."""
        if not self.may_discharge:
            bank, floor = self._bank, self._floor
            sound = voltage_mv >= bank.reconnect_mv
            if supplied:
                floor.reset()
            elif floor.reason:
                clear = self._gauge.soc > self._floors.essential_soc + _RECONNECT_SOC_GAIN
                # While the sun can carry the load, going without spares the battery nothing.
                clear = clear or current_ma > self._floors.load_ma + bank.trickle_ma
                floor.recover(bank, sound or clear, current_ma, False, seconds)
            for cutout in (self._shed, self._first_shed):
                if cutout.reason:
                    cutout.recover(bank, sound, current_ma, supplied, seconds)
        if current_ma < 0 and not supplied:
            self._keep_floors(seconds)
        else:
            self.giving_notice = False

    def hurry(self) -> None:
        """The next reset may come before any wait ends."""
        for cutout in (self._floor, self._shed, self._first_shed):
            cutout.hurry()

    def _keep_floors(self, seconds: int) -> None:
        gauge, floors = self._gauge, self._floors
        # A guess must not darken the essential load: the estimate gets the benefit of doubt.
        doubt = gauge.uncertainty
        if floors.reason == "saving_for_full":
            doubt = max(0.0, doubt - _ORDINARY_DOUBT)
        self._notice_s = self._notice_s + seconds if self.giving_notice else 0
        self.giving_notice = gauge.soc + doubt < floors.essential_soc
        if self.giving_notice and self._notice_s >= _FLOOR_NOTICE_S:
            self._floor.trip(floors.reason)
        if gauge.soc < floors.secondary_soc:
            self._shed.trip("soc_shed")
        elif floors.ration:
            self._shed.trip("rationing")
        elif gauge.soc < floors.tertiary_soc:
            self._first_shed.trip("soc_shed_tertiary")

    def switch(self, commands: Commands, supplied: bool, override: str) -> None:
        shed = self._floor.reason or self._shed.reason
        self.may_discharge = not (shed or self._first_shed.reason)
        # How many of the three outputs are on, counting from the essential one.
        if override == "off":
            outputs, reason = 0, "loads_forced_off"
        elif self.may_discharge or supplied:
            outputs, reason = 3, "loads_on"
        elif override == "on":
            outputs, reason = 3, "loads_forced_on" if shed else "loads_on"
        elif shed:
            outputs, reason = 0 if self._floor.reason else 1, shed
        else:
            outputs, reason = 2, self._first_shed.reason
        commands.essential_load, commands.secondary_load = outputs > 0, outputs > 1
        commands.tertiary_load, commands.load_reason = outputs > 2, reason
