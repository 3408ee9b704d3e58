"""An error in the field says where in the source it was raised."""

from plante.runtime import errors
from plante_tools.device.describing import status_rows
from tests.support import ROOT

FIRMWARE = ROOT / "firmware" / "plante"


def source_line(last_error):
    name, number = last_error.rsplit(" at ", 1)[1].split(":")
    return name, (FIRMWARE / name).read_text().splitlines()[int(number) - 1].strip()


def test_the_last_error_names_its_file_and_line_on_both_pythons(make_rig, micropython, tmp_path):
    rig = make_rig()
    rig.device.sensors.battery._zero_nv = None
    (tmp_path / "other").mkdir()
    from_bytecode, in_a_joined_module = micropython.run("last_error.py", tmp_path / "other")
    for last_error in (rig.run(1).ask("hello")["last_error"], from_bytecode):
        assert last_error.startswith("TypeError(")
        name, line = source_line(last_error)
        assert name == "runtime/io/meter.py"
        assert "self.shunt_nv - self._zero_nv" in line
    assert source_line(in_a_joined_module) == (
        "control/estimation/window.py",
        "self.measured_s += seconds",
    )


def test_an_error_inside_a_modelled_chip_is_placed_at_the_firmwares_call(make_rig):
    rig = make_rig()
    rig.board.battery_chip.read = lambda register, size: 1 // 0
    assert source_line(rig.run(1).device.last_error)[0] == "drivers/i2c_bus.py"


def test_status_shows_the_last_error_only_when_there_is_one(make_rig):
    def rows():
        return dict(status_rows(rig.ask("hello") | rig.ask("status")))

    rig = make_rig()
    assert "Last error" not in rows()
    rig.device.sensors.battery._zero_nv = None
    rig.run(1)
    assert " at runtime/io/meter.py:" in rows()["Last error"]


def test_an_error_is_still_named_when_there_is_no_heap_to_place_it(monkeypatch):
    def exhausted(error):
        raise MemoryError

    monkeypatch.setattr(errors, "_place", exhausted)
    assert errors.in_one_line(KeyError("cells")) == "KeyError('cells')"


def test_the_launcher_prints_a_traceback_and_goes_on_to_the_other_slot(micropython):
    lines = micropython.run("failed_launch.py", FIRMWARE / "runtime" / "launcher.py")
    first, second = (lines.index(f"Plante cannot start from plante_{slot}") for slot in "ab")
    assert lines[first + 1] == "Traceback (most recent call last):"
    assert lines[second - 2].endswith('plante/runtime/start.py", line 2, in start')
    assert lines[second - 1].startswith("ZeroDivisionError")
