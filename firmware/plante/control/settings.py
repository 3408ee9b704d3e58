"""The one table of settings, and validated sets of values for it."""

from ..compat import Any
from .chemistry import CHEMISTRIES

AUTO = "auto"


class SettingError(ValueError):
    """A refused change. The message starts with the setting's name."""


class Setting:
    """`allowed` holds the choices or, for a setting with a unit, the lowest and highest value.

    Integer bounds ask for a whole number. A default of AUTO follows the battery.
    """

    def __init__(
        self, name: str, unit: str, default: object, allowed: tuple[Any, ...], help: str
    ) -> None:
        self.name = name
        self.unit = unit
        self.default = default
        self.allowed = allowed
        self.help = help

    def describe_allowed(self) -> str:
        if not self.unit:
            return "one of " + ", ".join(str(choice).lower() for choice in self.allowed)
        low, high = self.allowed
        kind = "a whole number" if isinstance(low, int) else "a number"
        text = f"{kind} from {low:g} to {high:g} ({self.unit})"
        return text + ", or auto" if self.default == AUTO else text

    def accepts(self, value: object) -> bool:
        if not self.unit:
            return type(value) is type(self.default) and value in self.allowed
        if isinstance(value, bool) or not isinstance(value, (int, float)):
            return value == AUTO == self.default
        low, high = self.allowed
        return low <= value <= high and (isinstance(low, float) or value == int(value))


_YES_NO = (True, False)
_CELL = "mV a cell at 25 C"
_SOC = "share of capacity"

