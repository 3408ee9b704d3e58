"""No guess ruins a sound battery, and no lying sensor hides a real danger."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.broken_sites import OFF_GRID, fault, live, outages
from tests.drawn_faults import (
    HOTTEST_C,
    failing_battery,
    harm_to_a_sound_battery,
    live_with_a_failing_battery,
)

RECHARGING = {"battery.initial_soc": 0.45} | outages("0-1")
seeds = st.integers(0, 10**6)


@settings(max_examples=settings().max_examples // 2)
@given(seeds)
def test_a_sound_battery_is_never_latched_off_and_is_charged_within_a_day(seed):
    assert harm_to_a_sound_battery(seed, 60) == ""


@settings(max_examples=settings().max_examples // 2)
@given(seeds)
def test_a_short_or_a_runaway_is_stopped_before_70_c_whatever_the_probe_says(seed):
    site, drawn = live_with_a_failing_battery(seed, 60), failing_battery(seed)
    assert site.temperature_c.max() < HOTTEST_C
    if "cell_shorted" in drawn.faults and drawn.keys["battery.cells"] == 6:
        assert "battery_shorted" in site.alarms[-1]


@pytest.mark.parametrize("name", ["voltage_lost", "voltage_stuck", "shunt_reversed", "reset_loop"])
def test_a_battery_recharges_after_a_gap_in_the_readings(name):
    site = live(outages("6-7", "13-14", "19-21") | fault(name, 12, 15), 42, 30)
    assert not {"battery_suspect", "battery_shorted"} & site.raised
    assert site.soc[site.hours > 15].max() > 0.97


@pytest.mark.parametrize("chemistry", ["flooded", "agm"])
@pytest.mark.parametrize("hour", [0, 30])
def test_a_load_past_the_shunt_leaves_the_bank_charged_and_the_wiring_is_named(chemistry, hour):
    site = live({"battery.chemistry": chemistry} | fault("load_past_shunt", hour), 5 * 24, 60)
    assert site.alarms[-1] == ("charge_stalled",)
    assert site.raised <= {"battery_suspect", "charge_stalled"}
    assert site.soc.min() > 0.95


def test_that_alarm_ends_once_the_load_is_gone():
    site = live(fault("load_past_shunt", 6, 30), 36, 60)
    assert "charge_stalled" in site.raised
    assert site.alarms[-1] == ()


def test_a_suspect_battery_gets_a_safe_charge_at_once_and_its_usual_one_after_the_test():
    site = live(fault("load_past_shunt", 6, 6.3, size=8), 10, 30)
    suspect = site.standing("battery_suspect")
    first = suspect.argmax()
    assert site.hours[first] < 6.3
    assert site.charge_voltage_mv[first + 1] == 5 * 2250
    assert not site.mains_charging[first + 1]
    assert site.alarms[-1] == ()
    assert site.charge_voltage_mv[-1] > 13000


def test_resets_do_not_keep_a_suspect_battery_from_its_charge():
    keys = fault("load_past_shunt", 6, size=8) | fault("reset_loop", 6.3, size=1000)
    site = live(keys, 12, 30)
    assert "battery_suspect" in site.raised
    assert not site.standing("battery_suspect")[site.hours > 8].any()


def test_a_bank_that_an_unseen_load_ran_dead_flat_is_not_called_shorted():
    keys = outages("0-20") | {"load.base_w": 20} | fault("load_past_shunt", 0, 20, size=12)
    site = live(keys, 24, 60)
    assert site.voltage_v.min() < 7
    assert "battery_shorted" not in site.raised


@pytest.mark.parametrize(("amps", "code"), [(10, "battery_worn"), (45, "battery_weak")])
def test_blame_is_withdrawn_once_the_recharge_shows_that_the_battery_was_empty(amps, code):
    site = live(outages("1-7") | fault("load_past_shunt", 1, 60 / amps + 1, size=amps), 24, 30)
    assert code in site.raised
    assert site.alarms[-1] == ()
    assert site.controller.status()["capacity_ah"] > 80


@pytest.mark.parametrize("cells", [6, 12, 24])
def test_a_cell_that_shorts_in_a_bulk_charge_is_confirmed_at_any_bank_voltage(cells):
    keys = RECHARGING | {"battery.cells": cells} | fault("cell_shorted", 2)
    site = live(keys, 4, 30)
    assert site.first_hour(site.standing("battery_suspect")) < 2.2
    assert site.first_hour(site.standing("battery_shorted")) < 3.2


@pytest.mark.parametrize("probe", [{}, fault("thermometer_loose", 0, size=15)], ids=["true", "off"])
@pytest.mark.parametrize("size", [100, 200])
def test_a_gel_bank_that_runs_away_at_20_a_is_stopped(probe, size):
    keys = RECHARGING | {"battery.chemistry": "gel", "site.charge_limit_a": 20}
    site = live(keys | probe | fault("runaway", 0, size=size), 24, 30)
    assert site.temperature_c.max() < (HOTTEST_C if probe else 52)
    assert ("battery_shorted" if probe else "too_hot") in site.alarms[-1]


def test_a_battery_that_was_heating_up_is_left_to_cool_before_it_is_probed():
    keys = outages("0-2", "6-8", "12-13") | {"battery.chemistry": "tubular", "site.ambient_c": 35}
    keys |= {"site.charge_limit_a": 18, "controller.temperature_sensor": False}
    site = live(keys | fault("runaway", 7.3, size=48), 24, 60)
    since_suspect = site.hours - site.first_hour(site.standing("battery_suspect"))
    assert site.current_a[(since_suspect > 0.1) & (since_suspect < 2.4)].max() < 0.5
    assert site.temperature_c.max() < HOTTEST_C
    assert "battery_shorted" in site.alarms[-1]


def test_a_load_past_the_shunt_that_is_larger_than_the_probe_is_fed():
    site = live({"site.charge_limit_a": 20} | fault("load_past_shunt", 1, size=10), 48, 60)
    assert site.soc.min() > 0.85
    assert site.alarms[-1] == ("charge_stalled",)


def test_a_battery_in_a_hot_room_is_charged_gently_after_one_trip():
    keys = RECHARGING | {"site.ambient_c": 46} | fault("thermometer_loose", 2, 2.2, size=50)
    keys |= {"controller.max_temperature_c": 49}
    site = live(keys, 20, 30)
    assert "too_hot" in site.raised
    assert 3.2 < site.first_hour((site.hours > 2.3) & (site.current_a > 1)) < 3.5
    assert site.current_a[site.hours > 2.3].max() == pytest.approx(5, abs=0.1)
    assert site.soc[-1] > 0.85


def test_the_gauges_uncertainty_takes_at_most_half_of_the_floor():
    keys = OFF_GRID | {"site.ambient_c": 10, "load.base_w": 3, "load.essential_share": 1}
    keys |= {"controller.soc_floor": 0.1, "controller.soc_floor_max": 0}
    site = live(keys | fault("solar_dead", 1), 21 * 24, 300)
    cut = (~site.essential_load).argmax()
    assert site.uncertainty[cut] > 0.05
    assert site.estimated_soc[cut] > 0.045


def test_a_failing_joint_is_told_before_it_costs_a_load():
    spells = [{"start": f"{day}d", "end": f"{day + 1}d", "size": 1.5 * day} for day in range(1, 20)]
    keys = outages("6-8") | {"load.base_w": 20, "load.schedule": {"7:00-7:05": 630}}
    keys |= {"battery.chemistry": "tubular"}
    keys |= {"load.essential_share": 0.1, "faults.loose_terminal": spells}
    site = live(keys, 20 * 24, 30)
    told = site.first_hour(site.standing("high_resistance"))
    assert 5 * 24 < told <= site.first_hour(~site.secondary_load) + 0.1
    assert site.alarms[-1] == ("high_resistance",)


@pytest.mark.parametrize(
    ("setting", "keys", "code"),
    [
        ("other_source", outages("1-9") | fault("stray_source", 0, size=20), "stray_source"),
        ("intermittent_loads", outages("6-9") | fault("loads_open", 48), "no_discharge"),
    ],
)
def test_an_unusual_site_is_quiet_once_it_is_declared(setting, keys, code):
    assert code in live(keys, 96, 60).raised
    site = live(keys | {f"controller.{setting}": True}, 96, 60)
    assert not site.raised
    assert np.all(site.essential_load)
