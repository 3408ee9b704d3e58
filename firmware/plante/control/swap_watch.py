"""Tells a swapped battery by its resistance, which otherwise changes only slowly."""

from .cell_model import RESISTANCE, CellModel

_KNOWN_TO = 0.06
_CHANGE_AFTER_JUMP = 1.15
_FALL_AFTER_BREAK = 1.3


class SwapWatch:
    REMEMBERED = ("_before", "_jumped")

    def __init__(self, cell: CellModel) -> None:
        self._cell = cell
        # The resistance before the suspicion arose; 0 while there is none.
        self._before = 0.0
        self._jumped = False

    def suspect(self, jumped: bool) -> None:
        """After a break in the readings, or a jump in the charge."""
        if not self._before and self._resistance_is_known():
            self._before = self._cell.settled_resistance
            self._cell.doubt_again(RESISTANCE)
        self._jumped = bool(self._before) and (self._jumped or jumped)

    def confirms(self) -> bool:
        if not self._before or not self._resistance_is_known():
            return False
        fall = self._before / self._cell.settled_resistance
        changed = self._jumped and max(fall, 1 / fall) > _CHANGE_AFTER_JUMP
        self._before, self._jumped = 0.0, False
        return changed or fall > _FALL_AFTER_BREAK

    def _resistance_is_known(self) -> bool:
        return self._cell.deviation(RESISTANCE) < _KNOWN_TO * self._cell.mean[RESISTANCE]
