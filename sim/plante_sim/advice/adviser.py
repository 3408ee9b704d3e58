"""Weighs the present charger against the best card for it, and against the firmware."""

import os
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..files.record import Record
from ..profiles.from_files import read_records
from ..profiles.surroundings import Surroundings, gather_surroundings
from ..scenario.assumed import Assumption, assumed
from ..scenario.controller_settings import controller_settings
from ..scenario.schema import Scenario
from ..timeline.series import DAY_S
from ..twin.closed_loop import Twin
from ..twin.conditions import Run, RunOptions
from ..twin.policies import present_knobs
from ..twin.results import Result
from ..twin.tuning.compiled_loop import screen
from .backup import Backup, backup
from .card import Card, allowed, outside, present_card, with_card
from .further import Further, further_gains
from .search import WORTHWHILE, Search, is_darker

if TYPE_CHECKING:
    from ..health.log_replay import Replay

Records = dict[str, Record]
# `simulate` takes steps of a minute. Only a life of over this many days is lived in longer ones.
_FINE_STEP_S, _COARSE_STEP_S, _FINE_DAYS = 60, 300, 6 * 365
# The firmware is not compiled. These steps and days each take about a quarter of a minute.
_FIRMWARE_RUNS = ((60, 550), (300, 900), (600, 1460))
# Two lives of unlike length meet different weather, which moves the unserved share this much.
_LUCK_SHARE = 0.002
_MOST_DARKER_SHARE = 0.02
# Of the yearly battery cost. The model cannot be trusted with a smaller difference.
_CLEAR_SAVING = 0.1
_SEARCH_DONE, _LIVES_DONE = 0.25, 0.45


@dataclass(frozen=True)
class Advice:
    """docs/advice.md defines each figure."""

    scenario: Scenario
    present: Card
    card: Card
    # By "present", "advised" and "plante".
    results: dict[str, Result]
    backups: dict[str, Backup]
    steps_s: dict[str, float]
    backup_load_w: float
    ambient_c: float
    further: list[Further]
    assumed: list[Assumption]
    # What a log showed, in sentences.
    from_log: list[str]
    notes: list[str]
    # What the firmware made of that log.
    replay: "Replay | None" = field(default=None, repr=False, compare=False)

    @property
    def present_is_as_good(self) -> bool:
        return not _clearly_better(self.results["advised"], self.results["present"])

    @property
    def winner(self) -> str:
        """A change wins only if it clearly saves money in all, and keeps the lights on."""
        ours, advised = self.results["plante"], self.results["advised"]
        best = "present" if self.present_is_as_good else "advised"
        lit = ours.unserved_fraction <= advised.unserved_fraction + _MOST_DARKER_SHARE
        wins = _clearly_better(ours, advised) and _clearly_better(ours, self.results[best])
        return "plante" if wins and lit else best

    @property
    def has_logged_duty(self) -> bool:
        return self.scenario.load.kind == "file" and not self.scenario.load.file

    def as_dict(self) -> dict[str, object]:
        policies = {
            name: result.as_dict() | _hours(self.backups[name]) | {"step_s": self.steps_s[name]}
            for name, result in self.results.items()
        }
        return {
            **asdict(self.card),
            **_hours(self.backups["advised"]),
            "backup_load_w": self.backup_load_w,
            "present_is_as_good": self.present_is_as_good,
            "winner": self.winner,
            "present": asdict(self.present),
            "allowed": allowed(self.scenario),
            "present_outside": outside(self.scenario, self.present),
            "further": [one._asdict() for one in self.further],
            "policies": policies,
            "assumed": [one._asdict() for one in self.assumed],
            "from_log": self.from_log,
            "notes": self.notes,
        }


def _clearly_better(result: Result, than: Result) -> bool:
    return than.annual_cost - result.annual_cost > _CLEAR_SAVING * than.annual_battery_cost


def _hours(hours: Backup) -> dict[str, float]:
    return {"backup_hours": hours.new, "backup_hours_worn": hours.worn}


