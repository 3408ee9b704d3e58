"""Builds the plant that a scenario describes, with this seed's manufacturing errors."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..battery.cell import new_cell
from ..battery.model_file import read_model
from ..battery.parameters import BY_CHEMISTRY
from ..scenario.schema import Scenario
from .plant import Plant
from .power import Hardware
from .sensors import Sensor

# An INA226's steps, on a shunt that gives 75 mV at 1 C; and a DS18B20's.
_VOLTAGE_STEP_MV = 1.25
_CURRENT_STEP_SHARE = 2.5e-6 / 0.075
_TEMPERATURE_STEP_K = 0.0625


def assemble_plant(
    scenario: Scenario, random: np.random.Generator, step_s: float, start_c: float
) -> Plant:
    def given_or_drawn(given: float | None, centre: float, spread: float) -> float:
        # Always draw, so that fixing one error leaves the others as they were.
        drawn = random.uniform(centre - spread, centre + spread)
        return drawn if given is None else given

    battery, site, sensors = scenario.battery, scenario.site, scenario.sensors
    model = BY_CHEMISTRY[battery.chemistry]
    if battery.model_file:
        model = read_model(Path(battery.model_file), battery.chemistry)
    resistance_ratio = given_or_drawn(battery.resistance_ratio, 1, 0.1)
    parameters = replace(
        model,
        capacity_ah=battery.capacity_ah * given_or_drawn(battery.capacity_ratio, 1, 0.05),
        charge_resistance=model.charge_resistance * resistance_ratio,
        discharge_resistance=model.discharge_resistance * resistance_ratio,
        rated_cycles=battery.rated_cycles,
        float_life_years=battery.float_life_years,
        overcharge_corrosion=battery.overcharge_corrosion,
        full_soc=battery.full_soc,
        rainflow=battery.ageing == "rainflow",
    )
    capacity_mah = battery.capacity_ah * 1000
    return Plant(
        cell=new_cell(parameters, battery.initial_soc, start_c),
        hardware=Hardware(
            cells=battery.cells,
            capacity_ah=parameters.capacity_ah,
            charge_limit_a=scenario.charge_limit_a,
            discharge_limit_a=scenario.discharge_limit_a,
            inverter_efficiency=site.inverter_efficiency,
            charger_efficiency=site.charger_efficiency,
            essential_share=scenario.load.essential_share,
            switched_cell_v=site.switched_cell_v if site.charger == "switched" else 0.0,
        ),
        voltmeter_mv=Sensor(
            gain_error=given_or_drawn(sensors.voltage_gain_error, 0, 0.002),
            offset=1000 * given_or_drawn(sensors.voltage_offset_v, 0, 0.001 * battery.cells),
            noise=sensors.noise * battery.cells,
            resolution=_VOLTAGE_STEP_MV,
        ),
        ammeter_ma=Sensor(
            gain_error=given_or_drawn(sensors.current_gain_error, 0, 0.01),
            offset=1000 * given_or_drawn(sensors.current_offset_a, 0, 0.0005 * battery.capacity_ah),
            noise=sensors.noise * 0.0003 * capacity_mah,
            resolution=_CURRENT_STEP_SHARE * capacity_mah,
        ),
        thermometer_c=Sensor(
            gain_error=0.0,
            offset=given_or_drawn(sensors.temperature_offset_c, 0, 0.5),
            noise=sensors.noise * 0.1,
            resolution=_TEMPERATURE_STEP_K,
        ),
        step_hours=step_s / 3600,
    )
