import shutil
from copy import deepcopy
from pathlib import Path

import pytest

from plante.control.memory import snapshot
from plante.runtime.storage.history import History
from plante.runtime.storage.store import Store, format_line, parse_line
from tests.alarms import ignore_symptoms
from tests.support import DAY, HOUR, ROOT, without_evidence


def data(rig):
    return Path(rig.board.root, "plante_data")


def discharged(rig):
    rig.measure(14.58, 0.3).run(4 * HOUR, 60)
    return rig.measure(12.2, -10, mains=False).run(3 * HOUR, 60)


def without_doubts(state):
    """A reset adds to the gauge's doubts, and brings its filter up to date with the count."""
    gauge = state["gauge"]
    del gauge["cell"]["triangle"], gauge["cell"]["mean"][0]
    if not gauge["capacity"]["measured"]:  # It is then worked out from the filter.
        del gauge["capacity"]["size"]
    return without_evidence(state)


def settled_state(rig):
    return without_doubts(deepcopy(snapshot(rig.controller)))


def test_a_new_battery_starts_with_no_wear_and_keeps_the_history(rig):
    discharged(rig).measure(13.2, 5).run(DAY, 600).ask("new_battery")
    rig.boot()
    assert (rig.controller.estimation.wear.discharged_mas, rig.controller.estimation.health) == (
        0,
        1,
    )
    assert rig.controller.estimation.outlook.known
    assert "battery_swapped" in rig.events
    assert rig.history()[0]["discharged_wh"] > 300


def test_a_reset_keeps_settings_state_and_events(rig, monkeypatch):
    ignore_symptoms(monkeypatch)
    rig.ask("set", {"soc_floor": 0.3})
    discharged(rig).ask("restart")
    with pytest.raises(BaseException, match="asked"):
        rig.run(3)
    before, uncertainty = settled_state(rig), rig.controller.estimation.gauge.uncertainty
    rig.boot()
    after = settled_state(rig)
    assert rig.controller.estimation.gauge.uncertainty > uncertainty
    assert [event[0] for event in after.pop("events")] == ["settings_changed", "started"]
    assert (before["protection"].pop("restarts"), after["protection"].pop("restarts")) == (0, 1)
    # A symptom that is not yet an alarm is evidence, which no reset spans.
    before["alarms"]["suspected"] = {}
    assert after == {key: value for key, value in before.items() if key != "events"}
    assert rig.ask("get")["soc_floor"] == 0.3


def test_a_power_cut_loses_at_most_two_points_of_counted_charge(rig):
    soc = discharged(rig).controller.soc
    rig.boot()
    assert rig.controller.soc == pytest.approx(soc, abs=0.021)


def test_a_reset_does_not_reconnect_a_load_that_protection_cut(rig):
    rig.measure(10.3, -10, mains=False).run(80).measure(11.6, 0, mains=False).run(2)
    rig.boot()
    assert rig.is_high("essential_cut")


@pytest.mark.parametrize("copy", [0, 1])
def test_damage_to_either_copy_costs_no_setting_and_little_state(rig, copy):
    rig.ask("set", {"soc_floor": 0.3})
    soc = discharged(rig).controller.soc
    for name in ("settings", "state"):
        path = data(rig) / f"{name}.{copy}"
        path.write_bytes(path.read_bytes().replace(b"1", b"7", 1))
    rig.boot()
    assert rig.ask("get")["soc_floor"] == 0.3
    assert rig.controller.soc == pytest.approx(soc, abs=0.05)


def test_lost_settings_are_reported_and_the_state_waits_for_them(rig):
    soc = discharged(rig).controller.soc
    for copy in (0, 1):
        (data(rig) / f"settings.{copy}").write_bytes(b"\xff" * 100)
    rig.boot()
    assert "storage_damaged" in rig.events
    assert rig.run(2 * HOUR, 60).ask("status")["soc"] is None
    rig.ask("set", {"chemistry": "flooded", "capacity_ah": 100, "cells": 6})
    assert rig.controller.soc == pytest.approx(soc, abs=0.021)


def test_lost_state_does_not_overwrite_the_history(rig):
    rig.run(3 * DAY + HOUR, 600)
    store = Store(str(data(rig) / "state"), 1)
    state = store.load()
    state["control"]["gauge"]["missing_mas"] = "many"
    store.save(state)
    rig.boot()
    assert "storage_damaged" in rig.events
    assert [record["day"] for record in rig.run(DAY, 600).history()] == [0, 1, 2, 3, 4]


def test_a_later_releases_setting_is_kept_for_it(rig):
    store = Store(str(data(rig) / "settings"), 1)
    store.save(store.load() | {"from_the_future": 5})
    rig.boot()
    rig.ask("set", {"soc_floor": 0.25})
    assert store.load()["from_the_future"] == 5


def test_a_refused_change_leaves_every_setting_as_it_was(rig):
    before = rig.ask("get")
    assert rig.answer("set", {"cutoff_mv": 1800, "soc_floor": 0.7, "soc_shed": 0.4})[0] == "error"
    rig.boot()
    assert rig.ask("get") == before


def test_a_days_record_adds_up(rig):
    rig.ask("clock", {"time": 1_800_000_000})
    rig.measure(12.0, -10, mains=False, celsius=29).run(2 * HOUR, 60)
    rig.measure(14.58, 0.5, celsius=28).run(23 * HOUR, 60)
    first, today = rig.history()
    assert first["end_time"] == pytest.approx(1_800_000_000 + DAY, abs=120)
    assert (first["lowest_mv"], first["highest_mv"], first["highest_c"]) == (12000, 14580, 29)
    assert (first["discharged_wh"], first["charged_wh"]) == (240, 160)
    assert (first["outage_minutes"], first["full_charges"], today["day"]) == (120, 1, 1)


def test_history_keeps_over_a_year_in_bounded_space_and_skips_a_damaged_day(tmp_path):
    history = History(str(tmp_path))
    for day in range(1000):
        history.append([day, day * 2, ""])
    path = tmp_path / f"history.{900 // 32 % 14}"
    path.write_bytes(path.read_bytes().replace(b"900,1800", b"900,1801"))
    days = [record[0] for first in range(584, 1000, 8) for record in history.page(first)[0]]
    assert days == [day for day in range(584, 1000) if day != 900]
    assert history.last_day() == 999
    assert len(list(tmp_path.iterdir())) == 14


@pytest.mark.parametrize("line", [b"", b"*00000000", b"{}*", format_line(1)[:-3], b"\xff" * 20])
def test_a_damaged_line_parses_as_nothing(line):
    assert parse_line(line) is None


def contains(whole, part):
    if not isinstance(part, dict):
        return whole == part
    return all(key in whole and contains(whole[key], value) for key, value in part.items())


def test_version_1_of_a_boards_flash_opens_whole(make_rig, tmp_path):
    shutil.copytree(ROOT / "tests/samples/board-v1", tmp_path / "plante_data")
    stored = Store(str(tmp_path / "plante_data/state"), 1).load()["control"]
    rig = make_rig(None)
    settings = rig.ask("get")
    assert (settings["chemistry"], settings["capacity_ah"]) == ("flooded", 220)
    assert (settings["soc_floor"], settings["shunt_zero_uv"]) == (0.25, -50.5)
    assert [record["day"] for record in rig.history()] == [0, 1, 2, 3]
    assert "storage_damaged" not in rig.events
    del stored["events"]
    assert contains(settled_state(rig), without_doubts(stored))
