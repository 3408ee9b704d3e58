"""How much the battery holds now, as a share of its nameplate, and the least and most it can be.

In a discharge from full, the count says how much has been drawn, and the voltage says roughly how
empty that has left the battery. Batteries differ, so this gives only bounds, and the estimate is
moved when it falls outside them. Until then it rests on the label, the wear and the slope.
"""

from ...compat import const
from ..bank import Bank
from .cell_model import SLOPE, CellModel
from .depth import Depth
from .emptiness import Emptiness

# Less than these says nothing, since a discharge begins with a dip in the voltage.
LEAST_DRAWN = 0.02
_LEAST_EMPTINESS = const(0.25)
# Short of this emptiness, a low voltage may be one failed cell's, and the others go on giving.
_SPENT_EMPTINESS = const(0.6)
_FAILING_CELL_DEPTH = const(0.35)
_NOMINAL_RATE = const(0.1)
_SUSPICION_LASTS_DAYS = const(3.0)
# A failed cell holds up well until it runs out. So a loss is disproved only this near the old end.
_DISPROVED_FROM = const(0.95)

# Life ends once this share of the nameplate is lost. A bank that fits its label has lost under the
# second, in a discharge at least as deep as the third.
LIFE_LOSS = 0.2
_MOST_FITTING_LOSS = const(0.25)
_TELLING_DEPTH = const(0.2)
_SMALLEST = const(0.05)
_LARGEST = const(1.15)
_MOST_MEASURED = const(1.4)
# How fast old evidence loses its hold. That of the least it holds lasts longer, unless it declines.
_LEAST_FADES_A_DAY = const(0.001)
_FADES_A_DAY = const(0.005)

# Sigmas, as shares: of batteries from their labels, and of vented and sealed cells' slopes.
_LABEL_SIGMA = const(0.15)
_VENTED_SLOPE_SIGMA = const(0.03)
_SEALED_SLOPE_SIGMA = const(0.35)
# The slope alone moves the size no further. Only discharges this deep show a larger one.
_GUESSED_SIZES = const((0.82, 1.03))
_DEEP_ENOUGH_FOR_MORE = const(0.6)


