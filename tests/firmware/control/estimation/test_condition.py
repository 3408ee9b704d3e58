"""What is left, and the battery's condition, on scripted discharges and on real logs."""

import numpy as np
import pytest

from plante.control.seam import Abilities
from plante_sim import InputError, replay
from tests.benchmarks.condition import whole_life
from tests.broken_sites import fault, live, outages
from tests.support import DAY, HOUR, Script, real_data


def watched(**abilities):
    script = Script(chemistry="agm")
    script.controller.equip(Abilities(obeys=False, switches_loads=False, **abilities))
    return script


def cycle(script, drawn_ah, *, holds_ah=100, sunk_v=0.0, unseen_ah=0):
    """Three hours on float, a discharge at 4 A, and a recharge."""
    script.feed(13.6, 0.2, 3 * HOUR, step=300)
    steps = round(drawn_ah * 3)
    for step in range(steps):
        missing_ah = (drawn_ah + unseen_ah) * step / steps
        script.feed(12.75 - 1.2 * missing_ah / holds_ah - sunk_v, -4, 300, mains=False, step=300)
    status = script.controller.status()
    for step in range(round(1.2 * (drawn_ah + unseen_ah))):
        script.feed(12.6 + step / 100, 10, 300, step=300)
    return status


def test_a_battery_that_has_hardly_been_used_is_of_unknown_condition():
    status = cycle(watched(), 8)
    assert (status["condition"], status["replace_in_days"]) == ("unknown", None)


def test_a_discharge_of_a_third_shows_a_sound_battery():
    status = cycle(watched(), 33)
    assert (status["condition"], status["alarms"]) == ("sound", [])


def test_a_bank_that_was_weak_from_the_first_day_is_told_once_a_discharge_shows_it():
    status = cycle(watched(), 27, holds_ah=30)
    assert (status["condition"], status["replace_in_days"]) == ("worn", [0, 0])
    assert 27 < status["capacity_ah"] < 40
    assert "battery_worn" in [alarm["code"] for alarm in status["alarms"]]


def test_a_verdict_is_taken_back_when_the_recharge_shows_that_charge_had_left_unseen():
    script = watched()
    assert cycle(script, 27, unseen_ah=60)["condition"] == "worn"
    assert script.controller.status()["condition"] == "unknown"


def test_a_voltage_that_sinks_at_equal_depth_is_a_decline_until_it_comes_back():
    script = watched()
    for _ in range(22):
        cycle(script, 19)
    assert [cycle(script, 19, sunk_v=0.4)["condition"] for _ in range(5)][-1] == "declining"
    assert "battery_declining" in script.commands.alarms
    assert [cycle(script, 19)["condition"] for _ in range(6)][-1] == "unknown"


def outage_site(hours, amps, **keys):
    return {"load.base_w": 10.8 * amps, "load.essential_share": 1, **outages(hours), **keys}


@pytest.mark.parametrize("chemistry", ["flooded", "tubular", "agm", "gel"])
def test_a_bank_that_holds_65_of_its_100_ah_is_told_with_its_true_time_left(chemistry):
    keys = {"battery.chemistry": chemistry, "controller.capacity_ah": 100}
    keys = outage_site("14-24", 8, **keys, **{"battery.capacity_ah": 65, "site.charge_limit_a": 10})
    status = live(keys, 62, 60).controller.status()
    site = live(keys, 72, 60)
    lit_hours = site.first_hour((site.hours > 62) & ~site.essential_load) - 62
    assert site.alarms[-1] == ("battery_worn",)
    assert status["capacity_ah"] == pytest.approx(8 * lit_hours, rel=0.1)
    assert status["backup_hours"] == pytest.approx(lit_hours, rel=0.12)
    assert abs(site.soc - site.estimated_soc)[site.hours > 48].max() < 0.16


@pytest.mark.parametrize("chemistry", ["flooded", "gel"])
def test_a_parallel_string_that_is_cut_off_is_told_within_a_week(chemistry):
    keys = {"battery.chemistry": chemistry, "battery.capacity_ah": 400, "site.charge_limit_a": 40}
    site = live(outage_site("19-23", 15, **keys) | fault("string_lost", "7d"), 14 * 24, 300)
    assert site.first_hour(site.standing("battery_declining")) > 7 * 24
    status = site.controller.status()
    assert status["capacity_ah"] < 300
    assert status["replace_in_days"][0] == 0
    assert "has sunk by 0." in status["condition_reason"]


