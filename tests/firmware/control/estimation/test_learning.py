"""What the gauge learns, from the twin's battery and from real ones."""

import io

import numpy as np
import pandas as pd
import pytest

from plante.control.controller import Controller
from plante.control.seam import Sample
from plante_sim import load_scenario, simulate
from plante_sim.scenario.controller_settings import controller_settings
from tests.benchmarks import real_logs
from tests.benchmarks.gauge import FLAWS, NEVER_FULL, drawn_life, flawed
from tests.benchmarks.real_logs import bboxx_errors, rms
from tests.support import real_data

BLACKOUT = {"grid.outages": ["00:00-24:00"]}


def live(name, days, overrides=None, controller=None, step_s=300, **options):
    scenario = load_scenario(name, overrides)
    controller = controller or Controller(controller_settings(scenario))
    return simulate(scenario, lambda _: controller, days=days, step_s=step_s, **options), controller


def events(controller):
    return [event.reason for event in controller.events.entries]


@pytest.mark.parametrize(("gain", "offset", "size"), FLAWS)
def test_it_learns_capacity_resistance_rest_voltage_and_offset(gain, offset, size):
    overrides = flawed(gain, offset, size) | {"battery.resistance_ratio": 1}
    result, controller = live("solar-short", 45, overrides)
    status = controller.status()
    # It is slow to believe that a battery holds more than its label says.
    assert result.soc_error_rms < (0.03 if size < 1 else 0.04)
    shortfall = 1 - status["capacity_ah"] / (220 * size * result.health)
    assert -0.05 < shortfall < (0.05 if size < 1 else 0.1)
    settled = controller.estimation.gauge.cell.settled_resistance
    assert settled == pytest.approx(0.699 / size, rel=0.08)
    # Within one of the twin's steps, 85 % of the sag has come.
    assert status["resistance_mohm"] == pytest.approx(0.85 * 6 * 699 / (220 * size), rel=0.08)
    assert status["full_rest_mv"] == pytest.approx(12720, abs=50)
    assert status["shunt_offset_ma"] == pytest.approx(220_000 * offset, abs=60)
    assert not {"charge_jumped", "battery_swapped"} & set(events(controller))


def test_it_learns_that_a_gassy_battery_stores_less(tmp_path):
    model = tmp_path / "gassy.toml"
    model.write_text('version = 1\nchemistry = "flooded"\n[cell]\ngassing_rate = 1e-3\n')
    gassy = live("solar-home", 60, {"battery.model_file": str(model)})[1].status()
    assert gassy["charge_efficiency"] < live("solar-home", 60)[1].status()["charge_efficiency"]


@pytest.mark.parametrize("flaws", FLAWS)
def test_it_stays_within_7_points_through_30_days_without_a_full_charge(flaws):
    result, _ = live("solar-short", 30, flawed(*flaws) | NEVER_FULL)
    assert result.full_charges == 0
    assert result.soc_error_rms < 0.07


@pytest.mark.parametrize("soc", [0.35, 0.6, 0.9])
def test_it_finds_an_unknown_charge_under_a_changing_load(soc):
    file = io.StringIO()
    site = {"battery.initial_soc": soc, **BLACKOUT, "load.min_w": 30, "load.max_w": 250}
    live("ups-light", 0.17, site, step_s=60, csv=file)
    last = pd.read_csv(io.StringIO(file.getvalue())).iloc[-1]
    assert last.estimated_soc == pytest.approx(last.soc, abs=0.06)


def test_it_notices_a_swapped_battery_and_forgets_the_old_ones_wear():
    old = {"battery.resistance_ratio": 1.4, "site.ambient_c": 28}
    _, controller = live("ups-light", 20, old)
    worn_mas = controller.estimation.wear.health.worn_mas
    controller.step(Sample(), 600_000)
    result, _ = live("ups-light", 8, {"battery.resistance_ratio": 0.9}, controller)
    assert "battery_swapped" in events(controller)
    assert controller.estimation.wear.health.worn_mas < worn_mas / 3
    assert result.soc_error_rms < 0.05


def test_a_break_in_the_readings_is_not_a_swap():
    _, controller = live("ups-light", 20)
    controller.step(Sample(), 600_000)
    live("ups-light", 4, controller=controller)
    assert "battery_swapped" not in events(controller)


def test_charge_that_moved_unseen_is_found_within_the_hour():
    _, controller = live("solar-home", 10)
    controller.step(Sample(), 600_000)
    file = io.StringIO()
    live("solar-home", 0.2, {"battery.initial_soc": 0.3}, controller, step_s=60, csv=file)
    later = pd.read_csv(io.StringIO(file.getvalue()))[60:]
    assert "charge_jumped" in events(controller)
    assert (later.estimated_soc - later.soc).abs().max() < 0.06


@pytest.mark.parametrize("watts", [100, 300, 600])
def test_time_to_empty_comes_true(watts):
    _, controller = live("ups-light", 10.24, {"grid.outages": ["06:00-12:00"]})
    steady = {**BLACKOUT, "load.min_w": watts, "load.max_w": watts}
    # The controller is told nothing of the change, and meets an outage that does not end.
    file, promises = io.StringIO(), []

    class Asking:
        soc = 0.0

        def step(self, sample, elapsed_ms):
            commands = controller.step(sample, elapsed_ms)
            promises.append(controller.hours_to_empty(sample.current_ma))
            return commands

    live("ups-light", 1.2, steady, Asking(), step_s=60, csv=file)
    minutes = int((pd.read_csv(io.StringIO(file.getvalue())).unserved_w > 1).argmax())
    assert minutes > 60
    assert promises[minutes // 2] == pytest.approx(minutes / 120, rel=0.15)


def test_on_a_real_agm_battery_it_is_within_2_points_after_one_discharge():
    errors = bboxx_errors(real_data("battery/bboxx_17ah_10days.csv"))
    later = np.concatenate(errors[1:])
    assert len(errors) == 7
    assert rms(later) <= 2
    assert abs(later).max() <= 7


def test_on_tubular_tests_left_out_of_the_fit_it_is_within_8_points_and_knows_its_doubt():
    scores, counted = zip(*real_logs.left_out_in_turn().values(), strict=True)
    score = real_logs.pooled(scores)
    assert len(scores) == 8
    assert rms(score.errors) <= 8
    assert rms(score.errors) < rms(np.concatenate(counted))
    assert score.covered >= 0.95
    assert np.median(score.doubts) < 11


def test_the_tubular_starting_values_are_the_fit_to_all_eight_tests():
    fitted = real_logs.fitted_constants(real_logs.tubular_discharges().values())
    assert real_logs.TUBULAR.discharge == pytest.approx(fitted, abs=0.0006)


@pytest.mark.parametrize("seed", [3, 6, 9, 12])
def test_on_a_drawn_site_the_truth_is_within_twice_the_doubt(seed):
    score, _ = drawn_life(seed, 15)
    assert score.covered >= 0.95
    assert np.median(score.doubts) < 6


@pytest.mark.parametrize("chemistry", ["flooded", "tubular", "agm", "gel"])
def test_a_new_bank_stays_near_its_nameplate_and_says_that_it_is_an_estimate(chemistry):
    status = live("ups-lahore", 2, {"battery.chemistry": chemistry})[1].status()
    assert status["health"] > 0.99
    assert status["capacity_ah"] == pytest.approx(220, rel=0.05)
    assert status["health_measured"] is False
