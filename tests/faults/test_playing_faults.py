"""Faults as users give them: in a scenario, to `simulate` and to a virtual board."""

import json

import pytest
from click.testing import CliRunner

from plante.control import alarms
from plante.control.alarm_rules import RULES
from plante_sim import InputError, load_scenario, simulate
from plante_sim.timeline.spell import Spell
from plante_sim.virtual.device import VirtualDevice
from plante_tools.cli import main
from plante_tools.device.boards import load_board
from tests.broken_sites import PLAIN, fault, outages
from tests.drawn_sites import site_of
from tests.support import HOUR, words_in


def test_a_fault_has_spells_with_a_start_an_end_and_a_size(tmp_path):
    path = tmp_path / "site.toml"
    path.write_text(
        '[faults]\nstray_load = [{ start = "1d 6h", end = 36, size = 4 }, { start = "90 Minutes" }]'
    )
    spells = load_scenario(path).faults.stray_load
    assert spells == (Spell(30 * HOUR, 36 * HOUR, 4), Spell(1.5 * HOUR, size=10))


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("charger_dead", True, 'Use one or a list like { start = "2d 6h"'),
        ("charger_dead", {"start": "soon"}, "'soon' is not a time into the run"),
        ("charger_dead", {"start": 5, "end": 4}, "ends before it starts"),
        ("charger_dead", {"size": 3}, "takes only start, end"),
        ("cell_weak", {"size": 40}, "from 0.05 to 1"),
        ("solar_dead", {}, "a part that this site does not have"),
        ("charger_ded", {}, "charger_dead"),
    ],
)
def test_a_fault_that_is_written_wrongly_is_refused_with_a_cure(name, value, message):
    with pytest.raises(InputError, match=message):
        load_scenario("ups-light", {f"faults.{name}": value})


def test_simulate_tells_each_alarm_and_what_to_check():
    command = ["simulate", "ups-light", "--days=2", '--set=faults.charger_dead={start="1d 7h"}']
    said = " ".join(CliRunner().invoke(main, command).stdout.split())
    assert "Warning on day 2 at 07:16: Mains is present, but" in said
    (alarm,) = json.loads(CliRunner().invoke(main, [*command, "--json"]).stdout)["alarms"]
    assert (alarm["code"], alarm["first_hour"], alarm["times"]) == ("charger_no_output", 31.267, 1)
    assert alarm["check"] in said


@pytest.mark.parametrize("name", ["cell_shorted", "stray_source", "stray_load", "reset_loop"])
def test_a_rival_meets_the_same_fault_and_the_energy_still_balances(name):
    sound = simulate(load_scenario("ups-light"), "three-stage", days=2)
    broken = simulate(load_scenario("ups-light", fault(name, 5, 30)), "three-stage", days=2)
    assert broken.annual_kwh["charged"] != sound.annual_kwh["charged"]
    assert broken.energy_balance_error < 1e-6
    assert broken.alarms == []


def test_every_alarm_has_its_words():
    assert set(words_in("alarms.txt")) == set(words_in("alarms_help.txt")) == set(RULES)
    for code in RULES:
        assert all(alarms.describe(code).values())


def on_a_board(folder, keys):
    definition = load_board("pico-ups") | {"build": "test"}
    return VirtualDevice(site_of(PLAIN | keys), definition, folder, "off")


def run(device, hours):
    volts = []
    for _ in range(round(hours * HOUR)):
        device.tick()
        volts.append(6 * device.wiring.plant.cell.voltage)
    assert not device.firmware.last_error
    return volts


def test_a_board_that_stopped_for_a_shorted_cell_stays_stopped_after_a_reset(tmp_path):
    device = on_a_board(tmp_path, {"battery.initial_soc": 0.6} | fault("cell_shorted", 0.2))
    run(device, 0.95)
    device.firmware = device.board.boot()
    run(device, 0.05)
    assert not device.board.pin("charger_enable").high
    assert device.firmware.commands.reason == "battery_shorted"
    device.firmware.keeper.clear_alarms(None)
    run(device, 0.01)
    assert device.board.pin("charger_enable").high


def test_a_board_that_resets_every_15_seconds_still_protects_its_battery(tmp_path):
    keys = outages("0-5") | {"battery.initial_soc": 0.14, "load.essential_share": 1}
    device = on_a_board(tmp_path, keys | {"load.base_w": 200} | fault("reset_loop", 0, size=15))
    assert min(run(device, 0.4)) > 10.4
    assert device.board.pin("essential_cut").high
    assert "reset_loop" in device.firmware.commands.alarms


def test_a_board_sees_its_shunt_saturate(tmp_path):
    keys = outages("0-5") | {"load.base_w": 700} | fault("shunt_range", 0, size=32.8)
    device = on_a_board(tmp_path, keys)
    run(device, 0.03)
    assert {"shunt_clipped", "load_overcurrent"} <= set(device.firmware.commands.alarms)
    assert not device.board.pin("secondary_on").high
