"""Judges the battery from its voltage in everyday discharges, in two ways.

Against itself: at equal depth, has the voltage sunk since the battery was first seen? And against
any sound battery: does the voltage say nearly empty when little has been drawn?
Charge is in nameplate capacities, and voltages are for one cell.
"""

from ...compat import const
from ..bank import Bank
from .window import Window
from .depth import Depth

UNKNOWN = "unknown"
SOUND = "sound"
DECLINING = "declining"
WORN = "worn"

# Each band of depth begins at one of these. Its usual voltage is the mean of its first day.
_BANDS = const((0.05, 0.1, 0.15, 0.2, 0.3, 0.45, 0.6))
_LEARNING_S = const(24 * 3600)
_SAG_MEMORY_S = const(12 * 3600)
# The voltage of a fifth of the capacity. With the seasons, two sound real banks sank by 30 mV.
_DECLINING_SAG_V = const(0.04)
_RECOVERED_SAG_V = const(0.02)
# More ohm-Ah than a sound cell has, so that a load's sag is never taken for lost capacity.
_MOST_RESISTANCE = const(1.2)
# A voltage of half empty measures the capacity. A discharge of this depth can show that it is more.
_TELLING_EMPTINESS = const(0.5)
_TELLING_DEPTH = const(0.2)
_HELD_MEMORY_S = const(1800)
# Sealed cells' slopes differ by a third among makers, so the measure is rough, and these are wide.
_WORN_SHARE = const(0.6)
_SOUND_SHARE = const(0.75)


class Condition:
    def __init__(self, bank: Bank, depth: Depth) -> None:
        self._bank = bank
        self._depth = depth
        # For each band: its usual fall of voltage beyond the slope, at which rate, and the time.
        self._usual_v = [0.0] * len(_BANDS)
        self._usual_rate = [0.0] * len(_BANDS)
        self._learned_s = [0] * len(_BANDS)
        # How far the voltage has lately been under the usual one.
        self.sag_v = 0.0
        self._declining = False
        # The share of the nameplate that the voltage says it holds, or 0 before it has told.
        self.held = 0.0
        # Those two at the last full charge.
        self._sag_before_v = self._held_before = 0.0

    @property
    def name(self) -> str:
        if 0 < self.held < _WORN_SHARE:
            return WORN
        if self._declining:
            return DECLINING
        return SOUND if self.held >= _SOUND_SHARE else UNKNOWN

    @property
    def shows_lost_capacity(self) -> bool:
        return 0 < self.held < _SOUND_SHARE and self.name != UNKNOWN

    def keep(self) -> None:
        """The battery is full, and the count of the last discharge was not found wanting."""
        self._sag_before_v = self.sag_v
        self._held_before = self.held

    def take_back(self) -> None:
        """Charge had left unseen, so the battery was not to blame for its low voltage."""
        self.sag_v = self._sag_before_v
        self.held = self._held_before
        self._declining = self._declining and self.sag_v > _RECOVERED_SAG_V

    def review(self, window: Window, resistance: float) -> None:
        """For a window of steady discharge, with a good count."""
        fall_v = self._bank.chemistry.rest_v - window.mean_mv / self._bank.cells / 1000
        self._measure_capacity(fall_v, window.seconds)
        if self._depth.drawn >= _BANDS[0] and not self._depth.has_afterglow:
            self._compare_with_usual(fall_v, resistance, window.seconds)

    def _measure_capacity(self, fall_v: float, seconds: int) -> None:
        depth = self._depth
        emptiness = (fall_v - _MOST_RESISTANCE * depth.rate) / self._bank.chemistry.slope_v
        held = min(1.0, depth.drawn / min(1.0, max(0.01, emptiness)))
        shows_more = depth.drawn >= _TELLING_DEPTH and held >= max(self.held, _SOUND_SHARE)
        if held and (emptiness >= _TELLING_EMPTINESS or (shows_more and not depth.has_afterglow)):
            # The first reading counts against the nameplate, so that no one window condemns it.
            before = self.held or 1.0
            self.held = before + (held - before) * min(0.5, seconds / _HELD_MEMORY_S)

    def _compare_with_usual(self, fall_v: float, resistance: float, seconds: int) -> None:
        drawn, rate = self._depth.drawn, self._depth.rate
        band = sum(1 for start in _BANDS if drawn >= start) - 1
        beyond_v = fall_v - self._bank.chemistry.slope_v * drawn
        if self._learned_s[band] < _LEARNING_S:
            self._learned_s[band] += seconds
            weight = seconds / self._learned_s[band]
            self._usual_v[band] += (beyond_v - self._usual_v[band]) * weight
            self._usual_rate[band] += (rate - self._usual_rate[band]) * weight
            return
        sag_v = beyond_v - self._usual_v[band] - resistance * (rate - self._usual_rate[band])
        self.sag_v += (sag_v - self.sag_v) * min(1.0, seconds / _SAG_MEMORY_S)
        self._declining = self.sag_v > (_RECOVERED_SAG_V if self._declining else _DECLINING_SAG_V)
