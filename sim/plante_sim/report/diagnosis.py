"""Why a logged battery is wearing out, and what its owner can change."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from plante.control.chemistry import CHEMISTRIES

from ..battery.calibrated import heat_factor
from ..health.log_replay import LEAST_DAYS, Course, Replay
from ..timeline.series import DAY_S, Floats
from ..twin.stress import LOW_SOC, StressFactors
from .spoken import span_of_days, spoken_share

_LONG_WITHOUT_FULL_DAYS = 5
_BAD_RECHARGES_IN_A_ROW = 3
_HOT_C = 30
_TELLING_COMPENSATION_CELL_V = 0.025
_LOW_SHARE = 0.05
_SHALLOW_DEPTH = 0.5
_WORN_CAPACITY = 0.8


@dataclass(frozen=True)
class Finding:
    title: str
    evidence: str
    change: str
    # The share of the wear that it explains, which sets the order.
    weight: float = 0.0


def _share(course: Course, flags: NDArray[np.bool_]) -> float:
    return float(course.lengths_s[flags].sum() / course.lengths_s.sum())


def _at_25_c(course: Course) -> Floats:
    """The voltage that would have the same effect at 25 C."""
    per_k = CHEMISTRIES[course.chemistry].compensation_mv_per_k / 1000 * course.cells
    return course.voltage_v - per_k * (np.nan_to_num(course.temperature_c, nan=25) - 25)


def causes_of_wear(replay: Replay, stress: StressFactors) -> list[Finding]:
    """The gravest comes first."""
    course, used = replay.course, replay.wear
    total = sum(used.values()) or 1
    found = [
        _never_full(course, (used["time_since_full"] + used["depth"]) / total),
        _stops_short(course, used["bad_recharges"] / total),
        _too_deep(course, stress),
        _overcharged(course, used["corrosion"] / total),
        _too_hot(course, used["corrosion"] / total),
    ]
    return sorted(filter(None, found), key=lambda finding: -finding.weight)


def _charging_cure(course: Course) -> str:
    chemistry = CHEMISTRIES[course.chemistry]
    needed_v, tail_a = chemistry.absorption_mv * course.cells / 1000, course.capacity_ah / 100
    highest = course.voltage_v >= np.percentile(course.voltage_v, 99.5)
    reached_v = float(course.voltage_v[highest].min())
    # A cold battery needs more than the maker's figure for 25 C, and a warm one less.
    extra_v = float((course.voltage_v - _at_25_c(course))[highest].mean())
    where = ""
    if abs(extra_v) > _TELLING_COMPENSATION_CELL_V * course.cells:
        needed_v += extra_v
        where = f", which it needs at {np.nanmean(course.temperature_c[highest]):.0f} C"
    if reached_v < needed_v - 0.05 * course.cells:
        return (
            f"The voltage reaches {reached_v:.1f} V. Set the charger to {needed_v:.1f} V{where}; if"
            " it is set so already, it needs more power or more hours."
        )
    return (
        f"Hold {needed_v:.1f} V until the current is under {tail_a:.2g} A: lengthen the absorption"
        " time. If the supply ends too soon, leave the loads off once or twice a week."
    )


def _never_full(course: Course, weight: float) -> Finding | None:
    longest_days = course.hours_since_full.max() / 24
    days = course.lengths_s.sum() / DAY_S
    never = not course.full_charges and days >= 2 * LEAST_DAYS
    if min(longest_days, days) < _LONG_WITHOUT_FULL_DAYS and not never:
        return None
    evidence = (
        f"It was never full in {span_of_days(days)}."
        if never
        else f"It went as long as {span_of_days(longest_days)} without a full charge."
    )
    return Finding(
        "The battery is too seldom full",
        f"{evidence} Sulphate that is left on the plates hardens.",
        _charging_cure(course),
        0.2 + weight,
    )


def _stops_short(course: Course, weight: float) -> Finding | None:
    most = float(course.bad_recharges.max())
    if most < _BAD_RECHARGES_IN_A_ROW:
        return None
    return Finding(
        "Recharges stop just short of full",
        f"As many as {most:.0f} in a row ended between 90 % and full, which coarsens the sulphate.",
        _charging_cure(course),
        0.1 + weight,
    )


def _too_deep(course: Course, stress: StressFactors) -> Finding | None:
    if stress.low_share < _LOW_SHARE and stress.deepest < 0.9:
        return None
    # A worn battery is soon empty, which is then the effect and not the cause.
    if stress.deepest * course.capacity_share[-1] < _SHALLOW_DEPTH:
        return None
    sooner_v, change = 1.95 * course.cells, "Use less, or fit a larger battery."
    if course.voltage_v.min() < sooner_v:
        change = (
            f"Cut the loads sooner, at about {sooner_v:.1f} V under load. Otherwise use less, or"
            " fit a larger battery."
        )
    return Finding(
        "The battery is discharged deeply",
        f"It spent {spoken_share(stress.low_share)} of the time under {spoken_share(LOW_SOC)} of"
        f" charge, and fell to {100 * (1 - stress.deepest):.0f} % and"
        f" {course.voltage_v.min():.1f} V.",
        change,
        stress.low_share + 0.05,
    )


def _overcharged(course: Course, weight: float) -> Finding | None:
    chemistry, volts = CHEMISTRIES[course.chemistry], _at_25_c(course)
    float_v, ceiling_v = (
        mv * course.cells / 1000 for mv in (chemistry.float_mv, chemistry.ceiling_mv)
    )
    too_high = _share(course, volts > ceiling_v + 0.02 * course.cells)
    too_long = _share(course, (course.soc >= 1) & (volts > float_v + 0.07 * course.cells))
    if too_high > 0.01:
        evidence = (
            f"It was over {ceiling_v:.1f} V for {spoken_share(too_high)} of the time, and"
            f" reached {course.voltage_v.max():.1f} V."
        )
    elif too_long > 0.25:
        share = spoken_share(too_long)
        evidence = f"It was full, yet held at a charging voltage, for {share} of the time."
    else:
        return None
    return Finding(
        "The battery is overcharged",
        f"{evidence} That corrodes the grids and splits water.",
        f"Charge at {ceiling_v:.1f} V at most, drop to {float_v:.1f} V once it is full, and use a"
        " temperature sensor. Check a flooded battery's water.",
        weight + too_high,
    )


def _too_hot(course: Course, weight: float) -> Finding | None:
    if np.isnan(course.temperature_c).all():
        return None
    mean_c = float(np.average(course.temperature_c, weights=course.lengths_s))
    if mean_c < _HOT_C:
        return None
    times = heat_factor(mean_c)
    return Finding(
        "The battery is hot",
        f"It averaged {mean_c:.0f} C, which corrodes it {times:.1f} times as fast as 25 C.",
        "Shade and ventilate it, and keep it apart from the inverter.",
        weight * (1 - 1 / times) + 0.05,
    )


def unmetered(course: Course) -> Finding | None:
    if not course.misses_discharge:
        return None
    return Finding(
        "The log misses the discharge",
        "The voltage falls while no current is drawn, so the loads bypass the meter. The capacity"
        " and the wear shown here cannot be trusted.",
        "Log the current at a shunt on the battery itself.",
    )


def lost_capacity(replay: Replay) -> Finding | None:
    """By the firmware's verdict, or else by a test that the log holds."""
    course, condition = replay.course, replay.summary["condition"]
    evidence = f"{replay.summary['condition_reason']}."
    if condition == "worn":
        return Finding(
            "The battery is worn out",
            evidence,
            "Check the capacity on its label, and that the log sees every load. If both are right,"
            " replace the battery.",
        )
    if condition == "declining":
        return Finding(
            "The battery is declining",
            evidence,
            "Expect less backup, and plan for a new battery. First give it a long full charge, and"
            " measure each block under load.",
        )
    share = replay.figures.capacity_ah / course.capacity_ah
    if not replay.figures.capacity_is_measured or share >= _WORN_CAPACITY:
        return None
    return Finding(
        "The battery has already lost much of its capacity",
        f"A discharge from full gave {share * course.capacity_ah:.3g} Ah, or"
        f" {spoken_share(share)} of the nameplate.",
        "Plan to replace it. Mend the other faults first, or the new one will go the same way.",
    )
