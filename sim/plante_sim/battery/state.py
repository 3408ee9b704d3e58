"""Everything about a cell that changes. Charge is a share of the capacity when new."""

from dataclasses import dataclass, field

from ..compiled import LIST_LENGTH
from .parameters import CellParameters


@dataclass
class Ageing:
    corrosion_loss: float = 0.0  # Ccorr
    weighted_cycles: float = 0.0  # Zw
    cycling_loss: float = 0.0  # Cdeg
    stratification: float = 0.0  # F
    hours_since_full: float = 0.0  # tf
    lowest_soc: float = 1.0  # smin
    bad_recharges: float = 0.0  # n
    first_drawn: float = 0.0
    first_hours: float = 0.0
    rising: bool = False
    turning_soc: float = 1.0
    lifetime_bad_recharges: float = 0.0
    full_charges: int = 0
    # The weighted cycles by cause. The rest is from time since full and depth together.
    plain_cycles: float = 0.0
    acid_cycles: float = 0.0
    crystal_cycles: float = 0.0
    # The calibrated model's. Sulphate runs from 0 to 1, and a charge near full clears all three.
    sulphate: float = 0.0
    recent_depth: float = 0.0
    recent_bad_recharges: float = 0.0
    # The part of `cycling_loss` that is hardened sulphate.
    hardened_loss: float = 0.0
    # For projecting: had the run begun fully sulphated, how much more would be left now, and what
    # that would have added to the weighted cycles and to the hardened loss.
    carried: float = 1.0
    carried_cycles: float = 0.0
    carried_hardening: float = 0.0
    # For projecting too: the run's totals of what builds and evens out the acid's layers.
    layering_built: float = 0.0
    layering_stirred: float = 0.0
    layering_diffused: float = 0.0
    # The turns of the state of charge that rainflow counting has not yet paired off.
    turns: list[float] = field(default_factory=lambda: [0.0] * LIST_LENGTH)
    turn_count: int = 0


@dataclass
class Cell:
    parameters: CellParameters
    ageing: Ageing = field(default_factory=Ageing)
    soc: float = 1.0
    # How far the available tank's level has fallen below the whole cell's.
    tank_lag: float = 0.0
    fast_v: float = 0.0
    slow_v: float = 0.0
    afterglow_v: float = 0.0
    temperature_c: float = 25.0
    voltage: float = 0.0
    rate: float = 0.0
    gassed: float = 0.0
    # In Wh for each Ah of one cell.
    stored_energy: float = 0.0
    lost_energy: float = 0.0
