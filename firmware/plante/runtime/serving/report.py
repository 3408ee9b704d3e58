"""Everything that the links tell of a board, under the keys of docs/links.md."""

from ...compat import Any, const
from ...control.words import explain
from ...links.console import encode
from ...links.lines import LONGEST_LINE
from ..station import Station

_ALARM_BYTES = const(96)
# So few fit a line whatever else it holds, if need be in place of the condition's evidence.
_FEW_ALARMS = const(2)


def report(station: Station) -> dict[str, Any]:
    keeper, sample, commands = station.keeper, station.sensors.sample, station.commands
    controller, settings = keeper.controller, keeper.stored.settings
    restraints, readout = station.restraints, controller.readout
    known = keeper.stored.configured and readout.soc_is_known
    status: dict[str, Any] = controller.status()
    if not known:
        status["soc"] = status["usable_soc"] = status["soc_uncertainty"] = None
        status["usable_ah"] = status["backup_hours"] = None
    status.update(
        {
            "more_alarms": 0,
            "board": station.board["name"],
            "serial": station.platform.machine.unique_id().hex(),
            "time": station.time_s,
            "uptime_s": station.uptime_s,
            "voltage_mv": sample.voltage_mv,
            "current_ma": sample.current_ma,
            "temperature_c": sample.temperature_c,
            "mains": sample.mains,
            "pv_voltage_mv": sample.pv_voltage_mv,
            "pv_current_ma": sample.pv_current_ma,
            "on_battery": readout.on_battery(sample.current_ma or 0),
            "battery_low": readout.is_low(keeper.stored.configured),
            "hours_to_empty": controller.hours_to_empty(sample.current_ma or 0) if known else None,
            "stage": commands.stage,
            "reason": explain(commands.reason),
            "reason_code": commands.reason,
            "load_reason": explain(commands.load_reason),
            "load_reason_code": commands.load_reason,
            "charge_voltage_mv": commands.charge_voltage_mv,
            "charge_current_ma": commands.charge_current_ma,
            "essential_load": commands.essential_load,
            "secondary_load": commands.secondary_load,
            "tertiary_load": commands.tertiary_load,
            "generator_run": commands.generator_run,
            "generator_connect": commands.generator_connect,
            "generator_reason_code": commands.generator_reason,
            "shutdown_pending": restraints.shutdown.pending,
            "cells": controller.bank.cells,
            "source": settings.text("source"),
            "max_discharge_ma": controller.bank.max_discharge_ma,
            "mains_v": int(settings.number("mains_v")),
            "mains_hz": int(settings.number("mains_hz")),
        }
    )
    if len(status["alarms"]) >= _FEW_ALARMS:
        _keep_the_gravest_that_fit(status)
    return status


def _keep_the_gravest_that_fit(status: dict[str, Any]) -> None:
    alarms, status["alarms"] = status["alarms"], []
    room = (LONGEST_LINE - len(encode(999_999_999, "status", status))) // _ALARM_BYTES
    if room < _FEW_ALARMS:
        status["condition_reason"], room = "", _FEW_ALARMS
    status["alarms"], status["more_alarms"] = alarms[:room], len(alarms[room:])
