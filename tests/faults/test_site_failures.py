"""Broken installations from public reports: 12 V and 100 Ah, with a battery in the loop."""

import numpy as np
import pytest

from tests.broken_sites import GENERATOR, OFF_GRID, RELAYS, fault, live, outages

# Mains returns at one o'clock to a battery at 37 %.
RECHARGING = {"battery.initial_soc": 0.45} | outages("0-1")


def test_a_light_load_in_a_brown_out_is_cut_on_voltage_alone_after_notice():
    keys = {"load.base_w": 19, "battery.initial_soc": 0.2, "controller.soc_floor": 0}
    site = live(keys | fault("brown_out", 0), 40, 30)
    assert site.voltage_v.min() > 11.0
    assert not site.essential_load[-1]
    assert len(site.notices_s()) == 1
    assert site.notices_s()[0] >= 60
    assert site.on_battery[site.hours > 0.5].all()


@pytest.mark.parametrize("hour", [1.5, 6], ids=["in bulk", "in absorption"])
def test_an_open_lead_raises_an_alarm_and_is_no_full_charge(hour):
    site = live(RECHARGING | fault("battery_open", hour), 18, 30)
    assert site.first_hour(site.standing("battery_open")) - hour < 0.2
    assert site.raised == {"battery_open"}
    assert not site.is_full.any()
    assert site.estimated_soc.max() < 0.9
    assert site.reason[-1] == "battery_open"


def test_charging_goes_on_once_the_lead_is_back_and_the_alarm_waits_to_be_seen():
    site = live(RECHARGING | fault("battery_open", 1.5, 3), 16, 30)
    assert site.is_full[-1]
    (alarm,) = site.controller.status()["alarms"]
    assert (alarm["code"], alarm["severity"], alarm["ongoing"]) == ("battery_open", "danger", False)
    assert alarm["since_s_ago"] == pytest.approx(14.5 * 3600, abs=120)


@pytest.mark.parametrize(
    ("keys", "hour"),
    [(outages("0-4"), 0), (outages("1-5"), 2), (RECHARGING, 2), (OFF_GRID, 0)],
    ids=["from the start", "in an outage", "in bulk", "off-grid"],
)
def test_a_reversed_shunt_is_named_and_nothing_else_is_blamed(keys, hour):
    site = live(keys | fault("shunt_reversed", hour), 9)
    assert site.raised == {"shunt_reversed"}
    after = site.hours > site.first_hour(site.standing("shunt_reversed")) + 0.01
    assert (abs(site.estimated_soc - site.soc) < 2 * site.uncertainty + 0.02)[after].all()


def test_a_shunt_that_is_put_right_is_believed_again():
    site = live(outages("1-5") | fault("shunt_reversed", 0, 7), 16)
    assert site.alarms[-1] == ()
    assert site.is_full[-1]


def test_a_current_at_full_scale_is_an_over_current_and_widens_the_doubt():
    keys = outages("2-5") | {"load.base_w": 900, "site.discharge_limit_a": 110}
    site = live(keys | fault("shunt_range", 0, size=32.8), 5, 5)
    assert {"shunt_clipped", "load_overcurrent"} <= site.raised
    assert site.first_hour(~site.secondary_load) < site.first_hour(~site.essential_load) < 2.05
    assert (abs(site.estimated_soc - site.soc) < 2 * site.uncertainty).all()
    assert min(site.notices_s()) >= 60


def test_a_blown_charger_fuse_is_told_within_the_hour_and_through_outages():
    site = live(RECHARGING | outages("0-1", "4-5") | fault("charger_dead", 2, 8), 9, 30)
    told = site.standing("charger_no_output")
    assert told[(site.hours > 2.4) & (site.hours < 8)].all()
    assert "bulk" not in site.reason[(site.hours > 2.4) & (site.hours < 8)]
    assert site.alarms[-1] == ()


def test_a_generator_that_was_given_up_on_is_used_when_started_by_hand():
    keys = GENERATOR | {"battery.initial_soc": 0.4}
    site = live(keys | fault("generator_dead", 0, 0.5) | fault("generator_stuck_on", 0.5, 0.7), 1)
    assert site.first_hour(site.standing("generator_failed")) < 0.5
    assert 0.5 < site.first_hour(site.current_a > 0) < 0.5 + 5 / 60
    assert site.alarms[-1] == ()


def test_a_generator_that_charges_nothing_is_named_and_not_left_to_burn_fuel():
    site = live(GENERATOR | {"battery.initial_soc": 0.45} | fault("generator_no_output", 0), 5)
    assert site.first_hour(site.standing("generator_no_output")) < 0.5
    assert site.generator_run.mean() < 0.25


@pytest.mark.parametrize("thermometer", [True, False])
@pytest.mark.parametrize(
    ("keys", "hour", "hours_to_stop"),
    [({}, 6, 0.8), (RECHARGING, 2, 0.8), (outages("1-4"), 2, 4.3)],
    ids=["on float", "in bulk", "before a recharge"],
)
def test_a_shorted_cell_stops_charging_until_someone_clears_it(
    keys, hour, hours_to_stop, thermometer
):
    keys = keys | {"controller.temperature_sensor": thermometer}
    site = live(keys | fault("cell_shorted", hour), 23, 30)
    assert site.alarms[round((hour + 0.8) * 120)]
    assert site.current_a[site.hours > hour + hours_to_stop].max() <= 0
    assert not site.charge_voltage_mv[site.standing("battery_shorted")][1:].any()
    assert "battery_shorted" in site.alarms[-1]
    assert site.temperature_c.max() < 40
    # Mains is there, and a ruined battery is no reason to go without it.
    assert site.essential_load[site.hours > 4.1].all()
    site.controller.clear_alarms()
    assert site.controller.status()["alarms"] == []


