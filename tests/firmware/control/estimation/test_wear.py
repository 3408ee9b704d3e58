from math import exp, log

import pytest

from plante.control.estimation.wear import badness
from tests.support import DAY, HOUR, Script


def after_a_bad_recharge(**settings):
    script = Script(**settings).fill()
    script.drain(10, 4 * HOUR, from_soc=1)
    while script.soc < 0.95:
        script.feed(13.3, 10, 60)
    script.feed(13.3, 0, 600)
    script.drain(10, HOUR, from_soc=0.95)
    return script


def test_a_recharge_is_worst_at_95_percent():
    peaks = (0.85, 0.9, 0.925, 0.95, 1)
    assert [badness(peak) for peak in peaks] == pytest.approx([0, 0, 0.75, 1, 0], abs=1e-9)


def test_the_three_factors_are_tracked_and_a_full_charge_clears_them():
    script = after_a_bad_recharge()
    status = script.controller.status()
    assert status["bad_recharges"] == pytest.approx(1, abs=0.02)
    assert status["hours_since_full"] == pytest.approx(8.7, abs=0.2)
    assert status["lowest_soc"] == pytest.approx(0.6, abs=0.03)
    status = script.fill().controller.status()
    assert (status["bad_recharges"], status["hours_since_full"], status["lowest_soc"]) == (0, 0, 1)


def test_objective_and_ah_weight_follow_bashirs_equations():
    weights = {"weight_bad_recharges": 2, "weight_time_since_full": 1.5, "weight_lowest_soc": 0.5}
    controller = after_a_bad_recharge(**weights).controller
    status = controller.status()
    bad, hours = status["bad_recharges"], status["hours_since_full"]
    depth = 1 - status["lowest_soc"]
    assert status["objective"] == pytest.approx(
        2 * bad / 10.8 + 1.5 * log(hours) + 0.5 * log(depth)
    )
    assert controller.estimation.wear.ah_weight == pytest.approx(
        1 + 3.307e-3 * depth * exp(bad / 10.8) * hours
    )
    assert status["weighted_ah"] > status["discharged_ah"] == pytest.approx(50, abs=10 / 6)


def test_flickering_current_is_one_recharge():
    script = Script().fill()
    script.feed(12.3, -10, 1800, mains=False)
    for _ in range(20):
        script.feed(13.2, 6, 300)
        script.feed(12.5, -6, 300, mains=False)
    assert script.controller.status()["bad_recharges"] == 0


@pytest.mark.parametrize(("celsius", "health"), [(25, 0.98), (40, 0.96)])
def test_a_year_on_float_costs_more_health_in_the_heat(celsius, health):
    script = Script()
    script.feed(13.3, 0.02, 365 * DAY, celsius=celsius, step=1800)
    assert script.controller.status()["health"] == pytest.approx(health, abs=0.001)
