"""A setting that changes disturbs only what depends on it, and a reset loses no decision."""

import json
from collections import defaultdict
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plante.control import memory
from plante.control.controller import Controller
from plante.control.seam import Sample
from plante.control.settings import Settings
from plante.control.words import lines_of
from plante_sim import load_scenario
from tests.broken_sites import GENERATOR, PLAIN, fault, outages
from tests.drawn_sites import site_of
from tests.firmware.control.plain_site import Site
from tests.recorded_commands import PLAN, first_difference, record
from tests.support import DAY, HOUR, Script, parts_of

# Nothing in the core reads these.
UNRELATED = ({}, {"mains_hz": 60}, {"serial_link": "q1"}, {"utc_offset_hours": 5.5})


def after_a_reset(controller):
    state = json.loads(json.dumps(memory.snapshot(controller)))
    restarted = Controller(controller.settings)
    memory.restore(restarted, state)
    return restarted


def reset(site):
    site.controller = after_a_reset(site.controller)
    site.commands = site.controller.commands


def test_every_attribute_is_stored_or_declared_transient():
    chosen = {"chemistry": "flooded", "generator": "auto", "generator_w": 500, "test_load_a": 10}
    controller = Controller(Settings(**chosen))
    controller.follow_plan(PLAN, 0, 10**6)
    controller.step(Sample(12500, 0, 25.0, True), 1000)
    controller.start_procedure("pulsed")
    stored, declared, unstored = set(), defaultdict(set), defaultdict(set)
    for _, owner, names in memory._places(controller, "control", {}):
        stored |= {(id(owner), name.split("=")[-1]) for name in names.split()}
    for line in lines_of("transient.txt"):
        if line[:1].isalpha():
            kind, names = line.split(": ")
            declared[kind] |= set(names.split())
    for part in parts_of(controller):
        for name, value in vars(part).items():
            if not hasattr(value, "__dict__") and (id(part), name) not in stored:
                kind = type(part).__name__
                unstored[kind].add("*" if declared.get(kind) == {"*"} else name)
    assert unstored == declared


@cache
def undisturbed(name):
    keys = {
        "generator": GENERATOR | {"battery.initial_soc": 0.5},
        "faults": outages("1-4", "11-21") | fault("voltage_lost", 2, 3) | fault("cell_weak", 9),
    }
    scenario = site_of(PLAIN | keys[name]) if name in keys else load_scenario(name)
    case = scenario, 2, 120, PLAN if name == "ups-light" else None
    return case, record(case)


@pytest.mark.parametrize("name", ["generator", "faults", "pv-home", "solar-short", "ups-light"])
@settings(max_examples=settings().max_examples // 25)
@given(every=st.integers(1, 40), change=st.sampled_from(UNRELATED))
def test_the_same_or_unrelated_settings_change_no_command_at_any_moment(name, every, change):
    class Disturbed(Controller):
        def step(self, sample, elapsed_ms):
            if self.run_s // 120 % every == 0:
                before = self.settings
                self.configure(before.changed(**change))
                self.configure(before)
            return super().step(sample, elapsed_ms)

    case, commands = undisturbed(name)
    assert first_difference(commands, record(case, Disturbed)) == ""


@pytest.mark.parametrize("change", [{"mains_hz": 60}, {"fuel_price": 2}, {"soc_floor": 0.15}])
def test_a_generators_run_outlasts_a_change_of_settings(change):
    site = Site(0.44, generator_min_minutes=60).until_running().run(14 * 60)
    site.controller.configure(site.controller.settings.changed(**change))
    assert site.run(45 * 60).commands.generator_connect
    assert site.starts == 1


def test_a_generators_run_goes_on_after_a_reset_once_it_has_spun_down():
    site = Site(0.44, generator_stop_soc=0.8).until_running().run(HOUR)
    reset(site)
    assert not site.run(50).commands.generator_run
    site.run(5 * 60).until(lambda: not site.commands.generator_run)
    assert site.soc > 0.78


def test_a_generator_that_was_given_up_on_stays_so_after_a_reset():
    site = Site(0.44)
    site.sound = False
    site.until(lambda: site.commands.generator_reason == "generator_failed")
    reset(site)
    assert site.run(30 * 60).starts == 3


def test_a_test_outlasts_an_unrelated_setting_and_ends_with_a_related_one():
    script = Script(test_load_a=50)
    controller = script.controller
    script.feed(13.0, 5, 60)
    controller.start_procedure("pulsed")
    controller.configure(controller.settings.changed(mains_hz=60))
    assert script.feed(13.0, 5, 60).reason == "test_charging"
    controller.configure(controller.settings.changed(cutoff_mv=1800))
    assert controller.readout.procedure.outcome == "test_stopped"


def test_a_floor_that_has_risen_stays_through_a_reset_in_an_outage():
    script = Script()
    for _ in range(5 * DAY // (2 * HOUR)):
        script.feed(12.8, 5, HOUR, step=300)
        script.feed(12.3, -5, HOUR, mains=False, step=300)
    script.feed(12.8, 5, HOUR)
    script.feed(12.3, -5, 600, mains=False)
    assert script.controller.floor_soc == 0.35
    reset(script)
    script.feed(12.3, -5, HOUR, mains=False)
    assert script.controller.floor_soc == 0.35


@pytest.mark.parametrize(
    ("volts", "amps", "output"),
    [(12.2, -140, "secondary_load"), (10.7, -30, "secondary_load"), (15.3, 1, "mains_charging")],
    ids=["overload", "low voltage", "over-voltage"],
)
def test_what_protection_switched_off_stays_off_through_a_reset(volts, amps, output):
    script = Script()
    script.feed(12.5, -1, 600, mains=amps > 0)
    assert not getattr(script.feed(volts, amps, 12, mains=amps > 0, step=1), output)
    reset(script)
    assert not getattr(script.feed(12.5, 0, 120, mains=amps > 0), output)


def test_a_new_decision_is_stored_within_five_minutes():
    site = Site(0.44).until_running()
    checkpoints = memory.Checkpoints(site.controller)
    checkpoints.made(site.controller)
    site.load_a, site.mains = 0, True
    site.controller.configure(site.controller.settings.changed(charge_override="off"))
    assert checkpoints.due(site.run(300).controller)


def test_a_new_battery_is_charged_although_the_old_one_timed_out():
    script = Script()
    script.controller.estimation.balance.timeout_s = 12 * HOUR
    assert script.feed(12.5, 0, 60).reason == "charge_timeout"
    script.controller.replace_battery()
    assert script.feed(12.5, 0, 10).stage == "bulk"
