import pytest

from plante.control.seam import Sample
from tests.support import DAY, HOUR, Script


@pytest.mark.parametrize("step", [0.25, 1, 7, 60, 600])
def test_counting_does_not_depend_on_the_step(step):
    script, usual = Script().fill(), Script().fill()
    script.drain(10, 3.5 * HOUR, from_soc=1, step=step)
    usual.drain(10, 3.5 * HOUR, from_soc=1)
    assert script.controller.estimation.gauge.missing_mas / 3600e3 == pytest.approx(35, abs=0.3)
    assert script.soc == pytest.approx(usual.soc, abs=0.002)


def test_less_is_stored_than_is_put_in():
    script = Script().fill()
    script.drain(10, 5 * HOUR, from_soc=1)
    before = script.controller.estimation.gauge.missing_mas
    script.feed(13.0, 10, 2 * HOUR)
    assert 19 < (before - script.controller.estimation.gauge.missing_mas) / 3600e3 < 19.95


def test_counting_alone_never_reaches_full():
    script = Script()
    script.feed(12.5, 0, 60)
    script.feed(13.3, 10, 8 * HOUR)
    assert 0.99 < script.soc < 1
    assert script.controller.status()["hours_since_full"] > 7


def test_the_flooded_tail_current_is_not_yet_full():
    script = Script()
    script.feed(14.58, 1.9, 1800)
    assert 0.95 < script.soc < 0.995


def test_a_long_float_at_low_current_is_full():
    script = Script()
    script.feed(13.5, 0.1, 3 * HOUR)
    assert script.soc < 1
    script.feed(13.5, 0.1, 1.5 * HOUR)
    assert script.soc == 1


def test_a_small_draw_must_be_returned_before_it_is_full_again():
    script = Script().fill()
    script.feed(12.5, -18, 300, mains=False)
    script.feed(13.5, 0.5, 900)
    assert script.soc < 0.99


def test_doubt_grows_with_use_and_a_full_charge_ends_it():
    script = Script().fill()
    gauge = script.controller.estimation.gauge
    assert gauge.uncertainty < 0.01
    script.drain(10, 3 * HOUR, from_soc=1)
    script.feed(13.2, 0.6, DAY, step=60)
    assert gauge.uncertainty > 0.03
    assert script.fill().controller.estimation.gauge.uncertainty < 0.01


def test_rest_voltage_corrects_a_wrong_start():
    script = Script()
    script.feed(13.4, 5, 10)
    script.feed(11.96, 0, 12 * HOUR, mains=False, step=60)
    assert script.soc == pytest.approx(0.4, abs=0.04)
    assert script.controller.estimation.gauge.uncertainty < 0.1


def test_heavy_load_and_cold_put_charge_out_of_reach():
    def locked(amps, celsius):
        script = Script()
        script.feed(12.4, amps, 600, celsius=celsius, mains=False)
        return script.soc - script.controller.status()["usable_soc"]

    assert locked(-5, 25) == 0
    assert locked(-5, 0) == pytest.approx(0.14, abs=0.005)
    assert locked(-40, 25) == pytest.approx(1 - 0.25**0.2, abs=0.005)


def test_a_discharge_to_the_knee_measures_the_capacity():
    script = Script(load_override="on").fill()
    # Lost active mass brings the knee forward, and leaves the slope as it was.
    script.drain(10, 6.5 * HOUR, from_soc=1)
    for minute in range(30):
        script.feed(11.55 - minute * 0.03, -10, 60, mains=False)
    assert script.controller.status()["capacity_ah"] == pytest.approx(70, abs=2)
    assert script.soc < 0.03
    assert script.controller.status()["health_measured"]
    assert script.controller.status()["health"] == pytest.approx(0.7, abs=0.02)


@pytest.mark.parametrize(("hours", "lowered"), [(4.4, False), (2.5, True)])
def test_a_fast_discharge_lowers_the_health_only_if_its_speed_is_no_excuse(hours, lowered):
    script = Script(load_override="on").fill()
    script.drain(19, hours * HOUR, from_soc=1)
    for minute in range(20):
        script.feed(11.2 - minute * 0.03, -19, 60, mains=False)
    status = script.controller.status()
    assert status["health"] < 0.75 if lowered else status["health"] > 0.99


def test_after_a_long_blind_spell_it_starts_again_from_voltage():
    script = Script().fill()
    script.controller.step(Sample(12100, 0, 25.0, False), 30 * DAY * 1000)
    assert script.soc == pytest.approx(0.5, abs=0.03)
    assert script.controller.estimation.gauge.uncertainty > 0.05