def advise(
    scenario: Scenario,
    *,
    log: str | os.PathLike[str] | None = None,
    discharge_positive: bool | None = None,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
    **reading: Any,
) -> Advice:
    """With a battery's `log`, the duty and the present settings are those that it shows.

    `reading` says what the log leaves open, as it does for `replay`.
    """
    tell = progress or (lambda done: None)
    RunOptions(seed=seed)  # Refuses a bad seed.
    scenario.refuse_planner_stores()
    scenario, notes = _first_sound_bank(scenario)
    records, from_log, replay = read_records(scenario), list[str](), None
    if log is not None:
        # The log's reader brings in pandas, which advice without a log need not wait for.
        from .logged_site import logged_site

        scenario, records, from_log, repairs, replay = logged_site(
            scenario, records, Path(log), discharge_positive, **reading
        )
        notes += repairs
    around = gather_surroundings(scenario, records, seed)
    notes += [note for record in records.values() if record.name for note in record.notes]
    load_w, ambient_c = _backup_load_w(scenario, around), around.ambient_c.mean

    present, search = present_card(scenario), Search(scenario, records, seed)
    finalists = search.finalists()
    tell(_SEARCH_DONE)
    longest_days = max(search.result(card).life_days for card in (present, *finalists))
    whole = RunOptions(None, _FINE_STEP_S if longest_days < _FINE_DAYS else _COARSE_STEP_S, seed)
    before = _life(scenario, records, whole)
    card, after = _confirmed(scenario, records, whole, search, finalists, before)
    tell(_LIVES_DONE)

    step_s, days = next(
        (it for it in _FIRMWARE_RUNS if after.life_days < it[1]), _FIRMWARE_RUNS[-1]
    )
    firmware = RunOptions(days, step_s, seed)
    ours = Twin(Run(scenario, records, firmware), "plante").run(
        lambda _, done: tell(_LIVES_DONE + (1 - _LIVES_DONE) * done)
    )
    results = {"present": before, "advised": after, "plante": ours}
    return Advice(
        scenario,
        present,
        card,
        {name: replace(result, notes=notes) for name, result in results.items()},
        {
            "present": backup(scenario, "present", load_w, ambient_c),
            "advised": backup(with_card(scenario, card), "present", load_w, ambient_c),
            "plante": backup(scenario, "plante", load_w, ambient_c),
        },
        {"present": whole.step_s, "advised": whole.step_s, "plante": firmware.step_s},
        load_w,
        ambient_c,
        further_gains(search, card, after.life_days),
        assumed(scenario, "advise"),
        from_log,
        notes,
        replay,
    )


def _first_sound_bank(scenario: Scenario) -> tuple[Scenario, list[str]]:
    notes = ["[faults] is left out, since the advice is for a site in working order"]
    project = replace(scenario.project, replace_batteries=False)
    sound = replace(scenario, project=project, faults=type(scenario.faults)())
    return sound, notes if scenario.faults.given else []


def _backup_load_w(scenario: Scenario, around: Surroundings) -> float:
    """The mean load while mains is off, or at all times if that is never."""
    edges_s = np.arange(0.0, 365 * DAY_S, 600)
    load_w = around.load_between(edges_s)
    cut_w = load_w[around.mains.at(edges_s[:-1] + 300) < 0.5]
    mean_w = round(float((cut_w if cut_w.any() else load_w).mean()), 3)
    if not mean_w:
        raise InputError(
            f"{scenario.name} has no load, so there is nothing to back up. Set load.kwh_per_day."
        )
    return mean_w


def _life(scenario: Scenario, records: Records, options: RunOptions) -> Result:
    """What `simulate` gives for the policy `present`, sooner."""
    run = Run(scenario, records, options)
    return screen(run, controller_settings(scenario), [present_knobs(scenario)])[0]


def _confirmed(
    scenario: Scenario,
    records: Records,
    options: RunOptions,
    search: Search,
    finalists: list[Card],
    before: Result,
) -> tuple[Card, Result]:
    """The first finalist that beats the present settings over a whole life, with that life.

    If none does, the present settings stay, unless they are outside makers' ranges.
    """
    present = present_card(scenario)
    must_change = bool(outside(scenario, present))
    lived = {}
    for card in finalists:
        worthwhile = search.saving(card) >= WORTHWHILE
        if not (worthwhile or must_change):
            continue
        after = lived[card] = _life(with_card(scenario, card), records, options)
        darker = after.unserved_fraction > before.unserved_fraction + _LUCK_SHARE
        if card.cutoff_v > max(present.cutoff_v, allowed(scenario)["cutoff_v"][0]):
            darker = is_darker(after, before)
        longer = after.life_days >= before.life_days
        if worthwhile and longer and not darker and after.annual_cost <= before.annual_cost:
            return card, after
    if must_change:
        return finalists[-1], lived[finalists[-1]]
    return present, before