def test_a_dried_out_battery_is_stopped_before_it_runs_away():
    keys = RECHARGING | {"battery.chemistry": "agm", "controller.temperature_sensor": False}
    site = live(keys | fault("runaway", 0), 20, 30)
    assert site.alarms[-1] == ("battery_shorted",)
    assert site.temperature_c.max() < 50


def test_a_weak_cell_gives_a_minutes_notice_and_a_time_that_follows_the_voltage():
    keys = outages("4-7") | {"load.base_w": 320, "load.essential_share": 1}
    site = live(keys | fault("cell_weak", 0), 5.5, 2)
    assert min(site.notices_s()) >= 60
    cut = site.first_hour(~site.essential_load)
    last_minute = (site.hours > cut - 1 / 60) & (site.hours < cut)
    assert site.hours_left[last_minute].max() < 3 / 60


def test_a_weak_cell_is_named_once_the_voltage_collapses_early():
    site = live(outages("4-12") | fault("cell_weak", 0), 10)
    assert site.raised == {"battery_weak", "battery_worn"}


def sagging_site(essential_share):
    """90 A for a minute, through a bad joint, from 220 Ah at 70 %."""
    keys = {"battery.capacity_ah": 220, "battery.initial_soc": 0.7, "site.discharge_limit_a": 200}
    keys |= {"load.schedule": {"0:10-0:12": 850}, "load.essential_share": essential_share}
    return live(keys | outages("0-2") | fault("loose_terminal", 0), 1, 1)


def test_a_heavy_secondary_load_goes_first_and_is_tried_again():
    site = sagging_site(0.1)
    assert site.essential_load.all()
    assert not site.low.any()
    assert 5 / 60 <= (~site.secondary_load).sum() / 3600 < 10 / 60


def test_an_essential_load_is_tried_again_when_the_rest_voltage_shows_charge():
    site = sagging_site(1)
    assert 0 < (~site.essential_load).sum() <= 6 * 60
    assert site.secondary_load[-1]


def test_too_much_charge_never_sheds_a_load():
    site = live(outages("0-3") | {"battery.initial_soc": 0.6} | fault("stray_source", 0.2), 2)
    assert {"stray_source", "charge_overcurrent"} <= site.raised
    assert site.secondary_load.all()


def test_a_battery_too_full_to_freeze_is_charged_in_a_frost():
    site = live(OFF_GRID | {"site.ambient_c": -15}, 21 * 24, 300)
    assert site.essential_load.all()
    assert site.soc[-288:].max() > 0.95
    assert not site.raised


def test_no_load_goes_without_for_a_charge_that_is_forbidden():
    keys = OFF_GRID | {"site.ambient_c": -15, "load.base_w": 2, "controller.min_temperature_c": 0}
    site = live(keys, 14 * 24, 300)
    assert site.raised == {"too_cold"}
    assert site.current_a.max() <= 0
    assert site.essential_load.all()


def test_low_battery_means_low():
    keys = {"battery.capacity_ah": 220, "load.kind": "random", "load.essential_share": 1}
    hours = (1, 6, 10, 13, 16, 19, 22)
    site = live(keys | outages(*(f"{hour}-{hour + 1}" for hour in hours)), 30 * 24, 300, base={})
    near_cut_off = np.roll(site.voltage_v, 1) < 10.8
    assert not site.low[(site.soc > 0.25) & ~near_cut_off].any()
    assert not site.low[site.soc > 0.5].any()
    assert site.essential_load[site.soc > 0.2].all()


def test_a_load_does_not_keep_returning_to_an_empty_battery_in_a_brown_out():
    site = live({"battery.initial_soc": 0.3} | fault("brown_out", 0, 16), 17)
    assert len(site.closings("essential_load")) <= 3
    assert len(site.closings("secondary_load")) <= 3
    assert min(site.notices_s()) >= 60
    assert site.essential_load[site.hours > 16.05].all()


@pytest.mark.parametrize("period_s", [15, 120])
def test_protection_and_an_honest_doubt_survive_a_reset_loop(period_s):
    keys = outages("0-9") | {"battery.initial_soc": 0.5, "load.essential_share": 1}
    site = live(keys | fault("reset_loop", 0.1, size=period_s), 6.5, 5)
    assert site.voltage_v.min() > 10.6
    assert not site.essential_load[-1]
    assert (abs(site.estimated_soc - site.soc) < 2 * site.uncertainty).all()
    assert "reset_loop" in site.alarms[-1]
    assert len(site.closings("essential_load")) == 0


def test_flickering_mains_neither_rattles_a_relay_nor_stops_the_charge():
    site = live(RECHARGING | fault("mains_flicker", 1.2), 2.5, 1)
    assert max(len(site.closings(relay)) for relay in RELAYS) <= 4
    assert np.mean(site.current_a[site.hours > 1.2]) > 7


def test_a_bank_that_ran_dead_flat_recovers_when_mains_returns():
    site = live(outages("0-21") | fault("stray_load", 0, 21, size=5), 23, 30)
    assert site.voltage_v.min() < 6
    assert site.first_hour((site.current_a > 0) & site.essential_load) < 21.1
    assert site.current_a[-1] == pytest.approx(10)
