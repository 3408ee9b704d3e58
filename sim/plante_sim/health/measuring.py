"""The one capacity and the one resistance that a log shows, for `replay` and `health` alike."""

from dataclasses import dataclass, replace
from math import inf
from statistics import median
from typing import NamedTuple

import numpy as np

from plante.control.chemistry import CHEMISTRIES

from ..battery.chemistries import UNFITTED
from ..battery.fitting import Discharge, fit_knee, run_hours
from ..battery.parameters import CellParameters
from ..files.datasheet import Rating
from .discharge_runs import DischargeRun, Step
from .two_rc import TwoRc, identify

_NOMINAL_RATE = 0.11
_FASTEST_MEASURING_RATE = 0.25
_LATEST_DISCHARGES = _MOST_TESTS = 3
_RESTING_SHARE = 0.05
_LEAST_WHOLE_SHARE = 0.7
_MOST_FITTED_SHARE = 2
_LEAST_TELLING_SHARE = 0.25
# A cell that rests this far above its chemistry's full voltage holds surface charge.
_SURFACE_CELL_V = 0.02
# A loaded cell may be full if, with this many ohm-Ah allowed for, it is above this voltage.
_USUAL_RESISTANCE, _MAYBE_FULL_CELL_V = 0.5, 2.09


class Figures(NamedTuple):
    capacity_ah: float
    capacity_is_measured: bool
    resistance_mohm: float


@dataclass(frozen=True)
class Evidence:
    """What the figures rest on."""

    resistance_is_measured: bool
    # The rest is of the discharges that reached the cut-off and were used, if there are any.
    discharges: int = 0
    drawn_ah: float = 0.0
    from_full: bool = False
    ending: Step | None = None
    # Otherwise they show only the least that the battery holds.
    bound_the_capacity: bool = False


@dataclass(frozen=True)
class Measurement:
    figures: Figures
    evidence: Evidence
    circuit: TwoRc | None
    # Those of the latest discharge that was used.
    steps: list[Step]
    notes: list[str]


def measure(
    runs: list[DischargeRun],
    cells: int,
    chemistry: str,
    nameplate_ah: float,
    gauged: Figures,
    stepped: bool,
) -> Measurement:
    """What the runs do not show is taken from `gauged`, the firmware's figures for the log.

    Its resistance was `stepped` if steps of the load showed it.
    """
    notes: list[str] = []
    whole = [run for run in runs if run.from_full and run.reached_cutoff]
    whole = _without_short_ones(whole or [run for run in runs if run.reached_cutoff])
    held_ah, measured = _capacity(whole, cells, chemistry, nameplate_ah, gauged, notes)
    if len(runs) > _MOST_TESTS:  # No one circuit fits everyday use.
        evidence = _evidence(stepped, whole, cells, chemistry, nameplate_ah)
        figures = Figures(held_ah, measured, gauged.resistance_mohm)
        return Measurement(figures, evidence, None, (whole or runs)[-1].steps, notes)
    used = whole or runs
    surface_v = cells * (CHEMISTRIES[chemistry].rest_v + _SURFACE_CELL_V)
    circuit = identify(used, max(held_ah, _LEAST_WHOLE_SHARE * nameplate_ah), surface_v)
    # Without a rest, the slow branch cannot be told from the falling rest voltage.
    rested = any(run.amps.min() < run.amps.max() * _RESTING_SHARE for run in used)
    if not circuit:
        notes.append("the current never changes, so the resistance is only the gauge's guess")
    elif not rested:
        notes.append("the battery never rests, so the resistance is the gauge's, not the circuit's")
    elif not (circuit.r1_mohm or circuit.r2_mohm):
        notes.append(
            "surface charge hides how the voltage settles, so the resistance is only the part that"
            " shows at once"
        )
    resistance_mohm = circuit.settled_mohm if circuit and rested else gauged.resistance_mohm
    figures = Figures(held_ah, measured, resistance_mohm)
    evidence = _evidence(bool(circuit and rested), whole, cells, chemistry, nameplate_ah)
    return Measurement(figures, evidence, circuit, used[-1].steps, notes)


def ten_hour_ah(cell: CellParameters, nameplate_ah: float) -> float:
    return run_hours(cell, Rating(10, nameplate_ah / 10, 1.75)) * nameplate_ah / 10


def _without_short_ones(runs: list[DischargeRun]) -> list[DischargeRun]:
    """Those did not start full, whatever the voltage said."""
    most_ah = max((run.drawn_ah[-1] for run in runs), default=0)
    return [run for run in runs if run.drawn_ah[-1] >= _LEAST_WHOLE_SHARE * most_ah]


