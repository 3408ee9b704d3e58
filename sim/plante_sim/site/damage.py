"""Where the power goes when the battery is damaged, or something uncommanded is on its bus."""

from dataclasses import dataclass
from math import exp

from ..battery.ageing import GASSING_PER_V
from ..battery.circuit import Circuit, rate_at, voltage_at
from ..battery.state import Cell
from ..compiled import compiled
from .power_flows import Flows, Hardware, Orders, share_power

_ALTERNATOR_CELL_V = 2.4
# Below this even a plain resistor draws next to nothing.
_DEAD_CELL_V = 0.9
# A cell that has run out falls to nothing over this share of its own capacity.
_COLLAPSE_SHARE = 0.03
_CELL_V = 2.0


@dataclass
class Damage:
    present: bool = False
    # Into the bank, in capacities an hour.
    stray_rate: float = 0.0
    # In ohm*Ah, for each cell.
    added_resistance: float = 0.0
    shorted_cells: int = 0
    weakest_share: float = 1.0
    gassing_times: float = 1.0
    # What the last step left at the bank's terminals, for each of its nominal cells.
    terminal_v: float = 0.0


@compiled
def damaged_circuit(damage: Damage, sound: Circuit) -> Circuit:
    return Circuit(
        sound.rest_v,
        sound.source_v,
        sound.charge_resistance,
        sound.discharge_resistance,
        sound.prompt_share,
        sound.gassing_rate * damage.gassing_times,
        sound.fast_decay,
        sound.slow_decay,
        sound.afterglow_v,
    )


@compiled
def _with_stray(stray: float, rate: float, most_supplied: float, bank: Circuit) -> float:
    """A charger makes room for a stray source, and makes up for a stray load if it can."""
    if stray > 0:
        regulated = max(rate, rate_at(bank, _ALTERNATOR_CELL_V))
        return min(regulated, max(rate, stray) if rate >= 0 else rate + stray)
    if stray < 0:
        drawn = min(rate, most_supplied + stray) if rate >= 0 else rate + stray
        return max(drawn, min(0.0, rate_at(bank, _DEAD_CELL_V)))
    return rate


@compiled
def share_damaged_power(
    damage: Damage,
    hardware: Hardware,
    cell: Cell,
    circuit: Circuit,
    orders: Orders,
    load_w: float,
    sun_w: float,
    ac_w: float,
) -> Flows:
    """As `share_power`. The flows' `cell_v` is that of a sound cell of the bank."""
    cells = hardware.cells
    live = max(1, cells - damage.shorted_cells) / cells
    left = 1 - (1 - cell.soc) / damage.weakest_share
    collapse = 0.0
    if damage.weakest_share < 1:
        collapse = 1.0 if left <= 0 else exp(-left / _COLLAPSE_SHARE)
    lost_v = collapse * _CELL_V / cells
    # The whole bank, as if it were made of like cells. Its gassing is exact at the set-point.
    held_v = min(3.0, orders.charge_v / cells)
    bank = Circuit(
        circuit.rest_v,
        live * circuit.source_v - lost_v * (cell.rate < 0),
        live * circuit.charge_resistance + damage.added_resistance,
        live * circuit.discharge_resistance + damage.added_resistance,
        circuit.prompt_share,
        circuit.gassing_rate * exp(GASSING_PER_V * held_v * (1 / live - 1)),
        circuit.fast_decay,
        circuit.slow_decay,
        live * circuit.afterglow_v,
    )
    sound = share_power(hardware, bank, orders, load_w, sun_w, ac_w)
    scale = cells * hardware.capacity_ah
    most_supplied = 0.0
    if orders.charge_v and ac_w and orders.mains_charging:
        most_supplied = hardware.charge_limit_a / hardware.capacity_ah
    elif orders.charge_v:
        most_supplied = max(0.0, sound.rate + (sun_w - sound.pv_w) / scale / sound.cell_v)
    rate = _with_stray(damage.stray_rate, sound.rate, most_supplied, bank)
    cell_v = voltage_at(circuit, rate, 0.0)
    damage.terminal_v = live * cell_v - lost_v * (rate < 0) + damage.added_resistance * rate
    battery_w = cell_v * rate * scale
    # What the damage gave or took is entered as dumped, so that the ledger still balances.
    dumped_w = sound.test_load_w + sound.battery_w - battery_w
    return Flows(cell_v, rate, battery_w, *sound[3:7], dumped_w)