# fmt: off
_CARE = (
    Setting("chemistry", "", "gel", ("flooded", "tubular", "agm", "gel"),
            "Kind of battery. The default has the lowest voltages."),
    Setting("capacity_ah", "Ah", 100.0, (1.0, 20000.0),
            "Nameplate capacity of the bank at the 10-hour rate."),
    Setting("cells", "2 V cells in series", 6, (1, 48),
            "6 for 12 V, 12 for 24 V, 24 for 48 V."),
    Setting("initial_health", "share of the nameplate", 1.0, (0.5, 1.0),
            "What a used bank held when it was fitted, as `plante health` gives it."),
    Setting("source", "", "mains", ("mains", "pv", "both"),
            "What can charge the battery."),
    Setting("use", "", "backup", ("backup", "self-consumption"),
            "Keep the battery for outages, or also spend stored sun while mains is present."),
    Setting("backup_priority", "0 life, 1 backup", 0.5, (0.0, 1.0),
            "Longer battery life against longer backup. At 1, only protection cuts essentials."),
    Setting("charger", "", "adjustable", ("adjustable", "switched"),
            "Whether the mains charger follows a set-point, or is only switched on and off."),
    Setting("max_charge_a", "A", AUTO, (0.01, 5000.0),
            "Charge current limit. Auto is a tenth of the capacity."),
    Setting("max_discharge_a", "A", AUTO, (0.01, 5000.0),
            "Discharge current limit. Auto is the capacity over one hour."),
    Setting("absorption_mv", _CELL, AUTO, (2300, 2500),
            "Absorption voltage. If set, the rules never go above it."),
    Setting("float_mv", _CELL, AUTO, (2200, 2320),
            "Float voltage."),
    Setting("cutoff_mv", "mV a cell", 1750, (1650, 1950),
            "Loads go off below this under heavy load, and up to 100 mV sooner under light load."),
    Setting("max_temperature_c", "C", 50, (35, 55),
            "Charging stops above this."),
    Setting("min_temperature_c", "C", -10, (-20, 10),
            "Charging stops below this."),
    Setting("max_absorption_hours", "h", 8, (1, 24),
            "Longest time at absorption voltage in one charge."),
    Setting("storage_after_hours", "h", 24, (1, 720),
            "Time on float before the voltage drops to storage."),
    Setting("refresh_days", "days", 14, (1, 90),
            "Time on float or storage between refreshing charges."),
    Setting("equalise_days", "days", 0, (0, 180),
            "Time between equalising charges; 0 is never. The loads see the high voltage too."),
    Setting("soc_floor", _SOC, AUTO, (0.0, 0.8),
            "The essential load goes off here. Auto is 0.4, 0.1 or 0 at priority 0, 0.5 or 1."),
    Setting("soc_floor_max", _SOC, 1.0, (0.0, 1.0),
            "The floor may rise this far to win an overdue full charge; 0 is never."),
    Setting("soc_shed", _SOC, AUTO, (0.0, 0.9),
            "The secondary load goes off here. Auto is 0.3 above the floor, or 0.2 in two stages."),
    Setting("shed_stages", "stages", 1, (1, 2),
            "At 2 the tertiary load goes first, and by default only protection cuts essentials."),
    Setting("soc_shed_tertiary", _SOC, AUTO, (0.0, 0.95),
            "In two stages, the tertiary load goes off here. Auto is 0.1 above `soc_shed`."),
    Setting("soc_reserve", _SOC, 0.6, (0.0, 0.95),
            "Self-consumption stops here and leaves the rest for outages."),
    Setting("grid_top_up", "", True, _YES_NO,
            "In self-consumption, let mains finish a charge that the sun cannot."),
    Setting("weight_bad_recharges", "weight", 1.0, (0.1, 3.0),
            "Bashir's alpha 1. Higher holds at 90 % more readily."),
    Setting("weight_time_since_full", "weight", 1.0, (0.1, 3.0),
            "Bashir's alpha 2. Higher seeks a full charge sooner."),
    Setting("weight_lowest_soc", "weight", 1.0, (0.1, 3.0),
            "Bashir's alpha 3. Higher makes depth count for more: shallow cycles wait longer."),
    Setting("charge_override", "", AUTO, (AUTO, "off", "full"),
            "Stop charging, or charge to full whenever possible. Protection still applies."),
    Setting("load_override", "", AUTO, (AUTO, "on", "off"),
            "Force all loads on or off. Protection still applies."),
    Setting("generator", "", "off", ("off", "on", AUTO),
            "Keep the generator off, keep it on, or start and stop it as needed."),
    Setting("generator_w", "W", 0.0, (0.0, 1e7),
            "Its rating. At 0 there is only the contact, which `generator` switches by hand."),
    Setting("generator_start_soc", _SOC, AUTO, (0.05, 0.9),
            "It starts below this. Auto is 0.05 above the first shedding."),
    Setting("generator_stop_soc", _SOC, AUTO, (0.1, 0.98),
            "It stops here. Auto is enough to last until sun or mains, and at most 0.8."),
    Setting("generator_start_a", "A", AUTO, (0.01, 5000.0),
            "It starts above this discharge. Auto is 0.9 of `max_discharge_a`."),
    Setting("generator_min_load", "share of its rating", 0.4, (0.0, 0.9),
            "It is not run for less, except when urgent or to finish a full charge."),
    Setting("generator_min_minutes", "min", 30, (0, 240),
            "Its shortest run under load."),
    Setting("generator_warm_s", "s", 60, (0, 900),
            "It runs unloaded for this long after starting."),
    Setting("generator_cool_s", "s", 120, (0, 900),
            "It runs unloaded for this long before stopping."),
    Setting("quiet_from_hour", "h", 0.0, (0.0, 24.0),
            "From this time of day the generator runs only when urgent. It needs the clock."),
    Setting("quiet_until_hour", "h", 0.0, (0.0, 24.0),
            "The end of that. The same hour twice means no quiet hours."),
    Setting("battery_price", "money", AUTO, (0.0, 1e9),
            "Of the bank, to weigh wear against fuel. Auto is 115 a kWh."),
    Setting("fuel_price", "money a litre", 1.1, (0.001, 1e6),
            "In the same currency."),
)
# These describe one installation, so importing a scenario leaves them alone.
WIRING = (
    Setting("temperature_sensor", "", True, _YES_NO,
            "Whether one is fitted. Without it 25 C is assumed and heat goes unseen."),
    Setting("thermometer", "", "ds18b20", ("ds18b20", "ntc"),
            "Its kind. The NTC is 10 kilohm, B 3950."),
    Setting("shunt_uohm", "micro-ohm", 750.0, (10.0, 200000.0),
            "The battery's shunt: 75 mV at 100 A is 750."),
    Setting("shunt_reversed", "", False, _YES_NO,
            "The shunt's leads are swapped, so that charging reads negative."),
    Setting("shunt_zero_uv", "uV", 0.0, (-300.0, 300.0),
            "What the shunt reads with no current. `plante calibrate` sets this and the next two."),
    Setting("current_gain", "factor", 1.0, (0.8, 1.2),
            "Multiplies the battery's current."),
    Setting("voltage_gain", "factor", 1.0, (0.97, 1.03),
            "Multiplies the battery's voltage."),
    Setting("voltage_divider", "ratio", 1.0, (1.0, 4.0),
            "Of the dividers before both monitors' voltage inputs, for banks above 48 V."),
    Setting("pv_shunt_uohm", "micro-ohm", 2000.0, (10.0, 200000.0),
            "The panel's shunt."),
    Setting("pv_stage", "", "buck", ("buck", "pwm"),
            "On a solar board: a buck converter that tracks the panel, or a plain switch."),
    Setting("set_point_low_mv", "mV a cell", 2000, (0, 2250),
            "What an adjustable charger gives when the set-point output is at 0 V."),
    Setting("set_point_high_mv", "mV a cell", 2600, (2300, 4000),
            "The same at 3.3 V."),
    Setting("generator_sense", "", True, _YES_NO,
            "Whether the generator's output is sensed. Without it the battery's current tells."),
    Setting("test_load_a", "A", 0.0, (0.0, 5000.0),
            "What the test load draws when fully on; 0 if none is fitted."),
    Setting("utc_offset_hours", "h", 0.0, (-12.0, 14.0),
            "For quiet hours and plans. `plante config clock` sets it."),
    Setting("serial_link", "", "off", ("off", "q1", "vedirect"),
            "What the UART speaks. USB always answers Q1 and the console."),
    Setting("low_battery_margin", _SOC, 0.1, (0.02, 0.8),
            "The links report a low battery this far above the floor."),
    Setting("shutdown_cuts", "", "both", ("both", "secondary", "none"),
            "The loads that a computer may switch off over Q1."),
    Setting("mains_v", "V", 230, (100, 250),
            "Nominal, for Q1 to report: the board does not measure it."),
    Setting("mains_hz", "Hz", 50, (50, 60),
            "The same."),
)
# fmt: on

