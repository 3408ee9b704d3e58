"""The four kinds of battery. docs/battery-model.md gives the source of each figure."""

from dataclasses import replace
from typing import Any

from .parameters import CellParameters

# In US dollars, for each kWh on the nameplate.
PRICE_PER_KWH = {"flooded": 115.5, "tubular": 130.0, "agm": 180.0, "gel": 210.0}

_FLOODED = CellParameters(rated_cycles=500.0, float_life_years=6.0)
_SEALED = CellParameters(
    gassing_rate=1e-4, vented_share=0.0, gas_wear_share=0.1, full_rest_v=2.14, rest_slope_v=0.175
)

# Each kind's ageing, with a flat plate's resistances: where a fit to one battery starts.
UNFITTED = {
    "flooded": _FLOODED,
    "tubular": CellParameters(rated_cycles=1100.0, float_life_years=8.0, depth_wear=0.15),
    "agm": replace(
        _SEALED,
        rated_cycles=300.0,
        float_life_years=6.0,
        depth_wear=0.45,
        stratification=0.3,
        afterglow_v=0.04,
    ),
    "gel": replace(
        _SEALED,
        rated_cycles=450.0,
        float_life_years=9.0,
        depth_wear=0.4,
        stratification=0.0,
        afterglow_v=0.11,
    ),
}

# `make bench ONLY=chemistries` makes these fits again.
_FITTED: dict[str, dict[str, Any]] = {
    "flooded": {},
    "tubular": {
        "discharge_resistance": 0.333,
        "discharge_knee": 0.461,
        "discharge_capacity": 1.16,
        "available_share": 0.116,
        "tank_rate_per_h": 11.5,
    },
    "agm": {
        "discharge_resistance": 0.14,
        "full_rest_v": 2.15,
        "rest_slope_v": 0.268,
        "discharge_knee": 0.277,
        "discharge_capacity": 1.09,
        "available_share": 0.349,
        "tank_rate_per_h": 3.27,
        "charge_resistance": 0.4,
    },
    "gel": {
        "discharge_resistance": 0.14,
        "discharge_knee": 3.01,
        "discharge_capacity": 1.2,
        "available_share": 0.15,
        "tank_rate_per_h": 6.23,
    },
}
BY_CHEMISTRY = {name: replace(UNFITTED[name], **fit) for name, fit in _FITTED.items()}
