import pytest

from plante.control.controller import Controller
from plante_sim.hardware.peripherals import Reset
from plante_tools.device.boards import board_names, load_board
from tests.support import DAY, HOUR, ROOT


def broken(*_):
    raise MemoryError


@pytest.mark.parametrize("name", [name for name in board_names() if name != "pico-serial"])
def test_each_board_boots_and_charges(make_rig, name):
    rig = make_rig(board=name)
    rig.board.panel_chip.bus_v = 19
    assert rig.run(3).is_high("pv_enable")


@pytest.mark.parametrize("name", board_names())
def test_each_board_documents_its_pins(name):
    pins = load_board(name)["pins"]
    assert len(set(pins.values())) == len(pins)
    page = (ROOT / "boards" / name / "README.md").read_text()
    assert [pin for pin, number in pins.items() if f"| {number} | `{pin}` |" not in page] == []


def test_outputs_are_safe_until_the_first_reading_is_in(rig, monkeypatch):
    seen, sleep = [], rig.board.time.sleep_ms
    monkeypatch.setattr(
        rig.board.time, "sleep_ms", lambda ms: (seen.append(rig.is_safe), sleep(ms))
    )
    rig.boot()
    assert seen == [True]
    assert rig.is_high("charger_enable")
    assert "temperature_sensor" not in rig.events


def test_an_exception_in_control_makes_outputs_safe_and_a_lasting_one_resets(make_rig, monkeypatch):
    rig = make_rig()
    monkeypatch.setattr(Controller, "step", broken)
    assert rig.run(1).is_safe
    assert rig.ask("status")["reason_code"] == "firmware_error"
    assert "MemoryError" in rig.ask("hello")["last_error"]
    with pytest.raises(Reset):
        rig.run(10)
    with pytest.raises(MemoryError):
        rig.boot()
    assert rig.is_safe


def test_poisoned_state_is_dropped_and_control_comes_back(make_rig):
    rig = make_rig()
    rig.controller.estimation.gauge.capacity_mas = 0
    assert rig.run(1).is_safe
    assert rig.run(5).is_high("charger_enable")
    assert "firmware_error" in rig.events


def test_outputs_are_safe_however_the_loop_ends(rig, monkeypatch):
    def interrupted():
        raise KeyboardInterrupt

    monkeypatch.setattr(rig.device.switchboard, "turn", interrupted)
    with pytest.raises(KeyboardInterrupt):
        rig.device.run()
    assert rig.is_safe


def test_a_failing_link_or_flash_leaves_control_alone(make_rig, monkeypatch):
    rig = make_rig()
    monkeypatch.setattr(rig.board.usb, "read_byte", broken)
    monkeypatch.setattr("plante.runtime.storage.store.seal_for", broken)
    assert rig.run(900).is_high("charger_enable")
    assert {"link_error", "storage_error"} <= set(rig.events)


def test_a_generator_is_refused_where_its_code_would_not_fit(rig, monkeypatch):
    monkeypatch.setattr("plante.runtime.heap.free_bytes", lambda: 11_000)
    with pytest.raises(ValueError, match="too little memory"):
        rig.device.change_settings({"generator_w": 1000})
    assert rig.device.keeper.stored.settings.number("generator_w") == 0
    rig.device.change_settings({"soc_floor": 0.2})


def test_a_low_battery_is_still_protected_during_an_update(rig):
    rig.ask("update_begin")
    assert not rig.measure(10.2, -20, mains=False).run(60).is_high("essential_cut")
    rig.ask("update_begin")
    assert rig.run(25).is_high("essential_cut")
    assert rig.ask("hello")["updating"]


def test_calibration_and_wiring_settings_act_on_the_readings(rig):
    changes = {"shunt_uohm": 500, "shunt_reversed": True, "shunt_zero_uv": 100, "current_gain": 1.1}
    rig.ask("set", changes | {"voltage_gain": 1.01, "thermometer": "ntc"})
    rig.measure(12.5, 0, celsius=28).board.battery_chip.shunt_v = 0.0051
    status = rig.run(2).ask("status")
    assert (status["voltage_mv"], status["current_ma"]) == (12625, -11000)
    assert status["temperature_c"] == pytest.approx(28, abs=0.1)


