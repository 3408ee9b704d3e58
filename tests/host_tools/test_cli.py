import json
import re

import pandas as pd
import pytest
from click.testing import CliRunner

from plante_tools.cli import main
from tests.support import ROOT

RESULT_KEYS = {
    *("simulated_days", "life_days", "life_is_projected", "delivered_kwh", "unserved_fraction"),
    *("bad_recharges", "soc_error_rms", "soc_error_max", "annual_cost", "life_days_range"),
}


@pytest.fixture
def plante(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(command, *more, status=0):
        result = CliRunner().invoke(
            main, [*command.split(), *map(str, more)], catch_exceptions=False
        )
        assert result.exit_code == status, result.output
        return result

    return run


def test_simulate_prints_one_json_document(plante):
    result = json.loads(plante("simulate ups-light --days 2 --step 30 --seed 3 --json").stdout)
    assert set(result) >= RESULT_KEYS
    assert (result["simulated_days"], result["life_is_projected"]) == (2, True)


def test_compare_runs_the_named_policies_with_progress_on_standard_error(plante):
    done = plante("compare ups-light --days 1 --policy paper --policy threshold --json")
    policies = json.loads(done.stdout)["policies"]
    assert list(policies) == ["paper", "threshold"]
    assert policies["threshold"]["soc_error_rms"] is None
    assert "paper: simulated 1 days" in done.stderr


def test_the_table_shows_life_with_service_and_cost(plante):
    text = plante("compare ups-light --days 1").stdout
    for word in ("Life", "Delivered", "Unserved", "Cost", "plante", "adaptive", "projected"):
        assert word in text
    assert re.search(r"plante +~[\d.]+ years +\d+ months to [\d.]+ years", text)


def test_compare_says_which_lives_cannot_be_told_apart(plante):
    run = "compare ups-light --days 14 --step 600 --policy three-stage --policy adaptive"
    run += " --policy threshold"
    assert "with three-stage and with adaptive cannot be told apart" in plante(run).stdout
    assert json.loads(plante(f"{run} --json").stdout)["indistinguishable"] == {
        "three-stage": ["adaptive"],
        "adaptive": ["three-stage"],
        "threshold": [],
    }


def test_a_printed_scenario_runs_as_the_built_in_one(plante, tmp_path):
    assert "solar-short" in plante("scenarios").stdout
    (tmp_path / "mine.toml").write_text(plante("scenarios solar-home").stdout)
    mine, built_in = (
        plante(f"simulate {name} --days 2 --json") for name in ("mine.toml", "solar-home")
    )
    assert mine.stdout == built_in.stdout


def test_set_takes_numbers_words_and_lists(plante):
    sets = "--set battery.chemistry=agm --set battery.full_soc=0.999 --set"
    assert "AGM" in plante(f"simulate ups-light --days 1 {sets}", 'grid.outages=["1-2"]').stdout


def test_own_files_are_used_and_described(plante):
    files = "--load", ROOT / "examples/load.csv", "--outages", ROOT / "examples/outages.csv"
    done = plante("simulate ups-light --days 3 --csv out.csv", *files)
    assert "load from column 'load_w' in W" in done.stderr
    assert set(pd.read_csv("out.csv").load_w) == set(pd.read_csv(files[1], comment="#").load_w)


def test_replay_reads_what_simulate_writes(plante):
    plante("simulate ups-light --days 2 --csv run.csv")
    done = plante("replay run.csv --capacity-ah 220 --csv soc.csv --json")
    assert json.loads(done.stdout)["capacity_ah"] == pytest.approx(220, rel=0.05)
    assert pd.read_csv("soc.csv").time.equals(pd.read_csv("run.csv").time)
    assert "Full charges" in plante("replay run.csv --capacity-ah 220").stdout


@pytest.mark.slow
def test_a_fitted_battery_runs_in_a_scenario(plante):
    table = ROOT / "examples/datasheet.csv"
    assert "within" in plante("fit --chemistry gel --capacity-ah 100 --out my.toml", table).stdout
    run = "simulate ups-light --days 1 --json --set battery.chemistry=gel"
    assert plante(f"{run} --set battery.model_file=my.toml").stdout != plante(run).stdout
    wrong = plante("simulate ups-light --set battery.model_file=my.toml", status=2)
    assert "Set battery.chemistry" in wrong.stderr


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("simulate ups-lahor", "Did you mean ups-lahore?"),
        ("simulate absent.toml", "absent.toml cannot be read"),
        ("simulate ups-light --policy adaptiv", "Did you mean adaptive?"),
        ("compare ups-light --policy outback", "Choose from"),
        ("compare ups-light --load absent.csv", "absent.csv cannot be read"),
        ("simulate ups-light --set battery.cells", "has no value"),
        ("simulate ups-light --set battery.capacity=9", "Did you mean capacity_ah?"),
        ("simulate ups-light --days -1", "--days cannot be -1"),
        ("simulate ups-light --csv absent/out.csv", "cannot be written"),
        ("replay absent.csv", "--capacity-ah"),
        ("scenarios xyz", "Choose from"),
    ],
)
def test_bad_input_exits_with_2_and_a_cure(command, words, plante):
    done = plante(command, status=2)
    assert words in done.stderr
    assert done.stdout == ""


def test_no_file_is_lost_to_a_failed_or_careless_command(plante, tmp_path):
    (tmp_path / "kept.csv").write_text("precious")
    plante("simulate ups-light --load absent.csv --csv kept.csv", status=2)
    assert (
        "also an input" in plante("replay kept.csv --capacity-ah 9 --csv kept.csv", status=2).stderr
    )
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_replay_tells_its_findings_in_the_terminal_and_in_json(plante):
    plante("simulate ups-lahore --policy threshold --days 6 --step 600 --csv run.csv")
    said = " ".join(plante("replay run.csv --capacity-ah 220").stdout.split())
    found = json.loads(plante("replay run.csv --capacity-ah 220 --json").stdout)["findings"]
    assert "What wears it most is that it is too seldom full." in said
    assert "Set the charger to 14.6 V" in said
    assert all(one["evidence"] in said and one["change"] in said for one in found)
