"""Alarms on the console, Q1 and VE.Direct."""

import pytest

from plante.links import console, vedirect
from plante.links.lines import LONGEST_LINE
from plante.links.q1 import Q1
from tests.alarms import DANGERS, WARNINGS, listed, raise_alarms
from tests.firmware.links.test_links import blocks, flags
from tests.support import HOUR, words_in


def test_a_danger_reaches_q1_and_the_console_until_it_is_cleared(rig):
    raise_alarms(rig.controller, "battery_open")
    assert flags(rig.run(2)) == "00011001"
    assert [alarm["code"] for alarm in rig.ask("status")["alarms"]] == ["battery_open"]
    assert "fuse" in rig.ask("alarm", {"code": "battery_open"})["check"]
    rig.ask("clear_alarms")
    assert flags(rig) == "00001000"


def test_no_alarm_sets_a_bit_on_which_a_computer_shuts_down(rig):
    status = rig.ask("status")
    for code in (*DANGERS, *WARNINGS, "from_the_future"):
        reply = Q1(lambda code=code: status | {"alarms": listed(code)}, None).answer(b"Q1")
        assert reply[38:46] == (b"00011001" if code in DANGERS else b"00001001"), code


def test_a_status_with_every_alarm_fits_a_line_and_keeps_the_gravest(rig, monkeypatch):
    longest = sorted(DANGERS + WARNINGS, key=len, reverse=True)
    alarms = listed(*longest, since_s_ago=10**9)
    monkeypatch.setattr(rig.controller.alarms, "listed", lambda _: alarms)
    assert len(rig.say(console.encode(999_999, "status", {}))) <= LONGEST_LINE
    status = rig.ask("status")
    kept = len(status["alarms"])
    assert kept >= 6
    assert (status["alarms"], status["more_alarms"]) == (alarms[:kept], len(alarms) - kept)


def test_a_status_has_room_for_two_alarms_at_its_wordiest(rig):
    status = rig.ask("status") | {"alarms": listed(*["generator_not_stopping"] * 2)}
    words = words_in("reasons.txt")
    for key, value in status.items():
        if key == "condition_reason":
            status[key] = ""
        elif key.endswith("reason"):
            status[key] = max(words.values(), key=len)
        elif key.endswith("reason_code"):
            status[key] = max(words, key=len)
        elif isinstance(value, float) or value is None:
            status[key] = -1.2345678e-05
        elif type(value) is int:
            status[key] = -1234567
    status |= {"cells": 48, "mains_v": 240, "mains_hz": 50, "condition": "declining"}
    status |= {"usable_ah": 12345.67, "backup_hours": 12345.67, "capacity_range_ah": [12345.6] * 2}
    assert len(console.encode(999_999, "status", status)) <= LONGEST_LINE


@pytest.mark.parametrize(
    ("codes", "reason", "alarm", "bits", "error"),
    [
        ((), "bulk", "OFF", 0, 0),
        ((), "too_hot", "ON", 64, 1),
        (("battery_open",), "bulk", "ON", 0, 0),
        (("from_the_future",), "bulk", "ON", 0, 0),
        (("battery_open", "overvoltage", "too_hot", "too_cold"), "bulk", "ON", 2 + 64 + 32, 2),
        (("too_low_to_charge", "load_overcurrent"), "bulk", "ON", 1 + 256, 10),
        (("shunt_reversed",), "bulk", "ON", 0, 19),
        (("shunt_reversed",), "overvoltage", "ON", 2, 2),
        (("battery_shorted",), "too_hot", "ON", 64, 20),
    ],
)
def test_vedirect_gives_every_cause_a_bit_and_the_gravest_a_code(
    rig, codes, reason, alarm, bits, error
):
    status = rig.ask("status") | {"alarms": listed(*codes), "reason_code": reason}
    totals = rig.device.keeper.tally.lifetime(100_000)
    live, _ = blocks(vedirect.blocks(status, totals))
    assert (live["Alarm"], int(live["AR"]), int(live["ERR"])) == (alarm, bits, error)
    (charger,) = blocks(vedirect.blocks(status | {"source": "pv"}, totals))
    assert (charger["Alarm"], int(charger["ERR"])) == (alarm, error)


def test_vedirect_hears_of_alarms_that_a_status_has_no_room_for(make_rig, monkeypatch):
    rig = make_rig({"serial_link": "vedirect"}).run(HOUR, 600)
    alarms = listed(*WARNINGS[:12], "too_cold")
    monkeypatch.setattr(rig.controller.alarms, "listed", lambda _: alarms)
    assert blocks(rig.run(1).uart.take_sent())[-2]["AR"] == "32"
