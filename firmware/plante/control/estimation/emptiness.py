"""How empty a voltage says that a battery is, whoever made it and whatever it holds."""

from ...compat import const
from ..bank import Bank

# The curves of five sound real banks, and of makers' tables, lie between two straight lines. One
# starts this far under the tabled rest voltage and is this steep; the other is this high and flat.
_LOWEST_START_V = const(0.035)
_STEEPEST_SLOPE_V = const(0.28)
_HIGHEST_START_V = const(0.015)
_FLATTEST_SLOPE_V = const(0.15)
# No sound cell sags by more than this many ohm-Ah, plus this once the load is well on.
_MOST_RESISTANCE = const(0.75)
_MOST_ACTIVATION_V = const(0.025)
_ACTIVATED_RATE = const(0.05)
# From here on the curve bends down, to the voltage at which a battery is reported low. It is then
# about this empty, and at least this, unless the load is so heavy that its sag may be the cause.
_BEND = const(0.75)
_LIKELY_AT_END = const(0.92)
_LEAST_AT_END = const(0.82)
_LEAST_TO_END = const(0.4)
_FASTEST_ENDING_RATE = const(0.2)
_EMPTIES_A_VOLT = const(1.0)
_NEARLY_FULL = const(0.05)


class Emptiness:
    """From 0 to 1: the least, the likely and the most. Voltages are for one cell."""

    def __init__(self, bank: Bank, voltage_mv: int, rate: float, resistance: float) -> None:
        chemistry = bank.chemistry
        fall_v = chemistry.rest_v - voltage_mv / bank.cells / 1000
        sag_v = resistance * rate
        most_sag_v = max(sag_v, _MOST_RESISTANCE * bank.resistance_ratio * rate)
        most_sag_v += _MOST_ACTIVATION_V * min(1.0, rate / _ACTIVATED_RATE)
        self.least = min(1.0, (fall_v - most_sag_v - _LOWEST_START_V) / _STEEPEST_SLOPE_V)
        self.most = min(1.0, (fall_v - sag_v / 2 + _HIGHEST_START_V) / _FLATTEST_SLOPE_V)

        end_mv = bank.cutoff_mv(int(rate * bank.capacity_mah)) + bank.warning_mv
        past_bend_v = fall_v - sag_v - _BEND * chemistry.slope_v
        to_end_v = (voltage_mv - end_mv) / bank.cells / 1000
        if past_bend_v <= 0:
            self.likely = max(_NEARLY_FULL, _BEND + past_bend_v / chemistry.slope_v)
        elif to_end_v > 0:
            self.likely = _BEND + (_LIKELY_AT_END - _BEND) * past_bend_v / (past_bend_v + to_end_v)
        else:
            self.likely = min(1.0, _LIKELY_AT_END - to_end_v * _EMPTIES_A_VOLT)
        slow = rate <= _FASTEST_ENDING_RATE
        self.at_end = to_end_v <= 0 and slow and self.least >= _LEAST_TO_END
        if self.at_end:
            self.least = max(self.least, _LEAST_AT_END)
