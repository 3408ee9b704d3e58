"""What a computer on the loads needs to know: is it on battery, is that low, and for how long?"""

from ...compat import const
from ..bank import Bank
from ..equipment import Equipment
from ..estimation import Estimation
from ..seam import Commands
from ..sensing import Sensing
from .load_protection import LoadProtection

_FALL_CELL_MV = const(10)


class Backup:
    def __init__(
        self,
        bank: Bank,
        sensing: Sensing,
        estimation: Estimation,
        equipment: Equipment,
        protection: LoadProtection,
    ) -> None:
        self._bank = bank
        self._sensing = sensing
        self._estimation = estimation
        self._equipment = equipment
        self._protection = protection
        # A low voltage is timed as it falls: its last level, the time since, and the fall before.
        self.level_mv = self._level_s = self._fall_s = 0

    def time_the_fall(self) -> None:
        bank, voltage_mv = self._bank, self._sensing.voltage_mv
        fallen_mv, step_mv = self.level_mv - voltage_mv, _FALL_CELL_MV * bank.cells
        self._level_s += self._sensing.step_s
        if voltage_mv >= bank.low_mv or fallen_mv <= -step_mv:
            self.level_mv = voltage_mv if voltage_mv < bank.low_mv else 0
            self._level_s = self._fall_s = 0
        elif fallen_mv >= step_mv:
            self._fall_s = 1 + self._level_s * step_mv // fallen_mv
            self.level_mv, self._level_s = voltage_mv, 0

    def hours_left(self, floor_soc: float, current_ma: int) -> float | None:
        """By the count, unless the voltage says that the cut-off will come sooner."""
        bank, sensing = self._bank, self._sensing
        current_ma *= sensing.sign
        hours = self._estimation.gauge.hours_until(floor_soc, current_ma)
        if hours is None or not self._fall_s:
            return hours
        above_mv = max(0, sensing.voltage_mv - bank.cutoff_mv(-current_ma))
        falls = above_mv / (_FALL_CELL_MV * bank.cells)
        return min(hours, falls * max(self._fall_s, self._level_s) / 3600)

    def is_low(self, commands: Commands, trust_soc: bool = True) -> bool:
        gauge, settings = self._estimation.gauge, self._bank.settings
        near_floor = gauge.soc < settings.floor_soc + settings.number("low_battery_margin")
        return (
            self._protection.warning
            or (trust_soc and gauge.started and (near_floor or self._equipment.loads.giving_notice))
            or not commands.essential_load
        )

    def on_battery(self, commands: Commands, current_ma: int) -> bool:
        bank, mains = self._bank, self._sensing.mains_read
        current_ma *= self._sensing.sign
        unfed = "charger_no_output" in commands.alarms and current_ma < -bank.trickle_ma
        if unfed or self._protection.warning:
            return True
        if commands.generator_connect and current_ma >= -bank.tail_ma:
            return False
        if bank.has_mains and mains is not None:
            return not mains
        if current_ma < -bank.draining_ma and bank.has_mains:
            return True
        return current_ma * 500 < bank.capacity_mah and not self._equipment.charger.charged
