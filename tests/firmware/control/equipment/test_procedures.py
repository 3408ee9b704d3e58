import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.alarms import raise_alarms
from tests.procedures import run_procedure
from tests.support import HOUR, Script


def started(name, **settings):
    script = Script(**({"test_load_a": 50} | settings))
    script.feed(12.7, 0, 60)
    script.controller.start_procedure(name, loads_disconnected=True)
    return script


def discharging():
    script = started("staggered")
    script.feed(14.58, 0.3, 3.5 * HOUR, step=60)
    while not script.commands.test_current_ma:
        script.feed(12.7, 0, 60, step=60)
    assert script.feed(12.0, -40, 60).test_current_ma == 40_000
    return script


def test_the_pulsed_test_draws_five_minutes_an_hour_until_the_cut_off_and_then_recharges():
    controller, result = run_procedure("pulsed", 1.5, step_s=60)
    pulses = [mas / 3.6e6 for mas in controller.equipment.procedure.drawn_mas]
    assert controller.equipment.procedure.outcome == "test_done"
    assert pulses[:-1] == pytest.approx([50 / 12] * 8, rel=0.02)
    assert controller.soc > 0.999
    assert result.annual_dark_hours == 0
    assert result.energy_balance_error < 1e-9


def test_recovery_cycles_four_times_and_the_model_shows_no_gain():
    changes = {"battery.initial_health": 0.8}
    controller, result = run_procedure("recovery", 6, changes, step_s=300)
    first, *_, last = controller.equipment.procedure.drawn_mas
    assert (
        controller.equipment.procedure.outcome,
        len(controller.equipment.procedure.drawn_mas),
    ) == ("test_done", 4)
    assert last == pytest.approx(first, rel=0.03)
    assert result.health < 0.8
    assert controller.commands.essential_load


@pytest.mark.parametrize(
    ("name", "settings", "words"),
    [
        ("pulsed", {"test_load_a": 0}, "no test load"),
        ("pulsed", {"temperature_sensor": False}, "thermometer"),
        ("pulsed", {"source": "pv"}, "mains"),
        ("pulsed", {"charge_override": "off"}, "charge_override"),
        ("recovery", {"chemistry": "agm"}, "flooded cells only"),
        ("recovery", {"chemistry": "gel"}, "flooded cells only"),
        ("recovery", {"charger": "switched"}, "adjustable"),
        ("boil", {}, "one of"),
    ],
)
def test_an_unsuitable_site_is_refused(name, settings, words):
    with pytest.raises(ValueError, match=words):
        started(name, **settings)


def test_it_is_refused_in_an_outage_during_another_and_for_recovery_with_loads_connected():
    script = Script(test_load_a=50)
    script.feed(12.7, 0, 60)
    with pytest.raises(ValueError, match="loads disconnected"):
        script.controller.start_procedure("recovery")
    script.feed(12.5, -5, 60, mains=False)
    with pytest.raises(ValueError, match="mains present"):
        script.controller.start_procedure("pulsed")
    with pytest.raises(ValueError, match="under way"):
        started("pulsed").controller.start_procedure("staggered")


@pytest.mark.parametrize(
    ("volts", "amps", "seconds", "more", "outcome"),
    [
        (12.0, -40, 10, {"mains": False}, "test_outage"),
        (12.0, -40, 10, {"mains": None}, "test_outage"),
        (None, -40, 10, {}, "test_fault"),
        (12.0, -40, 180, {"celsius": None}, "test_fault"),
        (12.6, 0, 40, {}, "test_load_wrong"),
        (11.5, -70, 40, {}, "test_load_wrong"),
    ],
)
def test_a_discharge_is_abandoned_at_any_doubt(volts, amps, seconds, more, outcome):
    script = discharging()
    commands = script.feed(volts, amps, seconds, **more)
    assert (commands.test_current_ma, commands.essential_load) == (0, True)
    assert outcome in script.events
    assert script.feed(12.4, 0, 600).stage == "bulk"


@pytest.mark.parametrize("name", ["pulsed", "staggered", "recovery"])
def test_a_voltage_that_sticks_in_a_discharge_ends_the_test(name):
    hour = {"pulsed": 5.6, "staggered": 6, "recovery": 27}[name]
    controller, _ = run_procedure(name, (hour + 3) / 24, {"faults.voltage_stuck": {"start": hour}})
    procedure = controller.readout.procedure
    assert (procedure.outcome, controller.commands.alarms[0]) == ("test_fault", "voltage_stuck")
    assert 0 < sum(procedure.drawn_mas) < 0.6 * 100 * 3600_000


def test_none_starts_while_a_danger_stands():
    script = Script(test_load_a=50)
    script.feed(12.7, 0, 60)
    raise_alarms(script.controller, "battery_weak")
    with pytest.raises(ValueError, match="while a danger stands"):
        script.controller.start_procedure("pulsed")


def test_heat_ends_recovery_and_the_loads_wait_for_the_voltage_to_fall():
    script = started("recovery")
    commands = script.feed(15.3, 3, HOUR)
    assert (commands.charge_voltage_mv, commands.charge_current_ma) == (15480, 6000)
    for celsius in range(25, 43):
        script.feed(14.9, 3, 60, celsius=float(celsius))
    assert script.controller.equipment.procedure.outcome == "test_hot"
    assert (commands.charge_voltage_mv, commands.essential_load) == (0, False)
    assert script.feed(13.2, 0, 20, celsius=42.0).essential_load


def test_a_change_of_settings_stops_it():
    script = discharging()
    script.controller.configure(script.controller.settings.changed(chemistry="gel"))
    assert script.feed(12.0, -40, 10).test_current_ma == 0
    assert script.feed(12.4, 0, 60).mains_charging


readings = st.tuples(
    st.sampled_from([None, 10.4, 12.0, 12.7, 14.58, 15.4, 16.5]),
    st.sampled_from([None, -50, -20, 0, 0.3, 6]),
    st.sampled_from([60, 1800, 4 * HOUR]),
    st.sampled_from([25.0] * 5 + [28.0, None]),
    st.sampled_from([True] * 9 + [False]),
)


@given(st.sampled_from(["pulsed", "staggered", "recovery"]), st.lists(readings, max_size=8))
def test_no_readings_make_a_procedure_unsafe(name, story):
    script = started(name)
    for volts, amps, seconds, celsius, mains in story:
        for _ in range(max(1, seconds // 600)):
            commands = script.feed(
                volts, amps, min(600, seconds), celsius=celsius, mains=mains, step=600
            )
            if commands.test_current_ma:
                assert mains
                assert volts > 10.5 or script.controller.equipment.procedure.drawn_mas[-1] == 0
                assert commands.charge_voltage_mv == 0
            if commands.charge_voltage_mv > 14820:
                assert (name, mains, commands.essential_load) == ("recovery", True, False)
            # Mains that lets the battery drain, or sink under its cut-off, is not believed.
            believed = script.controller.sensing.mains and commands.load_reason != "undervoltage"
            assert name == "recovery" or not believed or commands.essential_load
