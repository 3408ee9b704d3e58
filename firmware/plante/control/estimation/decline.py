"""Has the voltage in a discharge sunk, at equal depth, since the battery was first seen?

Charge is in nameplate capacities, and voltages are for one cell.
"""

from ...compat import const
from ..bank import Bank
from .depth import Depth

# Each band of depth lies between two of these. Any deeper, the knee magnifies every small change.
_EDGES = const((0.05, 0.1, 0.15, 0.2, 0.3, 0.45, 0.6))
# A band's usual voltage is the mean of its first passes. It is compared after the first few.
_LEARNING_PASSES = const(20)
_LEAST_PASSES = const(2)
# After these, a reading is left out of it if it is low by this share of a telling sag.
_TRUSTING_PASSES = const(3)
_USUAL_SHARE = const(0.6)
# The sag is the mean over about this much charge.
_SAG_MEMORY = const(0.3)
# A sag counts once it is this many times the battery's own scatter, within these limits. With the
# seasons, two sound real banks sank by 30 mV.
_SCATTER_TIMES = const(8)
_TELLING_SAG_V = const((0.015, 0.04))
# It must also stand for this share of the capacity. A shallow discharge is read as if this deep,
# since a failing cell lowers the voltage by about as much at any depth.
_TELLING_LOSS = const(0.17)
_LEAST_DEPTH = const(0.3)
# In ohm-Ah. Deep in a discharge, a cell sags by up to this much more than steps of the load show.
_RESISTANCE_SIGMA = const(0.5)
# By trial: so many times less sag will do when a decline is due, and ends one that has shown.
_DUE_TIMES = const(1.7)
_RECOVERED_TIMES = const(4)


class Decline:
    def __init__(self, bank: Bank, depth: Depth) -> None:
        self._bank = bank
        self._depth = depth
        # For each band: its usual fall of voltage beyond the slope, at which rate, over how many
        # passes.
        self._usual_v = [0.0] * (len(_EDGES) - 1)
        self._usual_rate = list(self._usual_v)
        self._passes = list(self._usual_v)
        # How far the voltage strayed from the usual one while that was learned, over what charge.
        self._scatter_v = self._learned = 0.0
        # Lately: how far the voltage was under the usual one, at what depth, and the part of that
        # which a change of load may explain.
        self.sag_v = self._sag_depth = self._load_v = 0.0
        self.shows = False
        # Its use should have worn it well down by now, so that less sag will do.
        self.is_due = False

    @property
    def telling_v(self) -> float:
        noise_v = min(_TELLING_SAG_V[1], max(_TELLING_SAG_V[0], _SCATTER_TIMES * self._scatter_v))
        loss_v = self._fall_v * _TELLING_LOSS / (1 - _TELLING_LOSS)
        return max(noise_v, loss_v) + self._load_v

    @property
    def share_kept(self) -> float:
        """Of what the battery held before."""
        return self._fall_v / (self._fall_v + max(0.0, self.sag_v))

    @property
    def most_kept(self) -> float:
        return 1 - max(0.0, self.sag_v - self.telling_v) / self._bank.chemistry.slope_v

    @property
    def _fall_v(self) -> float:
        return self._bank.chemistry.slope_v * max(_LEAST_DEPTH, self._sag_depth)

    def put_back(self, sag_v: float) -> None:
        self.sag_v = sag_v
        self._judge()

    def review(self, window_mv: int, seconds: int, drawn: float, resistance: float) -> None:
        """For a window of steady discharge, with a good count. `drawn` is as if at 25 C."""
        if not (self._depth.is_telling and _EDGES[0] <= drawn < _EDGES[-1]):
            return
        chemistry, rate = self._bank.chemistry, self._depth.rate
        band, charge = sum(1 for edge in _EDGES if drawn >= edge) - 1, rate * seconds / 3600
        fall_v = chemistry.rest_v - window_mv / self._bank.cells / 1000
        beyond_v = fall_v - chemistry.slope_v * drawn
        extra_rate = rate - self._usual_rate[band]
        sag_v = beyond_v - self._usual_v[band] - resistance * extra_rate
        if self._passes[band] >= _LEAST_PASSES:
            weight = min(1.0, charge / _SAG_MEMORY)
            self.sag_v += (sag_v - self.sag_v) * weight
            self._sag_depth += (drawn - self._sag_depth) * weight
            self._load_v += (abs(extra_rate) * _RESISTANCE_SIGMA - self._load_v) * weight
            self._judge()
        sinking = self._passes[band] > _TRUSTING_PASSES and sag_v > self.telling_v * _USUAL_SHARE
        if self._passes[band] < _LEARNING_PASSES and not (sinking or self.shows):
            self._learn(band, charge, beyond_v, sag_v)

    def _learn(self, band: int, charge: float, beyond_v: float, sag_v: float) -> None:
        if self._passes[band] >= 1:
            self._learned += charge
            self._scatter_v += (abs(sag_v) - self._scatter_v) * charge / self._learned
        passed = charge / (_EDGES[band + 1] - _EDGES[band])
        self._passes[band] += passed
        weight = passed / self._passes[band]
        self._usual_v[band] += (beyond_v - self._usual_v[band]) * weight
        self._usual_rate[band] += (self._depth.rate - self._usual_rate[band]) * weight

    def _judge(self) -> None:
        least_v = self.telling_v
        if self.is_due:
            least_v = self._load_v + (least_v - self._load_v) / _DUE_TIMES
        self.shows = self.sag_v > least_v / (_RECOVERED_TIMES if self.shows else 1)
