"""How long a battery lives, and what wore it, from how it has aged so far."""

from typing import NamedTuple

from .ageing import ageing_at_start, cycling_loss
from .state import Cell

_EXTRA_CAUSES = ("acid_layering", "time_since_full", "depth", "bad_recharges")
_LONGEST_PROJECTION_DAYS = 100 * 365


class WornBank(NamedTuple):
    cell: Cell
    until_day: float


def projected_life_days(cell: Cell, days: float) -> float:
    """When life would end if corrosion and weighted cycles kept their mean pace so far."""
    made, ageing, start = cell.parameters, cell.ageing, ageing_at_start(cell.parameters)
    corroded = ageing.corrosion_loss - start.corrosion_loss
    if made.rainflow or made.ageless:
        lost = max(1e-12, corroded + ageing.cycling_loss - start.cycling_loss)
        return min(_LONGEST_PROJECTION_DAYS, days * (made.initial_health - made.end_of_life) / lost)
    cycles = ageing.weighted_cycles - start.weighted_cycles
    alive_days, dead_days = 0.0, float(_LONGEST_PROJECTION_DAYS)
    while dead_days - alive_days > 1e-4:
        trial_days = (alive_days + dead_days) / 2
        stretch = trial_days / days
        cycled = cycling_loss(start.weighted_cycles + cycles * stretch, made.rated_cycles)
        if 1 - start.corrosion_loss - corroded * stretch - cycled > made.end_of_life:
            alive_days = trial_days
        else:
            dead_days = trial_days
    return dead_days


def mean_life_days(cell: Cell, worn: list[WornBank], days: float) -> float:
    """The run's length over the lives that it used up. The last may count only in part."""
    own_days = days - (worn[-1].until_day if worn else 0)
    health = 1 - cell.ageing.corrosion_loss - cell.ageing.cycling_loss
    if not own_days:
        return days / len(worn)
    life_days = own_days
    if health > cell.parameters.end_of_life:
        life_days = projected_life_days(cell, own_days)
    return days / (len(worn) + own_days / life_days) if worn else life_days


def wear_by_cause(cell: Cell) -> dict[str, float]:
    """The capacity lost in the run. Cycling's loss is shared out by weighted cycles."""
    ageing, start = cell.ageing, ageing_at_start(cell.parameters)
    corrosion = {"corrosion": ageing.corrosion_loss - start.corrosion_loss}
    lost = ageing.cycling_loss - start.cycling_loss
    weighted_cycles = ageing.weighted_cycles - start.weighted_cycles
    if not weighted_cycles:
        return corrosion | {"cycling": lost} | dict.fromkeys(_EXTRA_CAUSES, 0.0)
    named = ageing.plain_cycles + ageing.acid_cycles + ageing.crystal_cycles
    half = max(0.0, weighted_cycles - named) / 2
    cycles = ageing.plain_cycles, ageing.acid_cycles, half, half, ageing.crystal_cycles
    shares = (lost * part / weighted_cycles for part in cycles)
    return corrosion | dict(zip(("cycling", *_EXTRA_CAUSES), shares, strict=True))
