"""Learns the depth at which this site's loads will stop, from the voltage in each discharge.

Charge is in nameplate capacities, and voltages are for one cell.
"""

from ...compat import const
from ..bank import Bank
from .depth import Depth
from .window import Window

# These were chosen on two real banks' logs. docs/gauge.md has the scores.
# Bad news is taken in sooner than good, which may be only the last charge's afterglow.
_FALLS_WITHIN_S = const(3600)
_RISES_WITHIN_S = const(2 * 3600)
_LEAST_DEPTH = const(0.04)
_SETTLED_AFTERGLOW = const(0.4)
# The slope of earlier discharges counts as much as one this deep.
_SLOPE_PRIOR_DEPTH = const(0.4)
_SLOPE_MEMORY = const(0.3)
_LEAST_SLOPE_DEPTH = const(0.1)
_LEAST_SLOPE_V = const(0.12)
# While the voltage is above the stop, up to this much is always left.
_LEAST_LEFT = const(0.02)


class Reserve:
    def __init__(self, bank: Bank, depth: Depth) -> None:
        self._bank = bank
        self._depth = depth
        # The rest volts that a whole capacity takes off.
        self._slope_v = bank.chemistry.slope_v
        # Below 0 until it has been worked out.
        self._stop_depth = -1.0

    def left(self, resistance: float) -> float:
        if self._stop_depth < 0:
            self.start_afresh(resistance)
        return max(0.0, self._stop_depth - self._depth.drawn)

    def stops_before_the_knee(self, resistance: float) -> bool:
        """Only then does the voltage fall to the stop in a straight line."""
        chemistry = self._bank.chemistry
        return self._rest_v_at_stop(resistance) > chemistry.rest_v - chemistry.slope_v

    def start_afresh(self, resistance: float) -> None:
        """After a full charge, or when the voltage at which the loads stop has changed."""
        fall_v = self._bank.chemistry.rest_v - self._rest_v_at_stop(resistance)
        self._stop_depth = max(0.0, fall_v / self._slope_v)

    def review(self, window: Window, resistance: float) -> None:
        """For a window of steady discharge."""
        bank, depth = self._bank, self._depth
        settled = depth.afterglow < _SETTLED_AFTERGLOW
        drawn, volts = depth.drawn, window.mean_mv / bank.cells / 1000
        rest_v = volts + resistance * depth.rate
        fall_v = bank.chemistry.rest_v - rest_v + _SLOPE_PRIOR_DEPTH * self._slope_v
        slope_v = max(_LEAST_SLOPE_V, fall_v / (drawn + _SLOPE_PRIOR_DEPTH))
        if self._stop_depth < 0:
            self.start_afresh(resistance)
        change = drawn + (rest_v - self._rest_v_at_stop(resistance)) / slope_v - self._stop_depth
        if drawn > _LEAST_DEPTH and (change < 0 or settled):
            within_s = _FALLS_WITHIN_S if change < 0 else _RISES_WITHIN_S
            self._stop_depth += change * min(1.0, window.seconds / within_s)
        if drawn > _LEAST_SLOPE_DEPTH and settled:
            weight = depth.rate * window.seconds / 3600 * drawn / _SLOPE_MEMORY
            self._slope_v += (slope_v - self._slope_v) * min(1.0, weight)
        above_stop = min(_LEAST_LEFT, (volts - self._stop_v(depth.rate)) / slope_v)
        self._stop_depth = max(self._stop_depth, drawn + above_stop, 0.0)

    def _stop_v(self, rate: float) -> float:
        bank = self._bank
        stop_mv = bank.abilities.stop_mv or bank.cutoff_mv(int(rate * bank.capacity_mah))
        return stop_mv / bank.cells / 1000

    def _rest_v_at_stop(self, resistance: float) -> float:
        rate = self._depth.usual_rate
        return self._stop_v(rate) + resistance * rate
