"""Settings turned into the bank's own volts and amps. All scaling happens here."""

from ..compat import const
from .chemistry import CHEMISTRIES
from .seam import Abilities
from .settings import Settings

# However cold it is, stay within what 12 V appliances tolerate (15.6 V).
_HIGHEST_CELL_MV = const(2600)
# However hot it is, stay above the rest voltage of a full cell.
_LOWEST_CELL_MV = const(2160)
_COMPENSATED_RANGE_C = const((0, 50))
_MOST_FLOAT_MV_PER_K = const(4)
_OVERVOLTAGE_MARGIN_CELL_MV = const(50)
_REGULATION_TOLERANCE_CELL_MV = const(15)
_LIGHT_LOAD_CUTOFF_RISE_CELL_MV = const(100)
_WARNING_CELL_MV = const(40)
_MOST_AFTERGLOW_CELL_MV = const(125)
_RECONNECT_CELL_MV = const(2100)
# At rest, a cell with this voltage holds over a third of its charge.
_USABLE_CELL_MV = const(2000)
# Under the lowest, the bank is ruined or has half the cells that the settings claim.
_LOWEST_CHARGEABLE_CELL_MV = const(1250)
_PLAUSIBLE_CELL_MV = const((500, 3500))
# Jan's table 3.15: a used block that has lost a tenth has a quarter more resistance.
_RESISTANCE_PER_LOSS = const(2.5)
# No maker allows more than this share of the capacity, however the charger is set.
_MOST_CHARGE_PERCENT = const(35)


