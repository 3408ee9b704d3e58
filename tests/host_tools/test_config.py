"""Settings as people read and type them."""

import pytest

from plante.control.controller import Controller
from plante.control.settings import AUTO, BY_NAME, DEFAULTS, Settings
from plante.control.strategy.fuel import Fuel
from plante.control.strategy.generator_need import Need
from plante_sim.errors import InputError
from plante_tools.device.bank_volts import VOLTAGES, for_each_cell
from plante_tools.device.boards import load_board
from plante_tools.device.setting_groups import LABELS
from plante_tools.device.shown_settings import ShownSettings
from plante_tools.device.typed_settings import as_assignments, parse_changes
from tests.firmware.rig import Rig
from tests.host_tools.boards import ask, on_a_port, run

BANK = {"chemistry": "tubular", "capacity_ah": 200, "cells": 12}


def stored(line, before=BANK, as_shown=False):
    return for_each_cell(parse_changes(as_assignments(line.split()), as_shown), before)


def shown(status=None, **changes):
    return ShownSettings(DEFAULTS | BANK | changes, status or {})


@pytest.fixture
def port(tmp_path):
    rig = Rig(str(tmp_path), load_board("pico-ups"), BANK).measure(25.2, 0).run(2)
    with on_a_port(rig) as (port, _):
        yield port


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("absorption_mv=2400 controller.soc_floor=0.3", {"absorption_mv": 2400, "soc_floor": 0.3}),
        ("absorption_mv=28.8V", {"absorption_mv": 2400}),
        ("absorption_mv = 28,8 volts", {"absorption_mv": 2400}),
        ("absorption_v 28.8", {"absorption_mv": 2400}),
        ("float_mv=2250mV cutoff_v=21", {"float_mv": 2250, "cutoff_mv": 1750}),
        ("float_v=Auto", {"float_mv": "auto"}),
        ("float_v=54 voltage=48", {"float_mv": 2250, "cells": 24}),
        ("cells=24", {"cells": 24}),
        ("cells=24V", {"cells": 12}),
        ("chemistry=AGM capacity_ah=1,200Ah", {"chemistry": "agm", "capacity_ah": 1200}),
        ("soc_floor=30% steer=yes", {"soc_floor": 0.3, "steer": True}),
        ("generator=off generator_w=2.5kW", {"generator": "off", "generator_w": 2500}),
    ],
)
def test_what_people_type_is_stored_in_the_settings_own_unit(line, expected):
    assert stored(line) == expected


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("absorption_mv=28.8", "write 28.8V"),
        ("absorption_mv=28800", "write 28.8V"),
        ("absorption_mv=2.4", "write 2400"),
        ("absorption_mv=14.4V", "use 28.8V"),
        ("absorption_mv=2.4V", "use 28.8V"),
        ("float_mv=35V", "26.4 to 27.84 V"),
        ("float_mv=27A", "with a V"),
        ("soc_floor=30", "write 30%"),
        ("voltage=25", "such as 24V"),
        ("voltage=-12", "such as 24V"),
        ("float_v=nan", "with a V"),
        ("float_v=" + "9" * 400, "with a V"),
        ("max_charge_a=20V", "(A)"),
    ],
)
def test_a_slip_is_refused_with_its_cure(line, cure):
    with pytest.raises(InputError) as refusal:
        stored(line)
    assert cure in str(refusal.value)


@pytest.mark.parametrize("cells", [1, 6, 12, 24, 48])
def test_whatever_is_shown_can_be_typed_back(cells):
    for name, setting in BY_NAME.items():
        values = [setting.default, *setting.allowed]
        values += range(*setting.allowed, 37) if name in VOLTAGES else []
        for value in values:
            text = shown(**{"cells": cells, name: value}).text(name)
            for as_shown in (False, True):
                assert stored(f"{name}={text}", {"cells": cells}, as_shown) == {name: value}


def test_a_form_takes_volts_and_percent_without_their_units():
    typed = "float_mv=27 cutoff_mv=1800 soc_floor=30 soc_shed=0.5"
    expected = {"float_mv": 2250, "cutoff_mv": 1800, "soc_floor": 0.3, "soc_shed": 0.5}
    assert stored(typed, as_shown=True) == expected


def test_every_setting_has_a_group():
    assert sorted(LABELS) == sorted(BY_NAME), "add it to device/setting_groups.py"


@pytest.mark.parametrize("changes", [{}, {"shed_stages": 2}, {"backup_priority": 0.0}])
def test_auto_shows_what_the_firmware_uses(changes):
    changes = changes | {"generator_w": 2000}
    controller, value = Controller(Settings(**BANK, **changes)), shown(**changes).in_force
    assert AUTO not in [value(name) for name, setting in BY_NAME.items() if setting.unit]

    bank, strategy, estimation = controller.bank, controller.strategy, controller.estimation
    need = Need(bank, estimation, strategy.plan, strategy.floors)
    need.choose_start(0, None, None)
    assert value("soc_floor") == pytest.approx(strategy.floors.essential_soc)
    assert value("soc_shed") == pytest.approx(strategy.floors.secondary_soc)
    assert value("generator_start_soc") == pytest.approx(need.start_soc)
    assert value("generator_stop_soc") == pytest.approx(need.stop_soc(2000))
    assert 1000 * value("generator_start_a") == pytest.approx(strategy.generator._start_ma)
    priced = Controller(bank.settings.changed(battery_price=value("battery_price")))
    assert Fuel(priced.bank, estimation.wear)._cycle == pytest.approx(need.fuel._cycle)


def test_a_floor_that_the_board_has_raised_is_the_one_shown():
    raised = shown({"floor_soc": 0.35})
    assert raised.summary("soc_floor") == "auto (35 %)"
    assert "from 10 % to 35 %" in raised.note("soc_floor")


def test_a_setting_that_has_no_effect_says_so():
    assert "its own voltages" in shown(charger="switched").note("float_mv")
    assert "its own voltages" in shown(charger_link="victron").note("float_mv")
    assert "its own voltages" not in shown(charger_link="victron", steer=True).note("float_mv")
    assert "inverter's own" in shown({"load_reason_code": "no_load_switch"}).note("cutoff_mv")


def test_config_speaks_bank_volts_and_its_json_stays_as_stored(port):
    listing = run(port, "config").stdout
    assert listing.index("chemistry") < listing.index("auto (27 V)") < listing.index("steer")
    assert "is now 28.8 V" in run(port, "config", "set", "absorption_mv=28.8V").stdout
    assert ask(port, "config", "set", "cutoff_v=21.6") == {"changed": {"cutoff_mv": 1800}}
    assert ask(port, "config", "get", "absorption_mv", "float_mv", "float_v", "voltage") == {
        "absorption_mv": 2400,
        "float_mv": "auto",
        "float_v": 27,
        "voltage": 24,
    }
    assert ask(port, "config").keys() == BY_NAME.keys()
    refusal = run(port, "config", "set", "chemistry=gel", "absorption_v=30", status=2).stderr
    assert "V (" in refusal
    assert ask(port, "config", "get", "chemistry") == {"chemistry": "tubular"}
