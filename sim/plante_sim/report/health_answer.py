"""What a test of used batteries comes to, with what was measured kept apart from the rest."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import floor
from typing import NamedTuple

from ..errors import counted, listed
from ..health.assessment import GRADES, Assessment
from ..health.matching import String
from .answer import Answer, Figure
from .spoken import spoken_bank, spoken_share
from .verdict import verdict_on

_WORN_OUT = 0.8
# No battery holds this much more than its label says.
_BEYOND_BELIEF = 1.25
_RETEST = (
    "To measure the capacity, charge to full and log a discharge to the cut-off that takes about"
    " ten hours. On a board, plante procedure staggered does that."
)


class Basis(NamedTuple):
    """How one figure is known."""

    label: str
    value: str
    measured: bool
    how: str


def shows_capacity(one: Assessment) -> bool:
    """Otherwise the figure is a guess, and may be no more than the nameplate read back."""
    return one.capacity_is_measured or one.evidence.bound_the_capacity


def spoken_grade(one: Assessment) -> str:
    if not shows_capacity(one):
        return "not graded"
    return one.grade if one.capacity_is_measured else f"probably {one.grade}"


def grading_scale() -> str:
    steps = [f"{grade} from {100 * least:g} %" for least, grade in GRADES[:-1]]
    return f"A battery is {listed([*steps, f'{GRADES[-1][1]} below that'])}."


def _amp_hours(one: Assessment) -> str:
    return f"{one.capacity_ah:,.{one.capacity_is_measured or one.capacity_ah < 10:d}f} Ah"


def health_answer(one: Assessment) -> Answer:
    held, share = _amp_hours(one), f"{spoken_share(one.health)} of its nameplate"
    how = "measured" if one.capacity_is_measured else "only estimated"
    capacity = Figure("Capacity", held, f"{share}, {how}")
    more, to_do = [], [] if one.capacity_is_measured else [_RETEST]
    if not shows_capacity(one) and one.evidence.ending:
        least = f"at least {floor(one.evidence.drawn_ah):,} Ah"
        why = "was too fast" if one.evidence.from_full else "may not have begun full"
        sentence = f"This battery holds {least}, but cannot be graded: the discharge {why}."
        capacity = Figure("Capacity", least)
    elif not shows_capacity(one):
        sentence = "This log cannot grade the battery, because no discharge reaches the cut-off."
        capacity = Figure("Capacity", "not shown")
    elif one.capacity_is_measured:
        sentence = f"This battery holds {held}, which is {share}, so its grade is {one.grade}."
        to_do.append(_use_for(one))
    else:
        sentence = f"This battery probably holds about {held}, which is {share}."
        more.append("That is an estimate: this test did not measure the capacity.")
    doubted = one.health > _BEYOND_BELIEF
    if doubted:
        more.append("That is more than a battery of this size can hold.")
        to_do = ["Check the nameplate (--capacity-ah) and the current meter before you use this."]
    resistance = Figure("Resistance", "unknown")
    if one.evidence.resistance_is_measured:
        resistance = Figure("Resistance", f"{one.resistance_mohm:.3g} milliohm", "measured")
    figures = [capacity, Figure("Grade", spoken_grade(one)), resistance]
    warns = doubted or not one.capacity_is_measured or one.grade == "weak"
    if one.replay and one.replay.is_of_everyday_use:
        verdict = verdict_on(one.replay)
        more = [*filter(None, (verdict.evidence, verdict.cause)), sentence, *more]
        sentence, warns = verdict.sentence, warns or bool(verdict.faults)
        figures.insert(0, next(verdict.figures()))
    bank = spoken_bank(one.cells, one.nameplate_ah, one.chemistry)
    logged = f", logged on {one.logged_on:%d %b %Y}" if one.logged_on else ""
    return Answer(
        sentence,
        more,
        figures,
        to_do,
        subject=f"{one.name}{logged}. The nameplate is taken as {bank}.",
        warns=warns,
    )


def _use_for(one: Assessment) -> str:
    if one.health < _WORN_OUT:
        return "Replace it, or keep it for light duty only: under 80 % a battery is worn out."
    if one.grade == "fresh":
        return "Use it as you would a new one, and recharge it fully soon after the test."
    return (
        f"Plan on {one.capacity_ah:,.0f} Ah, not on the nameplate, and wire it in series only with"
        " batteries that hold about the same."
    )


def bases(one: Assessment) -> Iterator[Basis]:
    discharges, resistance_is_measured = (
        one.evidence.discharges,
        one.evidence.resistance_is_measured,
    )
    if ending := one.evidence.ending:
        how = f"Drawn {'from full ' * one.evidence.from_full}down to {ending.end_v:.1f} V"
        how += f", ending at {ending.amps:.3g} A."
        if discharges > 1:
            how += f" It is the median of {discharges} discharges."
        yield Basis("Charge given", f"{one.evidence.drawn_ah:,.1f} Ah", True, how)
    if shows_capacity(one):
        yield Basis("Capacity", _amp_hours(one), one.capacity_is_measured, _capacity_basis(one))
    if not one.circuit:
        how = "From the steps of the load. A handheld tester reads far less."
    elif one.circuit.settled_mohm == one.circuit.r0_mohm:
        how = "From the dip as the load came on. The settled figure would be higher."
    else:
        how = "From how far the voltage settles under load. A handheld tester reads far less."
    if resistance_is_measured:
        yield Basis("Resistance", f"{one.resistance_mohm:.3g} milliohm", True, how)
    if one.temperature_c is not None:
        how = "The mean in the log. The capacity is not corrected for it."
        yield Basis("Temperature", f"{one.temperature_c:.0f} C", True, how)


def _capacity_basis(one: Assessment) -> str:
    if not one.evidence.ending:
        return "From the charge drawn since full, and how empty the voltage then showed it to be."
    if one.capacity_is_measured:
        return "The charge given, since the discharge began full and ended slowly."
    if not one.evidence.from_full:
        return "The log does not show a full battery first, so it may hold more than it gave."
    return "The discharge was too fast to empty it, so it may hold more than it gave."


def batch_answer(
    found: Sequence[Assessment], strings: Sequence[String], series: int | None
) -> Answer:
    best_first = sorted(found, key=lambda one: (not shows_capacity(one), -one.health))
    counts = Counter(map(spoken_grade, best_first))
    said = [f"{n} {'is' if n == 1 else 'are'} {grade}" for grade, n in counts.items()]
    more, to_do = [], []
    if guessed := sum(not one.capacity_is_measured for one in found):
        more.append(f"For {guessed} of them the capacity is only estimated.")
        to_do.append(_RETEST)
    if counts["not graded"]:
        more.append("Where there is no grade, the capacity and the matching are only guesses.")
    if series and not strings:
        more.append(f"There are too few batteries for a string of {series}.")
    elif series:
        matched = sum(string.matched for string in strings)
        more.append(f"They make {counted(len(strings), 'string')} of {series}: {matched} matched.")
    if any(not string.matched for string in strings):
        to_do.append(
            "Avoid a poorly matched string: its weakest battery limits it and fails first."
        )
    if any(string.matched and string.blocks[1:] for string in strings):
        to_do.append("Wire in series only batteries that share a number in the table.")
    first = found[0]
    return Answer(
        f"Of these {len(found)} batteries, {listed(said)}.",
        more,
        to_do=to_do,
        subject=f"Each nameplate is taken as {first.nameplate_ah:g} Ah {first.chemistry}.",
        warns=bool(guessed or counts["weak"]),
    )


def spoken_strings(strings: Sequence[String], noun: str) -> list[str]:
    return [
        f"{noun} {at} holds {string.capacity_ah:.1f} Ah in series. Capacities differ by"
        f" {spoken_share(string.capacity_spread)} and resistances by"
        f" {spoken_share(string.resistance_spread)}{'.' if string.matched else ': poorly matched.'}"
        for at, string in enumerate(strings, 1)
    ]


def batch_table(
    strings: Sequence[String], spare: Sequence[Assessment], noun: str
) -> Sequence[Sequence[str]]:
    """The first row has the headings."""
    placed = [(f"{at}", one) for at, string in enumerate(strings, 1) for one in string.blocks]
    return [("Battery", noun, "Grade", "Ah", "Milliohm")] + [
        (
            one.name,
            place,
            spoken_grade(one),
            f"{'~' * (not one.capacity_is_measured)}{one.capacity_ah:.1f}",
            f"{one.resistance_mohm:.3g}" if one.evidence.resistance_is_measured else "unknown",
        )
        for place, one in [*placed, *(("spare", one) for one in spare)]
    ]
