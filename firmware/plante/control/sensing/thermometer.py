"""Decides which temperature readings to believe.

A battery is heavy and warms slowly, so a jump is the sensor's doing. A false cold reading is the
dangerous one, because it raises the charge voltage.
"""

from ...compat import const

_COLDEST_PLAUSIBLE_C = const(-40)
_HOTTEST_PLAUSIBLE_C = const(125)
# A DS18B20 powers up reading 85 C, so a first reading this hot has to last to be believed.
_HOTTEST_FIRST_C = const(80)
_LARGEST_STEP_K = const(5)
_FASTEST_DRIFT_S_PER_K = const(300)
_CONFIRM_S = const(120)
# After a jump, a colder level is believed only if it is this mild or this close to the old one.
_MILD_C = const(15)
_CLOSE_K = const(10)
_ASSUMED_WHEN_FAILED_C = const(35)


class Thermometer:
    def __init__(self) -> None:
        self.believed_c = 25.0
        self.failed = False
        self._has_reading = False
        self._suspect_s = -1
        self._new_level_c = 0.0
        self._new_level_s = -1

    @property
    def cautious_c(self) -> float:
        """The temperature to charge by: on the warm side once the sensor has failed."""
        return max(self.believed_c, _ASSUMED_WHEN_FAILED_C) if self.failed else self.believed_c

    def read(self, reading_c: float | None, seconds: int) -> None:
        if reading_c is not None and _COLDEST_PLAUSIBLE_C <= reading_c <= _HOTTEST_PLAUSIBLE_C:
            allowed_k = _LARGEST_STEP_K + seconds // _FASTEST_DRIFT_S_PER_K
            if (
                -allowed_k <= reading_c - self.believed_c <= allowed_k
                or (not self._has_reading and reading_c <= _HOTTEST_FIRST_C)
                or self._has_settled(reading_c, seconds)
            ):
                self.believed_c = reading_c
                self._has_reading = True
                self.failed = False
                self._suspect_s = self._new_level_s = -1
                return
        else:
            self._new_level_s = -1
        # The clock starts at the first suspect reading, so one stray never fails the sensor.
        self._suspect_s = 0 if self._suspect_s < 0 else min(_CONFIRM_S, self._suspect_s + seconds)
        self.failed = self._suspect_s >= _CONFIRM_S or not self._has_reading

    def _has_settled(self, reading_c: float, seconds: int) -> bool:
        if self._new_level_s < 0 or abs(reading_c - self._new_level_c) > _CLOSE_K:
            self._new_level_c = reading_c
            self._new_level_s = 0
            return False
        self._new_level_s = min(_CONFIRM_S, self._new_level_s + seconds)
        credible = reading_c >= min(_MILD_C, self.believed_c - _CLOSE_K)
        return credible and self._new_level_s >= _CONFIRM_S
