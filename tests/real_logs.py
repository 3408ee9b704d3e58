"""Every real battery log, as `replay` takes it."""

from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import pandas as pd

from plante.control.controller import Controller
from plante.control.seam import Sample
from plante_sim import replay
from plante_sim.compiled_core import Core
from tests.support import real_data

# For each test, its capacity and the charge put in before it, in Ah.
TUBULAR_TESTS = {5: (88.81, 88.81), 6: (81.84, 81.84), 7: (81.84, 36), 9: (85, 80)}
TUBULAR_TESTS |= {10: (85, 54), 11: (85, 85), 14: (88.83, 52), 17: (88.35, 88.35)}
# These name neither the kind of battery nor its size, so each is tried as several.
_UNNAMED = ("battery/epever_solar5.csv", "vedirect/bvm702.dump", "vedirect/smartsolar_1.39.dump")


def tubular_tests():
    """Each test's number and rows."""
    for name in ("tubular_discharges.csv", "tubular_discharges_more.csv"):
        for test, rows in pd.read_csv(real_data(f"battery/{name}")).groupby("test"):
            times = pd.date_range("2019-10-18", periods=len(rows), freq="min")
            yield test, rows[["current_a", "voltage_v"]].assign(time=times)


def each_real_log():
    """A name, a path that lasts until the next, and the options for `replay`."""
    battery = {"chemistry": "agm", "capacity_ah": 17, "discharge_positive": True}
    yield "BBOXX", real_data("battery/bboxx_17ah_10days.csv"), battery
    with TemporaryDirectory() as folder:
        for test, rows in tubular_tests():
            rows.to_csv(Path(folder, "log.csv"), index=False)
            battery |= {"chemistry": "tubular", "capacity_ah": TUBULAR_TESTS[test][0]}
            yield f"Tubular {test}", Path(folder, "log.csv"), battery
    for name in ("a_new", "b_sound"):
        battery = {"chemistry": "agm", "capacity_ah": 20}
        yield f"Solar home {name}", real_data(f"battery/solar_home_{name}.csv"), battery
    for name in _UNNAMED:
        for chemistry, capacity_ah in (("agm", 35), ("flooded", 100), ("tubular", 200)):
            battery = {"chemistry": chemistry, "capacity_ah": capacity_ah}
            yield f"{name} as {capacity_ah} Ah", real_data(name), battery


def alarms_on_real_logs():
    """For each log, the codes of the alarms that were raised."""
    raised = {}

    class Watched(Controller):
        def step(self, sample, elapsed_ms):
            commands = super().step(sample, elapsed_ms)
            raised[name].update(commands.alarms)
            return commands

    with patch("plante_sim.health.log_replay.fastest_core", lambda: Core(Watched, Sample)):
        for name, path, options in each_real_log():
            raised[name] = set()
            replay(path, **options)
    return raised
