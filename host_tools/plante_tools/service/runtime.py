"""The firmware's own runtime on a computer, with other makers' devices for senses and hands."""

import json
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, cast

from plante import __version__
from plante.control.settings import SettingError
from plante.links import console
from plante.links.q1 import Q1
from plante.peers import make_peer
from plante.runtime.device import Device
from plante.runtime.errors import in_one_line
from plante.runtime.platform import Platform
from plante.runtime.serving.commands import ConsoleCommands
from plante.runtime.serving.report import report

from ..device.boards import SERVICE
from .places import Place
from .site_settings import edits
from .state import State, unusable
from .wire import Wire

_DEFINITION = {
    "name": SERVICE,
    "build": __version__,
    "sources": ["mains", "both", "pv"],
    "most_cells": 48,
    "pins": {},
    "peers": {},
}
_SLOT = "plante_data"
_ROLES = ("monitor", "charger")
_ONLY_ON_A_BOARD = ("average", "averaged", "force", "update_begin", "stop")
_MOST_TURNS = 50
# A computer without a clock chip starts in the past, until the network has told it the date.
_EARLIEST_S = 1_735_689_600  # 2025
_ZONE_EVERY_S = 600
_FIRST_READINGS_S = 4
_LATE_PORTS_S = 60

log = logging.getLogger("plante")


class _RestartError(BaseException):
    """It passes the firmware's guards, as a reset would."""


class _Computer:
    """Stands in for MicroPython's `machine` and `time`, and for a USB port that is never used."""

    Pin = None

    def __init__(self, identity: str, on_step: Callable[[], None]) -> None:
        self._identity, self.feed = identity, on_step

    def WDT(self, timeout: int) -> "_Computer":  # noqa: N802
        return self

    def reset(self) -> None:
        raise _RestartError

    def unique_id(self) -> bytes:
        return bytes.fromhex(self._identity)

    def ticks_ms(self) -> int:
        return time.monotonic_ns() // 1_000_000

    def ticks_diff(self, later: int, earlier: int) -> int:
        return later - earlier

    def sleep_ms(self, duration_ms: int) -> None:
        """The firmware sleeps only for a thermometer of its own, and here it has none."""

    def read_byte(self) -> int:
        return -1


class _Firmware(Device):
    @property
    def time_s(self) -> int | None:
        now_s = int(time.time())
        return now_s if now_s >= _EARLIEST_S else None


