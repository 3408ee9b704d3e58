"""The report of a simulation: one policy's battery, beside its rivals'."""

from dataclasses import fields

from ..results import Result
from ..run import RunOptions
from ..scenario.loading import KEYS
from ..scenario.schema import SECTIONS, Scenario
from . import charts
from .page import money, render, span_of_days
from .story import Story

NAMES = {
    "plante": "Planté",
    "threshold": "a 13.5 V charger",
    "three-stage": "a three-stage charger",
    "adaptive": "an adaptive charger",
    "paper": "the rules of Bashir's paper",
    "tuned": "the best fixed charger, found with hindsight",
}
_GAP_S = 1200


def answer(featured: str, results: dict[str, Result], currency: str) -> list[str]:
    """The sentence, in its clauses."""

    def figures(result: Result) -> tuple[str, str, str]:
        life = ("about " if result.life_is_projected else "") + span_of_days(result.life_days)
        return life, money(result.annual_cost, currency), f"{result.annual_dark_hours:,.0f} hours"

    verdict = "With {} the battery lasts {}, at {} a year, with {} a year without power"
    return [verdict.format(NAMES[featured], *figures(results[featured]))] + [
        "{}, {} and {} with {}".format(*figures(result), NAMES[name])
        for name, result in results.items()
        if name != featured
    ]


def _assumptions(scenario: Scenario) -> list[tuple[str, str, str]]:
    """Each key that has an effect: its name, value and meaning."""
    rows = []
    for name in SECTIONS:
        section = getattr(scenario, name)
        for key in (field.name for field in fields(section)):
            about, value = KEYS[f"{name}.{key}"], getattr(section, key)
            applies = not about.kinds or section.kind in about.kinds
            if applies and value not in (None, (), {}):
                rows.append(
                    (f"{name}.{key}", _shown(about.form, value), about.help.replace("`", ""))
                )
    changed = scenario.controller.items()
    return rows + [
        (f"controller.{key}", str(value), "A firmware setting.") for key, value in changed
    ]


def _shown(form: str, value: object) -> str:
    if form == "path":  # The page goes to others, who need not learn its folder.
        return str(value).replace("\\", "/").rpartition("/")[2]
    if isinstance(value, dict):
        return ", ".join(f"{span}: {watts:g} W" for span, watts in value.items())
    if isinstance(value, tuple):
        return ", ".join(value)
    return f"{value:,.6g}" if isinstance(value, float) else str(value)


def comparison_report(
    scenario: Scenario,
    options: RunOptions,
    featured: str,
    results: dict[str, Result],
    stories: dict[str, Story],
) -> str:
    order = [featured, *(name for name in results if name != featured)]
    story = stories[featured]
    week = charts.last_week(story)
    if scenario.grid.kind == "none":
        week.outage[:] = False
    data = {
        "capacity": [{"name": name} | charts.capacity_line(stories[name]) for name in order],
        "endOfLife": 80,
        "timeline": charts.timeline(story, week, _GAP_S),
        "calendar": charts.calendar(story),
        "wear": [{"name": name, "causes": results[name].wear} for name in order],
    }
    return render(
        "comparison.html",
        title=scenario.name,
        scenario=scenario,
        options=options,
        featured=featured,
        names=NAMES,
        answer=answer(featured, results, scenario.costs.currency),
        results={name: results[name] for name in order},
        stress={name: stories[name].stress for name in order},
        reasons=charts.reasons(week),
        week_days=(week.seconds[0] // 86400 + 1, week.seconds[-1] // 86400 + 1),
        notes=list(dict.fromkeys(note for name in order for note in results[name].notes)),
        assumptions=_assumptions(scenario),
        data=data,
    )
