"""The firmware against the chargers that people own, and against the best fixed one."""

from statistics import geometric_mean, mean, median

from tests.benchmarks.ablations import WITHOUT
from tests.benchmarks.cases import SITES, average, lives
from tests.reference_pages import markdown_table

POLICIES = ("plante", "three-stage", "adaptive", "tuned")
OTHER_WORLDS = {
    "Full at 0.999": ("battery.full_soc", 0.999),
    "Full at 0.9999": ("battery.full_soc", 0.9999),
    "35 C": ("site.ambient_c", 35),
    "Overcharge term halved": ("battery.overcharge_corrosion", 0.5),
    "Overcharge term doubled": ("battery.overcharge_corrosion", 2),
    "Rainflow ageing": ("battery.ageing", "rainflow"),
}
# Whole lives at 60 s would take a day.
SHORT = {"step_s": 300, "days": 730, "seeds": range(3)}
# Mains for two hours in three: no stretch is long enough to fill the battery.
CHOPPED = (("grid.outages", tuple(f"{hour}-{hour + 1}" for hour in range(0, 24, 3))),)
_HEADINGS = (
    "Site",
    "$ a year",
    "Over the better default",
    "Over `tuned`",
    "Life, days",
    "Delivered ratio",
    "Unserved %",
    "Water, l a year",
)


def _water(runs):
    return mean(365 * run.water_litres / run.simulated_days for run in runs)


def _table(changes=(), **options):
    runs = [lives(tuple(SITES), policy, changes, **options) for policy in POLICIES]
    rows, figures = [], []
    for name in SITES:
        ours, three_stage, *_ = each = [by_site[name] for by_site in runs]
        cost, *defaults, tuned = (average(results, "annual_cost") for results in each)
        delivered = average(ours, "delivered_kwh") / average(three_stage, "delivered_kwh")
        figures.append((cost / min(defaults) - 1, cost / tuned - 1, delivered))
        rows.append(
            (
                name,
                f"{cost:.1f}",
                f"{figures[-1][0]:+.1%}",
                f"{figures[-1][1]:+.1%}",
                " / ".join(f"{average(results, 'life_days'):.0f}" for results in each[:2]),
                f"{delivered:.2f}",
                " / ".join(f"{100 * average(one, 'unserved_fraction'):.1f}" for one in each[:2]),
                " / ".join(f"{_water(results):.1f}" for results in each[:2]),
            )
        )
    over_default, over_tuned, ratios = zip(*figures, strict=True)
    for label, of_costs, of_ratios in (("Median", median, median), ("Worst", max, min)):
        costs = f"{of_costs(over_default):+.1%}", f"{of_costs(over_tuned):+.1%}"
        rows.append((f"**{label}**", "", *costs, "", f"{of_ratios(ratios):.2f}", "", ""))
    rows.append(("**Geometric mean**", "", "", "", "", f"{geometric_mean(ratios):.2f}", "", ""))
    return markdown_table(_HEADINGS, rows)


def rivals():
    return _table()


def other_worlds():
    tables = (
        f"### {name}\n\n{_table((change,), **SHORT)}" for name, change in OTHER_WORLDS.items()
    )
    return "\n".join(tables)


def _costs(policy):
    options = {"step_s": 300, "days": 365, "seeds": range(1)}
    runs = lives(tuple(SITES), policy, **options)
    runs = runs | {"chopped": lives(("ups-light",), policy, CHOPPED, **options)["ups-light"]}
    strict = lives(("solar-home",), policy, (OTHER_WORLDS["Full at 0.999"],), **options)
    runs["solar-home at 0.999"] = strict["solar-home"]
    return {name: average(results, "annual_cost") for name, results in runs.items()}


def ablation():
    whole = _costs("plante")
    rows = [
        (rule, *(f"{cost / whole[name] - 1:+.1%}" for name, cost in _costs(rule).items()))
        for rule in WITHOUT
    ]
    return markdown_table(("Without", *whole), rows)


def priority():
    rows = []
    for name in ("ups-lahore", "ups-lacor", "solar-short"):
        cells = []
        for value in (0, 0.5, 1):
            changes = (("controller.backup_priority", value),) if value != 0.5 else ()
            runs = lives((name,), "plante", changes, **SHORT | {"seeds": range(1)})[name]
            days, unserved = average(runs, "life_days"), average(runs, "unserved_fraction")
            cells.append(f"{days:.0f} days, {unserved:.1%}")
        rows.append((name, *cells))
    return markdown_table(("Life and unserved", "At 0", "At 0.5", "At 1"), rows)
