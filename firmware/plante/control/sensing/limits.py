"""The limits of voltage, current and temperature beyond which `safety` forbids charging."""

from ...compat import const
from ..bank import Bank
from ..last_decision import LastDecision
from .thermometer import Thermometer

_TEMPERATURE_HYSTERESIS_K = const(5)
_WITHIN_LIMIT_S = const(3600)
# With no reading, a battery is given this long to come to the room's temperature.
_UNMEASURED_WAIT_S = const(12 * 3600)
_OVERCURRENT_CONFIRM_S = const(10)
_SENSOR_RECOVERY_S = const(10)
_VOLTAGE_RECOVERY_S = const(300)
_OVERCURRENT_RECOVERY_S = const(600)
_RESCUE_S = const(1800)
_RESCUE_EVERY_S = const(6 * 3600)


class Limits:
    """Each limit that was crossed stays so until the readings have been sound for a while."""

    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        # Reasons, or empty.
        self.tripped = self.temperature_fault = self._latest = ""
        self._recovery_s = self._within_s = 0
        # It has crossed a limit of temperature, and is not yet well inside it again.
        self.near_temperature_limit = False
        self._overcurrent_s = -1
        # The bank has been too low to charge, and is not yet back at its cut-off.
        self.rescuing = False
        # The time on charge that the rescue has left, and after that the wait for another.
        self._rescue_s = self._next_rescue_s = 0

    def check(self, voltage_mv: int, current_ma: int, last: LastDecision, seconds: int) -> None:
        bank = self._bank
        if self._recovery_s:
            self._recovery_s = max(0, self._recovery_s - seconds)
        if voltage_mv > (bank.overcharged_mv if last.overcharging else bank.overvoltage_mv):
            self._trip("overvoltage", _VOLTAGE_RECOVERY_S)
        if voltage_mv < bank.low_mv:
            self._check_flat_bank(voltage_mv, current_ma, seconds)
        else:
            self.rescuing = False
            self._rescue_s = self._next_rescue_s = 0
        if current_ma > bank.charge_trip_ma:
            self._overcurrent_s = 0 if self._overcurrent_s < 0 else self._overcurrent_s + seconds
            if self._overcurrent_s >= _OVERCURRENT_CONFIRM_S:
                self._trip("charge_overcurrent", _OVERCURRENT_RECOVERY_S)
        else:
            self._overcurrent_s = -1

        self.tripped = self._latest if self._recovery_s else ""

    def check_temperature(self, thermometer: Thermometer, seconds: int) -> None:
        """A battery that stays just inside its limit is charged again, gently."""
        bank, celsius = self._bank, thermometer.believed_c
        margin_k = min(bank.max_temperature_c - celsius, celsius - bank.min_temperature_c)
        if margin_k < 0 and not thermometer.failed:
            self.temperature_fault = "too_hot" if celsius > bank.max_temperature_c else "too_cold"
            self._within_s = 0
            self.near_temperature_limit = True
        elif margin_k >= _TEMPERATURE_HYSTERESIS_K:
            self.temperature_fault = ""
            self.near_temperature_limit = False
        elif self.temperature_fault:
            self._within_s += seconds
            if self._within_s >= (_UNMEASURED_WAIT_S if thermometer.failed else _WITHIN_LIMIT_S):
                self.temperature_fault = ""

    def sensor_failed(self, reason: str) -> None:
        self._trip(reason, _SENSOR_RECOVERY_S)
        self.tripped = reason

    def _check_flat_bank(self, voltage_mv: int, current_ma: int, seconds: int) -> None:
        """A bank that was seen to run down is flat. Any other may have half the cells, and boil."""
        bank = self._bank
        least_mv = bank.heavy_cutoff_mv if self.rescuing else bank.min_chargeable_mv
        self.rescuing = voltage_mv < least_mv
        if not self.rescuing or 0 < self._next_rescue_s <= seconds:
            self._rescue_s = _RESCUE_S
            self._next_rescue_s = 0
        elif self._next_rescue_s:
            self._next_rescue_s -= seconds
        elif self._rescue_s and current_ma > bank.trickle_ma:
            self._rescue_s = max(0, self._rescue_s - seconds)
            self._next_rescue_s = 0 if self._rescue_s else _RESCUE_EVERY_S
        if not self._rescue_s:
            self._trip("too_low_to_charge", _VOLTAGE_RECOVERY_S)

    def _trip(self, reason: str, recovery_s: int) -> None:
        if recovery_s >= self._recovery_s:
            self._latest = reason
            self._recovery_s = recovery_s
