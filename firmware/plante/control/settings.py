"""Validated sets of values for the one table of settings, which is in settings.txt."""

from ..compat import ON_DESKTOP, Any, const
from .chemistry import CHEMISTRIES
from .words import look_up, refusal_of

AUTO = "auto"
_FIRST_OF_WIRING = const("temperature_sensor")


class SettingError(ValueError):
    """A refused change. The message starts with the setting's name."""


class Setting:
    """`allowed` holds the choices or, for a setting with a unit, the lowest and highest value.

    Integer bounds ask for a whole number. A default of AUTO follows the battery.
    """

    def __init__(self, name: str, unit: str, default: object, allowed: tuple[Any, ...]) -> None:
        self.name = name
        self.unit = unit
        self.default = default
        self.allowed = allowed

    @property
    def help(self) -> str:
        return look_up("settings_help.txt", self.name)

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


def _value(word: str) -> object:
    if word[0].isalpha():
        return word == "true" if word in ("true", "false") else word
    return float(word) if "." in word else int(word)


def _read_defaults() -> dict[str, object]:
    with open(__file__[: __file__.rindex(".")] + ".txt") as file:
        lines = file.read().split("\n")
    rows = (line.split(" ", 2) for line in lines if line[:1].isalpha())
    # Passing the names as keywords makes MicroPython keep one copy of each.
    return dict(**{row[0][:-1]: _value(row[1]) for row in rows})


DEFAULTS = _read_defaults()


def _setting(name: str) -> Setting:
    _, allowed, unit = look_up("settings.txt", name).split("|")
    return Setting(name, unit.strip(), DEFAULTS[name], tuple(map(_value, allowed.split())))


# The table would take 7 kB of a board's heap.
if ON_DESKTOP:
    TABLE = tuple(map(_setting, DEFAULTS))
    BY_NAME = {setting.name: setting for setting in TABLE}
    WIRING = TABLE[TABLE.index(BY_NAME[_FIRST_OF_WIRING]) :]


class Settings:
    """A whole, checked set of values. It never changes: `changed` returns a new one."""

    def __init__(self, **values: object) -> None:
        self._values = DEFAULTS
        if values:
            self._take(values)

    def changed(self, **changes: object) -> "Settings":
        settings = Settings()
        settings._values = self._values
        settings._take(changes)
        return settings

    def differences(self, other: "Settings") -> set[str]:
        return {name for name, value in self._values.items() if value != other._values[name]}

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
        one_stage = self.number("shed_stages") == 1
        auto = 0.4 * (1 - self.number("backup_priority")) ** 2 if one_stage else 0.0
        return self.number("soc_floor", min(auto, self.number("soc_shed", 1.0)))

    @property
    def shed_soc(self) -> float:
        above = 0.3 if self.number("shed_stages") == 1 else 0.2
        return self.number("soc_shed", min(0.9, self.floor_soc + above))

    def _take(self, changes: dict[str, object]) -> None:
        """Only a value that is new is looked up, since a board reads the table from flash."""
        checked, self._values = self._values, self.as_dict()
        for name, value in changes.items():
            if name not in DEFAULTS:
                raise SettingError(f"{name} is not a setting")
            known = type(value) is type(checked[name]) and value == checked[name]
            if not (known or _setting(name).accepts(value)):
                allowed = _setting(name).describe_allowed()
                raise SettingError(f"{name} cannot be {value!r}: use {allowed}")
            self._values[name] = value
        self._check_together()

    def _check_together(self) -> None:
        kind = self.text("chemistry")
        chemistry = CHEMISTRIES[kind]
        number = self.number
        absorption_mv = number("absorption_mv", chemistry.absorption_mv)
        half_capacity = number("capacity_ah") / 2
        if absorption_mv > chemistry.ceiling_mv:
            raise SettingError(refusal_of("absorption", kind, chemistry.ceiling_mv))
        if number("float_mv", chemistry.float_mv) > absorption_mv - 50:
            raise SettingError(refusal_of("float"))
        if number("equalise_days") and not chemistry.equalise_mv:
            raise SettingError(refusal_of("equalise_sealed", kind))
        if number("equalise_days") and self.text("charger") == "switched":
            raise SettingError(refusal_of("equalise_switched"))
        if number("max_charge_a") > half_capacity:
            raise SettingError(refusal_of("charge_current", half_capacity))
        if self.floor_soc > self.shed_soc:
            raise SettingError(refusal_of("floor"))
        if number("soc_shed_tertiary", 1.0) < self.shed_soc:
            raise SettingError(refusal_of("tertiary"))
        if self.text("generator") == AUTO and not number("generator_w"):
            raise SettingError(refusal_of("generator_w"))
        if number("generator_stop_soc", 1.0) <= number("generator_start_soc"):
            raise SettingError(refusal_of("generator_stop_soc"))
        if self.text("use") == "self-consumption":
            if self.text("source") != "both":
                raise SettingError(refusal_of("use"))
            if number("soc_reserve") < self.floor_soc:
                raise SettingError(refusal_of("soc_reserve"))
