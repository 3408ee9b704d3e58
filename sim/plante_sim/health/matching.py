"""Groups graded batteries into strings. A string holds only what its weakest block does."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import InputError
from .assessment import Assessment

_MOST_CAPACITY_SPREAD = 0.1
_MOST_RESISTANCE_SPREAD = 0.25


def _spread(values: list[float]) -> float:
    return 1 - min(values) / max(values)


@dataclass(frozen=True)
class String:
    blocks: list[Assessment]

    @property
    def capacity_ah(self) -> float:
        return min(block.capacity_ah for block in self.blocks)

    @property
    def capacity_spread(self) -> float:
        return _spread([block.capacity_ah for block in self.blocks])

    @property
    def resistance_spread(self) -> float:
        return _spread([block.resistance_mohm for block in self.blocks])

    @property
    def matched(self) -> bool:
        return (
            self.capacity_spread <= _MOST_CAPACITY_SPREAD
            and self.resistance_spread <= _MOST_RESISTANCE_SPREAD
        )

    def as_dict(self) -> dict[str, object]:
        names = "capacity_ah", "capacity_spread", "resistance_spread", "matched"
        blocks = [block.name for block in self.blocks]
        return {"batteries": blocks} | {name: getattr(self, name) for name in names}


def match(
    blocks: Sequence[Assessment], series: int | None
) -> tuple[list[String], list[Assessment]]:
    """The strings, and the batteries left over. Without `series`, like goes with like."""
    if len({block.cells for block in blocks}) > 1:
        raise InputError("these batteries differ in voltage. Give the logs of one kind at a time.")
    ranked = sorted(blocks, key=lambda block: -block.capacity_ah)
    if series is None:
        strings = [String(ranked[:1])]
        for block in ranked[1:]:
            grown = String([*strings[-1].blocks, block])
            strings[-1:] = [grown] if grown.matched else [strings[-1], String([block])]
        return strings, []
    # The best strings that the first n blocks give: most of them, then best matched, then largest.
    best: list[list[String]] = [[] for _ in range(series)]
    for end in range(series, len(ranked) + 1):
        with_last = [*best[end - series], String(ranked[end - series : end])]
        best.append(max(best[-1], with_last, key=_merit))
    used = [id(block) for string in best[-1] for block in string.blocks]
    return best[-1], [block for block in ranked if id(block) not in used]


def _merit(strings: list[String]) -> tuple[int, int, float]:
    return len(strings), sum(one.matched for one in strings), sum(s.capacity_ah for s in strings)
