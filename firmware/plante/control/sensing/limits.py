"""The limits of voltage, current and temperature beyond which `safety` forbids charging."""

from ...compat import const
from ..bank import Bank
from ..last_decision import LastDecision

_TEMPERATURE_HYSTERESIS_K = const(5)
_OVERCURRENT_CONFIRM_S = const(10)
_SENSOR_RECOVERY_S = const(10)
_VOLTAGE_RECOVERY_S = const(300)
_OVERCURRENT_RECOVERY_S = const(600)
_RESCUE_S = const(1800)


class Limits:
    """Each limit that was crossed stays so until the readings have been sound for a while."""

    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        # Reasons, or empty.
        self.tripped = self.temperature_fault = self._latest = ""
        self._recovery_s = 0
        self._overcurrent_s = -1
        # The bank has been too low to charge, and is not yet back at its cut-off.
        self.rescuing = False
        self._rescue_s = 0

    def check(
        self,
        voltage_mv: int,
        current_ma: int,
        temperature_c: float,
        last: LastDecision,
        seconds: int,
    ) -> None:
        bank = self._bank
        if self._recovery_s:
            self._recovery_s = max(0, self._recovery_s - seconds)
        if voltage_mv > (bank.overcharged_mv if last.overcharging else bank.overvoltage_mv):
            self._trip("overvoltage", _VOLTAGE_RECOVERY_S)
        if voltage_mv < bank.low_mv:
            self._check_flat_bank(voltage_mv, seconds if last.charger.current_ma else 0)
        else:
            self.rescuing = False
            self._rescue_s = 0
        if current_ma > bank.charge_trip_ma:
            self._overcurrent_s = 0 if self._overcurrent_s < 0 else self._overcurrent_s + seconds
            if self._overcurrent_s >= _OVERCURRENT_CONFIRM_S:
                self._trip("charge_overcurrent", _OVERCURRENT_RECOVERY_S)
        else:
            self._overcurrent_s = -1

        if temperature_c > bank.max_temperature_c:
            self.temperature_fault = "too_hot"
        elif temperature_c < bank.min_temperature_c:
            self.temperature_fault = "too_cold"
        elif self.temperature_fault:
            hot = self.temperature_fault == "too_hot"
            limit_c = bank.max_temperature_c if hot else bank.min_temperature_c
            if abs(temperature_c - limit_c) >= _TEMPERATURE_HYSTERESIS_K:
                self.temperature_fault = ""

        self.tripped = self._latest if self._recovery_s else ""

    def sensor_failed(self, reason: str) -> None:
        self._trip(reason, _SENSOR_RECOVERY_S)
        self.tripped = reason

    def _check_flat_bank(self, voltage_mv: int, charged_s: int) -> None:
        """A bank that was seen to run down is flat. Any other may have half the cells, and boil."""
        bank = self._bank
        least_mv = bank.heavy_cutoff_mv if self.rescuing else bank.min_chargeable_mv
        self.rescuing = voltage_mv < least_mv
        self._rescue_s = max(0, self._rescue_s - charged_s) if self.rescuing else _RESCUE_S
        if not self._rescue_s:
            self._trip("too_low_to_charge", _VOLTAGE_RECOVERY_S)

    def _trip(self, reason: str, recovery_s: int) -> None:
        if recovery_s >= self._recovery_s:
            self._latest = reason
            self._recovery_s = recovery_s