TABLE = _CARE + WIRING
BY_NAME = {setting.name: setting for setting in TABLE}


class Settings:
    """A whole, checked set of values. It never changes: `changed` returns a new one."""

    def __init__(self, **values: object) -> None:
        self._values = {setting.name: setting.default for setting in TABLE}
        for name, value in values.items():
            if name not in BY_NAME:
                raise SettingError(f"{name} is not a setting")
            if not BY_NAME[name].accepts(value):
                allowed = BY_NAME[name].describe_allowed()
                raise SettingError(f"{name} cannot be {value!r}: use {allowed}")
            self._values[name] = value
        self._check_together()

    def changed(self, **changes: object) -> "Settings":
        values = self.as_dict()
        values.update(changes)
        return Settings(**values)

    def as_dict(self) -> dict[str, object]:
        return dict(self._values)

    def number(self, name: str, auto: float = 0.0) -> float:
        value = self._values[name]
        return value if isinstance(value, (int, float)) else auto

    def text(self, name: str) -> str:
        return str(self._values[name])

    def flag(self, name: str) -> bool:
        return bool(self._values[name])

    @property
    def floor_soc(self) -> float:
        auto = 0.4 * (1 - self.number("backup_priority")) ** 2 * (self.number("shed_stages") == 1)
        return self.number("soc_floor", min(auto, self.number("soc_shed", 1.0)))

    @property
    def shed_soc(self) -> float:
        above = 0.3 if self.number("shed_stages") == 1 else 0.2
        return self.number("soc_shed", min(0.9, self.floor_soc + above))

    def _check_together(self) -> None:
        kind = self.text("chemistry")
        chemistry = CHEMISTRIES[kind]
        number = self.number
        absorption_mv = number("absorption_mv", chemistry.absorption_mv)
        half_capacity = number("capacity_ah") / 2
        if absorption_mv > chemistry.ceiling_mv:
            raise SettingError(
                f"absorption_mv is too high for {kind} cells: use {chemistry.ceiling_mv} or less"
            )
        if number("float_mv", chemistry.float_mv) > absorption_mv - 50:
            raise SettingError("float_mv must be at least 50 below absorption_mv: lower it")
        if number("equalise_days") and not chemistry.equalise_mv:
            raise SettingError(f"equalise_days must be 0: equalising dries out {kind} cells")
        if number("equalise_days") and self.text("charger") == "switched":
            raise SettingError("equalise_days must be 0: a switched charger cannot equalise")
        if number("max_charge_a") > half_capacity:
            raise SettingError(
                f"max_charge_a is too high for this capacity: use {half_capacity:g} A or less"
            )
        if self.floor_soc > self.shed_soc:
            raise SettingError("soc_floor is above soc_shed: lower it, or raise soc_shed")
        if number("soc_shed_tertiary", 1.0) < self.shed_soc:
            raise SettingError("soc_shed_tertiary is below soc_shed: raise it, or lower soc_shed")
        if self.text("generator") == AUTO and not number("generator_w"):
            raise SettingError("generator = auto needs the rating: set generator_w")
        if number("generator_stop_soc", 1.0) <= number("generator_start_soc"):
            raise SettingError("generator_stop_soc must be above generator_start_soc: raise it")
        if self.text("use") == "self-consumption":
            if self.text("source") != "both":
                raise SettingError("use = self-consumption needs both mains and PV: try backup")
            if number("soc_reserve") < self.floor_soc:
                raise SettingError("soc_reserve is below soc_floor: raise it, or lower soc_floor")
