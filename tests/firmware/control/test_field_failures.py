"""Ways in which other controllers have failed in the field."""

import pytest

from plante.control.seam import Sample
from tests.support import DAY, HOUR, Script


def resting_at_sixty_percent(**settings):
    script = Script(source="pv", **settings)
    script.feed(12.24, 0, HOUR)
    assert script.soc == pytest.approx(0.6, abs=0.01)
    return script


def test_weak_sun_raises_soc_by_only_what_it_gives():
    script = resting_at_sixty_percent()
    before = script.soc
    script.feed(13.6, 2, 1800, sun=True)
    assert script.soc - before == pytest.approx(0.01, abs=0.002)


def test_passing_clouds_do_not_count_as_a_full_charge():
    script = resting_at_sixty_percent()
    for _ in range(50):
        script.feed(14.4, 10, 5, sun=True, step=1)
        script.feed(13.4, 1, 120, sun=True, step=1)
        assert not script.controller.estimation.full_charge.is_full
    assert script.soc < 0.65
    assert script.controller.status()["hours_since_full"] > 2


def test_an_old_bank_ends_absorption_on_its_plateau_and_says_so():
    script = Script()
    for amps in (10, 8, 6, 5, 4.4):
        script.feed(14.58, amps, 1200)
    assert script.commands.stage == "absorption"
    script.feed(14.58, 4.0, 1.5 * HOUR)
    assert script.commands.stage == "float"
    assert "stopped falling" in script.controller.status()["reason"]
    assert script.events == ["full_plateau"]


@pytest.mark.parametrize("charge_a", [0, 0.7])
def test_a_weak_battery_does_not_make_the_load_chatter(charge_a):
    script = Script(capacity_ah=7, source="pv", soc_floor=0.0, soc_shed=0.0, soc_floor_max=0.0)
    missing_ah, was_on, reconnections_s = 6.3, True, []
    for second in range(5 * HOUR):
        amps = charge_a - 5 * was_on
        missing_ah -= amps / HOUR
        volts = 12.7 - 1.3 * missing_ah / 7 + 0.2 * amps
        is_on = script.feed(volts, amps, 1, sun=bool(charge_a), step=1).essential_load
        reconnections_s += [second] * (is_on and not was_on)
        was_on = is_on
    assert bool(reconnections_s) == bool(charge_a)
    assert all(b - a >= HOUR for a, b in zip([0, *reconnections_s], reconnections_s, strict=False))
    assert script.events == ["undervoltage"]


def test_it_charges_unaided_after_a_low_voltage_cut():
    script = Script(source="pv")
    assert not script.feed(10.8, 0, 10 * HOUR).essential_load
    commands = script.feed(10.8, 0, 10, sun=True)
    assert (commands.stage, commands.charge_current_ma) == ("bulk", 10000)
    assert script.feed(12.3, 10, 2 * HOUR, sun=True).essential_load


def test_banks_of_6_12_and_24_cells_behave_alike():
    def story(cells):
        script = Script(cells=cells, equalise_days=1)
        seen = []
        for volts, amps, hours, celsius, mains in [
            (12.3, -20, 1, 25, False),
            (10.4, -20, 0.1, 29, False),
            *((13.0 + hour / 10, 10, 1, 33, True) for hour in range(4)),
            (14.3, 5, 1, 37, True),
            (14.2, 0.5, 5, 37, True),
            (13.2, 0.1, 30, 37, True),
            (16.2, 0.1, 0.1, 37, True),
        ]:
            for _ in range(round(hours * 60)):
                commands = script.feed(volts, amps, 60, celsius=celsius, mains=mains, step=60)
                volts_a_cell = commands.charge_voltage_mv / cells
                seen.append((commands.stage, commands.load_reason, volts_a_cell, script.soc))
        return seen

    six = story(6)
    stages = {"off", "bulk", "absorption", "float", "equalise", "storage", "fault"}
    assert {step[0] for step in six} == stages
    assert story(12) == six
    assert story(24) == six


@pytest.mark.parametrize("false_c", [-32.0, 0.0])
def test_an_open_temperature_sensor_does_not_raise_the_voltage(false_c):
    script = Script().fill()
    before_mv = script.commands.charge_voltage_mv
    for _ in range(600):
        assert 0 < script.feed(13.5, 0.1, 60, celsius=false_c).charge_voltage_mv <= before_mv
    assert script.commands.reason == "temperature_sensor"
    assert script.feed(13.5, 0.1, 10).charge_voltage_mv == before_mv


@pytest.mark.parametrize("step", [1, 60, 300])
def test_a_stray_85_c_changes_neither_set_point_nor_wear(step):
    def story(stray_c):
        script = Script()
        script.feed(13.0, 10, 2 * HOUR - step, step=step)
        commands = script.feed(13.0, 10, step, celsius=stray_c, step=step)
        set_points = commands.charge_voltage_mv, commands.charge_current_ma
        script.feed(13.0, 10, HOUR, step=step)
        return set_points, script.controller.status(), script.events

    assert story(85.0) == story(25.0)


def test_small_currents_are_counted_in_integers():
    controller = Script().controller
    sample = Sample(12400, -10, 25.0, False)
    for _ in range(DAY):
        controller.step(sample, 1000)
    assert controller.status()["discharged_ah"] == pytest.approx(0.24, abs=1e-5)
    assert (
        type(controller.estimation.wear.discharged_mas)
        is type(controller.estimation.gauge.missing_mas)
        is int
    )
