"""Whole battery lives under each policy."""

from statistics import mean

from plante_sim import load_scenario
from plante_sim.comparison import Job, run_jobs
from plante_sim.policies import POLICIES
from plante_sim.run import RunOptions
from plante_sim.scenario.loading import built_in_scenarios
from tests.reference_pages import markdown_table

SEEDS = range(5)
# Bashir et al., figure 5 and table II: days and bad recharges, base case and then theirs.
PAPER = {"ups-lahore": ((109, 13.4), (157, 1.2)), "pv-home": ((243, 12.3), (454, 0))}
_known = {}


def lives(name, policy, step_s=60, full_soc=0.99):
    key = name, policy, step_s, full_soc
    if key not in _known:
        scenario = load_scenario(name, {"battery.full_soc": full_soc})
        jobs = [Job(scenario, {}, policy, RunOptions(None, step_s, seed)) for seed in SEEDS]
        _known[key] = run_jobs(jobs)
    return _known[key]


def average(results, figure):
    return mean(getattr(result, figure) or 0 for result in results)


def paper():
    beside, ratios = [], []
    for name, published in PAPER.items():
        for policy, (days, bad) in zip(("threshold", "plante"), published, strict=True):
            runs = lives(name, policy)
            ours = f"{average(runs, 'life_days'):.0f}", f"{average(runs, 'bad_recharges'):.1f}"
            beside.append((name, policy, ours[0], days, ours[1], bad))
        for full_soc in (0.99, 0.999, 0.9999):
            ours, base = (lives(name, policy, 60, full_soc) for policy in ("plante", "threshold"))
            pairs = list(zip(ours, base, strict=True))
            extra = [100 * (a.unserved_fraction - b.unserved_fraction) for a, b in pairs]
            ratios.append(
                (
                    name,
                    full_soc,
                    f"{average(ours, 'life_days'):.0f} / {average(base, 'life_days'):.0f}",
                    f"{average(ours, 'life_days') / average(base, 'life_days'):.2f}"
                    f" ({min(a.life_days / b.life_days for a, b in pairs):.2f})",
                    f"{average(ours, 'delivered_kwh') / average(base, 'delivered_kwh'):.2f}"
                    f" ({min(a.delivered_kwh / b.delivered_kwh for a, b in pairs):.2f})",
                    f"{mean(extra):+.1f} ({max(extra):+.1f})",
                )
            )
    first = ("Scenario", "Full at", "Days", "Life ratio", "Delivered ratio", "Unserved, points")
    second = ("Scenario", "Policy", "Days", "Paper's days", "Bad recharges", "Paper's")
    return markdown_table(first, ratios) + "\n" + markdown_table(second, beside)


def steps():
    rows = []
    for name in PAPER:
        for policy in ("plante", "threshold"):
            fine, coarse = lives(name, policy, 10), lives(name, policy)
            changes = [a.life_days / b.life_days - 1 for a, b in zip(fine, coarse, strict=True)]
            days = f"{average(fine, 'life_days'):.0f}", f"{average(coarse, 'life_days'):.0f}"
            rows.append((name, policy, *days, f"{max(changes, key=abs):+.1%}"))
    return markdown_table(("Scenario", "Policy", "Days at 10 s", "At 60 s", "Worst seed"), rows)


def scenarios():
    rows = []
    for name in built_in_scenarios():
        for policy in POLICIES:
            runs = lives(name, policy)
            soc_error = 100 * average(runs, "soc_error_rms")
            rows.append(
                (
                    name,
                    policy,
                    f"{average(runs, 'life_days'):.0f}",
                    f"{average(runs, 'delivered_kwh'):.0f}",
                    f"{100 * average(runs, 'unserved_fraction'):.1f}",
                    f"{average(runs, 'annual_cost'):.0f}",
                    f"{mean(365 * run.water_litres / run.life_days for run in runs):.1f}",
                    f"{soc_error:.1f}" if soc_error else "",
                )
            )
    headings = ("Scenario", "Policy", "Days", "Delivered kWh", "Unserved %", "$ a year")
    return markdown_table((*headings, "Water, l a year", "SoC error, points RMS"), rows)
