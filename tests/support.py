"""Helpers that tests and benchmarks share."""

import os
import sys
from math import exp
from pathlib import Path

import pytest

from plante import control
from plante.control.controller import Controller
from plante.control.seam import Sample
from plante.control.settings import Settings

ROOT = Path(__file__).parent.parent
TOOLS = Path(sys.executable).parent
# Third-party measurements, which the project may not hold.
DATA = Path(os.environ.get("PLANTE_DATA", ROOT.parent / "shared" / "data"))
BENCHMARK_SCENARIOS = (
    "pv-home",
    "solar-home",
    "solar-short",
    "ups-lahore",
    "ups-light",
    "ups-standby",
)
# For what holds only under the model that the firmware's rules were made for.
SCHIFFER = {"battery.ageing": "schiffer"}
HOUR = 3600
DAY = 86400


def words_in(name):
    """One of the firmware's files of prose, read without its own look-up."""
    lines = Path(control.__file__).with_name(name).read_text("utf-8").splitlines()
    return dict(line.split(": ", 1) for line in lines[1:])


def real_data(name):
    if not (DATA / name).exists():
        pytest.skip(f"needs {name} in the folder that PLANTE_DATA names")
    return DATA / name


def parts_of(controller):
    """The rooms and what they hold, apart from the sample."""
    parts = [controller]
    for part in parts:
        held = (value for value in vars(part).values() if hasattr(value, "__dict__"))
        parts += [value for value in held if value not in parts and not isinstance(value, Sample)]
    return parts


def without_evidence(state):
    """Earlier releases stored a measurement of the capacity, or of a swap, that was under way."""
    state["gauge"].pop("swap_watch", None)
    for key in ("drawn_mas", "counted_s", "from_full"):
        state["gauge"]["capacity"].pop(key, None)
    return state


class Script:
    """Feeds a controller scripted readings. Volts are those of a 12 V battery, scaled to fit."""

    def __init__(self, **settings):
        self.controller = Controller(Settings(**({"chemistry": "flooded"} | settings)))
        self.commands = self.controller.commands

    def feed(self, volts, amps, seconds, *, celsius=25.0, mains=True, sun=False, step=10):
        cells = self.controller.bank.cells
        sample = Sample(
            None if volts is None else round(volts * 1000 / 6) * cells,
            None if amps is None else round(amps * 1000),
            celsius,
            mains,
            3000 * cells * sun,
            1000 * sun,
        )
        for _ in range(max(1, round(seconds / step))):
            self.controller.step(sample, round(min(step, seconds) * 1000))
        return self.commands

    def drain(self, amps, seconds, *, from_soc, true_ah=100, **options):
        """An outage, at the voltage of a plain battery of 100 Ah on its nameplate."""
        step = options.setdefault("step", 10)
        for done in range(round(seconds / step)):
            soc = from_soc - amps * done * step / HOUR / true_ah
            knee_v = 0.003 * amps * (1 - soc) ** 2 / max(0.02, soc + 0.05)
            ohms = 0.035 - 0.005 * exp(-(1 - soc) * true_ah / amps)
            volts = 12.73 - 1.2 * (1 - soc) - ohms * amps - knee_v
            self.feed(volts, -amps, step, mains=False, **options)
        return self.commands

    def fill(self):
        """Bring a 100 Ah battery to a finished full charge."""
        self.feed(14.58, 0.3, 4 * HOUR, sun=True, step=60)
        assert self.commands.stage in ("float", "equalise")
        return self

    @property
    def soc(self):
        return self.controller.soc

    @property
    def events(self):
        return [event.reason for event in self.controller.events.entries]