class Capacity:
    def __init__(self, bank: Bank, cell: CellModel, depth: Depth) -> None:
        self._bank = bank
        self._cell = cell
        self._depth = depth
        # What it held when new, and the share of that which its use should have left.
        self.size = 1.0
        self.now = self.health = bank.initial_health
        self.least, self.most = 0.0, _LARGEST * bank.initial_health
        # The most that a decline in its voltage leaves it, or 0.
        self.declined = 0.0
        # A discharge has set the size; has fitted the label; has shown that its life is over.
        self.measured = self.fits_label = self.worn = False
        # The most that it has lately given in one discharge.
        self.given = 0.0
        self._suspected_days = self._emptiest = self._run = 0.0

    @property
    def has_lost(self) -> bool:
        """A discharge has shown it to hold far less than its label and its use would suggest."""
        return self.measured and self.size < _GUESSED_SIZES[0]

    @property
    def is_failing(self) -> bool:
        return self.has_lost or self.declined > 0

    @property
    def findings(self) -> list[float]:
        """All that discharges have shown, so that it can be put back."""
        return [self.size, self.least, self.most, float(self.measured), float(self.worn)]

    @findings.setter
    def findings(self, values: list[float]) -> None:
        self.size, self.least, self.most = values[:3]
        self.measured, self.worn = bool(values[3]), bool(values[4])

    def refresh(self) -> None:
        if not self.measured:
            self.size = self._size_by_slope()
        now = self.size * self.health
        if self.declined:
            now = min(now, max(self.declined, self.least))
        self.now = max(_SMALLEST, now)
        self.least, self.most = min(self.least, self.now), max(self.most, self.now)

    def pass_time(self, days: float) -> None:
        faded = days * _FADES_A_DAY
        self._suspected_days = max(0.0, self._suspected_days - days)
        self.given = max(0.0, self.given - faded)
        self.least = max(0.0, self.least - (faded if self.declined else days * _LEAST_FADES_A_DAY))
        self.most = min(self.most + faded, _LARGEST * max(self.health, self.now))

    def hold_at_least(self, share: float) -> None:
        """It has given this much in one run, which need not have begun full."""
        if share > self.now:
            self._measure(share, share, max(self.most, share * _LARGEST))

    def review(self, emptiness: Emptiness, cold_share: float) -> None:
        """For a window of steady discharge, with a good count."""
        bank, depth, drawn = self._bank, self._depth, self._depth.drawn
        # The cold and a fast discharge leave charge behind, from next to none to twice what
        # Peukert's law says. So they excuse a small capacity, but never prove a larger one.
        speed = max(1.0, depth.rate / _NOMINAL_RATE)
        left_behind = speed ** (2 * bank.chemistry.peukert_exponent - 2) / (1 - cold_share)
        likely = self._likely_by(emptiness)
        if likely < self.now:
            likely = min(self.now, likely * left_behind)
        least, most = self._least_by(emptiness), self.most
        one_cell_failing = self.declined and drawn < _FAILING_CELL_DEPTH
        if emptiness.least >= (_SPENT_EMPTINESS if one_cell_failing else _LEAST_EMPTINESS):
            most = max(likely, drawn * left_behind / emptiness.least)
            if self._is_measured_by(emptiness, likely, most, drawn):
                self._measure(likely, least, most if emptiness.at_end else min(most, self.most))
                return
        if least > self.size * self.health:
            likely = max(least, min(likely, self.health))
            self._measure(likely, least, max(self.most, likely * _LARGEST))
        elif most >= self.now:
            self.least, self.most = max(self.least, least), min(self.most, most)
        fits = likely >= bank.initial_health - _MOST_FITTING_LOSS
        if fits and drawn >= _TELLING_DEPTH and depth.is_telling:
            self.fits_label = True

    def _likely_by(self, emptiness: Emptiness) -> float:
        depth, drawn = self._depth, self._depth.drawn
        spent = emptiness.least >= _SPENT_EMPTINESS
        self.given = drawn if spent else max(self.given, drawn)
        # The voltage comes back when the load eases, but the battery gets no fuller.
        self._emptiest = max(emptiness.likely, self._emptiest if depth.run >= self._run else 0.0)
        self._run = depth.run
        likely = max(self.given, drawn / self._emptiest)
        # At its end, a battery has to give more to be credited with more.
        return min(likely, max(self.now, drawn)) if emptiness.at_end else likely

    def _is_measured_by(
        self, emptiness: Emptiness, likely: float, most: float, drawn: float
    ) -> bool:
        """Once a loss has been shown, each discharge that gets as far measures it again."""
        if self.has_lost and (likely < self.now or drawn >= _DISPROVED_FROM * self.now):
            return True
        # No one window decides, so that a stray reading does nothing.
        confirmed = self._suspected_days > 0
        self._suspected_days = _SUSPICION_LASTS_DAYS
        return confirmed and (emptiness.at_end or most < self.now or self.declined > 0)

    def _least_by(self, emptiness: Emptiness) -> float:
        drawn = self._depth.drawn
        early = drawn < (_DISPROVED_FROM if self.worn else _TELLING_DEPTH) * self.now
        if early or not self._depth.is_telling:
            return drawn
        return max(drawn, min(self.health, drawn / max(_LEAST_EMPTINESS, emptiness.most)))

    def _measure(self, likely: float, least: float, most: float) -> None:
        self.size = min(_MOST_MEASURED, likely / self.health)
        self.least, self.most = least, most
        self.measured = True
        self.fits_label = likely >= self._bank.initial_health - _MOST_FITTING_LOSS
        self.refresh()
        lost = self._bank.initial_health - self.size * self.health
        surely_lost = self._bank.initial_health - self.most
        if self.worn:
            self.worn = lost > LIFE_LOSS / 2
        else:
            self.worn = lost > LIFE_LOSS and (surely_lost > LIFE_LOSS / 2 or self.declined > 0)

    def _size_by_slope(self) -> float:
        """The less acid there is, the faster it thins and the voltage falls."""
        chemistry, slope_v = self._bank.chemistry, self._cell.mean[SLOPE]
        spread = _VENTED_SLOPE_SIGMA if chemistry.equalise_mv else _SEALED_SLOPE_SIGMA
        unlearned = self._cell.deviation(SLOPE) / slope_v
        weight = _LABEL_SIGMA**2 / (_LABEL_SIGMA**2 + spread * spread + unlearned * unlearned)
        size = 1 + (chemistry.slope_v / slope_v / self.health - 1) * weight
        shown_deep = self._cell.missing >= _DEEP_ENOUGH_FOR_MORE
        largest = _LARGEST if shown_deep else max(self.size, _GUESSED_SIZES[1])
        return min(largest, max(_GUESSED_SIZES[0], size))
