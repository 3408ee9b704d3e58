"""A plain rival to Schiffer's model: rainflow cycle counting and calendar age, by Miner's rule.

It knows nothing of full charges, voltage or acid layering. It is here to show what is left of a
policy's gain under a model that the policy was not made for.
"""

import numpy as np

from ..compiled import compiled
from .state import Cell

_LOSS_AT_END_OF_LIFE = 0.2
_TURN_SOC = 0.002
# Table 1 of Bordin et al.: cycles to failure at each depth, of a battery rated for 600.
_DEPTHS = np.array([0.10, 0.25, 0.35, 0.50, 0.60, 0.70, 0.80, 0.90])
_THROUGHPUTS = _DEPTHS * np.array([5700, 2100, 1470, 1000, 830, 700, 600, 450]) / 600


@compiled
def _count(cell: Cell, depth: float, cycles: float) -> None:
    throughput = float(np.interp(depth, _DEPTHS, _THROUGHPUTS)) * cell.parameters.rated_cycles
    cell.ageing.cycling_loss += _LOSS_AT_END_OF_LIFE * cycles * depth / throughput


@compiled
def _close_cycles(cell: Cell) -> None:
    """The three-point method of ASTM E1049. The last turn is provisional."""
    ageing = cell.ageing
    turns = ageing.turns
    while ageing.turn_count >= 3:
        last = ageing.turn_count - 1
        inner = abs(turns[last - 1] - turns[last - 2])
        if abs(turns[last] - turns[last - 1]) < inner and ageing.turn_count < len(turns):
            return
        if last == 2:
            _count(cell, inner, 0.5)
            turns[0], turns[1] = turns[1], turns[2]
            ageing.turn_count = 2
        else:
            _count(cell, inner, 1.0)
            turns[last - 2] = turns[last]
            ageing.turn_count -= 2


@compiled
def age_by_rainflow(cell: Cell, hours: float) -> None:
    ageing, soc = cell.ageing, cell.soc
    calendar_hours = hours * 2 ** ((cell.temperature_c - 25) / 15)
    life_hours = cell.parameters.float_life_years * 8760
    ageing.corrosion_loss += _LOSS_AT_END_OF_LIFE * calendar_hours / life_hours

    turns, count = ageing.turns, ageing.turn_count
    if count >= 2 and (soc - turns[count - 1]) * (turns[count - 1] - turns[count - 2]) > 0:
        turns[count - 1] = soc
    elif not count or abs(soc - turns[count - 1]) > _TURN_SOC:
        turns[count] = soc
        ageing.turn_count += 1
    _close_cycles(cell)