class Runtime:
    """Nothing is sent to a device before the first `turn`, so stored settings never steer one.

    `site` has the scenario's settings. `on_step` is called after each sound control step.
    """

    def __init__(
        self,
        state: State,
        places: dict[str, Place],
        site: dict[str, Any],
        may_steer: bool,
        on_bytes: Callable[[], None],
        on_step: Callable[[], None],
    ) -> None:
        self._state, self._may_steer, self._on_bytes = state, may_steer, on_bytes
        self._places, self.wires = places, dict[str, Wire]()
        self._links = {
            f"{role}_link": places[role].kind if role in places else "off" for role in _ROLES
        }
        self._computer: Any = _Computer(state.kept["id"], on_step)
        self._zone_due = 0.0
        try:
            self._open_wires()
            self._define_board()
            self._boot()
            self._take_up(site)
            state.keep(scenario=site, places={role: list(one) for role, one in places.items()})
        except BaseException as error:
            self._close_wires()
            raise (unusable(state.folder, error) if isinstance(error, OSError) else error) from None
        ledger = self._peering.rig.ledger
        if ledger.restoring and not may_steer:
            ledger.restoring = False
            log.warning("Restoring the charger's settings was cut short. Run `plante restore`.")

    @property
    def starting(self) -> bool:
        """Its devices are about to give their first readings."""
        waited = self.device.uptime_s >= _FIRST_READINGS_S
        hopeless = all(wire.problem for wire in self.wires.values())
        return self.device.sensors.sample.voltage_mv is None and not (waited or hopeless)

    def turn(self) -> bool:
        """Do what is due. True if there may be more."""
        try:
            if time.monotonic() >= self._zone_due:
                self._follow_time_zone()
            return all(self.device.turn() for _ in range(_MOST_TURNS))
        except _RestartError:
            restoring = self._peering.rig.ledger.restoring
            self._boot()
            self._peering.rig.ledger.restoring = restoring
            return True

    def ask(self, line: bytes, answer: Callable[[bytes], None]) -> None:
        """A line of the console or of Q1."""
        device = self.device
        if (
            line == b"Q1"
            and device.sensors.sample.voltage_mv is None
            and (device.uptime_s < _LATE_PORTS_S)
        ):
            # With a flat battery in its memory, "no mains" would shut down a computer as it starts.
            return
        try:
            is_console = console.is_console(line)
            reply = console.answer(line, self.commands) if is_console else self._q1.answer(line)
        except Exception as error:  # As on a board, a link may fail and control goes on.
            device.keeper.note("link_error")
            device.last_error = in_one_line(error)
        else:
            answer(reply)

    def close(self) -> None:
        self._close_wires()
        self.device.keeper.controller.expect_restart()
        self.device.keeper.checkpoint(self.device.time_s)

    @property
    def _peering(self) -> Any:
        return self.device.peering

    def _open_wires(self) -> None:
        for role, place in self._places.items():
            self.wires[role] = Wire(place.port, make_peer(place.kind).BAUD, self._on_bytes)

    def _close_wires(self) -> None:
        while self.wires:
            self.wires.popitem()[1].close()

    def _define_board(self) -> None:
        """Only if it has changed, so that a full disk does not keep the service from starting."""
        path, text = self._state.folder / _SLOT / "board.json", json.dumps(_DEFINITION).encode()
        if not path.exists() or path.read_bytes() != text:
            path.write_bytes(text)

    def _boot(self) -> None:
        computer = self._computer
        # Stored settings may name a device that this run does not have, until they are replaced.
        self.device = device = _Firmware(
            Platform(
                computer,
                computer,
                computer,
                computer,
                f"{self._state.folder}/",
                _SLOT,
                lambda role, _: cast(Wire, self.wires.get(role)),
            )
        )
        self._q1 = Q1(lambda: report(device), device.restraints.shutdown)
        self.commands = ConsoleCommands(device).table | dict.fromkeys(_ONLY_ON_A_BOARD, _refuse)
        self.commands |= {"set": self._set, "devices": self._devices, "clock": lambda _: True}
        self.commands["procedure"] = _no_procedure

    def _take_up(self, site: dict[str, Any]) -> None:
        options = self._links | {"steer": self._may_steer, "utc_offset_hours": _offset_hours()}
        stored = self.device.keeper.stored
        changes = edits(self._state.kept["scenario"], site) if stored.configured else site
        try:
            self._change(changes | options)
        except SettingError as error:
            log.warning(f"All settings are taken from the scenario again, since {error}.")
            self._change(site | options)

    def _change(self, changes: dict[str, Any]) -> None:
        stored = self.device.keeper.stored
        held = stored.settings.as_dict()
        if not stored.configured or held | changes != held:
            self.device.change_settings(changes)

    def _follow_time_zone(self) -> None:
        self._zone_due = time.monotonic() + _ZONE_EVERY_S
        with suppress(OSError):
            self._change({"utc_offset_hours": _offset_hours()})

    def _set(self, changes: dict[str, Any]) -> None:
        if changes.get("steer") and not (self._may_steer and "charger" in self._places):
            raise SettingError("steer must be false: start `plante run` with --steer to allow it")
        for name, kind in self._links.items():
            if changes.get(name, kind) != kind:
                option = name.removesuffix("_link")
                raise SettingError(f"{name} must be {kind}: it follows `plante run --{option}`")
        self.device.change_settings(changes)

    def _devices(self, _: dict[str, Any]) -> dict[str, Any]:
        found: dict[str, Any] = self._peering.describe() | {"may_steer": self._may_steer}
        for role, wire in self.wires.items():
            found[role] |= {"port": wire.port, "port_problem": wire.problem}
        return found


def _offset_hours() -> float:
    return time.localtime().tm_gmtoff / 3600


def _no_procedure(arguments: dict[str, Any]) -> None:
    if arguments.get("name") not in (None, "stop"):
        raise console.CommandError("a battery test needs a board that can switch charger and loads")


def _refuse(_: dict[str, Any]) -> None:
    raise console.CommandError("that is for a board, and this is `plante run` on a computer")
