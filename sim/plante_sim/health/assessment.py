"""What one battery's log says of its capacity, resistance and grade."""

import os
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from ..battery.chemistries import UNFITTED
from ..battery.model_file import RANGES, SHARE_RANGE, format_model
from ..errors import InputError
from ..files.battery_log import read_battery_log
from ..files.options import split_options
from ..timeline.epoch import as_datetime
from .discharge_runs import Step
from .log_replay import Replay, replay_log
from .measuring import Evidence, ten_hour_ah
from .two_rc import TwoRc

# Between the 100, 89 and 78 % of Jan's table 3.15, and the 91 and 83 % of his table 3.14.
GRADES = ((0.945, "fresh"), (0.85, "average"), (0.0, "weak"))
_LONGEST_PULSE_S = 1800
_LEAST_GRADED_SHARE = 0.1
_POOR_FIT_CELL_MV = 15
_MOST_BRANCH_SHARE = 0.44
# More than this is surface charge, which the twin would take for a battery that will not fill.
_MOST_EXTRA_REST_V = 0.02


@dataclass(frozen=True)
class Assessment:
    name: str
    chemistry: str
    nameplate_ah: float
    cells: int
    capacity_ah: float
    capacity_is_measured: bool
    resistance_mohm: float
    circuit: TwoRc | None
    test: str
    steps: list[Step]
    notes: list[str]
    evidence: Evidence
    # The log's last day and mean temperature, where it has them.
    logged_on: date | None
    temperature_c: float | None
    # What the firmware made of the log.
    replay: Replay | None = field(default=None, repr=False, compare=False)

    @property
    def health(self) -> float:
        return self.capacity_ah / self.nameplate_ah

    @property
    def grade(self) -> str:
        return next(grade for least, grade in GRADES if self.health >= least)

    @property
    def _shows_nothing(self) -> bool:
        """The capacity is then the nameplate read back."""
        drawn_ah = sum(step.amp_hours for step in self.steps)
        bounded = self.capacity_is_measured or self.evidence.bound_the_capacity
        return not bounded and drawn_ah < _LEAST_GRADED_SHARE * self.nameplate_ah

    def as_dict(self) -> dict[str, object]:
        names = "name", "capacity_ah", "capacity_is_measured", "health", "resistance_mohm", "grade"
        return {name: getattr(self, name) for name in (*names, "cells", "test", "notes")} | {
            "grade": "unknown" if self._shows_nothing else self.grade,
            "circuit": self.circuit and asdict(self.circuit),
            "steps": [step._asdict() for step in self.steps],
        }

    def model_text(self) -> str:
        """A file for `battery.model_file`."""
        start, circuit = UNFITTED[self.chemistry], self.circuit
        if self.health < SHARE_RANGE[0]:
            raise InputError(
                f"{self.name} holds under half its nameplate, which the twin cannot run."
            )
        # The twin counts current against the capacity when new.
        new_ah = self.nameplate_ah * max(1.0, self.health)
        resistance = self.resistance_mohm / 1000 * new_ah / self.cells
        found = {
            "discharge_resistance": resistance,
            "charge_resistance": resistance * start.charge_resistance / start.discharge_resistance,
        }
        if circuit:
            extra_v = circuit.open_circuit_v / self.cells - start.full_rest_v
            found |= {
                "full_rest_v": start.full_rest_v + min(_MOST_EXTRA_REST_V, extra_v),
                "rest_slope_v": circuit.volts_per_ah * self.capacity_ah / self.cells,
                "fast_share": min(_MOST_BRANCH_SHARE, circuit.r1_mohm / circuit.settled_mohm),
                "slow_share": min(_MOST_BRANCH_SHARE, circuit.r2_mohm / circuit.settled_mohm),
                "fast_hours": circuit.tau1_s / 3600,
                "slow_hours": circuit.tau2_s / 3600,
            }
        within: dict[str, Any] = {
            name: float(np.clip(value, *RANGES[name])) for name, value in found.items()
        }
        cell = replace(start, capacity_ah=new_ah, initial_health=min(1.0, self.health), **within)
        for _ in range(2):
            missing = (self.capacity_ah - ten_hour_ah(cell, self.nameplate_ah)) / new_ah
            moved = np.clip(cell.discharge_capacity + missing, *RANGES["discharge_capacity"])
            cell = replace(cell, discharge_capacity=float(moved))
        return format_model(cell, self.chemistry, min(self.health, SHARE_RANGE[1]))


def assess(
    path: str | os.PathLike[str],
    *,
    chemistry: str,
    capacity_ah: float,
    cells: int | None = None,
    discharge_positive: bool | None = None,
    **reading: Any,
) -> Assessment:
    """`reading` takes `replay`'s options for ambiguous files."""
    name = Path(path).name
    options, told = split_options(reading)
    log = read_battery_log(Path(path), cells, discharge_positive, options, told, capacity_ah)
    replayed = replay_log(log, name, chemistry, capacity_ah)
    found = replayed.measurement
    if not found:
        raise InputError(
            f"{path} shows no discharge of two rows or more. Log one from full, or check"
            " --capacity-ah and --discharge-positive."
        )
    circuit, test = found.circuit, _test_name(found.steps)
    log.notes.extend(found.notes)
    if circuit and circuit.error_rms_mv > _POOR_FIT_CELL_MV * log.cells:
        log.notes.append(f"the circuit fits poorly: {circuit.error_rms_mv:.0f} mV RMS")
    if circuit and circuit.r2_mohm and test != "pulsed":
        log.notes.append("the circuit's slow branch is rough; a pulsed test measures it")
    notes = [f"{name}: {note}" for note in dict.fromkeys(log.notes)]
    return Assessment(
        name,
        chemistry,
        capacity_ah,
        log.cells,
        *found.figures,
        circuit,
        test,
        found.steps,
        notes,
        found.evidence,
        as_datetime(log.seconds[log.time_order[-1]]).date() if log.times.dated else None,
        None if np.isnan(log.temperature_c).all() else float(np.nanmean(log.temperature_c)),
        replayed,
    )


def _test_name(steps: list[Step]) -> str:
    rested = [step for step in steps[:-1] if step.recovered_v]
    if any(step.reached_cutoff for step in rested) and steps[-1].amps < steps[0].amps / 1.5:
        return "staggered"
    alike = all(abs(step.amps / steps[0].amps - 1) < 0.2 for step in steps)
    if rested and alike and all(step.seconds <= _LONGEST_PULSE_S for step in steps):
        return "pulsed"
    return "discharge" if any(step.reached_cutoff for step in steps) else "partial"
