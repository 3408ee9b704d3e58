"""What every check may look at: the earlier rooms, the commands, and a few facts of this step."""

from ....compat import const
from ...alarms import Alarms
from ...bank import Bank
from ...estimation import Estimation
from ...seam import Commands
from ...sensing import Sensing

# With no charger, no cell stays above this.
_RESTING_CELL_MV = const(2185)


class Scene:
    def __init__(
        self,
        bank: Bank,
        sensing: Sensing,
        estimation: Estimation,
        alarms: Alarms,
        commands: Commands,
    ) -> None:
        self.bank = bank
        self.sensing = sensing
        self.estimation = estimation
        self.alarms = alarms
        self.commands = commands
        # The samples name a source. A log that is only replayed names none.
        self.live = False
        # The chargers follow the commands.
        self.steered = False
        # No current flows that the shunt could tell from its own noise.
        self.still = False
        # Some source is charging the battery, or holding its voltage up.
        self.fed = False
        # The current flows in when no charge was asked for, or out when one was.
        self.against_commands = False

    def look(self) -> None:
        bank, sensing = self.bank, self.sensing
        sample, current_ma = sensing.sample, sensing.current_ma
        self.live = sample.mains is not None or sample.pv_voltage_mv is not None
        self.steered = self.live and bank.abilities.obeys
        self.still = abs(current_ma - self.estimation.gauge.offset_ma) <= bank.no_current_ma
        held_up = sensing.voltage_mv >= _RESTING_CELL_MV * bank.cells
        self.fed = held_up or current_ma >= bank.trickle_ma
        self.against_commands = abs(current_ma) > bank.clear_current_ma and self._is_unasked()

    def _is_unasked(self) -> bool:
        bank, sensing, commands = self.bank, self.sensing, self.commands
        has_source = commands.mains_charging or sensing.daylight
        charge_asked = has_source and commands.charge_current_ma > 0
        if sensing.current_ma > 0:
            return self.steered and not charge_asked
        on_mains = bool(sensing.sample.mains) and not commands.battery_first
        held_up_mv = bank.afterglow_mv if self.estimation.gauge.depth.glows else bank.held_up_mv
        held_up = charge_asked and sensing.voltage_mv >= held_up_mv
        return bank.abilities.obeys and (held_up or (on_mains and commands.mains_charging))
