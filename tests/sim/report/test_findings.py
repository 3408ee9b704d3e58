import numpy as np
import pandas as pd
import pytest

from plante_sim import load_scenario, replay, simulate
from plante_sim.report.replay_report import replay_report
from plante_sim.report.verdict import verdict_on
from plante_sim.twin.stress import StressFactors


def stress_of(soc, pieces=1):
    stress = StressFactors()
    for part in np.array_split(np.array(soc, float), pieces):
        stress.add(np.full(len(part), 3600.0), part, np.full(len(part), 100.0))
    return stress


@pytest.mark.parametrize("pieces", [1, 7])
def test_stress_factors_on_a_known_course(pieces):
    one_day, three_days = [0.6] * 24, [0.5] * 24 + [0.8] * 24 + [0.3] * 24
    stress = stress_of([1, 1, *one_day, 0.95, *three_days, 1], pieces)
    assert (stress.mean_days_between_full, stress.most_days_between_full) == (2, 3)
    assert (stress.energy_out_kwh, stress.deepest, stress.low_share) == pytest.approx(
        (10, 0.7, 0.24)
    )
    assert stress.partial_cycles == 1


def test_a_log_that_misses_the_loads_gets_no_clean_bill_of_health(tmp_path):
    with (tmp_path / "log.csv").open("w") as file:
        simulate(load_scenario("solar-home"), days=3, step_s=300, csv=file)
    steps = pd.read_csv(tmp_path / "log.csv")
    steps.assign(current_a=steps.current_a.clip(lower=0)).to_csv(tmp_path / "log.csv", index=False)
    page = replay_report("log", replay(tmp_path / "log.csv", chemistry="flooded", capacity_ah=220))
    assert "The log misses the discharge" in page
    assert "would last" not in page


@pytest.mark.parametrize(
    ("ageing", "largest"), [("schiffer", "bad_recharges"), ("calibrated", "cycling")]
)
def test_the_causes_of_wear_add_up_to_the_capacity_lost(ageing, largest):
    scenario = load_scenario("ups-lahore", {"battery.ageing": ageing})
    result = simulate(scenario, "three-stage", step_s=300)
    assert sum(result.wear.values()) == pytest.approx(1 - result.health, abs=0.006)
    assert max(result.wear, key=result.wear.get) == largest


@pytest.mark.parametrize(
    ("name", "policy"), [("ups-lahore", "three-stage"), ("ups-light", "adaptive")]
)
def test_a_log_of_the_twin_gives_the_life_that_the_twin_does(name, policy, tmp_path):
    usual = {"battery.rated_cycles": 500, "battery.float_life_years": 6}
    with (tmp_path / "log.csv").open("w") as file:
        run = simulate(load_scenario(name, usual), policy, days=14, step_s=300, csv=file)
    replayed = replay(tmp_path / "log.csv", chemistry="flooded", capacity_ah=220)
    least, most = replayed.summary["life_days_range"]
    assert least < replayed.summary["life_days"] < most
    assert replayed.summary["life_days"] == pytest.approx(run.life_days, rel=0.25)
    assert "a new one would last about" in replay_report("log", replayed)


@pytest.mark.parametrize(
    ("name", "policy", "overrides", "titles", "advice"),
    [
        ("ups-lahore", "threshold", {}, {"seldom full"}, "Set the charger to 14.6 V"),
        ("ups-lahore", "three-stage", {}, {"seldom full", "short of full"}, "absorption time"),
        ("ups-standby", "three-stage", {"site.ambient_c": 38}, {"hot"}, "ventilate"),
        ("solar-short", "threshold", {"pv.peak_w": 90}, {"deeply"}, "Cut the loads sooner"),
        ("ups-light", "plante", {}, set(), ""),
    ],
)
def test_a_log_shows_why_its_battery_is_dying(name, policy, overrides, titles, advice, tmp_path):
    with (tmp_path / "log.csv").open("w") as file:
        simulate(load_scenario(name, overrides), policy, days=9, step_s=300, csv=file)
    replayed = replay(tmp_path / "log.csv", chemistry="flooded", capacity_ah=220)
    found = verdict_on(replayed).findings
    assert all(any(words in finding.title for finding in found) for words in titles)
    assert advice in " ".join(finding.change for finding in found)
    assert bool(found) == bool(titles)
