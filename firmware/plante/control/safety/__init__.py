"""Room 5: what has failed, and what must not happen? It has the last word, and only takes away."""

from ...compat import const
from ..alarms import Alarms
from ..bank import Bank
from ..equipment import Equipment
from ..equipment.charger import BULK, FAULT
from ..estimation import Estimation
from ..seam import Commands
from ..sensing import Sensing
from ..strategy import Strategy
from .backup import Backup
from .diagnosis import Diagnosis
from .load_protection import LoadProtection
from .relays import Relays

# This many starts, with no steady run between them, are a reset loop.
LOOP_RESTARTS = const(5)
_STEADY_RUN_S = const(900)
# While one of these lasts, it is a truer reason than the charger's own.
_TRUER_REASONS = const(("battery_open", "shunt_dead", "charger_no_output", "generator_no_output"))


class Safety:
    def __init__(
        self,
        bank: Bank,
        sensing: Sensing,
        estimation: Estimation,
        strategy: Strategy,
        equipment: Equipment,
        alarms: Alarms,
    ) -> None:
        self._bank = bank
        self._sensing = sensing
        self._estimation = estimation
        self._strategy = strategy
        self._equipment = equipment
        self._alarms = alarms
        self._relays = Relays()
        self.restarts = self._unsteady_s = 0
        # The alarms that the last decision raised.
        self.news: tuple[str, ...] = ()
        self.meet_new_battery()

    def meet_new_battery(self) -> None:
        rooms = self._bank, self._sensing, self._estimation
        self.loads = LoadProtection(self._bank, self._sensing)
        self.backup = Backup(*rooms, self._equipment, self.loads)
        self._diagnosis = Diagnosis(*rooms, self._strategy, self._alarms)
        self._alarms.clear()

    def resume(self, time_s: int) -> None:
        """The state has come from storage."""
        self._alarms.rank()
        self.loads.essential.resume()
        self.restarts, self._unsteady_s = min(LOOP_RESTARTS, self.restarts) + 1, _STEADY_RUN_S
        if self.restarts >= LOOP_RESTARTS:
            self._relays.hold_off(time_s)
            self.loads.essential.hurry()

    def enforce(self, commands: Commands, time_s: int) -> None:
        sensing, equipment, loads = self._sensing, self._equipment, self.loads
        fault, alarms = self._estimation.fault, self._alarms
        if fault:
            commands.charge_voltage_mv = commands.charge_current_ma = commands.test_current_ma = 0
            commands.mains_charging, commands.stage, commands.reason = False, FAULT, fault
        elif alarms.codes or sensing.limits.rescuing:
            self._charge_warily(commands)
        if sensing.thermometer.failed and not fault:
            commands.reason = "temperature_sensor"
        loads.watch(equipment.supplied, fault, equipment.testing)
        if sensing.voltage_mv < self._bank.low_mv or self.backup.level_mv:
            self.backup.time_the_fall()
        switching = self._bank.abilities.switches_loads
        loads.cut(commands, equipment.supplied, switching and equipment.load_override != "off")
        self._relays.limit(commands, time_s)

        symptoms = self._diagnosis.examine(commands, equipment.supplied)
        if not switching:
            commands.load_reason = "no_load_switch"
            if loads.warning and sensing.voltage_mv < self._bank.low_mv:
                symptoms.append("battery_empty")
        elif loads.overload.tripped:
            symptoms.append("load_overcurrent")
        if self.restarts:
            self._unsteady_s -= sensing.step_s
            if self._unsteady_s <= 0:
                self.restarts = 0
            elif self.restarts >= LOOP_RESTARTS:
                symptoms.append("reset_loop")
        watching = symptoms or alarms.suspected or alarms.codes
        self.news = alarms.update(symptoms, time_s) if watching else ()
        commands.alarms = alarms.codes

    def _charge_warily(self, commands: Commands) -> None:
        bank, alarms = self._bank, self._alarms
        if self._estimation.blind or self.restarts >= LOOP_RESTARTS:
            # Nothing could tell when to end a charge at a higher voltage.
            commands.charge_voltage_mv = min(commands.charge_voltage_mv, bank.float_mv)
        if self._sensing.limits.rescuing and commands.charge_current_ma:
            commands.charge_current_ma = min(commands.charge_current_ma, bank.capacity_mah // 20)
            commands.reason = "rescuing"
        for code in _TRUER_REASONS:
            if commands.charge_voltage_mv and alarms.ongoing(code):
                commands.reason = code
                return
        by_sun = commands.stage == BULK and not commands.mains_charging
        if by_sun and alarms.ongoing("solar_no_output"):
            commands.reason = "solar_no_output"
