"""The controllers that the twin can run, by name."""

from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from plante.control.controller import Controller
from plante.control.seam import Commands, Sample
from plante.control.settings import Settings

from ..compiled_core import fastest_core
from ..errors import InputError, suggest
from ..scenario.controller_settings import controller_settings
from ..scenario.plan_file import WeeklyPlan, read_plan
from ..scenario.schema import Scenario
from .conditions import Run
from .rivals.adaptive import Adaptive
from .rivals.jan import Jan
from .rivals.load_following import LoadFollowing
from .rivals.paper import Paper
from .rivals.three_stage import Knobs, ThreeStage
from .rivals.threshold import Threshold
from .steering import DEVICE_POLICIES, device_policy


class Policy(Protocol):
    @property
    def soc(self) -> float:
        """The policy's own estimate, or NaN if it keeps none."""

    def step(self, sample: Sample, elapsed_ms: int) -> Commands: ...


PolicyMaker = Callable[[Settings], Policy]


def firmware(settings: Settings) -> Controller:
    return fastest_core().controller(settings)


POLICIES: dict[str, PolicyMaker] = {
    "plante": firmware,
    "threshold": Threshold,
    "three-stage": ThreeStage,
    "adaptive": Adaptive,
    "paper": Paper,
}
_WITH_GENERATORS: dict[str, PolicyMaker] = {"jan": Jan, "load-following": LoadFollowing}
_WITH_PLANS: dict[str, PolicyMaker] = {"unplanned": firmware}
# `tuned` lives the run a hundred times first, so it takes part only when asked for.
POLICY_NAMES = (*POLICIES, *_WITH_GENERATORS, *_WITH_PLANS, "present", "tuned", *DEVICE_POLICIES)


def usual_policies(scenario: Scenario) -> list[str]:
    own = ["present"] if scenario.has_present else []
    if scenario.plan.follow:
        return ["plante", *_WITH_PLANS, *own]
    if scenario.generator.rated_w:
        return ["plante", *_WITH_GENERATORS, "three-stage", *own]
    return [*POLICIES, *own]


def present_knobs(scenario: Scenario) -> Knobs:
    """The scenario's `[present]`, in the volts of a 12 V battery."""
    present, cells = scenario.present, scenario.battery.cells
    return Knobs(
        absorption_v=round(present.absorption_v * 6 / cells, 6),
        absorption_hours=float(present.absorption_hours),
        float_v=round(present.float_v * 6 / cells, 6),
        cutoff_v=round(present.cutoff_v * 6 / cells, 6),
    )


def check_policy_name(name: str) -> None:
    if name not in POLICY_NAMES:
        raise InputError(f"{name} is not a policy. {suggest(name, POLICY_NAMES)}")


def policy_maker(policy: str | PolicyMaker, run: Run) -> tuple[PolicyMaker, list[str]]:
    """What makes the policy, and notes for its user. Only `tuned` is shown the run."""
    if not isinstance(policy, str):
        return policy, []
    check_policy_name(policy)
    if policy == "plante" and run.scenario.plan.follow:
        return _following(read_plan(Path(run.scenario.plan.follow)), run)
    if policy == "present":
        return lambda settings: ThreeStage(settings, present_knobs(run.scenario)), []
    if policy in DEVICE_POLICIES:
        return device_policy(policy, run.scenario), []
    if policy != "tuned":
        return (POLICIES | _WITH_GENERATORS | _WITH_PLANS)[policy], []
    if run.scenario.generator.rated_w or run.scenario.project.replace_batteries:
        raise InputError("tuned runs neither a generator nor a second bank. Use three-stage.")
    if run.scenario.faults.given:
        raise InputError("tuned cannot be searched on a site with faults. Use three-stage.")
    from .tuning import search

    knobs = search.best_knobs(run, controller_settings(run.scenario))
    return lambda settings: ThreeStage(settings, knobs), [search.describe(knobs)]


def _following(plan: WeeklyPlan, run: Run) -> tuple[PolicyMaker, list[str]]:
    first_minute = run.surroundings.start_minute
    end_minute = plan.end_minute(first_minute)

    def controller(settings: Settings) -> Controller:
        made = firmware(settings)
        made.follow_plan(plan.table, first_minute, end_minute)
        return made

    days = max(0, end_minute - first_minute) // 1440
    lasts = 60 * (end_minute - first_minute) >= run.most_steps * run.step_s
    note = f"the plan expires after {days:,} days, and the firmware's own rules then apply"
    return controller, [] if lasts else [note]
