"""A board's parts, and what can be asked of them. `device.py` runs them in a loop."""

import json

from ..compat import Any, const
from ..control.seam import Commands, Sample
from ..control.settings import SettingError
from ..control.words import refusal_of
from . import heap
from .io.clock import Clock
from .io.outputs import Outputs
from .io.sensors import Sensors
from .io.set_point import SetPoint
from .platform import Platform
from .restraints import Restraints
from .storage.keeper import Keeper

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    # These are loaded only when needed, to spare the heap.
    from .bench import Bench
    from .io.peering import Peering
    from .io.regulator import Regulator
    from .storage.updater import Updater

_RESTART_AFTER_S = const(2)
# A generator's code, and room left for a save or an update.
_GENERATOR_BYTES = const(22_000)
_COMMAND_FIELDS = tuple(Commands().__dict__)


class Station:
    def __init__(self, platform: Platform) -> None:
        with open(platform.root + platform.slot + "/board.json") as file:
            self.board = board = json.load(file)
        self.outputs = Outputs(platform.machine, board["pins"])
        self.platform = platform
        self.uptime_s = 0
        self.longest_turn_ms = 0
        # The core's commands, with the runtime's own restraints added.
        self.commands = Commands()
        self.sensors = Sensors(platform, board)
        self.clock = Clock(self.sensors.bus)
        self.keeper = Keeper(platform.root + "plante_data", board, self.time_s)
        self.restraints = Restraints(self.keeper, self.sensors)
        self.updater: Updater | None = None
        self.regulator: Regulator | None = None
        self.bench: Bench | None = None
        self.peering: Peering | None = None
        if "peers" in board:
            from .io import peering

            self.peering = peering.Peering(platform, board, platform.root + "plante_data")
        # For a bug report: the latest exception that the loop has lived through.
        self.last_error = ""
        self._set_point = SetPoint(self.keeper.stored.settings)
        self._regulator_fits = "", 0
        self._regulate_every_ms = 0
        self._update_heard_s = self._restart_s = self._spare_ms = 0

    @property
    def time_s(self) -> int | None:
        return self.clock.time_s(self.uptime_s)

    def control_step(self, elapsed_ms: int) -> None:
        """Read the sensors, decide, and drive the outputs."""
        seconds, self._spare_ms = divmod(self._spare_ms + elapsed_ms, 1000)
        self.uptime_s += seconds
        keeper, commands = self.keeper, self.commands
        controller = keeper.controller
        sample = self.sensors.read()
        if self.peering:
            self.peering.rig.read(sample, controller)
        if self.uptime_s >= self._minute_due_s:
            self._tell_time(sample)
        decided = controller.step(sample, elapsed_ms)
        # The history and the links tell what the core believes.
        sample.mains = controller.readout.mains
        for name in _COMMAND_FIELDS:
            setattr(commands, name, getattr(decided, name))
        self.restraints.apply(commands, self.updater is not None, seconds)
        if self.bench:
            self.bench.apply(commands, seconds)
        if self.peering:
            self.peering.steer(controller, commands, seconds)
        self._drive(sample)
        keeper.tally.add(controller, sample, commands, seconds)

    def change_settings(self, changes: dict[str, Any]) -> None:
        if changes.get("generator_w") and not self.keeper.controller.bank.has_generator:
            # Once stored, a setting whose code does not fit would keep the board from starting.
            free_bytes = heap.free_bytes()
            if free_bytes is not None and free_bytes < _GENERATOR_BYTES:
                raise SettingError(refusal_of("generator_memory"))
        # What the settings build lasts. Strewn among garbage, it would leave no room for a save.
        heap.pack_while_loading(True)
        try:
            self.keeper.change_settings(changes, self.time_s)
            self._apply_settings()
        finally:
            heap.pack_while_loading(False)

    def begin_update(self) -> None:
        from .storage.updater import Updater

        self.restraints.apply(self.commands, True, 0)
        self._drive(self.sensors.sample)
        self.keeper.note("updating")
        self.keeper.checkpoint(self.time_s)
        self.updater = Updater(self.platform.root, self.platform.slot)
        self._update_heard_s = self.uptime_s

    def continue_update(self) -> "Updater | None":
        self._update_heard_s = self.uptime_s
        return self.updater

    def restart(self, stay_stopped: bool = False) -> None:
        """After a moment, so that the answer gets out."""
        if stay_stopped:
            open(self.platform.root + "plante_stop", "w").close()
        self._restart_s = self.uptime_s + _RESTART_AFTER_S

    def _apply_settings(self) -> None:
        settings = self.keeper.stored.settings
        self.sensors.configure(settings)
        self._set_point.configure(settings)
        self._test_load_ma = max(1, int(1000 * settings.number("test_load_a")))
        self._minute_due_s = 0
        if "pv_pwm" in self.board["pins"]:
            self._fit_regulator(settings.text("pv_stage"))
        if self.peering:
            self.peering.configure(settings, self.keeper.stored.configured)
        self.restraints.configure(settings)

    def _fit_regulator(self, stage: str) -> None:
        """A new one starts from no duty, so the old one stays unless it no longer fits."""
        from .io.regulator import PERIOD_MS, Regulator

        fitting = stage, self.keeper.controller.bank.max_charge_ma
        if fitting != self._regulator_fits:
            self._regulator_fits = fitting
            self._regulate_every_ms = PERIOD_MS
            self.outputs.drive("pv_pwm", 0)
            self.outputs.choose_pv_stage(stage)
            self.regulator = Regulator(stage == "buck", fitting[1])

    def _tell_time(self, sample: Sample) -> None:
        time_s, hours = self.time_s, self.keeper.stored.settings.number("utc_offset_hours")
        sample.local_minute = None if time_s is None else time_s // 60 + round(60 * hours)
        self._minute_due_s = self.uptime_s + (1 if time_s is None else 60 - time_s % 60)

    def _drive(self, sample: Sample) -> None:
        commands = self.commands
        if self.regulator:
            self.regulator.limit_mv = commands.charge_voltage_mv
            self.regulator.limit_ma = commands.charge_current_ma
            if not commands.charge_voltage_mv:
                self.outputs.drive("pv_pwm", 0)
        else:
            forced = self.bench and self.bench.set_point_duty
            self.outputs.drive("set_point", self._set_point.duty(commands, sample) or forced or 0)
        self.outputs.drive("test_load", min(1.0, commands.test_current_ma / self._test_load_ma))
        self.outputs.apply(commands, self.keeper.controller.alarms.gravest)
