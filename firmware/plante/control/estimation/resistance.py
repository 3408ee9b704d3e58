"""The bank's resistance, with its terminals', as steps of the load show it.

It is in ohm-Ah for one cell: a cell's volts for a current of one capacity an hour.
"""

from ...compat import const
from ..bank import Bank

# Over a longer time between two readings, the charge moves the voltage too.
_LONGEST_STEP_S = const(300)
# In capacities an hour: the least step that is exact enough by itself.
_LARGE_STEP = const(0.1)
# The mean remembers steps whose squares add up to this.
_REMEMBERED = const(0.1)
# Resistance grows as the battery empties, so each band of charge has its own usual value.
_LEAST_SOC = const(0.4)
_BAND_SOC = const(0.1)
_BANDS = const(6)
# Age and the seasons raise it more slowly than this. A failing joint does it faster.
_USUAL_RISE_A_DAY = const(0.005)
_USUAL_FALL_A_STEP = const(0.1)
_RISEN_TIMES = const(1.2)
_RISEN_BY = const(0.05)
_STEPS_TO_CONFIRM = const(2)
# Another battery has been fitted if steps of this weight, after a break, show so much less.
_FALLEN_TIMES = const(0.75)
_TELLING_WEIGHT = const(0.015)


class Resistance:
    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        # The mean of the latest steps, and its weight, which is 0 until one has been seen.
        self.ohm_ah = self._weight = 0.0
        self._usual = [0.0] * _BANDS
        # Large steps in a row that showed far more than is usual.
        self._high_steps = 0
        # The mean before a break in the readings, or 0; and that of the steps since.
        self._before_break = self._since_break = self._since_break_weight = 0.0
        # The time since each usual value last rose.
        self._unmoved_s = [0] * _BANDS
        self._before_mv = self._before_ma = self._repeated_s = 0

    @property
    def measured(self) -> bool:
        return self._weight > 0

    @property
    def has_risen(self) -> bool:
        return self._high_steps >= _STEPS_TO_CONFIRM

    @property
    def has_fallen(self) -> bool:
        told = self._since_break_weight >= _TELLING_WEIGHT
        return told and self._since_break < _FALLEN_TIMES * self._before_break

    def expect_another_battery(self) -> None:
        """Nothing was measured for a while."""
        self.lose_track()
        if not self._before_break and self._weight >= 2 * _TELLING_WEIGHT:
            self._before_break, self._since_break_weight = self.ohm_ah, 0.0

    def lose_track(self) -> None:
        self._before_mv = 0

    def pass_time(self, seconds: int) -> None:
        self._unmoved_s = [min(30 * 86400, time_s + seconds) for time_s in self._unmoved_s]

    def observe(self, voltage_mv: int, current_ma: int, seconds: int, soc: float) -> None:
        """Only steps off charge count, since a charge's overpotential is no resistance."""
        bank, before_mv, before_ma = self._bank, self._before_mv, self._before_ma
        off_charge = current_ma <= bank.no_current_ma and voltage_mv <= bank.full_rest_mv
        self._before_mv = voltage_mv if off_charge else 0
        self._before_ma = current_ma
        # A log repeats its last row until the next, which may be an hour's mean.
        seconds += self._repeated_s
        repeated = voltage_mv == before_mv and current_ma == before_ma and not bank.abilities.obeys
        self._repeated_s = min(seconds, 86400) if repeated else 0
        if not (before_mv and off_charge) or abs(current_ma - before_ma) < bank.draining_ma:
            return
        step = (current_ma - before_ma) / bank.capacity_mah
        ohm_ah = (voltage_mv - before_mv) / bank.cells / 1000 / step
        if ohm_ah <= 0 or seconds > _LONGEST_STEP_S or soc < _LEAST_SOC:
            return
        self._weight = min(_REMEMBERED, self._weight) + step * step
        self.ohm_ah += (ohm_ah - self.ohm_ah) * step * step / self._weight
        if self._since_break_weight >= _TELLING_WEIGHT:  # It is the same battery.
            self._before_break = self._since_break_weight = 0.0
        if self._before_break:
            self._since_break_weight += step * step
            self._since_break += (
                (ohm_ah - self._since_break) * step * step / self._since_break_weight
            )
        if abs(step) >= _LARGE_STEP:
            self._compare(ohm_ah, min(_BANDS - 1, int((soc - _LEAST_SOC) / _BAND_SOC)))

    def _compare(self, ohm_ah: float, band: int) -> None:
        usual = self._usual[band]
        if not usual:
            self._usual[band] = 0.0 if self._high_steps else ohm_ah
            return
        if ohm_ah > _RISEN_TIMES * usual + _RISEN_BY:
            self._high_steps = min(_STEPS_TO_CONFIRM, self._high_steps + 1)
            return
        self._high_steps = 0
        if ohm_ah > usual:
            most = usual * (1 + _USUAL_RISE_A_DAY * self._unmoved_s[band] / 86400)
            self._usual[band] = min(most, ohm_ah)
            self._unmoved_s[band] = 0
        else:
            self._usual[band] = usual + (ohm_ah - usual) * _USUAL_FALL_A_STEP
