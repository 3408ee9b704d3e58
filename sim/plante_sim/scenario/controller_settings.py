"""What a controller is told about a scenario: the nameplate and the site's hardware."""

from plante.control.settings import Settings

from .schema import Scenario

# Makers' usual limit. A larger charger is held back to it.
_MOST_CHARGE_RATE = 0.3


def controller_settings(scenario: Scenario) -> Settings:
    """The `[controller]` section has the last word, so that a wrong set-up can be tried too."""
    battery = scenario.battery
    has_mains, has_pv = scenario.grid.kind != "none", scenario.pv.kind != "none"
    told = {
        "chemistry": battery.chemistry,
        "capacity_ah": battery.capacity_ah,
        "cells": battery.cells,
        "source": "both" if has_mains and has_pv else "pv" if has_pv else "mains",
        "use": scenario.site.use,
        "charger": scenario.site.charger,
        "max_charge_a": min(scenario.charge_limit_a, _MOST_CHARGE_RATE * battery.capacity_ah),
        "max_discharge_a": min(5000.0, scenario.discharge_limit_a),
    }
    return Settings(**(told | scenario.controller))
