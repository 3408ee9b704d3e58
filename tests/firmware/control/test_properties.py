"""Arbitrary samples, faults, time steps and settings must never break the invariants."""

import math

from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from plante.control.chemistry import CHEMISTRIES
from plante.control.controller import Controller
from plante.control.seam import Sample
from plante.control.settings import AUTO, TABLE, SettingError, Settings
from plante.control.strategy.schedule import WINDOW
from tests.support import DAY, HOUR, parts_of, words_in

REASONS = {*words_in("reasons.txt"), *words_in("alarms.txt")}
HELD_ON_MAINS = {"undervoltage", "relay_resting"}
STAGES = {"off", "bulk", "absorption", "hold", "float", "storage", "equalise", "fault"}


def values_of(setting):
    if not setting.unit:
        return st.sampled_from(setting.allowed)
    numbers = st.integers if isinstance(setting.allowed[0], int) else st.floats
    return st.just(setting.default) | numbers(*setting.allowed)


changes = st.sampled_from(TABLE).flatmap(lambda s: st.tuples(st.just(s.name), values_of(s)))
wild_integers = st.none() | st.integers(-(2**40), 2**40) | st.integers(-200_000, 200_000)
wild_samples = st.builds(
    Sample,
    wild_integers,
    wild_integers,
    st.none() | st.floats(),
    st.none() | st.booleans(),
    wild_integers,
    wild_integers,
    st.none() | st.booleans(),
    wild_integers,
)
elapsed_ms = st.sampled_from([0, 1, 999, 1000, 60_000, 300_000]) | st.integers(-(10**4), 10**11)
# Millivolts a cell, thousandths of the capacity, temperature, mains, sun.
conditions = st.tuples(
    st.sampled_from([1700, 1900, 2050, 2200, 2250, 2360, 2440, 2580]) | st.integers(1000, 3000),
    st.sampled_from([-300, -50, 0, 3, 15, 40, 100]) | st.integers(-2000, 1000),
    st.sampled_from([25.0, 25.3, 28.0, None]) | st.floats(-45, 90),
    st.booleans(),
    st.booleans(),
)


# An hour of a plan: a target or a reserve, in or out of its window.
plan_bytes = st.builds(int.__add__, st.integers(0, 100), st.sampled_from([0, WINDOW]))
plan_tables = st.lists(plan_bytes, min_size=2, max_size=6).map(lambda run: bytes(run * 168)[:336])


@st.composite
def valid_settings(draw):
    result = Settings(chemistry=draw(st.sampled_from(list(CHEMISTRIES))))
    modes = [{}, {"source": "pv"}, {"source": "both", "use": "self-consumption"}]
    modes.append({"source": "both", "generator_w": 500, "generator": AUTO, "shed_stages": 2})
    for change in [draw(st.sampled_from(modes)), *map(dict, zip(draw(st.lists(changes))))]:
        try:
            result = result.changed(**change)
        except SettingError:
            continue
    return result


def sample_for(controller, cell_mv, per_mille, celsius, mains, sun):
    cells, capacity_mah = controller.bank.cells, controller.bank.capacity_mah
    current_ma = capacity_mah * per_mille // 1000
    return Sample(cell_mv * cells, current_ma, celsius, mains, 3600 * cells * sun, 1000 * sun)


def highest_cell_mv(values, temperature_c, equalising):
    """Worked out from the settings alone, not from the controller's own limits."""
    chemistry = CHEMISTRIES[values["chemistry"]]
    cell_mv = chemistry.ceiling_mv if values["absorption_mv"] == AUTO else values["absorption_mv"]
    if equalising:
        assert values["equalise_days"]
        cell_mv = chemistry.equalise_mv
    # The firmware's temperature may lag by under a degree and a half.
    warmth_k = min(50, max(0, temperature_c - 1.5)) - 25
    return min(2600, cell_mv + chemistry.compensation_mv_per_k * warmth_k)


