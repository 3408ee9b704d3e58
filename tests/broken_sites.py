"""The firmware at a broken site, with a record of what it did and what the battery went through."""

from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from plante.control.controller import Controller
from plante_sim.twin.closed_loop import Twin
from plante_sim.twin.conditions import Run, RunOptions
from plante_sim.twin.resets import Resetting
from tests.drawn_sites import site_of

RELAYS = ("essential_load", "secondary_load", "tertiary_load", "mains_charging", "battery_first")
RELAYS += ("generator_run", "generator_connect")
_COMMANDS = (*RELAYS, "charge_voltage_mv", "stage", "reason", "load_reason", "alarms")
_commands_of = attrgetter(*_COMMANDS)
_TRUTH = ("voltage_v", "current_a", "temperature_c", "soc", "estimated_soc", "unserved_w")
# 12 V and 100 Ah, with 10 A of load and a 10 A charger.
PLAIN = {
    "battery.capacity_ah": 100,
    "site.discharge_limit_a": 100,
    "site.idle_w": 0,
    "load.base_w": 108,
    "load.essential_share": 0.6,
}
OFF_GRID = {"grid.kind": "none", "pv.kind": "synthetic", "pv.peak_w": 250, "load.base_w": 15}
GENERATOR = {"grid.kind": "none", "generator.rated_w": 400, "generator.start_failure": 0}


def outages(*spans):
    return {"grid.kind": "schedule", "grid.outages": list(spans)}


def fault(name, start, end=None, **size):
    """Times are in hours."""
    return {f"faults.{name}": {"start": start, **({"end": end} if end else {}), **size}}


@dataclass
class Record:
    """Each of `rows` is an attribute too: an array with an entry for each step."""

    rows: dict[str, np.ndarray]
    step_s: float
    controller: Controller

    def __getattr__(self, name):
        return self.rows[name]

    @property
    def hours(self):
        return np.arange(len(self.soc)) * self.step_s / 3600

    @property
    def raised(self):
        return {code for codes in set(self.alarms) for code in codes}

    def standing(self, code):
        return np.array([code in codes for codes in self.alarms])

    def first_hour(self, happened):
        assert happened.any(), "it never happened"
        return self.hours[happened.argmax()]

    def closings(self, relay):
        on = self.rows[relay]
        return self.hours[1:][on[1:] & ~on[:-1]]

    def notices_s(self):
        """For each cut of the essential load, for how long "on battery, low" had stood before."""
        on, told, notices = self.essential_load, self.on_battery & self.low, []
        for cut in np.flatnonzero(on[:-1] & ~on[1:]):
            before = (told & on)[cut::-1]
            notices.append(self.step_s * (len(before) if before.all() else before.argmin()))
        return notices


class _Watched:
    """Notes what the twin's policy commands and believes at each step."""

    def __init__(self, policy):
        self._policy, self.steps = policy, []

    @property
    def controller(self):
        return self._policy.policy if isinstance(self._policy, Resetting) else self._policy

    @property
    def soc(self):
        return self._policy.soc

    def step(self, sample, elapsed_ms):
        commands, controller = self._policy.step(sample, elapsed_ms), self.controller
        readout, current_ma = controller.readout, sample.current_ma or 0
        told = readout.is_low(), readout.on_battery(current_ma)
        left = controller.hours_to_empty(current_ma) if told[0] else None
        believed = (
            controller.estimation.gauge.uncertainty,
            readout.is_full,
            np.nan if left is None else left,
        )
        self.steps.append((*_commands_of(commands), *told, *believed))
        return commands


def live(keys, hours, step_s=10, seed=0, base=PLAIN):
    truth = []

    class Truth:
        def write(self, batch):
            truth.append(batch.moments.copy())

    twin = Twin(Run(site_of(base | keys), {}, RunOptions(hours / 24, step_s, seed)), "plante")
    twin.policy = watched = _Watched(twin.policy)
    twin.run(followers=[Truth()])
    names = (*_COMMANDS, "low", "on_battery", "uncertainty", "is_full", "hours_left")
    rows = {name: np.concatenate(truth)[name] for name in _TRUTH}
    for name, column in zip(names, zip(*watched.steps, strict=True), strict=True):
        rows[name] = np.fromiter(column, object) if name == "alarms" else np.array(column)
    return Record(rows, step_s, watched.controller)
