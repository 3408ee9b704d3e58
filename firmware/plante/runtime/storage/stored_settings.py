"""The settings on a board: checked against its hardware, and saved before they take effect."""

from ...compat import Any, const
from ...control.settings import DEFAULTS, SettingError, Settings
from ...control.words import refusal_of
from .store import Store

_VERSION = const(1)
BATTERY_SETTINGS = ("chemistry", "capacity_ah", "cells")


class StoredSettings:
    def __init__(self, folder: str, board: dict[str, Any]) -> None:
        self._store = Store(folder + "/settings", _VERSION)
        self._board = board
        # False until somebody has said what the battery is.
        self.configured = False
        self.settings = Settings(source=board["sources"][0])
        # A later release's settings are kept for its return.
        self._foreign: dict[str, Any] = {}
        stored = self._store.load()
        self.damaged = self._store.damaged
        if stored is not None:
            self._foreign = {
                name: stored.pop(name) for name in list(stored) if name not in DEFAULTS
            }
            if stored.get("source") not in board["sources"]:
                stored["source"], stored["use"] = board["sources"][0], "backup"
            try:
                self.settings, self.configured = self._checked(stored), True
            except SettingError:
                self.damaged = True

    @property
    def in_force(self) -> Settings:
        """A guess at the charge of an unknown battery must not switch loads off."""
        return self.settings if self.configured else self.settings.changed(load_override="on")

    def change(self, changes: dict[str, Any]) -> None:
        for name in changes:
            if name not in DEFAULTS:
                raise SettingError(f"{name} is not a setting")
        if not self.configured and not all(name in changes for name in BATTERY_SETTINGS):
            raise SettingError(refusal_of("battery_first"))
        settings = self._checked(changes)
        chosen = dict(self._foreign)
        for name, value in settings.as_dict().items():
            if name in BATTERY_SETTINGS or name == "source" or value != DEFAULTS[name]:
                chosen[name] = value
        self._store.save(chosen)
        self.settings, self.configured = settings, True
        try:
            # Else damage to one copy would bring the old settings back.
            self._store.save(chosen)
        except OSError:
            pass

    def _checked(self, changes: dict[str, Any]) -> Settings:
        settings, board = self.settings.changed(**changes), self._board
        if settings.text("source") not in board["sources"]:
            sources = " or ".join(board["sources"])
            raise SettingError(refusal_of("source", board["name"], sources))
        divider = min(settings.number("voltage_divider"), board.get("most_divider", 1))
        most_cells = int(board["most_cells"] * divider)
        if settings.number("cells") > most_cells:
            raise SettingError(f"cells is too many for a {board['name']}: {most_cells}")
        for name, pin in (("generator_w", "generator_connect"), ("test_load_a", "test_load")):
            if settings.number(name) and pin not in board["pins"]:
                raise SettingError(f"{name} must be 0: a {board['name']} has no {pin} pin")
        for name in ("monitor_link", "charger_link"):
            if settings.text(name) != "off" and "peers" not in board:
                raise SettingError(f"{name} must be off on a {board['name']}: flash pico-serial")
        if settings.text("serial_link") != "off" and "uart" not in board:
            raise SettingError(refusal_of("serial_link", board["name"]))
        return settings
