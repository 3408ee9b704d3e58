"""The firmware under real MicroPython, and its storage on real littlefs."""

import json

import pytest

from tests.firmware.on_micropython.play_trace import play
from tests.firmware.recording import record_trace


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("ups-lahore", {"load.essential_share": 0.6, "controller.equalise_days": 1}),
        ("ups-light", {"grid.outages": [f"{hour}-{hour + 1}" for hour in range(0, 24, 3)]}),
        ("pv-home", {"battery.cells": 24, "battery.chemistry": "agm"}),
        ("solar-short", {"pv.peak_w": 100}),
        ("village-used", {"pv.peak_w": 75000, "controller.quiet_until_hour": 4}),
    ],
)
def test_the_core_decides_as_under_cpython(name, overrides, micropython, tmp_path, capsys):
    trace = tmp_path / "trace"
    trace.write_text(record_trace(name, 8, overrides, faults=True))
    play(trace)
    expected = capsys.readouterr().out.splitlines()
    assert len({line.split()[0] for line in expected}) >= 3
    assert micropython.run("play_trace.py", trace, heap="300k") == expected


@pytest.mark.slow
def test_a_power_cut_at_any_write_leaves_the_old_or_the_new(micropython):
    outcomes = {}
    for name, found in map(json.loads, micropython.run("power_cuts.py", heap="64M")):
        outcomes.setdefault(name, []).extend(found)
    assert len(outcomes) == 6
    assert sum(map(len, outcomes.values())) > 300
    assert {outcome for found in outcomes.values() for outcome in found} == {"old", "new"}


@pytest.mark.slow
def test_a_flapping_fault_does_not_wear_out_the_flash_in_20_years(micropython):
    # Scaling up a short run overstates the wear, which evens out over time.
    fifth = json.loads(micropython.run("flash_wear.py", "73")[0])
    assert fifth["saves"] >= 73 * 24
    assert 100 * fifth["most_erases"] < 100_000


@pytest.mark.slow
def test_a_small_heap_lasts_30_days_of_history_downloads(micropython, tmp_path):
    # Every object here is twice its size on a Pico, and the board's model shares the heap.
    free = json.loads(micropython.run("long_run.py", tmp_path, heap="390k")[0])
    assert free[-1] >= free[-6] - 200 > free[0] - 5000


def test_a_thousand_garbage_inputs_on_each_link_leave_control_undisturbed(micropython, tmp_path):
    lines = micropython.run("garbage.py", tmp_path, "1", heap="1M")
    assert lines == ["usb 1001", "q1 1001", "vedirect 1001"]
