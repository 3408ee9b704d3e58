"""All that code outside `control/` may know of what is inside the rooms. It only reads."""

from ..compat import const
from .bank import Bank
from .equipment import Equipment
from .estimation import Estimation
from .estimation.cell_model import LOSS, REST
from .safety import Safety
from .seam import Commands
from .sensing import Sensing
from .strategy import Strategy
from .words import explain

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .equipment.procedure import Procedure
    from .strategy.schedule import Schedule


class Readout:
    def __init__(
        self,
        bank: Bank,
        sensing: Sensing,
        estimation: Estimation,
        strategy: Strategy,
        equipment: Equipment,
        safety: Safety,
        commands: Commands,
    ) -> None:
        self._bank = bank
        self._sensing = sensing
        self._estimation = estimation
        self._strategy = strategy
        self._equipment = equipment
        self._safety = safety
        self._commands = commands

    @property
    def voltage_mv(self) -> int:
        """This and the next three are the readings as the controller believes them."""
        return self._sensing.voltage_mv

    @property
    def current_ma(self) -> int:
        return self._sensing.current_ma

    @property
    def temperature_c(self) -> float:
        return self._sensing.thermometer.believed_c

    @property
    def mains(self) -> bool | None:
        return self._sensing.mains_read

    @property
    def soc_is_known(self) -> bool:
        return self._estimation.gauge.started

    @property
    def health(self) -> float:
        return self._estimation.health

    @property
    def is_full(self) -> bool:
        return self._estimation.full_charge.is_full

    @property
    def charged(self) -> bool:
        """The present charge has ended, at full or at a time limit."""
        return self._equipment.charger.charged

    @property
    def full_is_overdue(self) -> bool:
        return self._strategy.plan.full_is_overdue

    @property
    def lifetime_bad_recharges_milli(self) -> int:
        return self._estimation.wear.lifetime_bad_recharges_milli

    @property
    def procedure(self) -> "Procedure | None":
        """The latest battery test, which may be over."""
        return self._equipment.procedure

    @property
    def schedule(self) -> "Schedule | None":
        return self._strategy.schedule

    def is_low(self, trust_soc: bool = True) -> bool:
        return self._safety.backup.is_low(self._commands, trust_soc)

    def on_battery(self, current_ma: int) -> bool:
        return self._safety.backup.on_battery(self._commands, current_ma)

    def status(self) -> dict[str, object]:
        """By the names that the links and the API use."""
        bank, estimation, strategy = self._bank, self._estimation, self._strategy
        commands = self._commands
        gauge, wear = estimation.gauge, estimation.wear
        cells, capacity_mah = bank.cells, bank.capacity_mah
        steps = estimation.resistance
        ohm_ah = steps.ohm_ah if steps.measured else gauge.cell.settled_resistance
        status: dict[str, object] = {
            "soc": gauge.soc,
            "soc_uncertainty": gauge.uncertainty,
            "usable_soc": gauge.usable_soc,
            "capacity_ah": int(capacity_mah * gauge.capacity.now) / 1000,
            "health": self.health,
            "health_measured": gauge.capacity.has_lost
            or (gauge.capacity.measured and not gauge.capacity.declined),
            "resistance_mohm": ohm_ah * cells * 1e6 / capacity_mah,
            "resistance_measured": steps.measured,
            "full_rest_mv": round(gauge.cell.mean[REST] * cells * 1000),
            "charge_efficiency": 1 - max(0.0, gauge.cell.mean[LOSS]),
            "shunt_offset_ma": gauge.offset_ma,
            "floor_soc": strategy.floors.essential_soc,
            "chance_of_full": strategy.plan.chance,
            "bad_recharges": wear.bad_recharges_milli / 1000,
            "hours_since_full": wear.since_full_s / 3600,
            "has_been_full": wear.has_been_full,
            "lowest_soc": wear.lowest_per_mille / 1000,
            "objective": wear.objective,
            "discharged_ah": wear.discharged_mas / 3600000,
            "weighted_ah": wear.weighted_mas / 3600000,
            "battery_low": self.is_low(),
            "stage": commands.stage,
            "reason": explain(commands.reason),
            "load_reason": explain(commands.load_reason),
            "generator_reason": explain(commands.generator_reason),
            "generator_hours": strategy.generator_s / 3600,
            "plan": strategy.schedule.state if strategy.schedule else "none",
        }
        status.update(estimation.prognosis.status(strategy.floors.essential_soc))
        return status
