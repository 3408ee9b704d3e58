"""The report of a simulation: one policy's battery, beside its rivals'."""

from ..errors import counted
from ..results import Result
from ..run import RunOptions
from ..scenario.schema import Scenario
from . import charts
from .assumptions import assumptions
from .page import money, render, span_of_days
from .story import Story

NAMES = {
    "plante": "Planté",
    "threshold": "a 13.5 V charger",
    "three-stage": "a three-stage charger",
    "adaptive": "an adaptive charger",
    "paper": "the rules of Bashir's paper",
    "unplanned": "Planté without the plan",
    "jan": "the rules of Jan's thesis",
    "load-following": "a generator that only follows the load",
    "tuned": "the best fixed charger, found with hindsight",
}
_GAP_S = 1200


def answer(featured: str, results: dict[str, Result], currency: str) -> list[str]:
    """The sentence, in its clauses."""

    def figures(result: Result) -> tuple[str, str, str]:
        life = ("about " if result.life_is_projected else "") + span_of_days(result.life_days)
        dark = counted(round(result.annual_dark_hours), "hour")
        return life, money(result.annual_cost, currency), dark

    verdict = "With {} the battery lasts {}, at {} a year, with {} a year without power"
    return [verdict.format(NAMES[featured], *figures(results[featured]))] + [
        "{}, {} and {} with {}".format(*figures(result), NAMES[name])
        for name, result in results.items()
        if name != featured
    ]


def comparison_report(
    scenario: Scenario,
    options: RunOptions,
    featured: str,
    results: dict[str, Result],
    stories: dict[str, Story],
    seeds: int = 1,
) -> str:
    order = [featured, *(name for name in results if name != featured)]
    story, battery = stories[featured], scenario.battery
    week = charts.last_week(story)
    if scenario.grid.kind == "none":
        week.outage[:] = False
    data = {
        "capacity": [{"name": name} | charts.capacity_line(stories[name]) for name in order],
        "endOfLife": round(100 * (battery.end_of_life or (battery.initial_health or 1) - 0.2)),
        "timeline": charts.timeline(story, week, _GAP_S),
        "calendar": charts.calendar(story),
        "wear": [{"name": name, "causes": results[name].wear} for name in order],
    }
    return render(
        "comparison.html",
        ("battery.js", "report.js"),
        title=scenario.name,
        scenario=scenario,
        options=options,
        seeds=seeds,
        featured=featured,
        names=NAMES,
        answer=answer(featured, results, scenario.costs.currency),
        results={name: results[name] for name in order},
        stress={name: stories[name].stress for name in order},
        reasons=charts.reasons(week),
        week_days=(week.seconds[0] // 86400 + 1, week.seconds[-1] // 86400 + 1),
        notes=list(dict.fromkeys(note for name in order for note in results[name].notes)),
        assumptions=assumptions(scenario),
        data=data,
    )
