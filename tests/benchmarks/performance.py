"""Speed beside NREL's battery model, and peak memory."""

import os
import subprocess
import time
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from plante_sim import load_scenario, simulate
from tests.reference_pages import markdown_table
from tests.support import BENCHMARK_SCENARIOS, ROOT, TOOLS

ROUNDS = 5
DAYS = 70


def pysam_days_a_second():
    """The battery alone: set a current, step a minute, read voltage and state of charge."""
    from PySAM import BatteryStateful

    battery = BatteryStateful.default("LeadAcid")
    battery.Controls.assign({"control_mode": 0, "dt_hr": 1 / 60, "input_current": 0})
    battery.ParamsCell.assign({"initial_SOC": 80, "minimum_SOC": 10, "maximum_SOC": 100})
    battery.setup()
    controls, pack, days = battery.Controls, battery.StatePack, DAYS // 2
    started = time.perf_counter()
    for minute in range(days * 1440):
        controls.input_current = 40 if minute % 180 < 60 else -20
        battery.execute(0)
        _ = pack.V, pack.SOC
    return days / (time.perf_counter() - started)


def twin_days_a_second(name):
    """The whole closed loop under the firmware, with its set-up."""
    started = time.perf_counter()
    days = simulate(load_scenario(name), days=DAYS).simulated_days
    return days / (time.perf_counter() - started)


def speed():
    simulate(load_scenario("ups-light"), days=1)
    rows = []
    for name in BENCHMARK_SCENARIOS:
        pairs = [(twin_days_a_second(name), pysam_days_a_second()) for _ in range(ROUNDS)]
        ours, theirs = map(median, zip(*pairs, strict=True))
        step_us = 1e6 / 1440 / ours
        rows.append(
            (name, f"{step_us:.1f}", f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.2f}")
        )
    return markdown_table(("Scenario", "µs a step", "Days a second", "PySAM's", "Ratio"), rows)


def peak_megabytes(arguments, subcommand="simulate", **environment):
    """A fresh, small parent is needed: a child starts from its parent's own peak."""
    measure = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], capture_output=True, check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [TOOLS / "python", "-c", measure, TOOLS / "plante", subcommand, *arguments.split()]
    return int(subprocess.check_output(command, cwd=ROOT, env=os.environ | environment)) / 1024


def reading():
    """`plante inspect`, from its start to its end."""
    minutes = pd.date_range("2015-01-01", periods=10 * 525_600, freq="min")
    watts = np.random.default_rng(0).uniform(50, 900, len(minutes)).round(2)
    plain = pd.DataFrame({"time": minutes, "load_w": watts})
    german = {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"}
    cases = [("A year", 1, {}), ("The same, as `31.01.2025 18:00;350,5`", 1, german)]
    rows = []
    with TemporaryDirectory() as folder:
        for label, years, form in [*cases, ("Ten years", 10, {})]:
            plain[: years * 525_600].to_csv(f"{folder}/load.csv", index=False, **form)
            started = time.perf_counter()
            peak = peak_megabytes(f"{folder}/load.csv", "inspect")
            rows.append((label, f"{time.perf_counter() - started:.1f}", f"{peak:.0f}"))
    return markdown_table(("One-minute rows", "Seconds", "Peak MB"), rows)


def memory():
    runs = ["solar-home --days 30", "solar-home --days 365", "solar-home --days 1825"]
    runs.append("solar-home --days 365 --load examples/load.csv --csv /dev/null")
    rows = [(f"`{arguments}`", f"{peak_megabytes(arguments):.0f}") for arguments in runs]
    with TemporaryDirectory() as empty:
        first = peak_megabytes(runs[-1], XDG_CACHE_HOME=empty)
    rows.append(("the same, as the first run, which compiles", f"{first:.0f}"))
    return markdown_table(("`plante simulate`", "Peak MB"), rows)