def test_the_generator_contact_follows_its_setting(rig):
    assert not rig.is_high("generator")
    rig.ask("set", {"generator": "on"})
    assert rig.run(1).is_high("generator")


def test_a_mains_detector_stuck_high_does_not_let_the_battery_be_flattened(rig):
    assert rig.measure(10.4, -20, mains=True).run(150).is_high("essential_cut")
    assert "mains_sensor" in rig.events


def test_a_mains_detector_stuck_low_does_not_stop_charging_for_ever(rig):
    assert not rig.measure(12.4, 0, mains=False).run(DAY - HOUR, 600).is_high("charger_enable")
    assert rig.run(2 * HOUR, 600).is_high("charger_enable")


def test_the_led_tells_charging_from_a_fault(rig):
    def blinks():
        lit = []
        for _ in range(64):
            rig.board.time.sleep_ms(64)
            rig.serve()
            lit.append(rig.is_high("led"))
        return sum(now and not before for before, now in zip(lit[-1:] + lit, lit, strict=False))

    assert blinks() == 2
    rig.measure(16, 0).run(2)
    assert blinks() == 8


def test_a_board_refuses_settings_that_its_hardware_cannot_serve(make_rig):
    rig = make_rig(board="pico-solar")
    assert rig.answer("set", {"source": "mains"})[1].startswith("source does not suit")
    assert rig.answer("set", {"cells": 24})[1].startswith("cells is too many")


def test_the_generator_pins_follow_the_sense_input_and_the_local_clock(make_rig):
    rig = make_rig()
    quiet = {"quiet_from_hour": 22, "quiet_until_hour": 6, "utc_offset_hours": 3}
    rig.ask("set", {"generator": "auto", "generator_w": 300, "generator_start_soc": 0.9} | quiet)
    rig.ask("clock", {"time": 1_800_000_000 // DAY * DAY + 3 * HOUR - 600})
    rig.measure(12.2, -8, mains=False).run(500, 5)
    assert rig.ask("status")["generator_reason_code"] == "generator_quiet"
    rig.run(500, 5)
    assert "generator_quiet" not in rig.ask("status")["generator_reason_code"]
    while not rig.is_high("generator"):
        rig.run(1)
    rig.board.pin("generator_sense").input_high = True
    assert not rig.run(50).is_high("generator_connect")
    rig.run(12).measure(12.8, 10, mains=False).run(2)
    assert rig.is_high("generator_connect")
    assert rig.is_high("charger_enable")
    assert not rig.ask("status")["on_battery"]


def test_a_procedure_drives_the_test_load_and_does_not_outlive_a_reset(make_rig):
    rig = make_rig()
    assert rig.answer("procedure", {"name": "pulsed"})[0] == "error"
    rig.ask("set", {"test_load_a": 100})
    assert rig.run(2).ask("procedure", {"name": "staggered"})["outcome"] == ""
    rig.measure(14.58, 0.3).run(3 * HOUR + 1800, 60).measure(12.7, 0)
    while not rig.board.pin("test_load").duty:
        rig.run(10, 10)
    for minute in range(10):
        rig.measure(12.0 - minute / 100, -40).run(60, 5)
    assert rig.board.pin("test_load").duty == pytest.approx(0.4, abs=0.001)
    assert rig.ask("procedure")["discharges_ah"] == pytest.approx([40 / 6], rel=0.02)
    rig.boot()
    assert (rig.run(2).board.pin("test_load").duty, rig.ask("procedure")) == (0, None)


def test_a_96_volt_bank_needs_the_divider(make_rig):
    rig = make_rig()
    assert rig.answer("set", {"cells": 48})[0] == "error"
    rig.ask("set", {"cells": 48, "voltage_divider": 3})
    assert rig.measure(33.0, 5).run(2).ask("status")["voltage_mv"] == pytest.approx(99_000, abs=5)
