"""Compares diesel with the battery's wear. Every cost is in litres."""

from ...compat import const
from ..bank import Bank
from ..estimation.wear import Wear

# Jan's equation 2.36: litres an hour for each watt given, and for each watt of the rating.
_LITRES_PER_WH = const(0.246e-3)
_IDLE_LITRES_PER_WH = const(0.08415e-3)
# Of the energy that goes through the charger, the battery and the inverter.
_ROUND_TRIP_LOSS = const(0.3)
# $305 for 12 V and 220 Ah.
_USUAL_PRICE_PER_WH = const(0.115)


class Fuel:
    def __init__(self, bank: Bank, wear: Wear) -> None:
        number = bank.settings.number
        self._wear = wear
        self.rated_w = number("generator_w")
        self.least_w = self.rated_w * number("generator_min_load")
        self._bank_wh = bank.capacity_mah * bank.cells / 500
        price = number("battery_price", _USUAL_PRICE_PER_WH * self._bank_wh)
        self._cycle = price / number("fuel_price") / bank.chemistry.rated_cycles
        if bank.initial_health < 1:
            # A used bank has fewer cycles left to spread its price over.
            self._cycle /= bank.initial_health**5

    def sulphate(self, seconds: int) -> float:
        """What this long without a full charge has cost, and about what one would now save."""
        wear = self._wear
        return wear.sulphation * wear.daily_cycles * seconds / 86400 * self._cycle

    def to_store(self, missing: float) -> float:
        """`missing` is in nameplate capacities."""
        return missing * self._bank_wh * _LITRES_PER_WH

    def to_run(self, hours: float, load_w: float) -> float:
        """Beyond the fuel for the load itself."""
        spare_w = max(0.0, self.least_w - load_w)
        return hours * (self.rated_w * _IDLE_LITRES_PER_WH + spare_w * _LITRES_PER_WH)

    def storing_pays(self, load_w: float) -> bool:
        """Charge hard and stop sooner, rather than run on for the load alone."""
        by_battery = self._cycle / self._bank_wh + _ROUND_TRIP_LOSS * _LITRES_PER_WH
        return self.rated_w * _IDLE_LITRES_PER_WH > by_battery * load_w
