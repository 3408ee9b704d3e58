"""Chooses the settings for a charger that stores them and runs its own stages.

Its memory allows under three writes a day, so this follows the site's duty, not each charge. Every
choice lies within the makers' ranges, and is safe to leave for ever.
"""

from ..compat import const
from .alarms import Alarms
from .bank import Bank

_SHORT_MINUTES = const(90)
_MINUTES = const(120)
_LONG_MINUTES = const(180)
_LEAST_FLOODED_MV = const(2400)
_LEAST_SEALED_MV = const(2370)
_SOLAR_FLOAT_MV = const(2290)
_PUSH_MV = const(25)
# Too little charge costs far more than too much. So the milder profile comes back only after days
# without need, and with enough writes in hand to undo that soon.
_CALM_S = const(3 * 86400)
_WRITES_TO_RELAX = const(6)
_WARMTH_MEMORY_S = const(2 * 86400)
_WARMTH_STEP_K = const(3)
_HOTTEST_C = const(45)
_DANGERS = const(("battery_suspect", "too_hot", "overcharge"))


class StoredProfile:
    def __init__(self) -> None:
        # A reason's code.
        self.name = "stored_usual"
        self.absorption_mv = self.float_mv = self.absorption_minutes = 0
        self._mean_millik: int | None = None
        self._warmth_k = self._calm_s = 0

    def follow_temperature(self, celsius: float, seconds: int) -> None:
        """Only warmth is made up for. A voltage raised for winter would be unsafe in summer."""
        millik, mean = int(1000 * (min(celsius, _HOTTEST_C) - 25)), self._mean_millik
        mean = millik if mean is None else mean + (millik - mean) * seconds // _WARMTH_MEMORY_S
        self._mean_millik, warmth_k = mean, max(0, mean // 1000)
        if abs(warmth_k - self._warmth_k) >= _WARMTH_STEP_K:
            self._warmth_k = warmth_k

    def choose(
        self, bank: Bank, full_is_overdue: bool, alarms: Alarms, writes_left: int, seconds: int
    ) -> None:
        due = full_is_overdue or bank.charge_override == "full"
        self._calm_s = 0 if due else min(_CALM_S, self._calm_s + seconds)
        if any(alarms.ongoing(code) for code in _DANGERS) or "battery_shorted" in alarms.codes:
            self.name = "stored_safe"
        elif due or self.name == "stored_safe":
            self.name = "stored_full_due"
        elif self._calm_s >= _CALM_S and writes_left >= _WRITES_TO_RELAX:
            self.name = "stored_usual"

    def fit(self, bank: Bank, compensated: bool) -> None:
        """Sets the voltages and the time. A `compensated` charger makes up for warmth itself."""
        chemistry, number = bank.chemistry, bank.settings.number
        due, flooded = self.name == "stored_full_due", chemistry.equalise_mv
        absorption_mv, minutes = chemistry.absorption_mv, _MINUTES
        if bank.has_mains and (flooded or not due):
            # Mains has time to spare, so the battery is saved the gassing of a high voltage.
            least_mv = _LEAST_FLOODED_MV if flooded else _LEAST_SEALED_MV
            absorption_mv, minutes = min(absorption_mv, least_mv), _SHORT_MINUTES
        elif due and (compensated or bank.has_thermometer):
            absorption_mv += _PUSH_MV
        minutes = _LONG_MINUTES if due else minutes
        # Off the grid, float lasts only while the sun does, and has to finish the charge.
        float_mv = chemistry.float_mv if bank.has_mains else _SOLAR_FLOAT_MV
        warmth_mv = 0 if compensated else chemistry.compensation_mv_per_k * self._warmth_k
        float_mv = max(chemistry.storage_mv, int(number("float_mv", float_mv)) + warmth_mv)
        absorption_mv = max(float_mv, int(number("absorption_mv", absorption_mv)) + warmth_mv)
        self.float_mv = float_mv * bank.cells
        self.absorption_mv = (
            float_mv if self.name == "stored_safe" else absorption_mv
        ) * bank.cells
        self.absorption_minutes = min(minutes, bank.max_absorption_s // 60)
