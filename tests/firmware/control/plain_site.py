"""A site simple enough to reason about, for the generator's tests and the plan's."""

from itertools import groupby

from plante.control.controller import Controller
from plante.control.seam import Sample
from plante.control.settings import Settings
from tests.support import HOUR

SITE = {"chemistry": "flooded", "generator": "auto", "generator_w": 400, "max_charge_a": 20}


class Site:
    """A plain 100 Ah battery, its loads, and a generator that starts if it is `sound`."""

    def __init__(self, soc, true_ah=100, **settings):
        self.controller = Controller(Settings(**(SITE | settings)))
        self.commands = self.controller.commands
        self.soc, self.true_ah, self.load_a, self.sag_v = soc, true_ah, 10.0, 0.0
        self.mains, self.sound, self.minute, self.blind = False, True, None, False
        self.seconds, self.log = 0, []

    def step(self, seconds=10):
        commands = self.commands
        turning = commands.generator_run and self.sound
        on_mains = self.mains and not commands.battery_first
        supplied = on_mains or (turning and commands.generator_connect)
        share = (commands.essential_load + 2 * commands.secondary_load + commands.tertiary_load) / 4
        amps = -self.load_a * share
        if supplied:
            taken_a = (commands.charge_voltage_mv / 1000 - 12.7) / (
                0.03 + 0.02 / (1.002 - self.soc)
            )
            amps = max(0, min(commands.charge_current_ma / 1000, taken_a)) * commands.mains_charging
        self.soc = min(1, self.soc + amps * seconds / HOUR / self.true_ah)
        volts = 12.73 - 1.2 * (1 - self.soc) + 0.035 * amps - self.sag_v * (amps < 0)
        if amps > 0:
            volts = 12.7 + amps * (0.03 + 0.02 / (1.002 - self.soc))
        self.seconds += seconds
        minute = None if self.minute is None else self.minute + self.seconds // 60
        voltage_mv = None if self.blind else round(volts * 1000)
        sample = Sample(voltage_mv, round(amps * 1000), 25.0, self.mains, 0, 0, turning, minute)
        self.controller.step(sample, seconds * 1000)
        self.log.append(
            (commands.generator_run, commands.generator_connect, self.mains, self.sound)
        )

    def run(self, seconds):
        for _ in range(int(seconds) // 10):
            self.step()
        return self

    def until(self, condition, most_hours=24):
        for _ in range(most_hours * 360):
            self.step()
            if condition():
                return self
        raise AssertionError("it never happened")

    def until_running(self):
        return self.until(lambda: self.commands.generator_run)

    @property
    def spells(self):
        """Each unbroken state of the contact and the transfer relay, and its seconds."""
        groups = groupby(self.log, key=lambda entry: entry[:2])
        return [(state, 10 * len(list(entries))) for state, entries in groups]

    @property
    def starts(self):
        return sum(running for running, _ in groupby(entry[0] for entry in self.log))
