"""The cell as its terminals see it for one step: a source, a resistance and a gassing leak."""

from math import exp, log
from typing import NamedTuple

from ..compiled import compiled
from .afterglow import OVERVOLTAGE_SHARE
from .ageing import CORROSION_LOSS_AT_LIMIT, GASSING_PER_K, GASSING_PER_V, health_of
from .parameters import CALIBRATED, SCHIFFER
from .state import Cell

NOMINAL_RATE = 0.1
_GASSING_REFERENCE_V = 2.23
_CORRODED_RESISTANCE_SHARE = 0.2
# Jan's table 3.15: a tenth of the capacity lost goes with a quarter more resistance.
RESISTANCE_PER_LOSS = 2.5
# Makers raise the voltage in the cold by less than this makes up for, and lower it in the warm by
# about as much.
_CHARGING_PER_COLD_K, _CHARGING_PER_WARM_K = 0.022, 0.012
_SMALLEST_MARGIN = 1e-3
_LEAST_SHARE_LEFT = 0.1
_NEWTON_TURNS = 50
_NEWTON_TOLERANCE_V = 1e-9


class Circuit(NamedTuple):
    rest_v: float
    # The rest voltage, with what the RC branches still hold at the end of the step.
    source_v: float
    charge_resistance: float
    discharge_resistance: float
    # The share of a resistance that has come into play by the end of the step.
    prompt_share: float
    gassing_rate: float
    fast_decay: float
    slow_decay: float
    # It adds to the voltage at rest and in discharge, and to that of a charge too small to hide it.
    afterglow_v: float = 0.0


@compiled
def steady_tank_lag(available_share: float, tank_rate_per_h: float, rate: float) -> float:
    return rate * (1 - available_share) / (available_share * tank_rate_per_h)


@compiled
def corrosion_resistance(charge_resistance: float, corrosion_loss: float) -> float:
    corroded = corrosion_loss / CORROSION_LOSS_AT_LIMIT
    return _CORRODED_RESISTANCE_SHARE * charge_resistance * corroded


@compiled
def _reluctance(cell: Cell) -> float:
    """How much cold and hardened sulphate raise the resistance to charging."""
    if cell.parameters.ageing_model != CALIBRATED:
        return 1.0
    colder_k = 25 - cell.temperature_c
    per_k = _CHARGING_PER_COLD_K if colder_k > 0 else _CHARGING_PER_WARM_K
    return exp(per_k * colder_k) * (1 + RESISTANCE_PER_LOSS * cell.ageing.hardened_loss)


@compiled
def _share_left(cell: Cell) -> float:
    """A worn cell runs down the same curve, in proportion. The published model's does not."""
    if cell.parameters.ageing_model == SCHIFFER:
        return 1.0
    return max(_LEAST_SHARE_LEFT, health_of(cell.ageing))


@compiled
def rest_v_of(cell: Cell) -> float:
    made = cell.parameters
    return made.full_rest_v - made.rest_slope_v * (1 - cell.soc) / _share_left(cell)


@compiled
def circuit_of(cell: Cell, hours: float) -> Circuit:
    made, ageing = cell.parameters, cell.ageing
    depth = 1 - cell.soc
    added = corrosion_resistance(made.charge_resistance, ageing.corrosion_loss)
    filling = max(0.0, cell.soc) / (made.charge_capacity - cell.soc)
    charging = (made.charge_resistance + added) * _reluctance(cell)
    charging *= 1 + made.charge_knee * filling

    # The published capacity already includes the tanks' lag at the nominal rate.
    nominal_lag = steady_tank_lag(made.available_share, made.tank_rate_per_h, NOMINAL_RATE)
    reachable = made.discharge_capacity + nominal_lag - ageing.corrosion_loss - ageing.cycling_loss
    emptying = depth / max(_SMALLEST_MARGIN, reachable - depth - cell.tank_lag)

    fast_decay = exp(-hours / made.fast_hours)
    slow_decay = exp(-hours / made.slow_hours)
    prompt_share = 1 - made.fast_share * fast_decay - made.slow_share * slow_decay
    rest_v = rest_v_of(cell)
    remembered_v = cell.fast_v * fast_decay + cell.slow_v * slow_decay
    return Circuit(
        rest_v,
        rest_v + remembered_v,
        prompt_share * charging,
        prompt_share * (made.discharge_resistance + added) * (1 + made.discharge_knee * emptying),
        prompt_share,
        made.gassing_rate * exp(GASSING_PER_K * (cell.temperature_c - 25)),
        fast_decay,
        slow_decay,
        cell.afterglow_v,
    )


@compiled
def gassing_at(circuit: Circuit, voltage: float) -> float:
    return circuit.gassing_rate * exp(GASSING_PER_V * (voltage - _GASSING_REFERENCE_V))


@compiled
def rate_at(circuit: Circuit, voltage: float) -> float:
    push_v = voltage - circuit.source_v
    if push_v <= circuit.afterglow_v:
        rate = (push_v - circuit.afterglow_v) / circuit.discharge_resistance
    else:
        beyond_afterglow_v = (push_v - circuit.afterglow_v) / (1 - OVERVOLTAGE_SHARE)
        rate = min(push_v, beyond_afterglow_v) / circuit.charge_resistance
    return rate + gassing_at(circuit, voltage)


@compiled
def voltage_at(circuit: Circuit, rate: float, power: float) -> float:
    """The voltage at which the cell takes `rate` plus `power` / voltage. Pass one of them as 0.

    A discharge power must be within what the cell can give.
    """
    idle_v = circuit.source_v + circuit.afterglow_v
    if rate + power / idle_v <= gassing_at(circuit, idle_v):
        return _solve(circuit, idle_v, circuit.discharge_resistance, rate, power)
    voltage = _solve(circuit, circuit.source_v, circuit.charge_resistance, rate, power)
    if OVERVOLTAGE_SHARE * (voltage - circuit.source_v) >= circuit.afterglow_v:
        return voltage
    return _solve(circuit, idle_v, (1 - OVERVOLTAGE_SHARE) * circuit.charge_resistance, rate, power)


@compiled
def _solve(
    circuit: Circuit, source_v: float, resistance: float, rate: float, power: float
) -> float:
    voltage, most_rate = source_v, rate + power / source_v
    if most_rate > 0:
        gassing_alone_v = (
            _GASSING_REFERENCE_V + log(most_rate / circuit.gassing_rate) / GASSING_PER_V
        )
        voltage = max(voltage, min(voltage + most_rate * resistance, gassing_alone_v))
    for _ in range(_NEWTON_TURNS):
        gassing = gassing_at(circuit, voltage)
        excess = (voltage - source_v) / resistance + gassing - rate - power / voltage
        change = excess / (1 / resistance + GASSING_PER_V * gassing + power / voltage**2)
        voltage -= change
        if abs(change) < _NEWTON_TOLERANCE_V:
            break
    return voltage
