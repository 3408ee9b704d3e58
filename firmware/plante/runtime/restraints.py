"""What the runtime adds to the core's commands. It only takes away: less charging, fewer loads."""

from ..compat import const
from ..control.seam import Commands
from ..control.settings import Settings
from .io.sensors import Sensors
from .shutdown import Shutdown
from .storage.keeper import Keeper

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .io.averager import Averager


def _stop_charging(commands: Commands, reason: str) -> None:
    commands.charge_voltage_mv = commands.charge_current_ma = 0
    commands.mains_charging = commands.battery_first = False
    commands.stage, commands.reason, commands.test_current_ma = "off", reason, 0


class Restraints:
    def __init__(self, keeper: Keeper, sensors: Sensors) -> None:
        self._keeper = keeper
        self._sensors = sensors
        self._averager: Averager | None = None
        self.shutdown = Shutdown()
        self._shutdown_spares_essential = False

    def averager(self) -> "Averager":
        """Only calibration needs it, so it is loaded on first use."""
        if self._averager is None:
            from .io.averager import Averager

            self._averager = Averager(self._sensors.battery)
        return self._averager

    def configure(self, settings: Settings) -> None:
        self.shutdown.allowed = settings.text("shutdown_cuts") != "none"
        self._shutdown_spares_essential = settings.text("shutdown_cuts") != "both"

    def apply(self, commands: Commands, updating: bool, seconds: int) -> None:
        keeper, sample, shutdown = self._keeper, self._sensors.sample, self.shutdown
        if self._averager:
            self._averager.step()
        calibrating = self._averager is not None and self._averager.pausing
        if updating:
            # The safe state, except that protection may still cut the essential load.
            _stop_charging(commands, "updating")
            commands.secondary_load, commands.load_reason = False, "updating"
        elif calibrating:
            _stop_charging(commands, "calibrating")
        elif not keeper.stored.configured and commands.stage != "fault":
            float_mv = keeper.controller.bank.float_mv
            commands.charge_voltage_mv = min(commands.charge_voltage_mv, float_mv)
            commands.reason = "unconfigured"

        if updating or calibrating:
            keeper.controller.stop_procedure()
        if shutdown.pending or shutdown.cutting:
            was_pending = shutdown.pending
            supplied = bool(sample.mains) or commands.generator_connect
            shutdown.pass_time(seconds, supplied or self._is_recharged())
            if was_pending and shutdown.cutting:
                keeper.note("host_shutdown")
            if shutdown.cutting and shutdown.allowed:
                commands.secondary_load, commands.load_reason = False, "host_shutdown"
                if not self._shutdown_spares_essential:
                    commands.essential_load = False
        commands.tertiary_load = commands.tertiary_load and commands.secondary_load

    def _is_recharged(self) -> bool:
        """Without mains, the sun has to have lifted the battery well clear of its warning."""
        controller = self._keeper.controller
        margin = controller.settings.number("low_battery_margin")
        clear_soc = min(0.95, controller.floor_soc + 2 * margin)
        sunlit = controller.bank.has_pv and controller.commands.charge_voltage_mv > 0
        low = controller.readout.is_low(self._keeper.stored.configured)
        return sunlit and not low and controller.soc >= clear_soc
