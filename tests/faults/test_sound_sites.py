"""No false alarms. `make bench ONLY=false-alarms` runs a year of many more sites."""

import pytest

from plante_sim import load_scenario, simulate
from tests.drawn_sites import drawn_site
from tests.real_logs import alarms_on_real_logs
from tests.support import BENCHMARK_SCENARIOS

OLD_AND_BADLY_MEASURED = {"battery.resistance_ratio": 1.5, "battery.capacity_ratio": 0.85}
OLD_AND_BADLY_MEASURED |= {"sensors.noise": 2, "sensors.current_gain_error": 0.03}


@pytest.mark.parametrize("name", [*BENCHMARK_SCENARIOS, "village-used"])
def test_a_built_in_site_raises_no_alarm(name):
    assert simulate(load_scenario(name), days=40, step_s=300).alarms == []


@pytest.mark.parametrize("seed", range(8))
def test_nor_does_a_drawn_one_with_a_poor_battery_and_poor_sensors(seed):
    site = drawn_site(seed, OLD_AND_BADLY_MEASURED)
    assert simulate(site, days=40, step_s=300, seed=seed).alarms == []


def test_nor_does_a_real_log():
    raised = alarms_on_real_logs()
    assert len(raised) == 20
    assert {name: codes for name, codes in raised.items() if codes} == {}
