"""Removes each protection in turn from a copy of the firmware, and sees its test fail."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support import ROOT

_TESTS = "tests/firmware/control", "tests/faults"
_SOME_TESTS_FAILED = 1
# For each file in control/: the protection, its text, what replaces that, and part of a test's name.
# ruff: noqa: E501
# fmt: off
PROTECTIONS = {
    "sensing/limits.py": [
        ("over-voltage", 'self._trip("overvoltage", _VOLTAGE_RECOVERY_S)', "pass", "a_fault_stops"),
        ("charge over-current", "current_ma > bank.charge_trip_ma", "False", "a_fault_stops"),
        ("too few cells", "if not self._rescue_s:", "if False:", "not_charged_as_24"),
        ("a rescue's end", "self._rescue_s - seconds", "self._rescue_s", "did_not_wake"),
        ("another rescue", "else _RESCUE_EVERY_S", "else 0", "did_not_wake"),
        ("heat", "bank.max_temperature_c - celsius", "99", "heat_stops_charging"),
        ("frost", "celsius - bank.min_temperature_c", "99", "frost_stops"),
        ("a hot room", "self._within_s += seconds", "pass", "hot_room"),
    ],
    "sensing/__init__.py": [
        ("a lost voltage", 'limits.sensor_failed(sample.trouble or "voltage_sensor")', "pass",
         "a_fault_stops"),
        ("a lost current", 'limits.sensor_failed("current_sensor")', "pass", "a_fault_stops"),
    ],
    "sensing/thermometer.py": [
        ("a false cold", "_LARGEST_STEP_K = const(5)", "_LARGEST_STEP_K = 99", "temperature_sensor"),
    ],
    "sensing/mains_check.py": [
        ("a brown-out", "self.contradicted = True", "pass", "mains_check"),
    ],
    "estimation/charge_balance.py": [
        ("endless charge", "self.timeout_s = _TIMEOUT_S", "pass", "never_fills"),
    ],
    "equipment/charger.py": [
        ("absorption's limit", ">= self._bank.max_absorption_s", "< 0", "absorption_times_out"),
        ("gentle charging", "// 2 if gently", "if gently", "lost_thermometer"),
    ],
    "estimation/gauge.py": [
        ("half the floor", "_ALLOWANCE = const(0.5)", "_ALLOWANCE = 9", "half_of_the_floor"),
        ("an inferred loss", "if capacity.is_failing:", "if False:", "only_inferred"),
    ],
    "estimation/prognosis.py": [
        ("an unseen load", "if misread or depth.missed_a_discharge:", "if misread:", "taken_back"),
    ],
    "equipment/__init__.py": [
        ("a danger ends a test", "fault = danger or", "fault =", "sticks_in_a_discharge"),
    ],
    "safety/relays.py": [
        ("a relay's rate", "self.rested_s - time_s <= _BURST_S", "True", "relay_closes"),
    ],
    "safety/load_protection/essential.py": [
        ("the cut-off", "if self.state == ON and confirmed", "if False and confirmed",
         "lower_under_heavy_load"),
        ("a supply's proof", "supplied = self._supply_proves_real()", "pass", "brown_out or proves_real"),
    ],
    "safety/load_protection/secondary.py": [
        ("shedding first", "if self._sag.low_s < SHED_AFTER_S:", "if True:", "goes_first"),
    ],
    "safety/load_protection/sag.py": [
        ("a minute's notice", "CUT_AFTER_S = 75", "CUT_AFTER_S = 20", "a_minutes_notice"),
    ],
    "safety/load_protection/overload.py": [
        ("an overload", "drawn_ma <= bank.discharge_trip_ma", "True", "an_overload_sheds"),
    ],
    "safety/load_protection/__init__.py": [
        ("essentials only", "self.reason = fault", "pass", "a_blind_controller"),
    ],
    "safety/__init__.py": [
        ("a safe charge", "self._charge_on_trial(commands)", "pass", "safe_charge_at_once"),
        ("float only", "commands.charge_voltage_mv = self._bank.float_mv", "pass", "holds_float"),
        ("a gap", "self._alarms.start_afresh()\n        self.diagnosis.start", "self.diagnosis.start",
         "both_sides_of_a_gap"),
    ],
    "safety/diagnosis/__init__.py": [
        ("a lost window", "            else:\n                trial.start_afresh()\n", "",
         "before_the_readings_were_lost"),
        ("an open lead", "if self._open_circuit.shows():", "if False:", "an_open_lead"),
        ("a collapse", "if self._collapse.shows():", "if False:", "collapses_early"),
        ("a bad joint", 'symptoms.append("high_resistance")', "pass", "failing_joint"),
        ("a high float", 'symptoms.append("float_too_high")', "pass", "floats_too_high"),
        ("a reversed shunt", "if self._shunt_sign.reads_backwards(", "if 0 and (", "reversed_shunt"),
        ("a dead charger", "if sources.charger_no_output():", "if False:", "blown_charger_fuse"),
    ],
    "safety/diagnosis/battery_trial.py": [
        ("a short", "elif low and", "elif False and", "any_bank_voltage"),
        ("a stuck voltage", "return alive and unloaded", "return unloaded", "cannot_confirm"),
        ("time to cool", "_COOLING_REST_S if signs.may_be_hot or stalls_anew else", "", "left_to_cool"),
        ("a trial's end", "self._trial_s += _RESET_COSTS_S", "pass", "resets_do_not_keep"),
        ("a load past the shunt", "self._acquit(0 if held_back else window.mean_ma + bank.trickle_ma)", "self.enter(CONFIRMED)", "wiring_is_named"),
    ],
    "safety/diagnosis/charge_signs.py": [
        ("a runaway", "self.heating = smooth and", "self.heating = False and", "dried_out_battery"),
    ],
    "safety/diagnosis/deep_discharge.py": [
        ("an overshoot", "return self._overshoot_mas > 0 and", "return False and", "overshoots"),
        ("a flat bank", "self.dead_flat = True", "pass", "dead_flat_recovers"),
    ],
}
# fmt: on


def outcome(file, name, text, replacement, test):
    with TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "firmware", folder, dirs_exist_ok=True)
        path = Path(folder, "plante/control", file)
        if path.read_text().count(text) != 1:
            return f"{name}: its text is not in {file} exactly once"
        path.write_text(path.read_text().replace(text, replacement))
        environment = os.environ | {"PYTHONPATH": folder, "PLANTE_COMPILE": "0"}
        command = [sys.executable, "-m", "pytest", "-x", "--tb=line", "-k", test, *_TESTS]
        run = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    caught = run.returncode == _SOME_TESTS_FAILED and "assert" in run.stdout.lower()
    return "" if caught else f"{name}: no test with `{test}` in its name failed"


if __name__ == "__main__":
    removals = [(file, *removal) for file, some in PROTECTIONS.items() for removal in some]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        missed = list(filter(None, pool.map(lambda removal: outcome(*removal), removals)))
    print(f"{len(removals) - len(missed)} of {len(removals)} removals failed a test.")
    sys.exit("\n".join(missed) or None)
