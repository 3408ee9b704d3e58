import ast
from pathlib import Path

import pytest

from plante import control
from plante.control.alarm_rules import RULES
from plante.control.alarms import severity
from plante.control.controller import Controller
from plante.control.memory import restore, snapshot
from plante.control.seam import Abilities, Sample
from tests.alarms import raise_alarms
from tests.support import DAY, HOUR, Script


def test_an_unknown_code_is_an_error():
    controller = Script().controller
    with pytest.raises(ValueError, match="batery_open is not the code of an alarm"):
        controller.step(Sample(12500, 0, 25.0, True, trouble="batery_open"), 1000)
    with pytest.raises(ValueError, match="not the code"):
        severity("batery_open")


def test_every_code_that_the_core_raises_or_asks_about_is_in_the_table():
    named = {
        node.args[0].value
        for path in Path(control.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call)
        and ast.unparse(node.func).endswith(("symptoms.append", ".ongoing", ".withdraw"))
        and isinstance(node.args[0], ast.Constant)
    }
    assert len(named) > 20
    assert named <= set(RULES)


def test_an_alarm_that_a_later_version_stored_does_not_stop_the_board():
    old = Script().controller
    raise_alarms(old, "too_hot")
    state, new = snapshot(old), Controller(old.settings)
    state["alarms"]["raised"]["from_the_future"] = [0, 0]
    restore(new, state)
    assert new.step(Sample(12500, 0, 25.0, True), 1000).alarms == ("too_hot",)


def test_a_symptom_on_both_sides_of_a_gap_has_not_lasted_through_it():
    script = Script()
    script.feed(12.4, 0, 120)
    assert script.feed(12.4, 0, 2 * HOUR, step=2 * HOUR).alarms == ()
    assert "charger_no_output" in script.feed(12.4, 0, 900).alarms


def test_a_charge_is_not_compared_with_one_before_the_readings_were_lost():
    script = Script().fill()
    script.feed(13.5, 0.1, HOUR)
    script.feed(None, None, 1200)
    for minute in range(60):
        script.feed(12.9 + minute / 200, 10, 60)
    assert "battery_suspect" not in script.events


@pytest.mark.parametrize(("volts", "told"), [(14.2, True), (13.8, False)])
def test_a_watched_charger_that_floats_too_high_is_told_within_two_days(volts, told):
    script = Script(chemistry="agm")
    script.controller.equip(Abilities(obeys=False, switches_loads=False))
    assert ("float_too_high" in script.feed(volts, 0.3, 2 * DAY, step=300).alarms) == told
    assert script.feed(13.5, 0.1, 9 * HOUR, step=300).alarms == ()


def test_a_suspect_battery_on_a_charger_that_cannot_be_stopped_is_still_confirmed():
    script = Script(chemistry="agm")
    script.controller.equip(Abilities(obeys=False, limits_current=False, switches_loads=False))
    for minute in range(150):
        script.feed(13.8, 3 * 1.01**minute, 60)
    assert {"battery_shorted", "overcharge"} <= set(script.commands.alarms)


def test_a_voltage_that_overshoots_and_sinks_after_a_deep_discharge_is_no_runaway():
    """As in the log of a sound 48 V gel bank, on a January morning."""
    script = Script(chemistry="gel")
    script.feed(11.92, 0, HOUR, mains=False)
    for minute in range(240):
        script.feed(13.74 - 0.0012 * minute, 6, 60)
    assert not script.commands.alarms
    assert "battery_suspect" not in script.events


def test_a_stuck_voltage_cannot_confirm_a_short():
    script = Script()
    script.feed(12.9, 10, 1800)
    assert "battery_suspect" in script.feed(10.9, 10, 600).alarms
    assert "battery_shorted" not in script.feed(10.9, 0, 4 * HOUR).alarms


def test_a_battery_that_was_too_hot_is_charged_again_although_its_thermometer_has_failed():
    script = Script()
    for celsius in range(40, 52):
        script.feed(13.0, 10, 60, celsius=celsius)
    assert script.feed(12.6, 0, 11 * HOUR, celsius=None, step=60).stage == "fault"
    assert script.feed(12.6, 0, 2 * HOUR, celsius=None, step=60).charge_current_ma == 5000
