"""The controllers that the twin can run, by name."""

from collections.abc import Callable
from typing import Protocol

from plante.control.controller import Controller
from plante.control.seam import Commands, Sample
from plante.control.settings import Settings

from .errors import InputError, suggest
from .rivals.adaptive import Adaptive
from .rivals.paper import Paper
from .rivals.three_stage import ThreeStage
from .rivals.threshold import Threshold
from .run import Run
from .scenario.controller_settings import controller_settings


class Policy(Protocol):
    @property
    def soc(self) -> float:
        """The policy's own estimate, or NaN if it keeps none."""

    def step(self, sample: Sample, elapsed_ms: int) -> Commands: ...


PolicyMaker = Callable[[Settings], Policy]

POLICIES: dict[str, PolicyMaker] = {
    "plante": Controller,
    "threshold": Threshold,
    "three-stage": ThreeStage,
    "adaptive": Adaptive,
    "paper": Paper,
}
# `tuned` lives the run a hundred times first, so it takes part only when asked for.
POLICY_NAMES = (*POLICIES, "tuned")


def check_policy_name(name: str) -> None:
    if name not in POLICY_NAMES:
        raise InputError(f"{name} is not a policy. {suggest(name, POLICY_NAMES)}")


def make_policy(policy: str | PolicyMaker, run: Run) -> tuple[Policy, list[str]]:
    """The policy, and notes for its user. Only `tuned` is shown the run."""
    settings = controller_settings(run.scenario)
    if not isinstance(policy, str):
        return policy(settings), []
    check_policy_name(policy)
    if policy in POLICIES:
        return POLICIES[policy](settings), []
    from .tuning import search

    knobs = search.best_knobs(run, settings)
    return ThreeStage(settings, knobs), [search.describe(knobs)]
