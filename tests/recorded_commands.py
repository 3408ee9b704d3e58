"""Every command that the firmware gives on many sites, to show that a change altered none.

Run `python -m tests.recorded_commands FILE` before a change, which records them, and again after
it, which compares.
"""

import pickle
import sys
from itertools import groupby
from operator import attrgetter
from pathlib import Path

from plante.control.controller import Controller
from plante.control.seam import Commands
from plante_sim import load_scenario
from plante_sim.scenario.faults_section import FaultsSection
from plante_sim.twin.closed_loop import Twin
from plante_sim.twin.conditions import Run, RunOptions
from tests.broken_sites import GENERATOR, OFF_GRID, PLAIN, fault, outages
from tests.drawn_sites import site_of
from tests.support import BENCHMARK_SCENARIOS

FIELDS = tuple(vars(Commands()))
# Charge to 90 % until five each morning, and then draw down to 60 %.
PLAN = bytes([90 + 128, 60] * 5 + [0, 60] * 19) * 7
_SUPPLIES = {
    "solar": OFF_GRID | {"load.base_w": 45},
    "generator": GENERATOR | {"battery.initial_soc": 0.5},
}
_OUTAGES = outages("1-4", "7-8", "11-21")


def cases(days=30):
    """For each name: the scenario, its days, its step in seconds, and any weekly plan."""
    names = (*BENCHMARK_SCENARIOS, "village", "village-used")
    found = {name: (load_scenario(name), days, 60, None) for name in names}
    found["ups-light with a plan"] = (load_scenario("ups-light"), days, 60, PLAN)
    for name in vars(FaultsSection()):
        if name != "reset_loop":
            keys = PLAIN | _SUPPLIES.get(name.split("_")[0], _OUTAGES) | fault(name, 2.5, 26)
            found[name] = (site_of(keys), days / 15, 10, None)
    return found


def record(case, controller_class=Controller, sample_class=None):
    """The commands of each step. The controller is given a copy of the sample in `sample_class`."""
    scenario, days, step_s, plan = case
    given, fields_of = [], attrgetter(*FIELDS)

    class Recorded:
        def __init__(self, settings):
            self.controller = controller_class(settings)
            self.controller.follow_plan(plan, 0, 2**29)

        @property
        def soc(self):
            return self.controller.soc

        def step(self, sample, elapsed_ms):
            sample = sample_class(**vars(sample)) if sample_class else sample
            commands = self.controller.step(sample, elapsed_ms)
            given.append(fields_of(commands))
            return commands

    Twin(Run(scenario, {}, RunOptions(days, step_s)), Recorded).run()
    return given


def first_difference(before, after):
    for step, (old, new) in enumerate(zip(before, after, strict=True)):
        if old != new:
            pairs = zip(FIELDS, old, new, strict=True)
            changes = ", ".join(f"{name} {was} -> {now}" for name, was, now in pairs if was != now)
            return f"step {step} of {len(before)}: {changes}"
    return ""


def main(path, controller_class=Controller):
    recorded = {name: record(case, controller_class) for name, case in cases().items()}
    if not path.exists():
        spells = {
            name: [(commands, len(list(steps))) for commands, steps in groupby(given)]
            for name, given in recorded.items()
        }
        path.write_bytes(pickle.dumps(spells))
        return
    for name, spells in pickle.loads(path.read_bytes()).items():
        before = [commands for commands, steps in spells for _ in range(steps)]
        print(f"{name}: {first_difference(before, recorded[name]) or 'the same'}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
