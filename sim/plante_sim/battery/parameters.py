"""What a cell is made of. Currents are rates (amps over capacity), so resistances are in ohm*Ah."""

from dataclasses import dataclass

AGEING_MODELS = ("calibrated", "schiffer", "rainflow", "none")
CALIBRATED, SCHIFFER, RAINFLOW, AGELESS = range(len(AGEING_MODELS))


@dataclass(frozen=True)
class Severity:
    """Multipliers of each kind of wear."""

    corrosion: float
    cycling: float
    sulphation: float


# The best fit to the evidence, and the two ends of what it also allows.
SEVERITIES = {
    "typical": Severity(1.0, 1.0, 1.0),
    "mild": Severity(0.65, 0.65, 0.6),
    "harsh": Severity(1.5, 1.5, 1.25),
}


@dataclass(frozen=True)
class CellParameters:
    """The defaults are a flooded flat-plate cell. Comments give Schiffer's symbols."""

    full_rest_v: float = 2.12  # U0
    rest_slope_v: float = 0.20  # g
    charge_resistance: float = 0.42  # rc
    charge_knee: float = 0.888  # Mc
    charge_capacity: float = 1.001  # Cc
    discharge_resistance: float = 0.699  # rd
    discharge_knee: float = 0.0464  # Md
    discharge_capacity: float = 1.065  # Cd0
    gassing_rate: float = 2e-4  # Ig0

    # Two-tank kinetics, from table 2 of Bordin et al.
    available_share: float = 0.151
    tank_rate_per_h: float = 9.51

    # The shares of the overvoltage that build up and die away slowly: two RC branches.
    fast_share: float = 0.25
    fast_hours: float = 0.03
    slow_share: float = 0.15
    slow_hours: float = 1.0

    # How far above its usual curve a cell stands after a partial charge.
    afterglow_v: float = 0.05

    # For each Ah of one cell: about 45 g at 900 J/kg/K.
    heat_capacity_wh_per_k: float = 0.011
    cooling_hours: float = 3.3
    # The share of the gas that escapes. The rest recombines, and gives its energy back as heat.
    vented_share: float = 1.0

    capacity_ah: float = 220.0
    rated_cycles: float = 600.0
    float_life_years: float = 10.0
    stratification: float = 1.0
    overcharge_corrosion: float = 1.0
    full_soc: float = 0.99
    ageing_model: int = CALIBRATED
    severity: Severity = SEVERITIES["typical"]
    # An amp-hour wears this share more at empty than at half charge, and as much less at full.
    depth_wear: float = 0.3
    # The share of the wear on float that comes from gas: it sheds plates, and dries a sealed cell.
    gas_wear_share: float = 0.04
    initial_health: float = 1.0
    end_of_life: float = 0.8
