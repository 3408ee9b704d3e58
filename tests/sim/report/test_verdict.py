"""One log gets one verdict, from `replay`, `health` and `advise --log`."""

import gzip
import json
from math import exp

import pandas as pd
import pytest
from click.testing import CliRunner

from plante_sim import load_scenario, replay
from plante_sim.advice.logged_site import logged_site
from plante_sim.report.course_chart import course_chart
from plante_sim.report.verdict import verdict_on
from plante_tools.cli import main
from tests.support import real_data

BANK = "--chemistry", "gel", "--capacity-ah", "100"


def write_log(path, days, *, holds_ah=100, absorption=lambda day: 14.2, celsius=25, tail_a=0.3):
    """A row every ten minutes: 3 A for ten hours, a recharge, 90 minutes of absorption, float."""
    rows = []
    for day in range(days):
        night = [(12.8 - 1.3 * (step / 2) / holds_ah, -3) for step in range(60)]
        bulk = [(12.7 + step / 25, 10) for step in range(17)]
        held = [(absorption(day), tail_a + 5 * exp(-step / 3)) for step in range(9)]
        rows += night + bulk + held + [(13.6, tail_a)] * 58
    table = pd.DataFrame(rows, columns=["voltage", "current"]).assign(temperature=celsius)
    times = pd.date_range("2031-05-14", periods=len(rows), freq="10min")
    table.round(3).assign(time=times).to_csv(path, index=False)
    return path


def said(*arguments):
    done = CliRunner().invoke(main, list(map(str, arguments)))
    assert done.exit_code == 0, done.output
    return done.stdout


@pytest.fixture
def site(tmp_path):
    path = tmp_path / "site.toml"
    path.write_text('version = 1\n[battery]\nchemistry = "gel"\ncapacity_ah = 100\n')
    return path


@pytest.mark.parametrize(("holds_ah", "condition"), [(100, "sound"), (33, "worn")])
def test_replay_and_health_agree_and_lead_with_the_condition(holds_ah, condition, tmp_path):
    log = write_log(tmp_path / "log.csv", 5, holds_ah=holds_ah, celsius=35)
    replayed, graded = (json.loads(said(it, log, *BANK, "--json")) for it in ("replay", "health"))
    for key in ("condition", "condition_reason", "cause_of_wear", "capacity_ah", "resistance_mohm"):
        assert replayed[key] == graded[key]
    assert (replayed["condition"], replayed["cause_of_wear"]) == (condition, "The battery is hot")
    assert replayed["capacity_range_ah"][0] <= holds_ah <= replayed["capacity_range_ah"][1]
    assert condition in replayed["answer"]
    assert said("health", log, *BANK).startswith(replayed["answer"])


@pytest.mark.slow
def test_advice_from_a_log_leads_with_the_same_verdict_and_speaks_of_a_new_battery(site, tmp_path):
    log, page = write_log(tmp_path / "log.csv", 5, holds_ah=33), tmp_path / "advice.html"
    advice = " ".join(said("advise", site, "--log", log, "--report", page).split())
    assert advice.startswith(json.loads(said("replay", log, *BANK, "--json"))["answer"])
    assert "expect a new battery to last" in advice
    assert "Voltage at equal depth" in page.read_text()


def test_the_chart_has_each_days_capacity_and_its_voltage_at_equal_depth(tmp_path):
    chart = course_chart(
        replay(write_log(tmp_path / "log.csv", 5), chemistry="gel", capacity_ah=100)
    )
    assert len(chart["held"]) == 5
    assert [line["name"] for line in chart["voltages"]] == ["10 Ah drawn", "20 Ah drawn"]
    assert chart["voltages"][1]["volts"] == pytest.approx([12.8 - 0.26] * 4, abs=0.02)


def test_a_weekly_absorption_is_not_lost_among_the_days_of_float(site, tmp_path):
    log = write_log(tmp_path / "log.csv", 15, absorption=lambda day: 13.6 if day % 7 else 14.4)
    present = logged_site(load_scenario(site), {}, log, None).scenario.present
    assert (present.absorption_v, present.absorption_hours, present.float_v) == (14.4, 1.5, 13.6)


def test_advice_on_the_charge_voltage_is_in_the_volts_that_a_cold_battery_sees(tmp_path):
    log = write_log(tmp_path / "log.csv", 6, celsius=5, tail_a=1.5, absorption=lambda day: 14.1)
    (cause, *_) = verdict_on(replay(log, chemistry="gel", capacity_ah=100)).causes
    assert cause.change.startswith(
        "The voltage reaches 14.1 V. Set the charger to 14.6 V, which it needs at 5 C"
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "chemistry", "capacity_ah", "first_months"),
    [
        ("studer_600ah_42_months", "gel", 600, ["2018-07", "2018-08"]),
        ("studer_1900ah_9_months", "tubular", 1900, [None]),
    ],
)
def test_a_real_bank_is_warned_of_before_it_fails_and_never_while_sound(
    name, chemistry, capacity_ah, first_months, tmp_path
):
    log = tmp_path / "log.csv"
    log.write_bytes(gzip.decompress(real_data(f"battery/{name}.csv.gz").read_bytes()))
    seen = replay(log, chemistry=chemistry, capacity_ah=capacity_ah)
    warned = pd.to_datetime(seen.seconds[seen.declining > 0], unit="s")
    assert (f"{warned[0]:%Y-%m}" if len(warned) else None) in first_months
