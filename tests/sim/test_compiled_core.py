import inspect
import shutil
from pathlib import Path

import pytest

import plante
from plante.control.controller import Controller
from plante.control.settings import Settings
from plante_sim.compiled_core import PLAIN, fastest_core, load_core
from plante_sim.twin.policies import POLICIES
from tests.recorded_commands import cases, first_difference, record

QUICK = ("solar-home", "village", "ups-light with a plan", "cell_shorted", "shunt_reversed")


@pytest.fixture
def core():
    if fastest_core() is PLAIN:
        pytest.skip("needs a C compiler")
    return fastest_core()


@pytest.fixture
def firmware(tmp_path):
    return Path(shutil.copytree(Path(plante.__file__).parent, tmp_path / "plante"))


def differences(core, chosen):
    found = {
        name: first_difference(record(case), record(case, core.controller, core.sample))
        for name, case in chosen.items()
    }
    return {name: difference for name, difference in found.items() if difference}


def test_the_twin_runs_the_compiled_core_and_an_importer_gets_plain_python(core):
    assert type(POLICIES["plante"](Settings())) is core.controller
    assert not inspect.isfunction(core.controller.step)
    assert inspect.isfunction(Controller.step)


def test_both_give_the_same_commands(core):
    assert differences(core, {name: case for name, case in cases(5).items() if name in QUICK}) == {}


@pytest.mark.slow
def test_both_give_the_same_commands_on_every_site_and_fault(core):
    assert differences(core, cases(20)) == {}


@pytest.mark.slow
def test_an_edit_is_never_run_stale(core, firmware, tmp_path):
    cache = tmp_path / "cache"
    built = Path(inspect.getfile(core.controller)).parents[2]
    shutil.copytree(built, cache / built.name)
    assert load_core(firmware, cache, pytest.fail).controller is core.controller
    seam = firmware / "control/seam.py"
    seam.write_text(seam.read_text().replace('self.reason = "starting"', 'self.reason = "edited"'))
    assert (
        load_core(firmware, cache, pytest.fail).controller(Settings()).commands.reason == "edited"
    )


def test_without_a_compiler_the_plain_core_runs_and_that_is_said_once(
    firmware, tmp_path, monkeypatch
):
    monkeypatch.setenv("CC", "no-such-compiler")
    notes = []
    assert [load_core(firmware, tmp_path / "cache", notes.append) for _ in range(2)] == [PLAIN] * 2
    assert len(notes) == 1
    assert "no C compiler" in notes[0]


def test_a_core_that_does_not_compile_runs_plain_and_the_note_names_the_log(
    core, firmware, tmp_path
):
    (firmware / "control/broken.py").write_text("def broken(:\n")
    notes = []
    assert load_core(firmware, tmp_path / "cache", notes.append) is PLAIN
    (log,) = (tmp_path / "cache").glob("*.log")
    assert str(log) in notes[0]
    assert "broken.py" in log.read_text()


def test_without_a_place_for_the_copy_the_plain_core_runs(firmware):
    notes = []
    assert load_core(firmware, firmware / "compat.py" / "cache", notes.append) is PLAIN
    assert "more slowly" in notes[0]
