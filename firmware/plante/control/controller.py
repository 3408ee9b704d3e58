"""The public face. A sample passes through the five rooms in order, and leaves as commands."""

from .alarms import Alarms
from .bank import Bank
from .clock import Clock
from .equipment import Equipment
from .estimation import Estimation
from .events import EventLog
from .last_decision import LastDecision
from .readout import Readout
from .safety import Safety
from .seam import Abilities, Commands, Sample
from .sensing import Sensing
from .settings import Settings
from .strategy import Strategy


class Controller:
    def __init__(self, settings: Settings) -> None:
        self.commands = Commands()
        self.clock = Clock()
        self.events = EventLog()
        self.alarms = alarms = Alarms()
        self.bank = bank = Bank(settings)
        last = LastDecision(self.commands, alarms)
        self.sensing = Sensing(bank, last)
        self.estimation = Estimation(bank, self.sensing, last)
        self.strategy = Strategy(bank, self.sensing, self.estimation, last)
        self.equipment = Equipment(bank, self.sensing, self.estimation, self.strategy, last)
        self.safety = Safety(
            bank, self.sensing, self.estimation, self.equipment, alarms, self.commands
        )
        rooms = self.sensing, self.estimation, self.strategy, self.equipment, self.safety
        self.readout = Readout(bank, *rooms, self.commands)

    def step(self, sample: Sample, elapsed_ms: int) -> Commands:
        """Take in a sample that stands for the last `elapsed_ms`, and decide.

        The same Commands object comes back each time, updated.
        """
        clock, commands = self.clock, self.commands
        clock.advance(elapsed_ms)
        if clock.gap_s:
            self.estimation.lose_track(clock.gap_s)
            self.equipment.lose_track(clock.gap_s)
            self.safety.lose_track()
        self.sensing.read(sample, clock.step_s)
        self.estimation.update(clock.review_s)
        self.strategy.decide()
        self.equipment.run(commands)
        self.safety.enforce(commands, clock.run_s)
        self._note_events()
        return commands

    def _note_events(self) -> None:
        events, time_s = self.events, self.clock.run_s
        events.record(self.sensing.news, time_s)
        events.record(self.estimation.news, time_s)
        events.record(self.equipment.news, time_s)
        events.record(self.strategy.news, time_s)
        for code in self.safety.news:
            events.record(code, time_s)
        events.note_reasons(self.commands, time_s)

    def configure(self, settings: Settings) -> None:
        """Apply new settings, and disturb only what depends on those that changed.

        Another chemistry, capacity or cell count means another battery.
        """
        old_battery, changed = self.battery_identity, settings.differences(self.settings)
        if "shunt_reversed" in changed:
            self.alarms.withdraw("shunt_reversed")
        self.bank.configure(settings)
        if self.battery_identity == old_battery:
            self._adapt(changed)
        else:
            self.estimation.forget_site()
            self._meet_new_battery()

    def equip(self, abilities: Abilities) -> None:
        """Say what the equipment can do and see. Passing the same object again costs nothing."""
        if abilities is not self.bank.abilities:
            self.bank.abilities = abilities
            self.bank.configure(self.settings)
            self._adapt({"abilities"})

    def replace_battery(self) -> None:
        """Forget all that was learned of the battery, and keep what was learned of the site."""
        self._meet_new_battery()
        self.events.record("battery_swapped", self.run_s)

    def _adapt(self, changed: set[str]) -> None:
        self.sensing.configure()
        self.estimation.configure()
        self.strategy.configure(changed)
        self.equipment.configure(changed)

    def _meet_new_battery(self) -> None:
        self.clock.meet_new_battery()
        self.sensing.meet_new_battery()
        self.estimation.meet_new_battery()
        self.strategy.meet_new_battery()
        self.equipment.meet_new_battery()
        self.safety.meet_new_battery()

    def follow_plan(self, table: bytes | None, first_minute: int = 0, end_minute: int = 0) -> None:
        """None goes back to the firmware's own rules. A bad table is a ValueError."""
        self.strategy.follow_plan(table, first_minute, end_minute)

    def start_procedure(self, name: str, loads_disconnected: bool = False) -> None:
        """A ValueError says why it cannot start."""
        self.equipment.start_procedure(name, loads_disconnected)

    def stop_procedure(self) -> None:
        self.equipment.stop_procedure()

    def clear_alarms(self) -> None:
        """Somebody has looked into them. One whose cause is still there will be raised again."""
        self.alarms.clear()
        self.events.record("alarms_cleared", self.run_s)

    def expect_restart(self) -> None:
        """The next start is an ordered one, and no sign of a reset loop."""
        self.safety.restarts = 0

    def hours_to_empty(self, current_ma: int) -> float | None:
        """Until the essential load goes off, at this current. None unless it is a discharge."""
        return self.safety.backup.hours_left(self.floor_soc, current_ma)

    def status(self) -> dict[str, object]:
        status = self.readout.status()
        status["alarms"] = self.alarms.listed(self.run_s)
        return status

    @property
    def settings(self) -> Settings:
        return self.bank.settings

    @property
    def soc(self) -> float:
        return self.estimation.gauge.soc

    @property
    def floor_soc(self) -> float:
        return self.strategy.floors.essential_soc

    @property
    def run_s(self) -> int:
        return self.clock.run_s

    @property
    def battery_identity(self) -> list[object]:
        bank = self.bank
        return [bank.settings.text("chemistry"), bank.capacity_mah, bank.cells]
