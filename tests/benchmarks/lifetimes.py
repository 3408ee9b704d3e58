"""The firmware beside the paper's base case, and at two lengths of step."""

from statistics import mean

from tests.benchmarks import cases
from tests.benchmarks.cases import average
from tests.reference_pages import markdown_table

# Bashir et al., figure 5 and table II: days and bad recharges, base case and then theirs.
PAPER = {"ups-lahore": ((109, 13.4), (157, 1.2)), "pv-home": ((243, 12.3), (454, 0))}
# A whole life at 10 s takes minutes, so longer ones are projected from this many days.
STEP_DAYS = 200


def lives(name, policy, full_soc=0.99):
    changes = () if full_soc == 0.99 else (("battery.full_soc", full_soc),)
    return cases.lives((name,), policy, changes)[name]


def paper():
    beside, ratios = [], []
    for name, published in PAPER.items():
        for policy, (days, bad) in zip(("threshold", "plante"), published, strict=True):
            runs = lives(name, policy)
            ours = f"{average(runs, 'life_days'):.0f}", f"{average(runs, 'bad_recharges'):.1f}"
            beside.append((name, policy, ours[0], days, ours[1], bad))
        for full_soc in (0.99, 0.999, 0.9999):
            ours, base = (lives(name, policy, full_soc) for policy in ("plante", "threshold"))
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
            fine, coarse = (
                cases.lives((name,), policy, (), step, STEP_DAYS)[name] for step in (10, 60)
            )
            changes = [a.life_days / b.life_days - 1 for a, b in zip(fine, coarse, strict=True)]
            days = f"{average(fine, 'life_days'):.0f}", f"{average(coarse, 'life_days'):.0f}"
            rows.append((name, policy, *days, f"{max(changes, key=abs):+.1%}"))
    return markdown_table(("Scenario", "Policy", "Days at 10 s", "At 60 s", "Worst seed"), rows)
