"""The core under real MicroPython: the desktop port, and an emulated Pico given an image."""

import os
import subprocess

import pytest
from littlefs import LittleFS

from tests.firmware.play_trace import play
from tests.firmware.recording import record_trace
from tests.support import ROOT, TOOLS

FIRMWARE = ROOT / "firmware"
SOURCES = sorted((FIRMWARE / "plante").rglob("*.py"))
PLAYER = ROOT / "tests" / "firmware" / "play_trace.py"


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=280, **options)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout.splitlines()


def under_cpython(trace, capsys):
    play(trace)
    return capsys.readouterr().out.splitlines()


@pytest.fixture(scope="module")
def bytecode(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bytecode")
    for source in SOURCES:
        target = folder / source.relative_to(FIRMWARE).with_suffix(".mpy")
        target.parent.mkdir(parents=True, exist_ok=True)
        run(TOOLS / "mpy-cross", "-o", target, "-s", source.name, source)
    return folder


def test_every_module_compiles_with_mpy_cross(bytecode):
    assert len(list(bytecode.rglob("*.mpy"))) == len(SOURCES) > 10


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("ups-lahore", {"load.essential_share": 0.6, "controller.equalise_days": 1}),
        ("ups-light", {"grid.outages": [f"{hour}-{hour + 1}" for hour in range(0, 24, 3)]}),
        ("pv-home", {"battery.cells": 24, "battery.chemistry": "agm"}),
        ("solar-short", {"pv.peak_w": 100}),
    ],
)
def test_it_decides_as_under_cpython(name, overrides, bytecode, tmp_path, capsys):
    trace = tmp_path / "trace"
    trace.write_text(record_trace(name, 8, overrides, faults=True))
    expected = under_cpython(trace, capsys)
    assert len({line.split()[0] for line in expected}) >= 3
    environment = os.environ | {"MICROPYPATH": str(bytecode)}
    assert (
        run(TOOLS / "micropython", "-X", "heapsize=200k", PLAYER, trace, env=environment)
        == expected
    )
