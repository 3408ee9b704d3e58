"""The closed loop: a policy and a plant, stepped in turn."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TextIO, cast

from numpy.typing import NDArray

from plante.control.seam import Sample

from .battery.ageing import END_OF_LIFE_HEALTH
from .compiled import specialised
from .policies import PolicyMaker, make_policy
from .profiles.recorded import read_records
from .profiles.series import DAY_S
from .results import Result, SocErrors
from .run import Run, RunOptions
from .scenario.schema import Scenario
from .site.plant import advance_plant, first_readings
from .trace import Decision, Follower, TraceWriter

# Days simulated so far, and the share of the run that is done.
Progress = Callable[[float, float], None]


class Twin:
    """One run of one policy. The plant and the policy meet only through samples and commands."""

    def __init__(self, run: Run, policy: str | PolicyMaker) -> None:
        self._run = run
        self.policy, self._policy_notes = make_policy(policy, run)
        self.plant = run.new_plant()
        self._steps = 0
        self._alive = True
        moments: Any = run.moments(0, 1)
        self._sample = Sample(*first_readings(self.plant, moments)[:-1])
        self._advance = specialised(
            advance_plant, self.plant, moments, 0, 0.0, 0, 0, True, True, 0, True, True
        )

    def run(self, progress: Progress | None = None, followers: Sequence[Follower] = ()) -> Result:
        run, errors = self._run, SocErrors()
        while self._alive and self._steps < run.most_steps:
            start_s = self._steps * run.step_s
            decisions: list[Decision] | None = [] if followers else None
            moments = self._run_batch(decisions)
            errors.add(moments["estimated_soc"] - moments["soc"])
            for follower in followers:
                follower.write(
                    run.surroundings.start, start_s, run.step_s, moments, decisions or []
                )
            if progress:
                worn = (1 - moments["health"][-1]) / (1 - END_OF_LIFE_HEALTH)
                done = min(1.0, max(float(worn), self._steps / run.most_steps))
                progress(self._steps * run.step_s / DAY_S, done)
        result = run.result(self.plant, self._steps, errors)
        return replace(result, notes=result.notes + self._policy_notes)

    def _run_batch(self, decisions: list[Decision] | None) -> NDArray[Any]:
        moments: Any = self._run.next_batch(self._steps)
        count = len(moments) - 1
        policy, plant, sample, step_ms = self.policy, self.plant, self._sample, self._run.step_ms
        advance = self._advance
        elapsed_ms = step_ms if self._steps else 0
        for index in range(count):
            commands = policy.step(sample, elapsed_ms)
            elapsed_ms = step_ms
            (
                sample.voltage_mv,
                sample.current_ma,
                sample.temperature_c,
                sample.mains,
                sample.pv_voltage_mv,
                sample.pv_current_ma,
                alive,
            ) = advance(
                plant,
                moments,
                index,
                policy.soc,
                commands.charge_voltage_mv,
                commands.charge_current_ma,
                commands.mains_charging,
                commands.battery_first,
                commands.discharge_current_ma,
                commands.essential_load,
                commands.secondary_load,
            )
            if decisions is not None:
                decisions.append((commands.stage, commands.reason, commands.load_reason))
            if not alive:
                self._alive, count = False, index + 1
                break
        self._steps += count
        return cast(NDArray[Any], moments[:count])


def simulate(
    scenario: Scenario,
    policy: str | PolicyMaker = "plante",
    *,
    days: float | None = None,
    step_s: float = 60,
    seed: int = 0,
    csv: TextIO | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run one policy until the battery's life ends, or for `days` if that comes first."""
    options = RunOptions(days, step_s, seed)
    twin = Twin(Run(scenario, read_records(scenario), options), policy)
    name = policy if isinstance(policy, str) else "custom"
    return twin.run(progress, [TraceWriter(csv, name)] if csv else [])
