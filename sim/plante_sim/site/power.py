"""Where the power goes in one step, given a controller's commands.

PV and the battery share a DC bus. An inverter feeds the loads from it, a charger feeds it from
mains, and mains can feed the loads directly.
"""

from dataclasses import dataclass
from typing import NamedTuple

from ..battery.circuit import Circuit, rate_at, voltage_at
from ..compiled import compiled

# The inverter's own limit, below any controller's cut-off.
_INVERTER_LOWEST_CELL_V = 1.6


@dataclass(frozen=True)
class Hardware:
    cells: int
    capacity_ah: float
    charge_limit_a: float
    discharge_limit_a: float
    inverter_efficiency: float
    charger_efficiency: float
    essential_share: float
    # The voltage of a mains charger that ignores the commanded limits; 0 for one that obeys.
    switched_cell_v: float = 0.0


class Orders(NamedTuple):
    """A controller's commands in the twin's units."""

    charge_v: float
    charge_a: float
    mains_charging: bool
    battery_first: bool
    discharge_a: float
    essential_load: bool
    secondary_load: bool


class Flows(NamedTuple):
    cell_v: float
    rate: float
    battery_w: float
    pv_w: float
    inverter_w: float
    mains_to_load_w: float
    mains_to_charger_w: float


@compiled
def _battery_point(circuit: Circuit, limit_rate: float, wanted_power: float) -> tuple[float, float]:
    """Cell voltage and rate at the wanted power, or at the limit if that comes first."""
    limit_v = voltage_at(circuit, limit_rate, 0.0)
    if abs(limit_v * limit_rate) <= abs(wanted_power):
        return limit_v, limit_rate
    cell_v = voltage_at(circuit, 0.0, wanted_power)
    return cell_v, wanted_power / cell_v


@compiled
def share_power(
    hardware: Hardware, circuit: Circuit, orders: Orders, load_w: float, sun_w: float, mains: bool
) -> Flows:
    switched_on = hardware.essential_share * orders.essential_load
    switched_on += (1 - hardware.essential_share) * orders.secondary_load
    demand_w = load_w * switched_on
    bus_demand_w = demand_w / hardware.inverter_efficiency
    chargers_on = orders.charge_v > 0
    sun_w = sun_w if chargers_on else 0.0
    surplus_w = sun_w - bus_demand_w
    bank_scale = hardware.cells * hardware.capacity_ah

    discharging = surplus_w < 0 and (orders.battery_first or not mains)
    from_mains = mains and orders.mains_charging and chargers_on and not discharging
    if discharging:
        # Only mains can make up for a commanded limit; without it the inverter gives all it can.
        limit_a = hardware.discharge_limit_a
        limit_a = min(limit_a, orders.discharge_a) if mains else limit_a
        collapse_rate = rate_at(circuit, _INVERTER_LOWEST_CELL_V)
        limit_rate = min(0.0, max(-limit_a / hardware.capacity_ah, collapse_rate))
        cell_v, rate = _battery_point(circuit, limit_rate, surplus_w / bank_scale)
    else:
        limit_rate = min(orders.charge_a, hardware.charge_limit_a) / hardware.capacity_ah
        limit_rate = max(0.0, min(limit_rate, rate_at(circuit, orders.charge_v / hardware.cells)))
        offered_w = 1e12 if from_mains else max(0.0, surplus_w)
        if from_mains and hardware.switched_cell_v:
            most_rate = hardware.charge_limit_a / hardware.capacity_ah
            own_rate = min(most_rate, rate_at(circuit, hardware.switched_cell_v))
            limit_rate = max(0.0, own_rate)
        cell_v, rate = _battery_point(circuit, limit_rate, offered_w / bank_scale)

    battery_w = cell_v * rate * bank_scale
    charger_w = max(0.0, battery_w - max(0.0, surplus_w)) if from_mains else 0.0
    inverter_w = min(bus_demand_w, sun_w + max(0.0, -battery_w))
    short_w = max(0.0, demand_w - inverter_w * hardware.inverter_efficiency)
    return Flows(
        cell_v,
        rate,
        battery_w,
        min(sun_w, bus_demand_w + max(0.0, battery_w)),
        inverter_w,
        short_w if mains else 0.0,
        charger_w / hardware.charger_efficiency,
    )
