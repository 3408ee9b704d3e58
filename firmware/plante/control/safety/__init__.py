"""Room 5: what has failed, and what must not happen? It has the last word, and only takes away."""

from ...compat import const
from ..alarm_rules import EXPECT_NO_CHARGE, FLOAT_ONLY, FLOAT_UNCOUNTED, TEST_BATTERY
from ..alarms import Alarms
from ..bank import Bank
from ..equipment import Equipment
from ..equipment.charger import BULK, FAULT
from ..estimation import Estimation
from ..seam import Commands
from ..sensing import Sensing
from .backup import Backup
from .diagnosis import Diagnosis
from .diagnosis.scene import Scene
from .load_protection import LoadProtection
from .relays import Relays

# This many starts, with no steady run between them, are a reset loop.
LOOP_RESTARTS = const(5)
_STEADY_RUN_S = const(900)
# With one cell shorted, this voltage for each of the others only floats them.
_SAFE_CELL_MV = const(2250)
# A flat bank is woken with its capacity over this many hours.
_RESCUE_RATE_HOURS = const(20)


class Safety:
    def __init__(
        self,
        bank: Bank,
        sensing: Sensing,
        estimation: Estimation,
        equipment: Equipment,
        alarms: Alarms,
        commands: Commands,
    ) -> None:
        self._bank = bank
        self._sensing = sensing
        self._estimation = estimation
        self._equipment = equipment
        self._alarms = alarms
        self._scene = Scene(bank, sensing, estimation, alarms, commands)
        self._relays = Relays()
        self.restarts = self._unsteady_s = 0
        # The alarms that the last decision raised.
        self.news: tuple[str, ...] = ()
        self.meet_new_battery()

    def meet_new_battery(self) -> None:
        bank, sensing = self._bank, self._sensing
        self.loads = LoadProtection(bank, sensing)
        self.backup = Backup(bank, sensing, self._estimation, self._equipment, self.loads)
        self.diagnosis = Diagnosis(self._scene)
        self._alarms.clear()

    def resume(self, time_s: int) -> None:
        """The state has come from storage."""
        self._alarms.start_afresh()
        self.diagnosis.trial.resume()
        self.loads.essential.resume()
        self.restarts = min(LOOP_RESTARTS, self.restarts) + 1
        self._unsteady_s = _STEADY_RUN_S
        if self.restarts >= LOOP_RESTARTS:
            self._relays.hold_off(time_s)
            self.loads.essential.hurry()

    def lose_track(self) -> None:
        """Time has passed in which nothing was measured."""
        self._alarms.start_afresh()
        self.diagnosis.start_afresh()

    def enforce(self, commands: Commands, time_s: int) -> None:
        alarms = self._alarms
        self._limit_charging(commands)
        self._protect_loads(commands)
        self._relays.limit(commands, time_s)
        symptoms = self.diagnosis.examine(self._equipment.supplied)
        self._add_symptoms_of_protection(symptoms)
        self.news = ()
        if symptoms or alarms.suspected or alarms.codes:
            self.news = alarms.update(symptoms, time_s)
        commands.alarms = alarms.codes

    def _limit_charging(self, commands: Commands) -> None:
        fault = self._estimation.fault
        if fault:
            commands.charge_voltage_mv = commands.charge_current_ma = commands.test_current_ma = 0
            commands.mains_charging = False
            commands.stage = FAULT
            commands.reason = fault
            return
        if self._sensing.limits.rescuing and commands.charge_current_ma:
            most_ma = self._bank.capacity_mah // _RESCUE_RATE_HOURS
            commands.charge_current_ma = min(commands.charge_current_ma, most_ma)
            commands.reason = "rescuing"
        if self._alarms.codes and commands.charge_voltage_mv:
            self._respond_to_alarms(commands)
        if self._sensing.thermometer.failed:
            commands.reason = "temperature_sensor"

    def _respond_to_alarms(self, commands: Commands) -> None:
        alarms = self._alarms
        dead = alarms.asking_for(EXPECT_NO_CHARGE)
        by_sun = commands.stage == BULK and not commands.mains_charging
        if dead and (dead != "solar_no_output" or by_sun):
            commands.reason = dead
        uncounted = alarms.asking_for(FLOAT_UNCOUNTED)
        floating = uncounted or alarms.asking_for(FLOAT_ONLY)
        # Nothing could tell when to end a charge at a higher voltage.
        if floating and commands.charge_voltage_mv > self._bank.float_mv:
            commands.charge_voltage_mv = self._bank.float_mv
            commands.reason = floating
        commands.reason = uncounted or commands.reason
        if alarms.asking_for(TEST_BATTERY):
            self._charge_on_trial(commands)

    def _charge_on_trial(self, commands: Commands) -> None:
        bank, most_ma = self._bank, self.diagnosis.trial.most_current_ma
        commands.reason = "battery_suspect"
        commands.charge_current_ma = min(commands.charge_current_ma, most_ma)
        if not most_ma:
            safe_mv = _SAFE_CELL_MV * (bank.cells - 1)
            commands.charge_voltage_mv = min(commands.charge_voltage_mv, safe_mv)
            commands.mains_charging = commands.battery_first = False

    def _protect_loads(self, commands: Commands) -> None:
        bank, equipment = self._bank, self._equipment
        fault = self._estimation.fault
        may_be_shorted = fault == "battery_shorted" or self.diagnosis.trial.under_way
        self.loads.watch(equipment.supplied, fault, may_be_shorted, equipment.testing)
        if self._sensing.voltage_mv < bank.low_mv or self.backup.level_mv:
            self.backup.time_the_fall()
        may_cut = bank.abilities.switches_loads and equipment.load_override != "off"
        self.loads.cut(commands, equipment.supplied, may_cut)
        if not bank.abilities.switches_loads:
            commands.load_reason = "no_load_switch"

    def _add_symptoms_of_protection(self, symptoms: list[str]) -> None:
        bank, loads = self._bank, self.loads
        if bank.abilities.switches_loads:
            if loads.overload.tripped:
                symptoms.append("load_overcurrent")
        elif loads.warning and self._sensing.voltage_mv < bank.low_mv:
            symptoms.append("battery_empty")
        if self.restarts:
            self._unsteady_s -= self._sensing.step_s
            if self._unsteady_s <= 0:
                self.restarts = 0
            elif self.restarts >= LOOP_RESTARTS:
                symptoms.append("reset_loop")
