"""Owns the controller, and keeps what it has learned on flash with as few writes as will do."""

import os

from ...compat import Any, const
from ...control.controller import Controller
from ...control.memory import Checkpoints, carry_over, recall, remember, restore, snapshot
from .history import History
from .store import Store
from .stored_plan import StoredPlan
from .stored_settings import StoredSettings
from .tally import Tally

_VERSION = const(1)
_DAY_S = const(86400)
_LONGEST_BELIEVED_DOWNTIME_S = const(30 * 86400)


class Keeper:
    controller: Controller
    tally: Tally

    def __init__(self, folder: str, board: dict[str, Any], time_s: int | None) -> None:
        """`time_s` is the date here and below, if it is known."""
        try:
            os.mkdir(folder)
        except OSError:  # It is there already, or saving will say what is wrong.
            pass
        self.stored = StoredSettings(folder, board)
        self.history = History(folder)
        self.plan = StoredPlan(folder)
        self._store = Store(folder + "/state", _VERSION)
        self._load(time_s)
        if self.stored.damaged:
            self.note("storage_damaged")
        self.note("started")

    def note(self, reason: str) -> None:
        self.controller.events.record(reason, self.controller.run_s)

    def change_settings(self, changes: dict[str, Any], time_s: int | None) -> None:
        was_configured, old_battery = self.stored.configured, self.controller.battery_identity
        self.stored.change(changes)
        if was_configured:
            self.controller.configure(self.stored.in_force)
            if self.controller.battery_identity != old_battery:
                self._restart_tally()
        else:
            self._load(time_s)
        self.note("settings_changed")

    def replace_battery(self, time_s: int | None) -> None:
        self.controller.replace_battery()
        self._restart_tally()
        self.checkpoint(time_s)

    def clear_alarms(self, time_s: int | None) -> None:
        self.controller.clear_alarms()
        self.checkpoint(time_s)

    def start_afresh(self) -> None:
        """Forget what was learned of the battery. Time, events, alarms and history go on."""
        old, self.controller = self.controller, Controller(self.stored.in_force)
        carry_over(old, self.controller)
        self.plan.give_to(self.controller)

    @property
    def due(self) -> bool:
        new_day = self.controller.run_s // _DAY_S != self.tally.day
        return self.stored.configured and (new_day or self._checkpoints.due(self.controller))

    def checkpoint(self, time_s: int | None) -> None:
        if not self.stored.configured:
            return
        controller, tally = self.controller, self.tally
        self._checkpoints.made(controller)
        try:
            if controller.run_s // _DAY_S != tally.day:
                record = tally.record(controller, time_s)
                tally.start_day(controller.run_s // _DAY_S, controller)
                self.history.append(record)
            self._store.save(
                {"control": snapshot(controller), "tally": remember(tally, "tally"), "time": time_s}
            )
        except OSError:
            self.note("storage_error")

    def _restart_tally(self) -> None:
        stood, self.tally = self.tally.alarms, Tally()
        self.tally.day, self.tally.alarms = self.controller.run_s // _DAY_S, stood

    def _load(self, time_s: int | None) -> None:
        state = self._store.load() if self.stored.configured else None
        damaged = self._store.damaged
        try:
            restored = state is not None and self._restore(state, time_s)
        except (ValueError, TypeError, KeyError):
            restored, damaged = False, True
        if not restored:
            self.controller, self.tally = Controller(self.stored.in_force), Tally()
            # Carry on after the recorded days, so as not to overwrite them.
            self.tally.day = self.history.last_day() + 1
            self.controller.clock.run_s = self.tally.day * _DAY_S
        if not self.plan.give_to(self.controller) or damaged:
            self.note("storage_damaged")
        self._checkpoints = Checkpoints(self.controller)

    def _restore(self, state: dict[str, Any], time_s: int | None) -> bool:
        self.controller, self.tally = Controller(self.stored.in_force), Tally()
        off_s = time_s - state["time"] if time_s and state["time"] else 0
        believed = 0 < off_s < _LONGEST_BELIEVED_DOWNTIME_S
        restore(self.controller, state["control"], off_s if believed else 0)
        recall(self.tally, "tally", state["tally"])
        return True