class ControllerMachine(RuleBasedStateMachine):
    @initialize(chosen=valid_settings(), table=st.none() | plan_tables, has_clock=st.booleans())
    def start(self, chosen, table, has_clock):
        self.controller, self.has_clock = Controller(chosen), has_clock
        self.controller.follow_plan(table, 0, 2**30)

    def step(self, sample, elapsed):
        controller = self.controller
        if sample.local_minute is None and self.has_clock:
            sample.local_minute = controller.run_s // 60
        commands = controller.step(sample, elapsed)
        values = controller.settings.as_dict()
        cells, believed_c = values["cells"], controller.sensing.thermometer.believed_c

        most_mv = highest_cell_mv(values, believed_c, commands.stage == "equalise") * cells
        assert 0 <= commands.charge_voltage_mv <= most_mv
        most_a = controller.settings.number("max_charge_a", values["capacity_ah"] / 10)
        assert 0 <= commands.charge_current_ma <= most_a * 1000 + 1
        assert 0 <= controller.soc <= 1
        assert commands.stage in STAGES
        assert {commands.reason, commands.load_reason} <= REASONS

        # A flat bank that was seen to run down may be woken, and a full one cannot freeze.
        least_mv = 500 if controller.sensing.limits.rescuing else 1250
        least_c = values["min_temperature_c"]
        if least_c < 0 and controller.soc > 0.1:
            least_c = min(least_c, max(-30, -2 - 53 * controller.soc))
        if commands.charge_voltage_mv and sample.voltage_mv < 1250 * cells:
            assert commands.charge_current_ma <= values["capacity_ah"] * 50
        # The last reading of a failed thermometer forbids charging for half a day, not for ever.
        sensing = controller.sensing
        waited_out = sensing.thermometer.failed and not sensing.limits.temperature_fault
        forbidden = (
            sample.voltage_mv is None
            or sample.current_ma is None
            or not least_mv * cells <= sample.voltage_mv <= 2650 * cells
            or not (least_c <= believed_c <= values["max_temperature_c"] or waited_out)
            or values["charge_override"] == "off"
        )
        if forbidden or commands.stage in ("off", "fault"):
            assert (commands.charge_voltage_mv, commands.charge_current_ma) == (0, 0)
            assert not commands.mains_charging
        if controller.sensing.mains and values["load_override"] != "off":
            # An overload at the same time gives its own reason for a low-voltage cut.
            cut = controller.safety.loads.essential.reason
            assert commands.essential_load or (cut or commands.load_reason) in HELD_ON_MAINS
        assert commands.essential_load or not commands.secondary_load
        assert commands.secondary_load or not commands.tertiary_load
        assert commands.generator_run or not commands.generator_connect
        if values["generator"] == "off":
            assert not commands.generator_run
        assert commands.generator_reason in {"", *REASONS}
        assert commands.test_current_ma == 0
        return commands

    @rule(sample=wild_samples, elapsed=elapsed_ms)
    def anything(self, sample, elapsed):
        self.step(sample, elapsed)

    @rule(held=conditions, step_s=st.sampled_from([1, 60, 600]), count=st.integers(1, 60))
    def hold(self, held, step_s, count):
        for _ in range(count):
            self.step(sample_for(self.controller, *held), step_s * 1000)

    @rule(name=st.sampled_from(["voltage_mv", "current_ma", "temperature_c", "mains"]))
    def lose_a_sensor(self, name):
        sample = sample_for(self.controller, 2100, 50, 25.0, True, True)
        setattr(sample, name, None)
        for _ in range(4):
            self.step(sample, 60_000)

    @rule(change=changes)
    def change_a_setting(self, change):
        before = self.controller.settings.as_dict()
        try:
            self.controller.configure(self.controller.settings.changed(**dict([change])))
        except SettingError:
            assert self.controller.settings.as_dict() == before

    @rule(table=st.none() | plan_tables, minutes=st.integers(0, 10_000))
    def send_a_plan(self, table, minutes):
        self.controller.follow_plan(table, 0, self.controller.run_s // 60 + minutes)
        self.has_clock = True

    @rule()
    def flat_battery_loses_its_loads(self):
        sample = sample_for(self.controller, 1600, -10, 25.0, False, False)
        sample.current_ma *= self.controller.sensing.sign
        for _ in range(7):
            commands = self.step(sample, 15_000)
        assert not commands.essential_load

    @rule()
    def figures_are_sound(self):
        for name, value in self.controller.status().items():
            assert isinstance(value, str | list | None) or math.isfinite(value), name
        assert 0 < self.controller.estimation.gauge.uncertainty <= 0.3
        # A float would lose small additions in the Pico's single precision.
        for part in parts_of(self.controller):
            for name, value in vars(part).items():
                if name.endswith(("_mas", "_s", "_milli", "_per_mille", "_mv", "_ma")):
                    values = value if isinstance(value, tuple | list) else (value,)
                    assert {type(each) for each in values} == {int}, name

    def teardown(self):
        """Whatever state it was left in, sound readings lead back to bulk, then to float."""
        if not hasattr(self, "controller"):
            return
        controller = self.controller
        controller.configure(
            controller.settings.changed(charge_override="full", load_override=AUTO, equalise_days=0)
        )

        def hold(cell_mv, current_ma, hours):
            sample = sample_for(controller, cell_mv, 0, 25.0, True, True)
            sample.current_ma = current_ma
            for _ in range(hours * 2):
                commands = self.step(sample, 1_800_000)
            return commands

        bank = controller.bank
        controller.clear_alarms()
        assert (
            hold(2110, -min(bank.max_discharge_ma, bank.capacity_mah // 100), 14).stage != "fault"
        )
        # No current at all would be an open battery.
        last_ma = min(bank.max_charge_ma, bank.capacity_mah // 400)
        assert hold(bank.absorption_mv // bank.cells, last_ma, 6).stage in ("float", "storage")
        assert controller.soc == 1
        sample = sample_for(controller, 2110, 0, 25.0, False, False)
        assert self.step(sample, 1000).secondary_load


TestController = ControllerMachine.TestCase
TestController.settings = settings(stateful_step_count=25)


@given(valid_settings(), conditions)
def test_no_readings_keep_it_at_a_high_voltage_for_ever(chosen, held):
    controller = Controller(chosen.changed(equalise_days=0, refresh_days=90))
    cell_mv = controller.bank.ceiling_mv // controller.bank.cells
    sample = sample_for(controller, cell_mv, abs(held[1]) % 100, 25.0, True, True)
    stages = [controller.step(sample, 1_800_000).stage for _ in range(3 * DAY // 1800)]
    assert stages.count("absorption") * 1800 <= (chosen.number("max_absorption_hours") + 1) * HOUR
