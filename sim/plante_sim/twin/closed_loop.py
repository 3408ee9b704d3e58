"""The closed loop: a policy and a plant, stepped in turn."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TextIO, cast

from numpy.typing import NDArray

from ..compiled import specialised
from ..compiled_core import core_of
from ..profiles.from_files import read_records
from ..scenario.controller_settings import controller_settings
from ..scenario.schema import Scenario
from ..site.plant import EXAMPLE_COMMANDS, Readings, advance_plant, first_readings
from ..timeline.series import DAY_S
from .alarm_log import AlarmLog
from .breakdowns import Breakdowns
from .conditions import Run, RunOptions
from .follower import Batch, Decision, Follower
from .policies import Policy, PolicyMaker, policy_maker
from .resets import Resetting
from .results import Result, SocErrors
from .trace import TraceWriter

# Days simulated so far, and the share of the run that is done.
Progress = Callable[[float, float], None]
_FIRST_BANKS_SHARE = 0.7


class Twin:
    """One run of one policy. The plant and the policy meet only through samples and commands."""

    def __init__(self, run: Run, policy: str | PolicyMaker) -> None:
        self._run = run
        self._make_policy, self._policy_notes = policy_maker(policy, run)
        self.plant = run.new_plant()
        self._steps = 0
        self._done = 0.0
        self._alive = True
        moments: Any = run.moments(0, 1)
        self._advance: Callable[..., Readings] = specialised(
            advance_plant, self.plant, moments, *EXAMPLE_COMMANDS
        )
        self._breakdowns = None
        if run.scenario.faults.given:
            parts = self.plant[0], self._advance
            self._breakdowns = Breakdowns(run.scenario.faults, run.step_s, *parts)
            self._advance = self._breakdowns.advance
        self.policy = self._new_policy()
        self._sample = core_of(self.policy).sample(*first_readings(self.plant, moments)[:-1])
        if self._breakdowns:
            self._breakdowns.sample = self._sample
        self._alarm_log = AlarmLog()

    def run(self, progress: Progress | None = None, followers: Sequence[Follower] = ()) -> Result:
        run, errors = self._run, SocErrors()
        while self._alive and self._steps < run.most_steps:
            start_s = self._steps * run.step_s
            decisions: list[Decision] | None = [] if followers else None
            moments = self._run_batch(decisions)
            errors.add(moments["estimated_soc"] - moments["soc"])
            batch = Batch(run.surroundings.start, start_s, run.step_s, moments, decisions or [])
            for follower in followers:
                follower.write(batch)
            if not self._alive and run.replaces_batteries:
                run.replace_bank(self.plant, self._steps)
                self.policy = self._new_policy()
                self._alive = True
            if progress:
                progress(self._steps * run.step_s / DAY_S, self._share_done(moments["health"][-1]))
        result = run.result(self.plant, self._steps, errors)
        return replace(
            result, notes=result.notes + self._policy_notes, alarms=self._alarm_log.entries
        )

    def _new_policy(self) -> Policy:
        scenario = self._run.scenario
        if self._breakdowns and scenario.faults.reset_loop:
            return Resetting(self._make_policy, controller_settings(scenario), self._breakdowns)
        return self._make_policy(controller_settings(scenario))

    def _share_done(self, health: float) -> float:
        made, by_time = self.plant[0].cell.parameters, self._steps / self._run.most_steps
        worn = (made.initial_health - health) / (made.initial_health - made.end_of_life)
        if self._run.replaces_batteries:
            # The year in which the first bank ends has still to be finished.
            worn = _FIRST_BANKS_SHARE * worn
        self._done = min(1.0, max(self._done, float(worn), by_time))
        return self._done

    def _run_batch(self, decisions: list[Decision] | None) -> NDArray[Any]:
        moments: Any = self._run.next_batch(self._steps)
        count = len(moments) - 1
        policy, plant, sample, step_ms = self.policy, self.plant, self._sample, self._run.step_ms
        advance, step = self._advance, policy.step
        elapsed_ms = step_ms if self._steps else 0
        alarms = self._alarm_log.standing
        for index in range(count):
            commands = step(sample, elapsed_ms)
            elapsed_ms = step_ms
            if commands.alarms is not alarms:
                alarms = commands.alarms
                self._alarm_log.note(alarms, (self._steps + index) * step_ms / 3_600_000)
            (
                sample.voltage_mv,
                sample.current_ma,
                sample.temperature_c,
                sample.mains,
                sample.pv_voltage_mv,
                sample.pv_current_ma,
                sample.generator,
                sample.local_minute,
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
                commands.tertiary_load,
                commands.generator_run,
                commands.generator_connect,
                commands.test_current_ma,
            )
            if decisions is not None:
                reasons = commands.reason, commands.load_reason, commands.generator_reason
                decisions.append((commands.stage, *reasons))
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