def _most_understated(run: DischargeRun, cells: int, chemistry: str, nameplate_ah: float) -> float:
    """How many times what it gave a battery may hold, if the log does not show it full first."""
    rates = run.amps / nameplate_ah
    if run.volts[0] / cells + _USUAL_RESISTANCE * rates[0] < _MAYBE_FULL_CELL_V:
        return inf
    # As in the gauge, a fast discharge leaves up to twice what Peukert's law says.
    rate = max(_NOMINAL_RATE, np.average(rates, weights=rates.clip(min=0) * run.lengths_s + 1e-9))
    return float((rate / _NOMINAL_RATE) ** (2 * CHEMISTRIES[chemistry].peukert_exponent - 2))


def _to_cutoff(run: DischargeRun, nameplate_ah: float) -> tuple[float, Step]:
    """What was drawn by the first cut-off at the ten-hour rate or slower; or else by the last."""
    drawn_ah, found = 0.0, (0.0, run.steps[0])
    for step in run.steps:
        drawn_ah += step.amp_hours
        if step.reached_cutoff:
            found = drawn_ah, step
            if step.amps <= _NOMINAL_RATE * nameplate_ah:
                break
    return found


def _latest_drawn(whole: list[DischargeRun], nameplate_ah: float) -> tuple[float, Step]:
    ends = [_to_cutoff(run, nameplate_ah) for run in whole[-_LATEST_DISCHARGES:]]
    return median(drawn for drawn, _ in ends), ends[-1][1]


def _evidence(
    resistance_is_measured: bool,
    whole: list[DischargeRun],
    cells: int,
    chemistry: str,
    nameplate_ah: float,
) -> Evidence:
    if not whole:
        return Evidence(resistance_is_measured)
    (drawn_ah, last), run = _latest_drawn(whole, nameplate_ah), whole[-1]
    maybe_full = run.from_full or _most_understated(run, cells, chemistry, nameplate_ah) < inf
    fast = last.amps > _FASTEST_MEASURING_RATE * nameplate_ah
    sagged = fast and drawn_ah < _LEAST_TELLING_SHARE * nameplate_ah
    count, bound = min(_LATEST_DISCHARGES, len(whole)), maybe_full and not sagged
    return Evidence(resistance_is_measured, count, drawn_ah, run.from_full, last, bound)


def _capacity(
    whole: list[DischargeRun],
    cells: int,
    chemistry: str,
    nameplate_ah: float,
    gauged: Figures,
    notes: list[str],
) -> tuple[float, bool]:
    if not whole:
        if not gauged.capacity_is_measured:
            notes.append(
                "no discharge reaches the cut-off, so the capacity and grade are only the gauge's"
                " guess; a staggered test measures them"
            )
        return gauged[:2]
    drawn_ah, last = _latest_drawn(whole, nameplate_ah)
    if not whole[-1].from_full:
        notes.append("the log does not show a full battery first, so the capacity is estimated")
        most_ah = drawn_ah * _most_understated(whole[-1], cells, chemistry, nameplate_ah)
        if most_ah == inf or last.amps <= _FASTEST_MEASURING_RATE * nameplate_ah:
            return max(drawn_ah, min(most_ah, gauged.capacity_ah)), False
    if last.amps <= _FASTEST_MEASURING_RATE * nameplate_ah:
        return drawn_ah, True
    if drawn_ah < _LEAST_TELLING_SHARE * nameplate_ah:
        notes.append(
            "it sags to the cut-off too soon to estimate its capacity, and may hold far more at a"
            " lower rate; a staggered test measures that"
        )
        return drawn_ah, False
    if drawn_ah > _MOST_FITTED_SHARE * nameplate_ah:
        notes.append("it gives over twice its nameplate, so check --capacity-ah and --current-unit")
        return drawn_ah, False
    notes.append(
        "a discharge this fast leaves charge behind, so the capacity is estimated; a staggered"
        " test measures it"
    )
    return max(drawn_ah, _beyond_the_cutoff(whole[-1], cells, chemistry, nameplate_ah)), False


def _beyond_the_cutoff(run: DischargeRun, cells: int, chemistry: str, nameplate_ah: float) -> float:
    """The twin's cell is fitted to the run, knee and all, and then drained at the ten-hour rate."""
    first = max(0, int(np.argmax(run.amps > run.steps[0].amps / 2)))
    rows = slice(first, None)
    seen = Discharge(
        run.lengths_s[rows] / 3600, -run.amps[rows] / nameplate_ah, run.volts[rows] / cells, 25.0
    )
    cell = fit_knee(replace(UNFITTED[chemistry], capacity_ah=nameplate_ah), seen)
    return ten_hour_ah(cell, nameplate_ah)
