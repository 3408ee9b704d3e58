"""Runs several simulations side by side, one to a core."""

import multiprocessing
import os
import shutil
import signal
import tempfile
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TextIO

from .policies import POLICIES, check_policy_name
from .profiles.recorded import Record, read_records
from .report.story import Story
from .results import Result
from .run import Run, RunOptions
from .scenario.schema import Scenario
from .simulation import Progress, Twin
from .trace import Follower, TraceWriter

_POLL_S = 0.1
# A job's position, its days simulated so far, and the share of it that is done.
JobProgress = Callable[[int, float, float], None]
# In a worker: two numbers of progress for each job, shared with the parent.
_shared_progress: Any = None


@dataclass(frozen=True)
class Outcome:
    result: Result
    # Empty unless it was asked for.
    story: Story


@dataclass(frozen=True)
class Job:
    scenario: Scenario
    records: dict[str, Record]
    policy: str
    options: RunOptions
    csv_path: Path | None = None
    with_story: bool = False

    def run(self, progress: Progress | None = None) -> Outcome:
        twin, story = Twin(Run(self.scenario, self.records, self.options), self.policy), Story()
        followers: list[Follower] = [story] if self.with_story else []
        with self.csv_path.open("w", encoding="utf-8") if self.csv_path else nullcontext() as file:
            followers += [TraceWriter(file, self.policy)] if file else []
            return Outcome(twin.run(progress, followers), story)


def _start_worker(shared_progress: Any) -> None:
    global _shared_progress
    _shared_progress = shared_progress
    # Ctrl-C is the parent's to handle: it ends the pool.
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _run_in_worker(numbered: tuple[int, Job]) -> Outcome:
    position, job = numbered

    def share(days: float, done: float) -> None:
        _shared_progress[2 * position : 2 * position + 2] = days, done

    return job.run(share)


def run_jobs(jobs: Sequence[Job], progress: JobProgress | None = None) -> list[Outcome]:
    # One step here shows up bad input, and compiles the plant once for all the workers.
    replace(jobs[0], options=replace(jobs[0].options, days=1e-6), csv_path=None).run()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    shared = multiprocessing.RawArray("d", 2 * len(jobs))
    with multiprocessing.Pool(min(len(jobs), cores or 1), _start_worker, (shared,)) as pool:
        pending = pool.map_async(_run_in_worker, enumerate(jobs), chunksize=1)
        finished = False
        while not finished:
            pending.wait(_POLL_S)
            finished = pending.ready()
            if progress:
                for position in range(len(jobs)):
                    progress(position, shared[2 * position], shared[2 * position + 1])
        return pending.get()


def compare(
    scenario: Scenario,
    policies: Sequence[str] = tuple(POLICIES),
    *,
    days: float | None = None,
    step_s: float = 60,
    seed: int = 0,
    csv: TextIO | None = None,
    progress: JobProgress | None = None,
) -> dict[str, Result]:
    """Every policy meets the same battery, sensors, load, sun and outages."""
    names, options = list(dict.fromkeys(policies)), RunOptions(days, step_s, seed)
    outcomes = run_side_by_side(scenario, names, options, csv, names, progress)
    return {name: outcome.result for name, outcome in outcomes.items()}


def run_side_by_side(
    scenario: Scenario,
    names: Sequence[str],
    options: RunOptions,
    csv: TextIO | None,
    names_in_csv: Sequence[str],
    progress: JobProgress | None,
    with_stories: bool = False,
) -> dict[str, Outcome]:
    for name in names:
        check_policy_name(name)
    if not names:
        return {}
    records = read_records(scenario)
    with tempfile.TemporaryDirectory() as folder:
        parts = {name: Path(folder, f"{name}.csv") for name in names_in_csv if csv}
        jobs = [
            Job(scenario, records, name, options, parts.get(name), with_stories) for name in names
        ]
        outcomes = run_jobs(jobs, progress)
        if csv:
            _join_csv(list(parts.values()), csv)
    return dict(zip(names, outcomes, strict=True))


def _join_csv(parts: list[Path], joined: TextIO) -> None:
    for part in parts:
        with part.open(encoding="utf-8") as file:
            if part != parts[0]:
                file.readline()
            shutil.copyfileobj(file, joined)