class Bank:
    def __init__(self, settings: Settings) -> None:
        self.abilities = Abilities()
        self.compensated_c = 25
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        number, can = settings.number, self.abilities
        self.settings = settings
        # No shunt measures the battery's current.
        self.rough = can.current_step_ma > 0 or not can.sees_loads
        self.chemistry = chemistry = CHEMISTRIES[settings.text("chemistry")]
        self.cells = cells = int(number("cells"))
        self.capacity_mah = capacity_mah = round(number("capacity_ah") * 1000)
        self.has_mains = settings.text("source") != "pv"
        self.has_pv = settings.text("source") != "mains"
        self.has_thermometer = settings.flag("temperature_sensor") and can.sees_temperature
        self.has_generator = number("generator_w") > 0
        self.generator_mode = settings.text("generator")
        has_charger = self.has_mains or self.has_generator
        self.switched = has_charger and settings.text("charger") == "switched"
        self.initial_health = number("initial_health")
        self.other_source = settings.flag("other_source")
        self.intermittent_loads = settings.flag("intermittent_loads")
        # A hundredth of the capacity.
        self.percent_mas = 36 * capacity_mah

        self.max_charge_ma = round(number("max_charge_a", capacity_mah / 10000) * 1000)
        self.max_discharge_ma = round(number("max_discharge_a", capacity_mah / 1000) * 1000)
        # The margins cover sensor error and a regulator's overshoot.
        limited = can.limits_current and not self.other_source
        most_ma = 0 if limited else capacity_mah * _MOST_CHARGE_PERCENT // 100
        self.charge_trip_ma = max(most_ma, self.max_charge_ma) * 5 // 4 + capacity_mah // 200
        self.discharge_trip_ma = self.max_discharge_ma * 5 // 4 + capacity_mah // 200
        # Beyond this discharge the battery is carrying the loads, which it should not on mains.
        self.draining_ma = min(capacity_mah // 50, self.discharge_trip_ma)
        # Less than the first is no charge worth the name, and less than the second may be noise.
        self.trickle_ma, self.no_current_ma = capacity_mah // 200, capacity_mah // 700
        # No shunt's offset explains this much.
        self.clear_current_ma = 2 * self.trickle_ma
        self.max_plausible_ma = max(30 * capacity_mah, 4 * self.max_discharge_ma)
        self.resistance_ratio = 1 + _RESISTANCE_PER_LOSS * (1 - self.initial_health)
        # Less overpotential, or more resistance, leaves more missing at the same current.
        self.tail_share = chemistry.overpotential_share / self.resistance_ratio
        self.tail_ma = int(capacity_mah * chemistry.tail_per_mille * self.tail_share) // 1000

        self.min_plausible_mv = _PLAUSIBLE_CELL_MV[0] * cells
        self.max_plausible_mv = _PLAUSIBLE_CELL_MV[1] * cells
        self.min_chargeable_mv = _LOWEST_CHARGEABLE_CELL_MV * cells
        self.tolerance_mv = _REGULATION_TOLERANCE_CELL_MV * cells
        self.full_rest_mv = round(chemistry.rest_v * 1000) * cells
        # After a partial charge, a battery can stand this high with no charger.
        self.afterglow_mv = self.full_rest_mv + _MOST_AFTERGLOW_CELL_MV * cells
        self.heavy_cutoff_mv = int(number("cutoff_mv")) * cells
        self.light_cutoff_mv = self.heavy_cutoff_mv + _LIGHT_LOAD_CUTOFF_RISE_CELL_MV * cells
        # A low battery is reported this far above the cut-off.
        self.warning_mv = _WARNING_CELL_MV * cells
        self.low_mv = self.light_cutoff_mv + self.warning_mv
        self.reconnect_mv = _RECONNECT_CELL_MV * cells

        self.max_temperature_c = number("max_temperature_c")
        self.min_temperature_c = number("min_temperature_c")
        self.max_absorption_s = int(number("max_absorption_hours")) * 3600
        self.storage_after_s = int(number("storage_after_hours")) * 3600
        self.refresh_s = int(number("refresh_days")) * 86400
        self.equalise_every_s = int(number("equalise_days")) * 86400
        self.charge_override = settings.text("charge_override")
        self.load_override = settings.text("load_override") if can.switches_loads else "on"
        self.compensate(self.compensated_c)

    def compensate(self, temperature_c: int) -> None:
        """Set every charge voltage for this battery temperature."""
        chemistry = self.chemistry
        number = self.settings.number
        self.compensated_c, (coldest, hottest) = temperature_c, _COMPENSATED_RANGE_C
        warmth_k = min(hottest, max(coldest, temperature_c)) - 25
        self._compensation_mv = chemistry.compensation_mv_per_k * warmth_k
        self.absorption_mv = self._scaled(number("absorption_mv", chemistry.absorption_mv))
        self.ceiling_mv = self._scaled(number("absorption_mv", chemistry.ceiling_mv))
        # Float lasts for months, so in the cold it errs on the low side.
        excess_mv = min(0, warmth_k) * (chemistry.compensation_mv_per_k + _MOST_FLOAT_MV_PER_K)
        self.float_mv = self._scaled(number("float_mv", chemistry.float_mv) - excess_mv)
        self.storage_mv = self._scaled(chemistry.storage_mv)
        # Only a charger holds the voltage above this.
        self.held_up_mv = self.storage_mv - self.tolerance_mv
        self.equalise_mv = self._scaled(chemistry.equalise_mv)
        gentle_mv = min(self.absorption_mv, max(self._scaled(chemistry.gentle_mv), self.float_mv))
        # For each effort of the charge plan.
        self.charge_mv = (self.float_mv, gentle_mv, self.absorption_mv, self.ceiling_mv)
        # From here up, the current tells how full the battery is.
        self.high_mv = gentle_mv - self.tolerance_mv
        margin_mv = _OVERVOLTAGE_MARGIN_CELL_MV * self.cells
        # The over-voltage limit wherever the equalising voltage is allowed, and the one in force.
        self.overcharged_mv = max(self.ceiling_mv, self.equalise_mv) + margin_mv
        usual_mv = self.ceiling_mv + margin_mv
        may_equalise = self.equalise_every_s or not self.abilities.obeys
        self.overvoltage_mv = self.overcharged_mv if may_equalise else usual_mv
        self.switch_off_mv = self.overvoltage_mv - self.tolerance_mv

    def cutoff_mv(self, discharge_ma: int) -> int:
        """Load pulls the voltage down, so the cut-off falls with it, as far as the 5-hour rate."""
        heaviness = 5 * discharge_ma / self.capacity_mah
        if not 0 < heaviness < 1:
            return self.heavy_cutoff_mv if heaviness > 0 else self.light_cutoff_mv
        rise_cell_mv = int(_LIGHT_LOAD_CUTOFF_RISE_CELL_MV * (1 - heaviness))
        return self.heavy_cutoff_mv + rise_cell_mv * self.cells

    def usable_mv(self, current_ma: int) -> int:
        """From here up, a battery whose voltage gave way is worth another try."""
        return self.reconnect_mv if current_ma > self.trickle_ma else _USABLE_CELL_MV * self.cells

    def _scaled(self, cell_mv: float) -> int:
        compensated = int(cell_mv) + self._compensation_mv
        if not _LOWEST_CELL_MV <= compensated <= _HIGHEST_CELL_MV:
            compensated = _LOWEST_CELL_MV if compensated < _LOWEST_CELL_MV else _HIGHEST_CELL_MV
        return compensated * self.cells
