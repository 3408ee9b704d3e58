"""Schiffer's weighted Ah-throughput model: grid corrosion, and wear of the active mass."""

from math import exp, log, sqrt

import numpy as np

from ..compiled import compiled, pack
from .parameters import CellParameters
from .state import Ageing, Cell

CORROSION_LOSS_AT_LIMIT = 0.2
_RATED_FLOAT_V = 2.23

# Lander's corrosion speed against the positive plate's potential.
_LANDER_V = np.array(
    [0, 0.496, 1.575, 1.600, 1.662, 1.683, 1.717, 1.942, 1.998, 2.044, 2.099, 2.152, 2.189]
)
_LANDER_SPEED = np.array(
    [0.053, 0.052, 0.344, 0.665, 0.359, 0.359, 0.0299, 0.0299, 0.082, 0.187, 0.613, 1.88, 4.99]
)
_VALLEY_SPEED = 0.0299
_OVERCHARGE_FROM_V = 1.825
_OVERCHARGE_DOUBLES_V = 0.05
_LINEAR_GROWTH_FROM_V = 1.74

_LEAST_RATE = 0.01
_TURN_SOC = 0.01
_FIRST_STRETCH = 0.02
_DIFFUSION_PER_H = 3600 * 8 * 20e-9 / 0.2**2
# Far past any end of life; it only keeps the exponential finite.
_MOST_BAD_RECHARGES = 500.0


@compiled
def health_of(ageing: Ageing) -> float:
    return 1 - ageing.corrosion_loss - ageing.cycling_loss


@compiled
def cycling_loss(weighted_cycles: float, rated_cycles: float) -> float:
    return 0.8 * exp(min(0.0, -5 * (1 - weighted_cycles / (1.6 * rated_cycles))))


@compiled
def _corrosion_speed(plate_v: float, overcharge_corrosion: float) -> float:
    point = 1
    while point < len(_LANDER_V) - 1 and plate_v > _LANDER_V[point]:
        point += 1
    along = (plate_v - _LANDER_V[point - 1]) / (_LANDER_V[point] - _LANDER_V[point - 1])
    rise = _LANDER_SPEED[point] - _LANDER_SPEED[point - 1]
    speed: float = _LANDER_SPEED[point - 1] + rise * min(1.0, max(0.0, along))
    if plate_v > _OVERCHARGE_FROM_V:
        extra = 2 ** ((plate_v - _OVERCHARGE_FROM_V) / _OVERCHARGE_DOUBLES_V) - 1
        speed = max(speed, _VALLEY_SPEED * (1 + overcharge_corrosion * extra))
    return speed


@compiled
def _layer_limit(made: CellParameters) -> float:
    float_plate_v = 1.75 + (_RATED_FLOAT_V - made.full_rest_v) / 2
    float_speed = _corrosion_speed(float_plate_v, made.overcharge_corrosion)
    return made.float_life_years * 8760 * float_speed


def ageing_at_start(made: CellParameters) -> Ageing:
    """Half of a used battery's loss is put down to corrosion, and half to cycling."""
    if made.ageless or made.rainflow:
        half = (1 - made.initial_health) / 2
        return Ageing(corrosion_loss=half, cycling_loss=half)
    first_loss = cycling_loss(0.0, float(made.rated_cycles))
    half = max(0.0, 1 - made.initial_health - first_loss) / 2
    limit = _layer_limit(pack(made)[0]) if half else 0.0
    return Ageing(
        corrosion_layer=limit * half / CORROSION_LOSS_AT_LIMIT,
        corrosion_loss=half,
        weighted_cycles=1.6 * made.rated_cycles * log(1 + half / first_loss) / 5,
        cycling_loss=first_loss + half,
    )