def test_a_cell_that_fails_slowly_is_told_before_it_darkens_the_site():
    keys = {"battery.cells": 24, "load.base_w": 160} | outages("18-24")
    site = live(keys | fault("cell_failing", "10d", size=30), 45 * 24, 300)
    told = site.first_hour(site.standing("battery_declining") | site.standing("battery_worn"))
    assert 30 * 24 < told < 42 * 24
    assert site.essential_load.all()


def test_a_capacity_that_was_only_inferred_does_not_bring_the_floor_forward():
    script = Script(chemistry="agm", soc_floor=0.5)
    script.feed(14.4, 0.2, 2 * HOUR, step=300)
    assert cycle(script, 27, holds_ah=30)["condition"] == "worn"
    status = cycle(script, 25, holds_ah=30)
    assert status["soc"] < 0.4
    assert "soc_floor" not in script.events


def test_a_failing_battery_is_not_taken_for_a_new_one_when_its_resistance_falls():
    def steps(script, ohms):
        for amps in (2, 22) * 4:
            script.feed(12.6 - ohms * amps, -amps, 10, mains=False)

    for holds_ah, swapped in ((100, True), (30, False)):
        script = watched()
        cycle(script, 27, holds_ah=holds_ah)
        script.feed(13.6, 0.2, 3 * HOUR, step=300)
        steps(script, 0.02)
        script.feed(12.6, 0, HOUR, step=HOUR)
        steps(script, 0.01)
        assert ("battery_swapped" in script.events) == swapped


@pytest.mark.slow
def test_over_a_whole_life_the_capacity_is_followed_and_its_end_is_dated_ahead():
    life = whole_life(102)
    assert np.mean(abs(life.errors) <= 0.1) >= 0.9
    assert not (life.true[life.conditions == "worn"] > 0.9).any()
    first = next(at for at, dates in enumerate(life.replace_in_days) if dates)
    soonest, latest = life.replace_in_days[first]
    assert max(28, soonest) <= life.days[-1] - life.days[first] <= latest


def test_a_board_that_has_seen_no_full_charge_says_so():
    script = Script()
    script.feed(12.4, -1, HOUR, mains=False)
    assert not script.controller.status()["has_been_full"]
    assert script.fill().controller.status()["has_been_full"]


def test_what_is_left_goes_by_the_voltage_at_which_this_sites_loads_stop():
    script = watched(stop_mv=11900)
    for _ in range(6):
        status = cycle(script, 40, holds_ah=80)
    # The voltage reaches 11.9 V after 56.7 Ah.
    assert status["usable_ah"] == pytest.approx(16.7, abs=3)
    script.feed(13.6, 0.2, 3 * HOUR, step=300)
    assert script.controller.status()["backup_hours"] == pytest.approx(56.7 / 4, rel=0.15)


def test_hours_on_float_are_a_full_charge_although_the_meter_shows_an_amp_of_discharge():
    script = watched()
    script.feed(12.5, -5, HOUR, mains=False, step=300)
    script.feed(13.6, -1, 3 * HOUR, step=300)
    assert script.soc == 1


def test_a_hole_in_the_readings_is_not_time_without_a_charge():
    script = Script().fill()
    script.feed(12.7, 0, 30 * DAY, step=30 * DAY)
    assert script.controller.status()["hours_since_full"] < 1


def test_the_resistance_is_unknown_until_a_step_of_the_load_shows_it():
    script = Script()
    script.feed(12.5, -2, 600, mains=False)
    assert not script.controller.status()["resistance_measured"]
    script.feed(12.3, -12, 10, mains=False)
    status = script.controller.status()
    assert (status["resistance_measured"], status["resistance_mohm"]) == (
        True,
        pytest.approx(20, 0.02),
    )


@pytest.mark.parametrize(
    ("name", "condition"), [("a_new", "sound"), ("a_worn", "worn"), ("b_sound", "sound")]
)
def test_real_solar_homes_are_judged_rightly(name, condition):
    seen = replay(real_data(f"battery/solar_home_{name}.csv"), chemistry="agm", capacity_ah=20)
    assert seen.summary["condition"] == condition
    assert seen.declining.any() == (condition == "worn")


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"cutoff_v": 47}, "--cutoff-v cannot be 47 for a 12 V bank"),
        ({"ambient_c": 95}, "-30 to 60"),
    ],
)
def test_replay_refuses_an_option_that_cannot_be_right(option, message, tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("time,voltage,current\n2025-01-01 00:00,12.5,-1\n2025-01-01 00:01,12.4,-1\n")
    with pytest.raises(InputError, match=message):
        replay(path, chemistry="agm", capacity_ah=20, **option)
