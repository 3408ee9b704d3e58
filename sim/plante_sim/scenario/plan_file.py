"""The weekly table that `plante plan --out` writes, and that the twin and a board follow."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from plante.control.seam import WINDOW

from ..errors import InputError, suggest
from ..files.text import read_versioned_toml

FORMAT_VERSION = 1
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_KEYS = ("target", "reserve", "charge_hours", "generator_hours")
MOST_DAYS = 20 * 365
_FOR_GOOD_DAYS = 100 * 365
_HEADING = """# A weekly plan for Planté, for `plante simulate --plan` and `plante config plan`.
# Targets and reserves are per cent of charge, for each hour from midnight on the site's clock.
"""
_RENEWED = """\
# A board drops the plan after valid_days. With renewed = true, the twin takes it that you send the
# plan again in time. Set it to false to see what happens if you do not.
renewed = true"""


@dataclass(frozen=True)
class WeeklyPlan:
    """Each list runs from Monday's midnight. It holds for `valid_days`, or until `expires`."""

    target: list[int]
    reserve: list[int]
    charging: list[bool]
    generating: list[bool]
    valid_days: int
    expires: date | None = None
    # Its owner sends it again before `valid_days` are up.
    renewed: bool = False

    @property
    def table(self) -> bytes:
        pairs = zip(self.target, self.charging, self.reserve, self.generating, strict=True)
        return bytes(byte for a, b, c, d in pairs for byte in (a + WINDOW * b, c + WINDOW * d))

    def end_minute(self, first_minute: int) -> int:
        """When the site stops following it."""
        return self._end_after(_FOR_GOOD_DAYS if self.renewed else self.valid_days, first_minute)

    def end_minute_on_board(self, sent_minute: int) -> int:
        """A board counts on no renewal: a plan that is forgotten must not run for ever."""
        return self._end_after(self.valid_days, sent_minute)

    def _end_after(self, days: int, first_minute: int) -> int:
        end = first_minute + 1440 * days
        return min(end, 1440 * (self.expires - date(1970, 1, 1)).days) if self.expires else end

    def as_toml(self) -> str:
        lines = [f"{_HEADING}version = {FORMAT_VERSION}", f"valid_days = {self.valid_days}"]
        lines += [f"expires = {self.expires}"] if self.expires else []
        lines += [_RENEWED] if self.renewed else []
        for number, day in enumerate(DAYS):
            today = slice(24 * number, 24 * number + 24)
            windows = (
                [hour for hour, is_open in enumerate(flags[today]) if is_open]
                for flags in (self.charging, self.generating)
            )
            values = self.target[today], self.reserve[today], *windows
            lines += [f"\n[{day}]", *(f"{k} = {v}" for k, v in zip(_DAY_KEYS, values, strict=True))]
        return "\n".join(lines) + "\n"


def read_plan(path: Path) -> WeeklyPlan:
    document = read_versioned_toml(path, FORMAT_VERSION)
    if not set(DAYS) & set(document):
        raise InputError(f"{path} is not a weekly plan. Write one with `plante plan --out`.")
    _refuse_unknown(path, document, ("valid_days", "expires", "renewed", *DAYS))
    valid_days, expires = document.get("valid_days"), document.get("expires")
    if type(valid_days) is not int or not 1 <= valid_days <= MOST_DAYS:
        raise InputError(f"{path}: valid_days cannot be {valid_days!r}. Use 1 to {MOST_DAYS}.")
    if expires is not None and type(expires) is not date:
        raise InputError(f"{path}: expires cannot be {expires!r}. Write it like 2027-03-01.")
    renewed = document.get("renewed", False)
    if type(renewed) is not bool:
        raise InputError(f"{path}: renewed cannot be {renewed!r}. Use true or false.")
    week: list[list[Any]] = [[], [], [], []]
    for day in DAYS:
        if not isinstance(document.get(day), dict):
            raise InputError(f"{path}: [{day}] is missing. Give all seven days.")
        _refuse_unknown(path, document[day], _DAY_KEYS, f"{day}.")
        for values, name in zip(week, _DAY_KEYS, strict=True):
            values += _read_day(document[day].get(name, []), name, f"{path}: {day}.{name}")
    return WeeklyPlan(week[0], week[1], week[2], week[3], valid_days, expires, renewed)


def _refuse_unknown(
    path: Path, table: dict[str, Any], known: tuple[str, ...], within: str = ""
) -> None:
    for name in table.keys() - set(known):
        raise InputError(f"{path}: {within}{name} is not a key. {suggest(name, known)}")


def _read_day(values: Any, name: str, where: str) -> list[Any]:
    windows = name.endswith("hours")
    allowed = range(24 if windows else 101)
    sound = isinstance(values, list) and all(type(one) is int and one in allowed for one in values)
    if windows and sound:
        return [hour in values for hour in allowed]
    if sound and len(values) == 24:
        return list(values)
    cure = "a list of hours from 0 to 23" if windows else "24 whole numbers from 0 to 100"
    raise InputError(f"{where} cannot be {values!r}. Use {cure}.")
