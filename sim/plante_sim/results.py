"""What a run came to: life, service and cost."""

from dataclasses import asdict, dataclass
from math import sqrt

import numpy as np

from .battery.ageing import END_OF_LIFE_HEALTH, cycling_loss
from .battery.state import Ageing, Cell
from .profiles.series import Floats
from .scenario.schema import Scenario
from .site.plant import Plant

_WATER_LITRES_PER_CELL_AH = 0.000336
_EXTRA_CAUSES = ("acid_layering", "time_since_full", "depth", "bad_recharges")
_LONGEST_PROJECTION_DAYS = 100 * 365


@dataclass(frozen=True)
class Result:
    """docs/commands.md defines each figure."""

    simulated_days: float
    life_days: float
    life_is_projected: bool
    delivered_kwh: float
    unserved_fraction: float
    bad_recharges: float
    soc_error_rms: float | None
    soc_error_max: float | None
    annual_cost: float
    annual_energy_cost: float
    annual_battery_cost: float
    annual_unserved_cost: float
    annual_dark_hours: float
    full_charges: int
    health: float
    corrosion_loss: float
    cycling_loss: float
    wear: dict[str, float]
    gassed_ah: float
    water_litres: float
    energy_balance_error: float
    notes: list[str]

    def as_dict(self) -> dict[str, object]:
        return asdict(self)


class SocErrors:
    def __init__(self) -> None:
        self._count = 0
        self._sum_of_squares = 0.0
        self.worst: float | None = None

    @property
    def rms(self) -> float | None:
        return sqrt(self._sum_of_squares / self._count) if self._count else None

    def add(self, errors: Floats) -> None:
        errors = np.abs(errors[~np.isnan(errors)])
        if errors.size:
            self._count += errors.size
            self._sum_of_squares += float(np.square(errors).sum())
            self.worst = max(self.worst or 0.0, float(errors.max()))


def projected_life_days(cell: Cell, days: float) -> float:
    """When life would end if corrosion and weighted cycles kept their mean pace so far."""
    ageing = cell.ageing
    if cell.parameters.rainflow:
        lost = ageing.corrosion_loss + ageing.cycling_loss
        return min(_LONGEST_PROJECTION_DAYS, days * (1 - END_OF_LIFE_HEALTH) / lost)
    alive_days, dead_days = 0.0, float(_LONGEST_PROJECTION_DAYS)
    while dead_days - alive_days > 1e-4:
        trial_days = (alive_days + dead_days) / 2
        stretch = trial_days / days
        cycled = cycling_loss(ageing.weighted_cycles * stretch, cell.parameters.rated_cycles)
        if 1 - ageing.corrosion_loss * stretch - cycled > END_OF_LIFE_HEALTH:
            alive_days = trial_days
        else:
            dead_days = trial_days
    return dead_days


def _wear_by_cause(ageing: Ageing) -> dict[str, float]:
    """The capacity lost in the run. Cycling's loss is shared out by weighted cycles."""
    if not ageing.weighted_cycles:
        return {
            "corrosion": ageing.corrosion_loss,
            "cycling": ageing.cycling_loss if ageing.turn_count else 0.0,
        } | dict.fromkeys(_EXTRA_CAUSES, 0.0)
    named = ageing.plain_cycles + ageing.acid_cycles + ageing.crystal_cycles
    together = max(0.0, ageing.weighted_cycles - named)
    cycles = (
        ageing.plain_cycles,
        ageing.acid_cycles,
        together / 2,
        together / 2,
        ageing.crystal_cycles,
    )
    # The model's curve starts above 0.
    lost = ageing.cycling_loss - cycling_loss(0.0, 1.0)
    shares = (lost * part / ageing.weighted_cycles for part in cycles)
    return {"corrosion": ageing.corrosion_loss} | dict(
        zip(("cycling", *_EXTRA_CAUSES), shares, strict=True)
    )


def summarise(
    scenario: Scenario, plant: Plant, days: float, errors: SocErrors, notes: list[str]
) -> Result:
    cell, ledger, hardware, costs = plant.cell, plant.ledger, plant.hardware, scenario.costs
    ageing = cell.ageing
    health = 1 - ageing.corrosion_loss - ageing.cycling_loss
    projected = health > END_OF_LIFE_HEALTH
    life_days = projected_life_days(cell, days) if projected else days
    kwh_a_year = 365 / days / 1000
    energy_cost = ledger.mains * kwh_a_year * costs.energy_per_kwh
    unserved_cost = max(0.0, ledger.demand - ledger.served) * kwh_a_year * costs.unserved_per_kwh
    battery_cost = scenario.battery.price * 365 / life_days

    bank_scale = hardware.cells * hardware.capacity_ah
    taken = (
        ledger.served
        + ledger.conversion_loss
        + (cell.stored_energy + cell.lost_energy) * bank_scale
    )
    given = ledger.mains + ledger.pv
    return Result(
        simulated_days=days,
        life_days=life_days,
        life_is_projected=projected,
        delivered_kwh=ledger.discharged * hardware.inverter_efficiency / 1000 * life_days / days,
        unserved_fraction=round(ledger.backup_unserved / (ledger.backup_demand or 1), 9),
        bad_recharges=ageing.lifetime_bad_recharges,
        soc_error_rms=errors.rms,
        soc_error_max=errors.worst,
        annual_cost=energy_cost + battery_cost + unserved_cost,
        annual_energy_cost=energy_cost,
        annual_battery_cost=battery_cost,
        annual_unserved_cost=unserved_cost,
        annual_dark_hours=round(ledger.dark_hours * 365 / days, 6),
        full_charges=ageing.full_charges,
        health=health,
        corrosion_loss=ageing.corrosion_loss,
        cycling_loss=ageing.cycling_loss,
        wear=_wear_by_cause(ageing),
        gassed_ah=cell.gassed * hardware.capacity_ah,
        water_litres=cell.gassed * bank_scale * _WATER_LITRES_PER_CELL_AH,
        energy_balance_error=abs(given - taken) / max(given, ledger.served, 1.0),
        notes=notes,
    )
