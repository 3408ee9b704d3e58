"""What the console can be asked. Each command takes a JSON object; see docs/links.md."""

from ... import __version__
from ...compat import Any, Callable, const
from ...control.alarms import describe
from ...control.words import explain
from ...links.console import CommandError
from .. import heap
from ..station import Station
from ..storage.history import DAYS_KEPT
from ..storage.tally import DAY_FIELDS
from .report import report

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..storage.updater import Updater


def _whole(arguments: dict[str, Any], name: str, default: int | None = None) -> int:
    value = arguments.get(name, default)
    if type(value) is not int or not 0 <= value < 1 << 32:
        raise CommandError(name + " must be a whole number")
    return value


class ConsoleCommands:
    def __init__(self, station: Station) -> None:
        self._station = station
        self.watch_every_s = 0
        averager = station.restraints.averager
        self.table: dict[str, Callable[[dict[str, Any]], object]] = {
            "hello": self._hello,
            "status": lambda _: report(station),
            "watch": self._watch,
            "get": lambda _: station.keeper.stored.settings.as_dict(),
            "set": station.change_settings,
            "new_battery": lambda _: station.keeper.replace_battery(station.time_s),
            "clock": lambda given: station.clock.set(_whole(given, "time"), station.uptime_s),
            "plan": self._plan,
            "procedure": self._procedure,
            "history": self._history,
            "events": self._events,
            "alarm": lambda given: describe(str(given["code"])),
            "clear_alarms": lambda _: station.keeper.clear_alarms(station.time_s),
            "average": lambda given: averager().start(given.get("pause_charging") is True),
            "averaged": lambda _: averager().result(),
            "force": self._force,
            "devices": lambda _: station.peering and station.peering.describe(),
            "restore_charger": self._restore_charger,
            "update_begin": lambda _: station.begin_update(),
            "update_put": self._put,
            "update_commit": self._commit,
            "restart": lambda _: station.restart(),
            "stop": lambda _: station.restart(stay_stopped=True),
        }

    def _hello(self, _: dict[str, Any]) -> dict[str, object]:
        station = self._station
        chip = station.sensors.battery.chip
        return {
            "version": __version__,
            "board": station.board["name"],
            "build": station.board["build"],
            "configured": station.keeper.stored.configured,
            "updating": station.updater is not None,
            "uptime_s": station.uptime_s,
            "monitor": chip and chip.NAME,
            "free_heap": heap.free_bytes(),
            "total_heap": heap.total_bytes(),
            "last_error": station.last_error,
            "longest_turn_ms": station.longest_turn_ms,
        }

    def _watch(self, arguments: dict[str, Any]) -> None:
        self.watch_every_s = _whole(arguments, "every_s")

    def _plan(self, arguments: dict[str, Any]) -> dict[str, object] | None:
        keeper = self._station.keeper
        if arguments.get("clear") is True:
            keeper.plan.change({}, keeper.controller)
        elif arguments:
            plan = {name: _whole(arguments, name) for name in ("first_minute", "end_minute")}
            keeper.plan.change(dict(plan, table=str(arguments["table"])), keeper.controller)
        schedule = keeper.controller.readout.schedule
        if schedule is None:
            return None
        return {
            "table": schedule.table.hex(),
            "first_minute": schedule.first_minute,
            "end_minute": schedule.end_minute,
        }

    def _procedure(self, arguments: dict[str, Any]) -> dict[str, object] | None:
        controller, name = self._station.keeper.controller, arguments.get("name")
        if name == "stop":
            controller.stop_procedure()
        elif name is not None:
            controller.start_procedure(name, arguments.get("loads_disconnected") is True)
        procedure = controller.readout.procedure
        if procedure is None:
            return None
        return {
            "name": procedure.name,
            "outcome": procedure.outcome,
            "discharges_ah": [mas / 3600000 for mas in procedure.drawn_mas],
        }

    def _history(self, arguments: dict[str, Any]) -> dict[str, object]:
        keeper = self._station.keeper
        today = keeper.tally.day
        first_day = max(_whole(arguments, "from_day", 0), today - DAYS_KEPT)
        records, next_day = keeper.history.page(first_day)
        records = [record for record in records if record[0] < today]
        if first_day <= today < next_day:
            records.append(keeper.tally.record(keeper.controller, self._station.time_s))
        return {
            "fields": DAY_FIELDS,
            "records": records,
            "today": today,
            "next_day": next_day if next_day <= today else None,
        }

    def _events(self, _: dict[str, Any]) -> list[dict[str, object]]:
        controller = self._station.keeper.controller
        return [
            {
                "code": event.reason,
                "reason": explain(event.reason),
                "first_s_ago": controller.run_s - event.first_s,
                "last_s_ago": controller.run_s - event.last_s,
                "count": event.count,
            }
            for event in controller.events.entries
        ]

    def _force(self, arguments: dict[str, Any]) -> dict[str, object]:
        from ..bench import Bench

        station = self._station
        station.bench = station.bench or Bench(
            station.keeper, station.sensors, station.board["pins"]
        )
        return station.bench.ask(arguments)

    def _restore_charger(self, _: dict[str, Any]) -> bool:
        """Steering ends first. False if nothing has been changed on the charger."""
        station = self._station
        if not station.peering:
            raise CommandError("this board steers no other maker's charger")
        station.change_settings({"steer": False})
        station.peering.rig.ledger.begin_restoring()
        return station.peering.rig.ledger.restoring

    def _updater(self) -> "Updater":
        updater = self._station.continue_update()
        if updater is None:
            raise CommandError("no update is under way")
        return updater

    def _put(self, arguments: dict[str, Any]) -> None:
        name, data = str(arguments["name"]), str(arguments["data"])
        self._updater().put(name, _whole(arguments, "offset"), data)

    def _commit(self, arguments: dict[str, Any]) -> None:
        self._updater().commit(_whole(arguments, "manifest_crc"))
        self._station.restart()
