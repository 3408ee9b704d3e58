"""Ways in which other controllers have failed. Those that need real MicroPython or NUT are in
test_micropython.py and test_nut.py; register codes are in test_drivers.py."""

import base64
import random

import pytest

from plante_sim.hardware.peripherals import Reset
from tests.support import DAY, HOUR


def rest_full_until_refresh(rig, most_days):
    """Hours until a full battery is next given a charge."""
    rig.measure(13.5, 0.05)
    for hour in range(1, most_days * 24):
        if rig.run(HOUR, 600).device.commands.stage == "bulk":
            return hour
    return None


def filled(rig):
    assert rig.measure(14.58, 0.3).run(HOUR, 60).device.commands.stage == "absorption"
    while rig.device.commands.stage != "float":
        rig.run(300, 60)
    return rig


def test_timers_run_true_across_the_wrap_of_the_ticks(make_rig):
    rig = make_rig({"refresh_days": 28}, start_ms=2**30 - 60_000)
    before_s = rig.controller.run_s
    assert rig.run(120).controller.run_s - before_s == 120
    assert rest_full_until_refresh(filled(rig), 30) == pytest.approx(28 * 24, abs=1)


@pytest.mark.parametrize("years", [9, -6])
def test_neither_a_reset_nor_a_change_of_clock_moves_a_schedule(make_rig, years):
    rig = filled(make_rig({"refresh_days": 30}))
    rig.ask("clock", {"time": 1_800_000_000})
    assert rest_full_until_refresh(rig, 20) is None
    rig.ask("clock", {"time": 1_800_000_000 + years * 365 * DAY})
    rig.boot()
    rig.ask("clock", {"time": 1_800_000_000 + 2 * abs(years) * 365 * DAY})
    assert rest_full_until_refresh(rig, 12) == pytest.approx(10 * 24, abs=2)
    assert [record["day"] for record in rig.history()] == list(range(31))


def test_an_empty_store_gives_safe_defaults_and_an_unknown_charge(make_rig):
    rig = make_rig(None).measure(11.9, -3, mains=False).run(HOUR, 10)
    assert rig.ask("status")["soc"] is None
    assert not rig.is_high("essential_cut")
    status = rig.measure(12.9, 5).run(5).ask("status")
    assert (status["charge_voltage_mv"], status["reason_code"]) == (13500, "unconfigured")


def test_a_minutes_upload_outlasts_the_watchdog_with_outputs_safe(rig):
    assert not rig.is_safe
    rig.ask("update_begin")
    for piece in range(60):
        assert rig.is_safe
        data = base64.b64encode(bytes(1000)).decode()
        rig.ask("update_put", {"name": "big", "offset": 1000 * piece, "data": data})
        rig.run(1)
    assert rig.is_safe
    assert rig.device.uptime_s > 60
    assert rig.run(40).is_high("charger_enable"), "an abandoned update must let charging resume"


def test_control_keeps_its_period_while_nobody_reads_the_port(rig, monkeypatch):
    rig.ask("watch", {"every_s": 1})
    rig.usb.room, periods, step = 100, [], rig.device.control_step
    monkeypatch.setattr(rig.device, "control_step", lambda ms: (periods.append(ms), step(ms)))
    for _ in range(600 * 20):
        rig.board.time.sleep_ms(50)
        rig.device.turn()
    assert periods == [1000] * 600
    rig.usb.room = 1 << 20
    assert rig.run(3).usb.take_sent().count(b"\n") in (3, 4), "old telemetry must not pile up"


@pytest.mark.parametrize(
    "probe",
    [random.Random(1).randbytes(5000), b"\x03\x03\x01\x04", b'P1 1 set {"cel', b"x" * 100_000],
    ids=["random", "control-c", "half a line", "endless line"],
)
def test_control_goes_on_when_a_host_probes_the_port(rig, probe):
    before = rig.run(30).outputs
    for wire in (rig.usb, rig.uart):
        wire.receive(probe)
    for _ in range(20):
        rig.board.time.sleep_ms(1000)
        for _ in range(10):
            rig.device.turn()
    assert rig.device.uptime_s == 51
    assert rig.outputs == before
    rig.serve()
    assert rig.ask("status")["stage"] == "bulk"


@pytest.mark.parametrize("clocks", [1, 9])
def test_a_hung_bus_is_freed_within_the_step(rig, clocks):
    rig.board.machine.i2c.hang(clocks)
    assert rig.measure(12.8, 4).run(1).ask("status")["current_ma"] == 4000
    assert rig.is_high("charger_enable")


def test_a_bus_that_stays_hung_stops_charging_and_spares_the_essential_load(rig):
    rig.board.machine.i2c.hang(10**9)
    assert not rig.run(1).is_high("charger_enable")
    assert rig.measure(12.4, 0, mains=False).run(600).is_safe
    assert rig.ask("status")["reason_code"] == "voltage_sensor"
    rig.board.machine.i2c.hang(0)
    assert rig.measure(12.4, 0).run(15).is_high("charger_enable")


def test_a_monitor_that_has_stopped_converting_is_not_believed(rig):
    rig.board.battery_chip.frozen = True
    assert rig.run(1).ask("status")["voltage_mv"] is None
    assert not rig.is_high("charger_enable")


def test_48_volts_on_an_ina226_is_a_fault_and_not_a_flat_battery(make_rig):
    rig = make_rig({"cells": 24}).measure(54, 0).run(20)
    assert rig.ask("status")["reason_code"] == "voltage_sensor"


def test_a_stalled_loop_is_reset_by_the_watchdog(rig):
    with pytest.raises(Reset):
        rig.board.time.sleep_ms(8001)