@compiled
def corrode(cell: Cell, rest_v: float, hours: float) -> None:
    made, ageing = cell.parameters, cell.ageing
    plate_v = 1.75 - 10 / 13 * made.rest_slope_v * (1 - cell.soc) + (cell.voltage - rest_v) / 2
    speed = _corrosion_speed(plate_v, made.overcharge_corrosion)
    speed *= 2 ** ((cell.temperature_c - 25) / 15)
    if plate_v >= _LINEAR_GROWTH_FROM_V:
        ageing.corrosion_layer += speed * hours
    else:
        ageing.corrosion_layer = (
            speed * ((ageing.corrosion_layer / speed) ** (1 / 0.6) + hours) ** 0.6
        )
    ageing.corrosion_loss = CORROSION_LOSS_AT_LIMIT * ageing.corrosion_layer / _layer_limit(made)


@compiled
def track_factors(ageing: Ageing, soc: float, full_soc: float, hours: float) -> None:
    if soc >= full_soc:
        if ageing.hours_since_full > 0 and ageing.lowest_soc < full_soc - _TURN_SOC:
            ageing.full_charges += 1
        ageing.hours_since_full = ageing.bad_recharges = 0.0
        ageing.first_drawn = ageing.first_hours = 0.0
        ageing.lowest_soc = ageing.turning_soc = soc
        ageing.rising = False
        return
    ageing.hours_since_full += hours
    ageing.lowest_soc = min(ageing.lowest_soc, soc)
    onward = soc - ageing.turning_soc if ageing.rising else ageing.turning_soc - soc
    if onward > 0:
        ageing.turning_soc = soc
    elif onward < -_TURN_SOC:
        if ageing.rising:
            badness = max(0.0, 1 - ((ageing.turning_soc - 0.95) / 0.05) ** 2)
            ageing.bad_recharges = min(_MOST_BAD_RECHARGES, ageing.bad_recharges + badness)
            ageing.lifetime_bad_recharges += badness
        ageing.rising = not ageing.rising
        ageing.turning_soc = soc


@compiled
def _stratify(cell: Cell, hours: float) -> None:
    made, ageing = cell.parameters, cell.ageing
    level = ageing.stratification
    change = -_DIFFUSION_PER_H * level * 2 ** ((cell.temperature_c - 20) / 10)
    if cell.rate < 0:
        building = (1 - ageing.lowest_soc) / 30 * exp(-3 * level) * -cell.rate / 0.1
        change += made.stratification * building
    if cell.voltage > 2.3:
        gassing = exp(11 * (cell.voltage - 2.5) + 0.06 * (cell.temperature_c - 25))
        change -= 0.1 * sqrt(100 / made.capacity_ah) * gassing
    ageing.stratification = max(0.0, level + change * hours)


@compiled
def wear_active_mass(cell: Cell, hours: float) -> None:
    made, ageing = cell.parameters, cell.ageing
    _stratify(cell, hours)
    if cell.rate < 0:
        drawn = -cell.rate * hours
        if ageing.first_drawn < _FIRST_STRETCH:
            ageing.first_drawn += drawn
            ageing.first_hours += hours
        crystals = exp(ageing.bad_recharges / 10.8)
        first_rate = max(_LEAST_RATE, ageing.first_drawn / ageing.first_hours)
        by_current = sqrt(0.1 / first_rate) * crystals
        per_hour = 6.614e-5 + 3.307e-3 * (1 - ageing.lowest_soc)
        by_soc = 1 + per_hour * by_current * ageing.hours_since_full
        by_acid = 1 + ageing.stratification * sqrt(0.1 / max(_LEAST_RATE, -cell.rate))
        ageing.weighted_cycles += drawn * by_soc * by_acid
        ageing.plain_cycles += drawn
        ageing.acid_cycles += drawn * (by_acid - 1)
        ageing.crystal_cycles += drawn * by_acid * (by_soc - 1) * (1 - 1 / crystals)
        ageing.cycling_loss = cycling_loss(ageing.weighted_cycles, made.rated_cycles)
