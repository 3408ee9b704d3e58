"""A new owner's first day, on an emulated RP2040. `make emulate` runs it and prints its figures."""

import json
import os
import sys
from pathlib import Path

import numpy as np
import pytest

from plante.control.controller import Controller
from plante.control.seam import Sample
from plante.control.settings import Settings
from plante_tools.device.heap import NEEDED_BYTES
from tests.emulator.pico import Pico
from tests.firmware.recording import record_trace
from tests.support import ROOT, TOOLS

pytestmark = pytest.mark.emulator
# The budget of free heap, and what a save or an update takes for a moment.
ALL_LOADED_FREE_BYTES = 32_000
WORKING_BYTES = 10_000
ASK = (
    "import sys; from plante_tools.device.client import Client;"
    "Client(sys.argv[1], 120).ask(sys.argv[2])"
)


def plante(pico, *arguments):
    options = "--port", pico.terminal.name, "--timeout", "20", "--json"
    return json.loads(pico.run_while(TOOLS / "plante", *arguments, *options))


def at_repl(pico, *arguments):
    if pico.is_high("secondary_on"):
        pico.run_while(sys.executable, "-c", ASK, pico.terminal.name, "stop")
        pico.run_for(4)
        assert not pico.is_high("charger_enable")
    return pico.run_while(TOOLS / "mpremote", "connect", pico.terminal.name, "resume", *arguments)


@pytest.fixture(scope="module")
def pico():
    image = os.environ.get("PLANTE_PICO_IMAGE")
    if not image:
        pytest.skip("needs PLANTE_PICO_IMAGE, the path of MicroPython's UF2 image for the Pico")
    with Pico(image) as pico:
        pico.run_for(0.5)
        options = "--config", "ups-lahore", "--set", "thermometer=ntc", "--set", "serial_link=q1"
        pico.flashed = plante(pico, "flash", "pico-ups", *options)
        yield pico


def test_flash_installs_a_bundle_that_boots_and_reads_the_shunt(pico):
    assert pico.flashed["configured"]
    pico.measure(13.1, 17.5, 31, True)
    pico.run_for(2.5)
    status = plante(pico, "status")
    print(f"\nBundle {pico.flashed['bytes']:,} bytes; free heap {status['free_heap']:,} bytes")
    assert (status["monitor"], status["stage"], status["last_error"]) == ("INA226", "bulk", "")
    assert status["voltage_mv"] == pytest.approx(13100, abs=2)
    assert status["current_ma"] == pytest.approx(17500, abs=4)
    assert status["temperature_c"] == pytest.approx(31, abs=0.2)
    assert pico.is_high("charger_enable")
    assert not pico.is_high("essential_cut")
    assert plante(pico, "history")["days"][-1]["highest_mv"] == pytest.approx(13100, abs=2)
    print(f"Longest turn of the loop: {plante(pico, 'status')['longest_turn_ms']} ms")


def test_a_plan_and_a_generator_are_loaded_on_demand_and_fit(pico):
    plante(pico, "config", "plan", ROOT / "tests/samples/plan-v1.toml")
    plante(pico, "config", "set", "generator=auto", "generator_w=1000")
    pico.run_for(1.5)
    status = plante(pico, "status")
    print(f"\nWith a plan and a generator: free heap {status['free_heap']:,} bytes")
    assert (status["plan"], status["last_error"]) == ("followed", "")
    assert status["generator_reason"]
    assert status["free_heap"] >= ALL_LOADED_FREE_BYTES
    plante(pico, "config", "set", "generator=off", "generator_w=0")
    plante(pico, "config", "plan", "clear")


def test_an_update_of_running_firmware_outlasts_the_watchdog_and_keeps_the_settings(pico):
    started_s = pico.seconds
    assert plante(pico, "flash", "pico-ups")["configured"]
    print(f"\nAn update took {pico.seconds - started_s:.0f} s")
    assert plante(pico, "config", "get", "capacity_ah") == {"capacity_ah": 220}


def test_a_recorded_day_keeps_time_and_agrees_with_cpython(pico):
    settings, *steps = map(json.loads, record_trace("ups-lahore", 1).splitlines())
    read, write, remaining = pico.chip.read, pico.chip.write, iter(steps)

    def read_next_minute(register, size):
        if register == pico.chip.FLAGS:
            _, voltage_mv, current_ma, celsius, mains, *_ = next(remaining)
            pico.measure(voltage_mv / 1000, current_ma / 1000, celsius, mains)
            pico.chip.convert()
        return read(register, size)

    def start_on_signal(register, data):
        if register == 0x07:
            pico.chip.read = read_next_minute
        write(register, data)

    pico.chip.write = start_on_signal
    pico.measure(12.7, 0, 25, True)
    output = at_repl(pico, "run", Path(__file__).with_name("time_a_day.py"))
    *rows, (total_heap, usual_free, all_loaded_free) = map(json.loads, output.splitlines())
    took_us, readings, decided = zip(*rows, strict=True)
    socs, stages, discharged_mas = zip(*decided, strict=True)
    assert [read[1] for read in readings] == pytest.approx([step[2] for step in steps], abs=4)

    controller, expected = Controller(Settings(**settings)), []
    for step, read in zip(steps, readings, strict=True):
        controller.step(Sample(*read), step[0])
        expected.append(controller.soc)
    took_ms = np.array(took_us) / 1000
    worst = np.abs(np.array(socs) - expected).max()
    median, slow, slowest = np.percentile(took_ms, (50, 99, 100))
    print(f"\nStep: median {median:.1f} ms, 99th percentile {slow:.1f} ms, most {slowest:.1f} ms")
    print(f"SoC within {100 * worst:.4f} points")
    print(f"After the day: {usual_free:,} bytes free, {total_heap - usual_free:,} in use")
    print(f"With everything loaded as well: {all_loaded_free:,} bytes free")
    assert len(set(stages)) >= 3
    assert discharged_mas[-1] == pytest.approx(controller.estimation.wear.discharged_mas, rel=1e-4)
    assert worst <= 0.001
    assert slow < 50
    assert all_loaded_free >= ALL_LOADED_FREE_BYTES
    # What `plante flash` asks of a board has to keep up with the firmware.
    assert total_heap - usual_free + WORKING_BYTES <= NEEDED_BYTES


def test_small_currents_are_counted_in_single_precision(pico):
    code = (
        "import sys; sys.path.insert(0, '/plante_a');"
        "from plante.control.controller import Controller;"
        "from plante.control.seam import Sample; from plante.control.settings import Settings;"
        "c = Controller(Settings());"
        "s = Sample(12400, -10, 25.0, False); [c.step(s, 300000) and 0 for _ in range(288)];"
        "print(c.estimation.wear.discharged_mas)"
    )
    output = at_repl(pico, "exec", code)
    assert int(output) / 3600e3 == pytest.approx(0.24, abs=0.0005)
