"""The firmware follows a weekly plan, beneath its protections and its need for full charges."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plante.control.seam import Sample
from plante.control.strategy.schedule import WINDOW, Schedule
from tests.firmware.control.plain_site import Site
from tests.support import DAY, HOUR

MONDAY = 1440 * (date(2027, 1, 4) - date(1970, 1, 1)).days


def table(target=100, reserve=50, charging=(), drawing=(), generating=()):
    return bytes(
        byte
        for hour in list(range(24)) * 7
        for byte in (
            target + WINDOW * (hour in charging),
            (reserve if hour in (*drawing, *generating) else 100) + WINDOW * (hour in generating),
        )
    )


def on_mains(soc, plan, days=30, **changes):
    site = Site(soc, generator="off", generator_w=0, **changes)
    site.mains, site.minute = True, MONDAY
    site.controller.follow_plan(plan, MONDAY, MONDAY + 1440 * days)
    return site


def test_the_week_begins_at_mondays_midnight():
    plan = Schedule(bytes(hour // 2 % 100 for hour in range(336)), 0, 2**30)
    for minutes, percent in ((0, 0), (59, 0), (60, 1), (7 * 1440 - 1, 67), (7 * 1440, 0)):
        assert plan.tell_time(MONDAY + minutes)
        assert plan.target_soc == percent / 100


@pytest.mark.parametrize("bad", [b"", bytes(335), bytes([101] * 336), bytes([255] * 336)])
def test_a_bad_table_is_refused_and_the_old_plan_stays(bad):
    site = on_mains(0.6, table())
    with pytest.raises(ValueError, match="168 hours"):
        site.controller.follow_plan(bad, 0, 1)
    assert site.controller.strategy.schedule.table == table()


def test_it_charges_in_the_window_to_the_target_and_draws_down_to_the_reserve():
    site = on_mains(0.6, table(80, 60, charging=range(2, 6), drawing=range(8, 20)))
    assert site.run(2 * HOUR - 60).soc == 0.6
    assert site.commands.reason == "plan_waiting"
    assert site.run(6 * HOUR).controller.soc == pytest.approx(0.8, abs=0.02)
    assert not site.commands.battery_first
    assert site.run(HOUR).commands.battery_first
    assert site.run(6 * HOUR).controller.soc == pytest.approx(0.6, abs=0.01)
    assert not site.commands.battery_first
    assert site.controller.status()["plan"] == "followed"


def test_a_plan_that_never_charges_still_gets_its_full_charge():
    site = on_mains(0.6, table(0))
    assert site.run(DAY).soc == 0.6
    site.until(lambda: site.controller.soc == 1, most_hours=7 * 24)


def test_a_full_charge_that_is_due_takes_the_plans_own_windows():
    site = on_mains(0.5, table(55, charging=range(12)))
    site.until(lambda: site.controller.soc > 0.7, most_hours=4 * 24)
    assert site.seconds % DAY < 12 * HOUR


def test_an_outage_may_use_the_reserve_and_mains_then_restores_it_at_any_hour():
    site = on_mains(0.6, table(100, 50, drawing=[23]))
    site.mains = False
    assert site.run(2.4 * HOUR).commands.essential_load
    assert site.controller.soc < 0.4
    site.mains = True
    assert site.run(120).commands.mains_charging


def test_a_reserve_of_nothing_stops_at_the_floor():
    site = on_mains(0.6, table(0, 0, drawing=range(24)), soc_floor=0.35).run(8 * HOUR)
    assert site.controller.soc > 0.35
    assert site.commands.essential_load


def test_heat_stops_a_planned_charge():
    site = on_mains(0.6, table(charging=range(24))).run(600)
    assert site.commands.charge_current_ma
    for _ in range(30):
        commands = site.controller.step(Sample(13000, 9000, 62.0, True, 0, 0, None, MONDAY), 60_000)
    assert (commands.stage, commands.charge_current_ma) == ("fault", 0)


@pytest.mark.parametrize(
    ("minute", "state"), [(None, "no_clock"), (0, "no_clock"), (MONDAY + 1440, "expired")]
)
def test_it_falls_back_on_its_own_rules_and_says_why(minute, state):
    site = on_mains(0.6, table(0), days=1).run(HOUR)
    assert not site.commands.mains_charging
    site.minute = minute
    assert site.run(300).commands.mains_charging
    assert site.controller.status()["plan"] == state
    assert [event.reason for event in site.controller.events.entries] == ["plan_" + state]


def test_a_generator_window_runs_it_from_the_reserve_to_the_target():
    site = Site(0.85)
    site.minute = MONDAY
    site.controller.follow_plan(table(80, 70, range(1, 9), generating=range(1, 9)), 0, 2**30)
    site.until_running()
    assert site.controller.soc == pytest.approx(0.7, abs=0.015)
    site.until(lambda: site.controller.soc >= 0.8, most_hours=1)


def test_the_generator_still_rescues_the_battery_outside_the_plans_windows():
    site = Site(0.5)
    site.minute = MONDAY
    site.controller.follow_plan(table(), 0, 2**30)
    assert site.until_running().commands.essential_load


hours = st.sets(st.integers(0, 23))


@settings(max_examples=10)
@given(st.builds(table, st.integers(0, 100), st.integers(0, 100), hours, hours))
def test_no_plan_darkens_a_load_on_mains_or_puts_off_a_full_charge_for_long(plan):
    site = on_mains(0.7, plan)
    while site.controller.soc < 1:
        site.step(120)
        assert site.commands.essential_load
        assert site.controller.soc > site.controller.settings.floor_soc
        assert site.seconds < 8 * DAY
