"""How well the firmware knows what a battery holds, over whole lives at drawn sites."""

from statistics import median
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from plante_sim.battery.ageing import health_of
from plante_sim.profiles.from_files import read_records
from plante_sim.twin.closed_loop import Twin
from plante_sim.twin.conditions import Run, RunOptions
from tests.benchmarks.cases import on_every_core
from tests.benchmarks.gauge import LEARNING_DAYS, chemistry_of
from tests.drawn_sites import drawn_site, kind_of
from tests.reference_pages import markdown_table

# No constant was chosen with these in view.
SEEDS = range(7300, 7320)
CYCLED_DEPTH = 0.2
_STEPS_A_DAY, _LOOK_EVERY_DAYS = 288, 5


class Life(NamedTuple):
    """Each array has an entry for each look. Capacities are shares of the nameplate."""

    days: np.ndarray
    true: np.ndarray
    shown: np.ndarray
    least: np.ndarray
    most: np.ndarray
    conditions: np.ndarray
    replace_in_days: list
    # The median of each day's deepest discharge.
    usual_depth: float
    alarms: list

    @property
    def errors(self):
        return (self.shown / self.true - 1)[self.days >= LEARNING_DAYS]

    @property
    def warned_days(self):
        return self._days_ahead(np.isin(self.conditions, ("declining", "worn")))

    @property
    def dated_days(self):
        return self._days_ahead(np.array([dates is not None for dates in self.replace_in_days]))

    def _days_ahead(self, told):
        return f"{self.days[-1] - self.days[told.argmax()]:,.0f}" if told.any() else "never"


def whole_life(seed, changes=(), days=None):
    scenario = drawn_site(seed, {"battery.chemistry": chemistry_of(seed), **dict(changes)})
    twin = Twin(Run(scenario, read_records(scenario), RunOptions(days, 300, seed)), "plante")
    rows, dates, depths, nameplate_ah = [], [], [], scenario.battery.capacity_ah

    def look(day, _):
        cell, status = twin.plant[0].cell, twin.policy.status()
        true_ah = cell.parameters.capacity_ah * health_of(cell.ageing)
        amp_hours = true_ah, status["capacity_ah"], *status["capacity_range_ah"]
        rows.append((day, *(it / nameplate_ah for it in amp_hours), status["condition"]))
        dates.append(status["replace_in_days"])

    class Depths:
        def write(self, batch):
            socs = batch.moments["soc"]
            days = range(0, len(socs), _STEPS_A_DAY)
            depths.extend(1 - socs[start : start + _STEPS_A_DAY].min() for start in days)

    with patch("plante_sim.twin.conditions._BATCH_STEPS", _LOOK_EVERY_DAYS * _STEPS_A_DAY):
        result = twin.run(look, [Depths()])
    return Life(*map(np.array, zip(*rows, strict=True)), dates, median(depths), result.alarms)


def _row(seed, life):
    worn_at = life.true[life.conditions == "worn"]
    return (
        f"{kind_of(seed)}, {chemistry_of(seed)}",
        f"{life.usual_depth:.0%}",
        f"{life.days[-1]:,.0f}",
        f"{np.mean(abs(life.errors) <= 0.1):.0%}",
        f"{100 * max(life.errors, key=abs):+.0f}",
        f"{np.mean((life.least <= life.true) & (life.true <= life.most)):.0%}",
        life.dated_days,
        life.warned_days,
        f"{worn_at.max():.0%}" if worn_at.size else "never",
    )


def whole_lives(seeds=SEEDS):
    lives = list(on_every_core(whole_life, list(seeds)))
    headings = "Site", "Depth", "Days", "Within 10 %", "Worst, %", "In range"
    table = markdown_table((*headings, "Dates", "Alarm", "Worn from"), map(_row, seeds, lives))
    cycled = np.concatenate([it.errors for it in lives if it.usual_depth >= CYCLED_DEPTH])
    hits = [
        dates[0] <= life.days[-1] - day <= dates[1]
        for life in lives
        for day, dates in zip(life.days, life.replace_in_days, strict=True)
        if dates and dates[1]
    ]
    return (
        f"{table}\nCycled by a fifth or more: within 10 % for {np.mean(abs(cycled) <= 0.1):.1%} of"
        f" the time. Of {len(hits)} ranges of dates, {sum(hits)} held the end of life."
    )
