"""Room 4: how is that done? It runs the state machines, and turns them into commands."""

from ...compat import const
from ..alarm_rules import DANGER
from ..bank import Bank
from ..estimation import Estimation
from ..last_decision import LastDecision
from ..seam import Commands
from ..sensing import Sensing
from ..strategy import Strategy
from ..words import refusal_of
from .charger import ABSORPTION, BULK, Charger
from .loads import Loads

# A battery is measured only once it is saturated.
_TEST_FINISH_S = const(3 * 3600)

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .procedure import Procedure


class Equipment:
    def __init__(
        self,
        bank: Bank,
        sensing: Sensing,
        estimation: Estimation,
        strategy: Strategy,
        last: LastDecision,
    ) -> None:
        self._bank = bank
        self._sensing = sensing
        self._estimation = estimation
        self._strategy = strategy
        self._last = last
        # The latest, which may be over. Its code is loaded only when one starts.
        self.procedure: Procedure | None = None
        # Mains or a generator carries the loads.
        self.supplied = False
        self.load_override = self.news = ""
        # A procedure is under way.
        self.testing = False
        self.meet_new_battery()

    def meet_new_battery(self) -> None:
        self.stop_procedure()
        self.charger = Charger(self._bank, self._sensing, self._estimation, self._strategy)
        self._last.charger = self.charger
        self.loads = Loads(self._bank, self._estimation.gauge, self._strategy.floors)
        self._publish()

    def configure(self, changed: set[str]) -> None:
        if self.procedure and self.procedure.depends_on(changed):
            self.stop_procedure()

    def start_procedure(self, name: str, loads_disconnected: bool) -> None:
        from .procedure import Procedure, refusal

        sensing, problem = self._sensing, refusal(self._bank, name, loads_disconnected)
        if self.procedure and not self.procedure.over:
            problem = refusal_of("under_way")
        elif not problem and (not sensing.mains_read or self._estimation.fault):
            problem = refusal_of("test_fault")
        elif not problem and self._last.alarms.gravest == DANGER:
            problem = refusal_of("danger")
        if problem:
            raise ValueError(problem)
        self.procedure = Procedure(self._bank, name, sensing.thermometer.believed_c)
        self.charger.start_new_charge(_TEST_FINISH_S)
        self._publish()

    def stop_procedure(self) -> None:
        if self.procedure:
            self.procedure.end("test_stopped")

    def lose_track(self, seconds: int) -> None:
        """Let time pass in which nothing was measured."""
        self.stop_procedure()
        self.charger.lose_track(seconds)

    def run(self, commands: Commands) -> None:
        self.news = ""
        self.charger.begin_step()
        procedure = self._supervise_procedure()
        charge_override = self._bank.charge_override
        self.load_override = self._bank.load_override
        if procedure:
            charge_override, self.load_override = procedure.overrides
        self._run_charger(commands, charge_override)
        self._run_loads(commands, charge_override)
        self._run_generator(commands)
        commands.test_current_ma = 0
        if procedure:
            procedure.command(commands)
        self.testing = procedure is not None
        self._publish()

    def _supervise_procedure(self) -> "Procedure | None":
        """Returns the one that is still under way."""
        procedure = self.procedure
        if procedure is None or procedure.over:
            return None
        danger = self._last.alarms.gravest == DANGER
        fault = danger or bool(self._estimation.fault) or self._sensing.thermometer.failed
        procedure.watch(self._sensing, fault, self.charger.charged)
        if not procedure.over:
            return procedure
        self.news = procedure.outcome
        self.charger.start_new_charge()
        return None

    def _run_charger(self, commands: Commands, override: str) -> None:
        bank, sensing, strategy, charger = self._bank, self._sensing, self._strategy, self.charger
        # A failed mains reading must not stop charging: the charger is left ready.
        may_have_mains = sensing.mains or (bank.has_mains and sensing.mains_read is None)
        mains_wanted = strategy.source.mains_charging or override == "full"
        from_mains = strategy.on_generator or (may_have_mains and mains_wanted)
        charger.run(override, from_mains or sensing.daylight)
        if bank.switched:
            wanted = from_mains and charger.stage in (BULK, ABSORPTION)
            from_mains = charger.switch.decide(wanted, sensing.voltage_mv)
        commands.mains_charging = from_mains and charger.current_ma > 0
        commands.charge_voltage_mv = charger.voltage_mv
        commands.charge_current_ma = charger.current_ma
        commands.stage = charger.stage
        commands.reason = charger.reason

    def _run_loads(self, commands: Commands, charge_override: str) -> None:
        sensing, strategy, loads = self._sensing, self._strategy, self.loads
        generator = strategy.generator
        self.supplied = sensing.mains or (generator is not None and generator.carries_loads)
        if sensing.voltage_mv:
            loads.watch(sensing.voltage_mv, sensing.current_ma, self.supplied, sensing.step_s)
        loads.switch(commands, self.supplied, self.load_override)
        commands.battery_first = (
            strategy.source.battery_first
            and loads.may_discharge
            and charge_override != "full"
            and not strategy.on_generator
        )
        commands.discharge_current_ma = self._bank.max_discharge_ma

    def _run_generator(self, commands: Commands) -> None:
        generator = self._strategy.generator
        if generator:
            commands.generator_run = generator.runs
            commands.generator_connect = generator.connected
            commands.generator_reason = generator.reason
            commands.charge_current_ma = generator.charge_limit_ma(self.charger.current_ma)
        else:
            commands.generator_run = self._bank.generator_mode == "on"
            commands.generator_connect = False
            commands.generator_reason = ""

    def _publish(self) -> None:
        last, procedure = self._last, self.procedure
        last.overcharging = procedure is not None and procedure.may_overcharge
        last.mains_wanted = self._strategy.source.mains_charging
        last.on_generator = self._strategy.on_generator
