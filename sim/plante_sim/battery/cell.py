"""Moves a cell through one step at a known voltage."""

from dataclasses import replace
from math import exp

from ..compiled import compiled, pack
from .afterglow import follow_afterglow
from .ageing import ageing_at_start, track_factors
from .calibrated import age_calibrated
from .circuit import Circuit, gassing_at, rest_v_of, steady_tank_lag
from .parameters import CALIBRATED, RAINFLOW, SCHIFFER, CellParameters
from .rainflow import age_by_rainflow
from .schiffer import corrode, wear_active_mass
from .state import Cell

# With Bordin's tanks this comes near the Ultracell datasheet's 86 % at 0 C and 103 % at 40 C.
_TANK_RATE_DOUBLES_K = 12.0
_WATER_SPLITTING_V = 1.48


def new_cell(parameters: CellParameters, soc: float = 1.0, temperature_c: float = 25.0) -> Cell:
    """`soc` is a share of what it holds now."""
    soc += (1 - soc) * (1 - parameters.initial_health)
    ageing = replace(ageing_at_start(parameters), lowest_soc=soc, turning_soc=soc)
    cell = Cell(parameters, ageing, soc=soc, temperature_c=temperature_c)
    return replace(cell, voltage=rest_v_of(pack(cell)[0]))


@compiled
def advance_cell(
    cell: Cell, circuit: Circuit, voltage: float, rate: float, ambient_c: float, hours: float
) -> None:
    made = cell.parameters
    cell.voltage, cell.rate = voltage, rate
    plates_rate = rate - gassing_at(circuit, voltage)
    stored_rate = min(plates_rate, (1 - cell.soc) / hours)
    cell.soc = min(1.0, cell.soc + stored_rate * hours)
    cell.gassed += (rate - stored_rate) * hours
    follow_afterglow(cell, stored_rate, voltage - circuit.source_v, hours)

    resistance = circuit.charge_resistance if plates_rate > 0 else circuit.discharge_resistance
    settled_v = resistance * plates_rate / circuit.prompt_share
    fast_v, slow_v = made.fast_share * settled_v, made.slow_share * settled_v
    cell.fast_v = fast_v + (cell.fast_v - fast_v) * circuit.fast_decay
    cell.slow_v = slow_v + (cell.slow_v - slow_v) * circuit.slow_decay

    # Charging refills the available tank first. Acceptance is the charge resistance's job.
    tank_rate = made.tank_rate_per_h * 2 ** ((cell.temperature_c - 25) / _TANK_RATE_DOUBLES_K)
    lag = steady_tank_lag(made.available_share, tank_rate, -stored_rate)
    cell.tank_lag = max(0.0, lag + (cell.tank_lag - lag) * exp(-tank_rate * hours))

    losing = voltage * rate - circuit.rest_v * stored_rate
    cell.stored_energy += circuit.rest_v * stored_rate * hours
    cell.lost_energy += losing * hours
    heating = losing - made.vented_share * _WATER_SPLITTING_V * (rate - stored_rate)
    settled_c = ambient_c + heating * made.cooling_hours / made.heat_capacity_wh_per_k
    cooling = exp(-hours / made.cooling_hours)
    cell.temperature_c = settled_c + (cell.temperature_c - settled_c) * cooling

    age_cell(cell, circuit.rest_v, hours)


@compiled
def age_cell(cell: Cell, rest_v: float, hours: float) -> None:
    model = cell.parameters.ageing_model
    badness = track_factors(cell.ageing, cell.soc, cell.parameters.full_soc, hours)
    if model == CALIBRATED:
        age_calibrated(cell, rest_v, badness, hours)
    elif model == SCHIFFER:
        corrode(cell, rest_v, hours)
        wear_active_mass(cell, hours)
    elif model == RAINFLOW:
        age_by_rainflow(cell, hours)
