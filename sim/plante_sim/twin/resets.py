"""A controller on a board that keeps resetting."""

import json
from typing import Any

from plante.control.memory import Checkpoints, restore, snapshot
from plante.control.seam import Commands, Sample
from plante.control.settings import Settings

from ..compiled_core import core_of
from .breakdowns import Breakdowns
from .policies import Policy, PolicyMaker


class Resetting:
    """The firmware starts again from its last checkpoint. A rival has none, and starts afresh."""

    def __init__(self, make: PolicyMaker, settings: Settings, breakdowns: Breakdowns) -> None:
        self._make, self._settings, self._breakdowns = make, settings, breakdowns
        self._saved: dict[str, Any] | None = None
        self._start()

    @property
    def soc(self) -> float:
        return self.policy.soc

    def step(self, sample: Sample, elapsed_ms: int) -> Commands:
        self._up_ms += elapsed_ms
        period_s = self._breakdowns.now.get("reset_loop")
        if period_s and self._up_ms > 1000 * period_s:
            self._start()
            elapsed_ms = 0
        policy, core = self.policy, self._core
        commands = policy.step(core.copy_of(sample), elapsed_ms)
        if isinstance(policy, core.controller) and self._checkpoints.due(policy):
            self._checkpoints.made(policy)
            self._saved = json.loads(json.dumps(snapshot(policy)))
        return commands

    def _start(self) -> None:
        self.policy: Policy = self._make(self._settings)
        self._core = core_of(self.policy)
        self._up_ms = 0
        if isinstance(self.policy, self._core.controller):
            if self._saved:
                restore(self.policy, self._saved)
            self._checkpoints = Checkpoints(self.policy)
