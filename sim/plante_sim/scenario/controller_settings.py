"""What a controller is told about a scenario: the nameplate and the site's hardware."""

from plante.control.settings import Settings

from .schema import Scenario

# Makers' usual limit. A larger charger is held back to it.
_MOST_CHARGE_RATE = 0.3


def controller_settings(scenario: Scenario) -> Settings:
    """The `[controller]` section has the last word, so that a wrong set-up can be tried too."""
    battery = scenario.battery
    has_mains, has_pv = scenario.grid.kind != "none", scenario.has_renewables
    told = {
        "chemistry": battery.chemistry,
        "capacity_ah": battery.capacity_ah,
        "cells": battery.cells,
        "source": "both" if has_mains and has_pv else "pv" if has_pv else "mains",
        "use": scenario.site.use,
        "charger": scenario.site.charger,
        "max_charge_a": min(scenario.charge_limit_a, _MOST_CHARGE_RATE * battery.capacity_ah),
        "max_discharge_a": min(5000.0, scenario.discharge_limit_a),
        "initial_health": battery.initial_health or 1.0,
        "shed_stages": 2 if scenario.load.tertiary_share else 1,
    }
    generator = scenario.generator
    if generator.rated_w:
        told |= {
            "generator": "auto",
            "generator_w": generator.rated_w,
            "generator_min_load": generator.min_load,
            "battery_price": battery.price,
            "fuel_price": generator.fuel_price,
        }
    return Settings(**(told | scenario.controller))
