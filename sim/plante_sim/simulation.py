"""The closed loop: a policy and a plant, stepped in turn."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TextIO, cast

import numpy as np
from numpy.typing import NDArray

from plante.control.seam import Sample

from .battery.ageing import END_OF_LIFE_HEALTH
from .compiled import pack, specialised, unpack
from .errors import InputError
from .moments import coming_moments
from .policies import Policy, PolicyMaker, policy_maker
from .profiles.recorded import Record, read_records
from .profiles.series import DAY_S
from .profiles.surroundings import gather_surroundings
from .results import Result, SocErrors, summarise
from .scenario.controller_settings import controller_settings
from .scenario.schema import Scenario
from .site.assembly import assemble_plant
from .site.plant import Plant, advance_plant, first_readings
from .trace import Decision, TraceWriter

LONGEST_RUN_DAYS = 50 * 365
STEP_RANGE_S = (1, 600)
# Steps are prepared and summed up in batches, which is what keeps memory flat.
_BATCH_STEPS = 10_000

# Days simulated so far, and the share of the run that is done.
Progress = Callable[[float, float], None]


@dataclass(frozen=True)
class RunOptions:
    days: float | None = None
    step_s: float = 60
    seed: int = 0

    def __post_init__(self) -> None:
        shortest, longest = STEP_RANGE_S
        if not shortest <= self.step_s <= longest:
            raise InputError(f"--step cannot be {self.step_s:g}. Use {shortest} to {longest} s.")
        if self.days is not None and not 0 < self.days <= LONGEST_RUN_DAYS:
            raise InputError(
                f"--days cannot be {self.days:g}. Use above 0 and up to {LONGEST_RUN_DAYS},"
                " or leave it out to run to the end of life."
            )
        if self.seed < 0:
            raise InputError(f"--seed cannot be {self.seed}. Use 0 or more.")


class Twin:
    """One run of one policy. The plant and the policy meet only through samples and commands."""

    def __init__(
        self, scenario: Scenario, records: dict[str, Record], policy: Policy, options: RunOptions
    ) -> None:
        self._scenario = scenario
        self._policy = policy
        self._step_ms = round(options.step_s * 1000)
        self._step_s = self._step_ms / 1000
        self._most_steps = max(1, round((options.days or LONGEST_RUN_DAYS) * DAY_S / self._step_s))
        self._surroundings = gather_surroundings(scenario, records, options.seed)
        parts_random, self._noise = np.random.default_rng([options.seed, 1]).spawn(2)
        self._plant = pack(assemble_plant(scenario, parts_random, self._step_s))
        self._steps = 0
        self._alive = True
        moments: Any = self._prepare(1)
        self._sample = Sample(*first_readings(self._plant, moments)[:-1])
        self._advance = specialised(
            advance_plant, self._plant, moments, 0, 0.0, 0, 0, True, True, 0, True, True
        )

    def run(self, progress: Progress | None = None, trace: TraceWriter | None = None) -> Result:
        errors = SocErrors()
        days = 0.0
        while self._alive and self._steps < self._most_steps:
            start_s = self._steps * self._step_s
            decisions: list[Decision] | None = [] if trace else None
            moments = self._run_batch(min(_BATCH_STEPS, self._most_steps - self._steps), decisions)
            errors.add(moments["estimated_soc"] - moments["soc"])
            days = self._steps * self._step_s / DAY_S
            if trace and decisions:
                trace.write(self._surroundings.start, start_s, self._step_s, moments, decisions)
            if progress:
                worn = (1 - moments["health"][-1]) / (1 - END_OF_LIFE_HEALTH)
                progress(days, min(1.0, max(float(worn), self._steps / self._most_steps)))
        plant = unpack(self._plant[0], Plant)
        return summarise(self._scenario, plant, days, errors, self._surroundings.notes)

    def _prepare(self, count: int) -> NDArray[Any]:
        return coming_moments(self._surroundings, self._noise, self._step_s, self._steps, count)

    def _run_batch(self, count: int, decisions: list[Decision] | None) -> NDArray[Any]:
        moments: Any = self._prepare(count)
        policy, plant, sample, step_ms = self._policy, self._plant, self._sample, self._step_ms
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
    make = policy_maker(policy) if isinstance(policy, str) else policy
    twin = Twin(scenario, read_records(scenario), make(controller_settings(scenario)), options)
    name = policy if isinstance(policy, str) else "custom"
    return twin.run(progress, TraceWriter(csv, name) if csv else None)
