"""After a partial charge a cell stands above its usual curve, until that charge is drawn again.

The constants are fitted to the logs of three real banks: see docs/battery-model.md.
"""

from math import exp

from ..compiled import compiled
from .parameters import SCHIFFER
from .state import Cell

# It builds up with the charge put in, and fades with the charge drawn and with time.
_BUILDS_IN_CHARGE = 0.06
_FADES_IN_CHARGE = 0.125
_FADES_IN_HOURS = 24.0
# The curve of a discharge from full has it already, so a charge ends it over this last share.
_ENDS_WITHIN_DEPTH = 0.1
# In a charge it is part of the overvoltage, and adds only what exceeds this share of that.
_OVERVOLTAGE_SHARE = 0.8


@compiled
def follow_afterglow(cell: Cell, stored_rate: float, hours: float) -> None:
    made = cell.parameters
    if made.ageing_model == SCHIFFER:
        return
    if stored_rate > 0:
        building = min(1.0, stored_rate * hours / _BUILDS_IN_CHARGE)
        built_v = cell.afterglow_v + (made.afterglow_v - cell.afterglow_v) * building
        cell.afterglow_v = min(built_v, made.afterglow_v * (1 - cell.soc) / _ENDS_WITHIN_DEPTH)
    else:
        cell.afterglow_v *= exp((stored_rate / _FADES_IN_CHARGE - 1 / _FADES_IN_HOURS) * hours)


@compiled
def shown_afterglow_v(cell: Cell, charge_resistance: float) -> float:
    overvoltage = charge_resistance * max(0.0, cell.rate)
    return max(0.0, cell.afterglow_v - _OVERVOLTAGE_SHARE * overvoltage)
