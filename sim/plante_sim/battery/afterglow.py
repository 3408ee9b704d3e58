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
# When a charger lowers its voltage, the current in the logs creeps back in about this time.
_SETTLES_IN_HOURS = 1.0
# The curve of a discharge from full has it already, so a charge ends it over this last share.
_ENDS_WITHIN_DEPTH = 0.1
# It is what lingers of a charge's overvoltage, and at most this share of it.
OVERVOLTAGE_SHARE = 0.75


@compiled
def follow_afterglow(cell: Cell, stored_rate: float, overvoltage: float, hours: float) -> None:
    made = cell.parameters
    if made.ageing_model == SCHIFFER:
        return
    if stored_rate > 0:
        settled_v = min(made.afterglow_v, OVERVOLTAGE_SHARE * overvoltage)
        building = min(1.0, stored_rate * hours / _BUILDS_IN_CHARGE)
        if settled_v < cell.afterglow_v:
            building = max(building, min(1.0, hours / _SETTLES_IN_HOURS))
        built_v = cell.afterglow_v + (settled_v - cell.afterglow_v) * building
        cell.afterglow_v = min(built_v, made.afterglow_v * (1 - cell.soc) / _ENDS_WITHIN_DEPTH)
    elif cell.afterglow_v:
        cell.afterglow_v *= exp((stored_rate / _FADES_IN_CHARGE - 1 / _FADES_IN_HOURS) * hours)
