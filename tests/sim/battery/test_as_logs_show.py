"""What real banks' logs show, and the twin's battery has to show too."""

from dataclasses import replace

import pytest

from plante_sim.battery.bench import Bench
from plante_sim.battery.chemistries import BY_CHEMISTRY
from plante_sim.battery.model_file import format_model, read_model
from tests.broken_sites import fault, live, outages


@pytest.mark.parametrize("chemistry", BY_CHEMISTRY)
@pytest.mark.parametrize("stop_v", [1.97, 1.85])
def test_a_worn_battery_gives_less_backup_in_proportion(chemistry, stop_v):
    new, worn = (
        Bench(replace(BY_CHEMISTRY[chemistry], initial_health=health)).discharge(0.02, stop_v)
        for health in (1.0, 0.7)
    )
    assert worn / new == pytest.approx(0.7, abs=0.04)


def test_the_voltage_remembers_a_partial_charge_until_that_is_drawn_again():
    cycled, direct = Bench(BY_CHEMISTRY["gel"]), Bench(BY_CHEMISTRY["gel"])
    cycled.discharge(0.05, until_soc=0.5)
    cycled.charge(0.1, 2.35, 24, until_soc=0.8)
    above_mv = []
    for soc in (0.785, 0.755, 0.72, 0.65):
        for bench in (cycled, direct):
            bench.discharge(0.01, until_soc=soc)
        above_mv.append(1000 * (cycled.cell.voltage - direct.cell.voltage))
    # These are the 600 Ah bank's, which stood highest of the three that were fitted.
    assert above_mv == pytest.approx([82, 65, 49, 28], abs=20)


def test_a_full_charge_leaves_no_afterglow():
    bench = Bench(BY_CHEMISTRY["gel"], soc=0.5)
    bench.charge(0.1, 2.35, 24)
    assert bench.cell.afterglow_v < 0.003


def test_a_used_batterys_model_file_keeps_the_slope_that_was_measured(tmp_path):
    path, cell = tmp_path / "used.toml", replace(BY_CHEMISTRY["flooded"], rest_slope_v=0.21)
    path.write_text(format_model(cell, "flooded", capacity_share=0.7))
    assert "rest_slope_v = 0.3\n" in path.read_text()
    assert read_model(path, "flooded").rest_slope_v == pytest.approx(0.21)


def test_a_bank_that_lost_a_string_empties_twice_as_fast():
    whole, halved = (live(outages("1-3") | lost, 3, 60) for lost in ({}, fault("string_lost", 0)))
    assert 1 - halved.soc[-1] == pytest.approx(2 * (1 - whole.soc[-1]), rel=0.06)
