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


def on_emulated_pico(bytecode, trace, folder):
    image = os.environ.get("PLANTE_PICO_IMAGE")
    if not image:
        pytest.skip("needs PLANTE_PICO_IMAGE, the path of MicroPython's UF2 image for the Pico")
    flash = LittleFS(block_size=4096, block_count=352, prog_size=256, disk_version=0x20000)
    for path in [*bytecode.rglob("*.mpy"), PLAYER, trace]:
        name = str(path.relative_to(bytecode)) if path.suffix == ".mpy" else path.name
        flash.makedirs(os.path.dirname(name), exist_ok=True)
        with flash.open(name, "wb") as file:
            file.write(path.read_bytes())
    (folder / "flash.img").write_bytes(flash.context.buffer)
    options = "--board", "pico", "--image", image, "--littlefs", folder / "flash.img"
    script = f"import play_trace; play_trace.play('{trace.name}')"
    return run(TOOLS / "rp2040py", "micropython", *options, "-c", script)


def test_single_precision_decides_alike_on_an_emulated_pico(bytecode, tmp_path, capsys):
    trace = tmp_path / "trace"
    trace.write_text(record_trace("ups-lahore", 1, faults=True))
    on_pico = [line.split() for line in on_emulated_pico(bytecode, trace, tmp_path)]
    expected = [line.split() for line in under_cpython(trace, capsys)]
    assert [line[:-1] for line in on_pico] == [line[:-1] for line in expected]
    assert max(abs(int(a[-1]) - int(b[-1])) for a, b in zip(on_pico, expected, strict=True)) <= 10


def test_small_currents_are_counted_on_an_emulated_pico(bytecode, tmp_path):
    trace = tmp_path / "trace"
    trace.write_text('{"chemistry": "flooded"}\n' + "[120000, 12400, -10, 25.0, false]\n" * 722)
    last = on_emulated_pico(bytecode, trace, tmp_path)[-1].split()
    assert int(last[-2]) / 3600e3 == pytest.approx(0.24, abs=0.0005)
