"""The twin's energy flows beside those of the `microgrids` package."""

import microgrids
import numpy as np

from plante_sim import load_scenario
from plante_sim.battery.bench import Bench
from plante_sim.compiled import unpack
from plante_sim.site.plant import Plant
from plante_sim.twin.closed_loop import Twin
from plante_sim.twin.conditions import Run, RunOptions
from plante_sim.twin.rivals.load_following import LEAST_SOC

# That package has no converters, ageing, minimum load or sensors.
_AS_THEIRS = {
    "battery.ageing": "none",
    "battery.initial_soc": 1,
    "battery.capacity_ratio": 1,
    "battery.resistance_ratio": 1,
    "site.inverter_efficiency": 1,
    "site.charger_efficiency": 1,
    "generator.min_load": 0,
    "sensors.current_gain_error": 0,
    "sensors.current_offset_a": 0,
}


def flows_beside_microgrids(changes, days=365, step_s=60):
    """Ours and theirs, in kWh a year. Their battery is given our size and our mean loss."""
    scenario = load_scenario("village", _AS_THEIRS | changes)
    run, battery = Run(scenario, {}, RunOptions(days, step_s)), scenario.battery
    cell = unpack(run.new_plant()[0], Plant).cell.parameters
    twin = Twin(run, "load-following")
    twin.plant[0].cell.parameters.afterglow_v = 0  # Nor does its battery remember a charge.
    result = twin.run()
    ours, edges_s = result.annual_kwh, np.arange(days * 288 + 1) * 300.0
    load_kw = run.surroundings.load_between(edges_s) / 1000
    bank_kwh_per_v = battery.capacity_ah * battery.cells / 1000
    lost_kwh = twin.plant[0].cell.lost_energy * bank_kwh_per_v * 365 / days
    loss = lost_kwh / (ours["charged"] + ours["discharged"])
    rate = load_kw.mean() / 2 / bank_kwh_per_v
    hours = np.full(200, (1 - LEAST_SOC) / rate / 200)
    kwh = bank_kwh_per_v * Bench(cell).follow(hours, np.full(200, -rate)).mean() * (1 + loss)
    rates = np.array([scenario.charge_limit_a, scenario.discharge_limit_a]) / battery.capacity_ah
    sun_kw = run.surroundings.renewables_between(edges_s) / 1000
    stats = microgrids.sim_operation(
        microgrids.Microgrid(
            microgrids.Project(timestep=1 / 12),
            load_kw,
            microgrids.DispatchableGenerator(50, 0.08415, 0.246, 1, 1, 1, 1e4),
            microgrids.Battery(kwh, 1, 1, 10, 1000, *rates, loss, SoC_min=LEAST_SOC, SoC_ini=1),
            {"pv": microgrids.Photovoltaic(1, sun_kw, 1, 1, 20, derating_factor=1)},
        )
    )
    theirs = {
        "served": stats.served_energy,
        "renewable": sun_kw.sum() / 12 - stats.spilled_energy,
        "spilled": stats.spilled_energy,
        "charged": stats.storage_char_energy,
        "discharged": stats.storage_dis_energy,
        "generator": stats.gen_energy,
    }
    return {name: (ours[name], kwh * 365 / days) for name, kwh in theirs.items()}
