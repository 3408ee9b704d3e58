"""What the firmware believes about one cell, and how readings change that belief.

Charge is in nameplate capacities and `rate` is the discharge current in capacities an hour:

    volts = rest - drop - resistance * rate - knee * shape + memory * past + glow + misfit

`drop` is the slope times the missing charge. Tracking it, not the charge, keeps the filter linear.
`past` is the recent overvoltage, which a cell lets go of slowly. `glow` is what is left of the last
partial charge's afterglow. `misfit` stands for all that this leaves out, so that many readings with
the same error count as one.
"""

from math import exp, sqrt

from ...compat import const
from ..chemistry import Chemistry
from .kalman import Kalman

_DROP = const(0)
OFFSET = const(1)
LOSS = const(2)
REST = const(3)
SLOPE = const(4)
RESISTANCE = const(5)
KNEE = const(6)
_MEMORY = const(7)
_MISFIT = const(8)
AFTERGLOW = const(9)
UNKNOWN_DOUBT = 0.3

_GUESS_DOUBT = const(0.2)
# The misfit is a new one after this long, or after this much charge has moved.
_MISFIT_HOURS = const(12.0)
_MISFIT_CHARGE = const(0.3)
_NOISE_V = const(0.003)
_MEMORY_HOURS = const(1.0)
_SURFACE_CHARGE_DOUBT = const(0.3)
_UNSETTLED_DOUBT = const(0.2)
_KNEE_SPREAD = const(0.8)
_KNEE_DOUBT = const(0.4)
# Real banks stood 40 to 115 mV a cell too high after a partial charge. Its fading is known roughly.
_AFTERGLOW_V = const(0.04)
_AFTERGLOW_DOUBT = const(0.2)
_REFITTED_SLOPE_DOUBT = const(0.25)
_COUNT_DOUBT = const(0.01)
_SURPRISE_DEVIATIONS = const(4.0)
# What is learned wanders by its first doubt in this time, so it can follow an ageing battery.
_WANDER_HOURS = const(5 * 365 * 24)
_LIMITS = (
    (OFFSET, -0.005, 0.005),
    (LOSS, -0.03, 0.1),
    (REST, 2.02, 2.22),
    (SLOPE, 0.08, 4.0),
    (RESISTANCE, 0.02, 5.0),
    (KNEE, 0.0, 1.5),
    (_MEMORY, 0.0, 0.6),
    (AFTERGLOW, 0.0, 0.2),
)


def knee_shape(depth: float, rate: float) -> float:
    """How the voltage falls away near empty, and sooner under load."""
    depth = 1.0 if depth > 1 else depth if depth > 0 else 0.0
    square = depth * depth
    return ((rate if rate > 0 else 0.0) + 0.01 * square) * square / (1.05 - depth)


