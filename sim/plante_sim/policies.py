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


def policy_maker(name: str) -> PolicyMaker:
    if name not in POLICIES:
        raise InputError(f"{name} is not a policy. {suggest(name, POLICIES)}")
    return POLICIES[name]
