import json

import pytest
from click.testing import CliRunner

from plante_sim import InputError, assess, load_scenario
from plante_tools.cli import main
from tests.procedures import run_procedure, true_figures
from tests.support import real_data

FLOODED = {"chemistry": "flooded", "capacity_ah": 100}
USED = {"battery.initial_health": 0.88, "battery.resistance_ratio": 0.5}


def plain_log(path, amp_hours, ohms=0.03, amps=10):
    """An hour's rest at full, then a steady discharge to 10.5 V."""
    rows, minutes = ["time,volts,amps"], round(60 * amp_hours / amps)
    for minute in range(-60, minutes + 1):
        depth, drawn_a = max(0, minute) / minutes, amps * (minute > 0)
        volts = 12.73 - 1.2 * depth - ohms * drawn_a - (1.05 - ohms * amps) * depth**20
        rows.append(f"{1_700_000_000 + 60 * minute},{volts:.3f},{-drawn_a}")
    path.write_text("\n".join(rows))
    return str(path)


def health(*arguments):
    return CliRunner().invoke(main, ["health", "--capacity-ah", "100", *map(str, arguments)])


@pytest.mark.parametrize("changes", [{}, USED])
def test_a_pulsed_test_recovers_the_twins_parameters_within_a_tenth(changes, tmp_path):
    run_procedure("pulsed", 1.3, changes, tmp_path / "log.csv")
    found = assess(tmp_path / "log.csv", **FLOODED)
    figures, true = vars(found.circuit) | found.as_dict(), true_figures(changes)
    assert {name: figures[name] for name in true} == pytest.approx(true, rel=0.1)
    assert (found.test, found.capacity_is_measured) == ("pulsed", False)
    assert all(step.dip_v > 0 and step.recovered_v > step.end_v for step in found.steps[:-1])


def test_a_staggered_test_measures_the_capacity_and_its_model_file_runs_as_that_battery(tmp_path):
    log, model = tmp_path / "log.csv", tmp_path / "model.toml"
    run_procedure("staggered", 1.3, USED, log)
    found = json.loads(health(log, "--out", model, "--json").stdout)
    assert (found["test"], found["capacity_is_measured"]) == ("staggered", True)
    assert [step["amps"] for step in found["steps"]] == pytest.approx(
        [40, 20, 10, 5, 2.5], rel=0.05
    )
    assert found["capacity_ah"] == pytest.approx(true_figures(USED)["capacity_ah"], rel=0.05)
    assert found["resistance_mohm"] == pytest.approx(true_figures(USED)["resistance_mohm"], rel=0.1)
    assert found["circuit"]["volts_per_ah"] == pytest.approx(6 * 0.2 / 88, rel=0.03)

    scenario = load_scenario("ups-light", {"battery.model_file": model})
    assert scenario.battery.initial_health == pytest.approx(found["health"], abs=0.001)
    run_procedure("staggered", 1.3, {"battery.model_file": model}, log)
    assert assess(log, **FLOODED).capacity_ah == pytest.approx(found["capacity_ah"], rel=0.04)
    run_procedure("pulsed", 0.6, {"battery.model_file": model}, log)
    again = assess(log, **FLOODED)
    assert again.resistance_mohm == pytest.approx(found["resistance_mohm"], rel=0.05)


def test_a_battery_that_collapses_at_once_is_not_called_fresh(tmp_path):
    run_procedure("pulsed", 0.6, {"battery.resistance_ratio": 1.2}, tmp_path / "log.csv")
    found = assess(tmp_path / "log.csv", **FLOODED)
    assert found.grade == "weak"
    assert "staggered" in found.notes[-1]


@pytest.mark.parametrize(("amp_hours", "grade"), [(100, "fresh"), (89, "average"), (78, "weak")])
def test_jans_three_batteries_get_his_grades(amp_hours, grade, tmp_path):
    found = assess(plain_log(tmp_path / "log.csv", amp_hours), **FLOODED)
    assert (found.grade, found.capacity_ah) == (grade, pytest.approx(amp_hours, rel=0.01))
    assert found.resistance_mohm == pytest.approx(30, rel=0.05)


def test_the_real_agm_battery_holds_18_to_20_ah():
    found = assess(real_data("battery/bboxx_17ah_10days.csv"), chemistry="agm", capacity_ah=17)
    assert (18 <= found.capacity_ah <= 20, found.grade) == (True, "fresh")


def test_a_log_with_no_cut_off_gives_only_an_estimate_and_one_with_no_discharge_is_refused(
    tmp_path,
):
    log = tmp_path / "log.csv"
    plain_log(log, 100)
    lines = log.read_text().splitlines()
    log.write_text("\n".join(lines[:200]))
    found = assess(log, **FLOODED)
    assert (found.test, found.capacity_is_measured) == ("partial", False)
    log.write_text("\n".join(lines[:50]))
    with pytest.raises(InputError, match="shows no discharge"):
        assess(log, **FLOODED)


def test_many_batteries_are_matched_into_strings_and_the_odd_one_is_left_over(tmp_path):
    held = {"a": 99, "b": 71, "c": 97, "d": 85, "e": 70}
    logs = [plain_log(tmp_path / f"{name}.csv", ah) for name, ah in held.items()]
    found = json.loads(health(*logs, "--series", 2, "--json").stdout)
    assert [one["batteries"] for one in found["strings"]] == [
        ["a.csv", "c.csv"],
        ["b.csv", "e.csv"],
    ]
    assert found["spare"] == ["d.csv"]
    assert found["strings"][0]["capacity_ah"] == pytest.approx(97, abs=0.5)
    assert "poorly matched" in health(*logs, "--series", 4).stdout
    assert len(json.loads(health(*logs, "--json").stdout)["strings"]) == 3
    assert health(*logs, "--out", tmp_path / "model.toml").exit_code == 2
