import pytest

from tests.support import DAY, HOUR, Script

FORCED = {"charge_override": "full", "load_override": "on"}


def is_stopped(commands, reason):
    outputs = commands.charge_voltage_mv, commands.charge_current_ma, commands.mains_charging
    return (commands.stage, commands.reason, outputs) == ("fault", reason, (0, 0, False))


@pytest.mark.parametrize(
    ("volts", "amps", "reason"),
    [
        (15.3, 1, "overvoltage"),
        (7.0, 0, "too_low_to_charge"),
        (13.0, 14, "charge_overcurrent"),
        (None, 5, "voltage_sensor"),
        (25.0, 5, "voltage_sensor"),
        (13.0, None, "current_sensor"),
        (13.0, 9000, "current_sensor"),
    ],
)
def test_a_fault_stops_charging_despite_overrides_and_then_clears(volts, amps, reason):
    script = Script(**FORCED)
    script.feed(13.0, 10, 600)
    assert is_stopped(script.feed(volts, amps, 12, step=1), reason)
    assert script.events[0] == reason
    assert script.feed(12.6, 0, 5, step=1).stage == "fault"
    assert script.feed(12.6, 0, 700).stage == "bulk"


def test_a_12_volt_battery_is_not_charged_as_24():
    script = Script(cells=12)
    assert is_stopped(script.feed(12.7 / 2, 0, 10), "too_low_to_charge")


def test_a_bank_that_ran_flat_and_did_not_wake_is_tried_again_but_never_for_long():
    script = Script()
    script.feed(10.0, -2, 60, mains=False)
    assert script.feed(7.0, 0, HOUR).charge_current_ma == 5000
    assert is_stopped(script.feed(7.0, 5, 1900), "too_low_to_charge")
    assert is_stopped(script.feed(7.0, 0, 5 * HOUR, step=60), "too_low_to_charge")
    assert script.feed(7.0, 0, 2 * HOUR, step=60).charge_current_ma == 5000


def test_heat_stops_charging_until_the_battery_has_cooled():
    script = Script(**FORCED)
    for celsius in range(40, 52):
        script.feed(13.0, 10, 60, celsius=celsius)
    assert is_stopped(script.commands, "too_hot")
    assert is_stopped(script.feed(12.6, 0, 600, celsius=48), "too_hot")
    assert is_stopped(script.feed(12.6, 0, HOUR, celsius=None), "too_hot")
    assert script.feed(12.6, 0, 600, celsius=44).stage == "bulk"


@pytest.mark.parametrize("celsius", [60, 95])
def test_a_lasting_jump_to_heat_is_believed(celsius):
    script = Script()
    script.feed(13.0, 10, 600)
    assert is_stopped(script.feed(13.0, 10, 140, celsius=celsius), "too_hot")


def test_frost_stops_charging_but_not_the_essential_load():
    script = Script(**FORCED)
    assert is_stopped(script.feed(11.9, -2, 600, celsius=-15, mains=False), "too_cold")
    assert script.commands.essential_load
    for celsius in range(-14, -3):
        script.feed(11.9, 0, 60, celsius=celsius)
    assert script.commands.stage == "bulk"


def test_a_lost_thermometer_means_gentle_charging():
    commands = Script().feed(13.0, 5, 600, celsius=None)
    assert (commands.charge_voltage_mv, commands.charge_current_ma) == (2380 * 6, 5000)


def test_no_thermometer_is_no_fault_if_none_is_fitted():
    commands = Script(temperature_sensor=False).feed(13.0, 5, 600, celsius=None)
    assert (commands.stage, commands.charge_current_ma) == ("bulk", 10000)


def test_a_battery_that_never_fills_is_given_up_on():
    script = Script(**FORCED)

    def charge(amps, hours):
        """A source that comes and goes, so that the charge never stalls for long."""
        for index in range(round(6 * hours)):
            script.feed(12.4 + index % 2 / 10, amps * (0.9 + index % 2 / 5), 600, step=60)
        return script.commands

    assert charge(10, 18).stage == "bulk"
    assert is_stopped(charge(10, 1), "charge_timeout")
    assert "charge_timeout" in script.commands.alarms
    given_ah = 0
    for _ in range(2 * DAY // 1200):
        amps = script.commands.charge_current_ma / 1000
        given_ah += amps / 3
        charge(amps, 1 / 3)
    assert 0 < given_ah < 0.4 * 48 * 10


def test_the_cut_off_is_lower_under_heavy_load():
    def stays_on(amps):
        return Script(**FORCED).feed(10.8, amps, 60, mains=False).essential_load

    assert stays_on(-30)
    assert not stays_on(-1)


def test_a_relay_closes_at_most_18_times_in_an_hour():
    script, closings = Script(), 0
    for _ in range(60):
        script.controller.configure(script.controller.settings.changed(load_override="off"))
        script.feed(12.8, 1, 30)
        script.controller.configure(script.controller.settings.changed(load_override="auto"))
        closings += script.feed(12.8, 1, 30).essential_load
    assert 6 < closings <= 18


def test_a_stuck_voltage_holds_float():
    commands = Script().feed(12.6, 10, HOUR)
    assert (commands.charge_voltage_mv, commands.reason) == (13500, "voltage_stuck")


def test_a_motor_start_does_not_cut_the_load():
    script = Script()
    script.feed(12.5, -5, 600, mains=False)
    assert script.feed(10.0, -200, 5, mains=False, step=1).secondary_load
    assert script.feed(12.5, -5, 60, mains=False).secondary_load


def test_an_overload_sheds_the_secondary_load_first():
    script = Script(max_discharge_a=20, **FORCED)
    script.feed(12.6, 0, 10, mains=False)
    commands = script.feed(12.2, -40, 12, mains=False, step=1)
    assert (commands.essential_load, commands.secondary_load) == (True, False)
    script.feed(12.2, -40, 12, mains=False, step=1)
    assert (commands.essential_load, commands.load_reason) == (False, "load_overcurrent")
    assert script.feed(12.5, 0, 700, mains=False).secondary_load


def test_a_blind_controller_keeps_only_the_essential_load():
    script = Script()
    script.feed(12.5, -5, 600, mains=False)
    assert script.feed(None, None, 1, mains=False).secondary_load
    commands = script.feed(None, None, HOUR, mains=False)
    assert (commands.essential_load, commands.secondary_load) == (True, False)


def test_a_cut_made_although_mains_read_as_present_stays_until_that_mains_proves_real():
    script = Script()
    script.feed(12.0, -1, 60)
    assert not script.feed(10.9, -1, 100).essential_load
    assert not script.feed(11.4, 0, 600).essential_load
    assert script.feed(12.4, 10, 70).essential_load


def test_mains_brings_the_loads_back_at_once():
    script = Script()
    assert not script.feed(10.3, -20, 60, mains=False).essential_load
    assert script.feed(11.5, 0, 1).secondary_load
