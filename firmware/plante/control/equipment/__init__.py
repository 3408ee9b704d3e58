"""Room 4: how is that done? It runs the state machines, and turns them into commands."""

from ...compat import const
from ..bank import Bank
from ..estimation import Estimation
from ..last_decision import LastDecision
from ..seam import Commands
from ..sensing import Sensing
from ..strategy import Strategy
from .charger import ABSORPTION, BULK, FAULT, OFF, Charger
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
        self.charger = Charger(self._bank, self._estimation.full_charge, self._strategy)
        self.loads = Loads(self._bank, self._estimation.gauge, self._strategy.floors)
        self.publish()

    def start_procedure(self, name: str, loads_disconnected: bool) -> None:
        from .procedure import Procedure, refusal

        sensing, problem = self._sensing, refusal(self._bank, name, loads_disconnected)
        if self.procedure and not self.procedure.over:
            problem = "a procedure is under way: stop it first"
        elif not problem and (not sensing.mains_read or self._estimation.fault):
            problem = "a procedure starts only with mains present, and no fault"
        if problem:
            raise ValueError(problem)
        self.procedure = Procedure(self._bank, name, sensing.thermometer.believed_c)
        self.charger.start_new_charge(_TEST_FINISH_S)
        self.publish(True)

    def stop_procedure(self) -> None:
        if self.procedure:
            self.procedure.end("test_stopped")

    def lose_track(self, seconds: int) -> None:
        """Let time pass in which nothing was measured."""
        charger = self.charger
        self.stop_procedure()
        charger.stop(OFF, "no_source")
        charger.pass_time(seconds)
        if self._estimation.new_charge:
            charger.start_new_charge()
        self.publish()

    def run(self, commands: Commands) -> None:
        bank, sensing, strategy = self._bank, self._sensing, self._strategy
        charger, loads, generator = self.charger, self.loads, strategy.generator
        charger.pass_time(sensing.step_s)
        if self._estimation.new_charge:
            charger.start_new_charge()
        charge_override, self.load_override = bank.charge_override, bank.load_override
        self.news, restarted = "", False
        procedure = self.procedure if self.procedure and not self.procedure.over else None
        if procedure and self._supervise(procedure):
            procedure, restarted = None, True
        elif procedure:
            charge_override, self.load_override = procedure.overrides

        commands.mains_charging = self._run_charger(charge_override, restarted)
        commands.charge_voltage_mv = charger.voltage_mv
        commands.charge_current_ma = charger.current_ma
        commands.stage, commands.reason = charger.stage, charger.reason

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
        commands.discharge_current_ma, commands.test_current_ma = bank.max_discharge_ma, 0

        if generator:
            commands.generator_run, commands.generator_connect = generator.runs, generator.connected
            commands.generator_reason = generator.reason
            commands.charge_current_ma = generator.charge_limit_ma(charger.current_ma)
        else:
            commands.generator_run = bank.generator_mode == "on"
            commands.generator_connect, commands.generator_reason = False, ""
        if procedure:
            procedure.command(commands)
        self.testing = procedure is not None
        self.publish(restarted)

    def publish(self, restarted: bool = False) -> None:
        last, charger, procedure = self._last, self.charger, self.procedure
        last.stage, last.restarted = charger.stage, restarted
        last.limit_mv, last.limit_ma = charger.voltage_mv, charger.current_ma
        last.charged, last.charged_s = charger.charged, charger.charged_s
        last.overcharging = procedure is not None and procedure.may_overcharge
        last.mains_wanted = self._strategy.source.mains_charging
        last.on_generator = self._strategy.on_generator

    def _supervise(self, procedure: "Procedure") -> bool:
        """True if it has just ended, so that a new charge begins."""
        thermometer = self._sensing.thermometer
        doubt = bool(self._estimation.fault) or thermometer.failed
        procedure.watch(self._sensing, doubt, self.charger.charged)
        if procedure.over:
            self.news = procedure.outcome
            self.charger.start_new_charge()
        return procedure.over

    def _run_charger(self, override: str, restarted: bool) -> bool:
        """True if mains or the generator is to charge."""
        bank, sensing, strategy, charger = self._bank, self._sensing, self._strategy, self.charger
        # A failed mains reading must not stop charging: the charger is left ready.
        may_have_mains = sensing.mains or (bank.has_mains and sensing.mains_read is None)
        from_mains = strategy.on_generator or (
            may_have_mains and (strategy.source.mains_charging or override == "full")
        )
        if self._estimation.fault:
            charger.stop(FAULT, self._estimation.fault)
        elif override == "off":
            charger.stop(OFF, "charge_forced_off")
        elif from_mains or sensing.daylight:
            charger.run(
                sensing.voltage_mv, override == "full", sensing.thermometer.failed, restarted
            )
        else:
            waiting = "plan_waiting" if strategy.followed else "waiting_for_sun"
            charger.stop(OFF, waiting if sensing.mains else "no_source")
        if bank.switched:
            wanted = from_mains and charger.stage in (BULK, ABSORPTION)
            from_mains = charger.switch.decide(wanted, sensing.voltage_mv)
        return from_mains and charger.current_ma > 0