class CellModel(Kalman):
    def __init__(self, kind: Chemistry) -> None:
        rest_v, rest_doubt_v, resistance_doubt, resistance, knee, memory, misfit_v = kind.discharge
        self._first_doubts = [
            0.06,
            0.001,
            0.012,
            rest_doubt_v,
            0.04,
            resistance_doubt * resistance,
            _KNEE_SPREAD * knee,
            0.1,
            misfit_v,
            _AFTERGLOW_V,
        ]
        mean = [0.1, 0.0, 0.01, rest_v, kind.slope_v, resistance, knee, memory, 0.0, _AFTERGLOW_V]
        super().__init__(mean, self._first_doubts)
        # Until the first charge, a vented cell's tabled slope is surer than any first guess.
        if kind.equalise_mv:
            self.forget(SLOPE, 0.0)
        # In the middle of the latest window, and at its end.
        self._past_v = self._latest_v = 0.0
        # The latest window's overvoltage, and how much that has lately changed.
        self._over_v = self._step_v = 0.0

    @property
    def stored_mean(self) -> list[float]:
        """The stored format has no afterglow in its mean, nor in its `triangle`."""
        return self.mean[:AFTERGLOW]

    @stored_mean.setter
    def stored_mean(self, values: list[float]) -> None:
        self.mean[:AFTERGLOW] = values

    @property
    def triangle(self) -> list[float]:
        """Half the covariance, which is all that need be stored."""
        rows = self.covariance[:AFTERGLOW]
        return [value for index, row in enumerate(rows) for value in row[: index + 1]]

    @triangle.setter
    def triangle(self, values: list[float]) -> None:
        rows, remaining = self.covariance, iter(values)
        for index in range(AFTERGLOW):
            for other in range(index + 1):
                rows[index][other] = rows[other][index] = next(remaining)

    @property
    def most_afterglow_v(self) -> float:
        return self.mean[AFTERGLOW]

    @most_afterglow_v.setter
    def most_afterglow_v(self, volts: float) -> None:
        self.mean[AFTERGLOW] = volts

    @property
    def missing(self) -> float:
        return self.mean[_DROP] / self.mean[SLOPE]

    @missing.setter
    def missing(self, counted: float) -> None:
        self.mean[_DROP] = counted * self.mean[SLOPE]

    @property
    def doubt(self) -> float:
        return self.deviation(_DROP) / self.mean[SLOPE]

    def set_doubt(self, doubt: float) -> None:
        self.forget(_DROP, doubt * self.mean[SLOPE])

    def add_doubt(self, doubt: float) -> None:
        doubt_v = doubt * self.mean[SLOPE]
        self.loosen(_DROP, doubt_v * doubt_v)

    def volts(self, missing: float, rate: float, capacity: float) -> float:
        """Once the cell has settled at this rate."""
        mean = self.mean
        sag_v = mean[RESISTANCE] * rate + mean[KNEE] * knee_shape(missing / capacity, rate)
        return mean[REST] - mean[SLOPE] * missing - sag_v / (1 - mean[_MEMORY])

    @property
    def settled_resistance(self) -> float:
        return self.mean[RESISTANCE] / (1 - self.mean[_MEMORY])

    def missing_at(self, volts: float, rate: float, capacity: float) -> float:
        low, high = 0.0, capacity
        for _ in range(9):
            middle = (low + high) / 2
            if self.volts(middle, rate, capacity) > volts:
                low = middle
            else:
                high = middle
        return (low + high) / 2

    def start(self, missing: float, volts: float, rate: float) -> None:
        """From a first guess. Nobody knows what the cell was doing a moment ago."""
        self.missing, self.mean[_MISFIT] = missing, 0.0
        self.set_doubt(UNKNOWN_DOUBT)
        self.doubt_again(_MISFIT)
        self._over_v = self._past_v = self._latest_v = -self.settled_resistance * max(0.0, rate)

    def refit(self, slope_v: float) -> None:
        """The count is right, and the battery has changed."""
        missing, doubt = self.missing, self.doubt
        self.mean[SLOPE], self.missing = slope_v, missing
        self.set_doubt(doubt)
        self.forget(SLOPE, _REFITTED_SLOPE_DOUBT * slope_v)
        self.spread(_DROP, ((_DROP, 1.0), (SLOPE, missing)))

    def doubt_again(self, *states: int) -> None:
        for state in states:
            self.forget(state, self._first_doubts[state])

    def remember(self, volts: float, rate: float | None, missing: float, hours: float) -> None:
        """`rate` is None while a charger holds the voltage up."""
        mean, before_v = self.mean, self._latest_v
        if rate is not None:
            over_v = -mean[RESISTANCE] * rate
        else:
            over_v = volts - mean[REST] + mean[SLOPE] * missing - mean[_MEMORY] * before_v
            over_v = over_v if over_v > 0 else 0.0
        over_v /= 1 - mean[_MEMORY]
        self._step_v, self._over_v = abs(over_v - self._over_v) + self._step_v / 4, over_v
        self._latest_v = over_v + (before_v - over_v) * exp(-hours / _MEMORY_HOURS)
        self._past_v = (before_v + self._latest_v) / 2

    def drift(self, hours: float, drawn: float, lossy_charge: float, moved_charge: float) -> None:
        """Counting went on for this long, and is less sure for it."""
        if lossy_charge and not self.covariance[SLOPE][SLOPE]:
            self.doubt_again(SLOPE)
        slope_v = self.mean[SLOPE]
        self.spread(
            _DROP,
            (
                (_DROP, 1.0),
                (SLOPE, drawn),
                (OFFSET, slope_v * hours),
                (LOSS, slope_v * lossy_charge),
            ),
        )
        self.add_doubt(_COUNT_DOUBT * sqrt(moved_charge))
        if self.doubt > UNKNOWN_DOUBT:
            self.set_doubt(UNKNOWN_DOUBT)
        kept = exp(-hours / _MISFIT_HOURS - moved_charge / _MISFIT_CHARGE)
        self.mean[_MISFIT] *= kept
        self.fade(_MISFIT, kept, self._first_doubts[_MISFIT] ** 2 * (1 - kept * kept))

    def wander(self, hours: float) -> None:
        for state, _, _ in _LIMITS:
            first = self._first_doubts[state]
            if 0 < self.deviation(state) < first:
                self.loosen(state, first * first * hours / _WANDER_HOURS)

    def weigh_missing(self, missing: float, doubt: float) -> None:
        if self.doubt > _GUESS_DOUBT:  # The error of a mere guess teaches nothing.
            self.missing = missing
            self.set_doubt(doubt)
            return
        shared, variance = self.project(((_DROP, 1.0), (SLOPE, -self.missing)))
        slope_v = self.mean[SLOPE]
        variance += doubt * slope_v * doubt * slope_v
        self._learn(shared, variance, missing * slope_v - self.mean[_DROP])

    def weigh_voltage(self, volts: float, rate: float, capacity: float, afterglow: float) -> bool:
        """A reading at rest or under load. False if it is too far off to be believed."""
        drop_v, _, _, rest_v, slope_v, resistance, knee, memory, misfit_v, glow_v = self.mean
        depth, past_v = drop_v / slope_v / capacity, self._past_v
        shape = knee_shape(depth, rate)
        steepness = (shape - knee_shape(depth - 0.02, rate)) / (0.02 * capacity * slope_v)
        expected_v = rest_v - drop_v - resistance * rate - knee * shape
        surprise_v = volts - (expected_v + memory * past_v + glow_v * afterglow + misfit_v)
        shared, variance = self.project(
            (
                (_DROP, -1 - knee * steepness),
                (REST, 1.0),
                (RESISTANCE, -rate),
                (KNEE, -shape),
                (_MEMORY, past_v),
                (_MISFIT, 1.0),
                (AFTERGLOW, afterglow),
            )
        )
        doubt_v = (
            _NOISE_V
            + _KNEE_DOUBT * (knee + 0.05) * shape
            + _UNSETTLED_DOUBT * self._step_v
            + _SURFACE_CHARGE_DOUBT * max(0.0, past_v)
            + _AFTERGLOW_DOUBT * glow_v * afterglow
        )
        variance += doubt_v * doubt_v
        if surprise_v * surprise_v > _SURPRISE_DEVIATIONS * _SURPRISE_DEVIATIONS * variance:
            return False
        self._learn(shared, variance, surprise_v)
        if self.mean[_DROP] < 0:
            self.pin(_DROP, 0.0)
            self._keep_within_limits()
        return True

    def _learn(self, shared: list[float], variance: float, surprise: float) -> None:
        self.learn(shared, variance, surprise)
        self._keep_within_limits()

    def _keep_within_limits(self) -> None:
        mean = self.mean
        for state, lowest, highest in _LIMITS:
            if not lowest <= mean[state] <= highest:
                mean[state] = lowest if mean[state] < lowest else highest
