"""Holds one output high or low for some seconds, for `plante check`. It is loaded on first use.

The board ends each hold by itself, and asks protection again at every step.
"""

from ..compat import Any, const
from ..control.seam import Commands
from ..control.words import refusal_of
from .io.sensors import Sensors
from .storage.keeper import Keeper

_LONGEST_S = const(20)
_REASON = const("bench_check")
_CHARGERS = const(("charger_enable", "pv_enable"))
_LOADS = const(("essential_cut", "secondary_on", "tertiary_on"))
_OTHERS = const(("set_point", "test_load", "battery_first", "generator", "generator_connect"))
# Why the core may have stopped charging with nothing wrong.
_IDLE_REASONS = const(("no_source", "waiting_for_sun", "plan_waiting"))


class Bench:
    def __init__(self, keeper: Keeper, sensors: Sensors, pins: dict[str, Any]) -> None:
        self._keeper = keeper
        self._sensors = sensors
        self._pins = pins
        self._output = ""
        self._high = False
        self._left_s = 0
        self._begun = False
        self._result: dict[str, object] = {}
        # While this is above 0, every charger is off.
        self.set_point_duty = 0.0

    def ask(self, arguments: dict[str, Any]) -> dict[str, object]:
        """Starts a hold in place of any other. With no arguments, it tells how the last stands."""
        if arguments:
            output, high, seconds = arguments["output"], arguments["high"], arguments["seconds"]
            if output not in _CHARGERS + _LOADS + _OTHERS or output not in self._pins:
                raise ValueError(refusal_of("bench_output"))
            if type(high) is not bool or type(seconds) is not int or not 0 <= seconds <= _LONGEST_S:
                raise ValueError(refusal_of("bench_hold"))
            self._output, self._high, self._left_s, self._begun = output, high, seconds, False
            self._result = {"output": output, "refused": ""}
        return dict(self._result, seconds_left=self._left_s)

    def apply(self, commands: Commands, seconds: int) -> None:
        """Call each step, after the core and the restraints."""
        self.set_point_duty = 0.0
        if not self._left_s:
            return
        # It reads 0 during the last second, so that the next hold can follow without a gap.
        self._left_s = max(0, self._left_s - (seconds if self._begun else 1))
        if self._begun:
            # These were measured under the hold, however late the host comes for them.
            sample = self._sensors.sample
            for name in ("voltage_mv", "current_ma", "pv_current_ma", "generator"):
                self._result[name] = getattr(sample, name)
        refusal = self._refusal(commands)
        if refusal:
            self._result["refused"], self._left_s = refusal, 0
        else:
            self._begun = True
            self._force(commands)

    def _refusal(self, commands: Commands) -> str:
        keeper, output, high = self._keeper, self._output, self._high
        controller = keeper.controller
        procedure, bank = controller.readout.procedure, controller.bank
        if commands.reason in ("updating", "calibrating") or (procedure and not procedure.over):
            return refusal_of("bench_busy")
        if commands.generator_run:
            return refusal_of("bench_generator")
        if output in _LOADS:
            # A load is only ever taken off.
            wanted = commands.essential_load, commands.secondary_load, commands.tertiary_load
            return "" if wanted[_LOADS.index(output)] else refusal_of("bench_load")
        if not high or output == "set_point":
            return ""
        voltage_mv = self._sensors.sample.voltage_mv
        if commands.stage == "fault" or controller.alarms.gravest == "danger" or not voltage_mv:
            return refusal_of("bench_fault")
        if output in _CHARGERS:
            if not (commands.charge_voltage_mv or controller.commands.reason in _IDLE_REASONS):
                return refusal_of("bench_stopped")
            return "the voltage is too high" if voltage_mv >= bank.switch_off_mv else ""
        drained = voltage_mv < bank.low_mv or not commands.tertiary_load
        return "the battery is low" if drained and output in ("test_load", "battery_first") else ""

    def _force(self, commands: Commands) -> None:
        output, high, bank = self._output, self._high, self._keeper.controller.bank
        if output in _LOADS:
            if high == (output == "essential_cut"):
                # The loads go in order, so those after it go too.
                place = _LOADS.index(output)
                commands.essential_load = commands.essential_load and place > 0
                commands.secondary_load = commands.secondary_load and place > 1
                commands.tertiary_load, commands.load_reason = False, _REASON
        elif output == "generator":
            commands.generator_run = high
        elif output == "generator_connect":
            commands.generator_connect = high
        elif output in _CHARGERS and high:
            commands.charge_voltage_mv = commands.charge_voltage_mv or bank.float_mv
            commands.charge_current_ma = commands.charge_current_ma or bank.max_charge_ma // 2
            commands.mains_charging, commands.reason = output == "charger_enable", _REASON
        else:
            # A charger would hide what these do, or follow the set-point.
            commands.charge_voltage_mv = commands.charge_current_ma = 0
            commands.mains_charging = False
            if commands.stage != "fault":
                commands.stage, commands.reason = "off", _REASON
            commands.battery_first = high and output == "battery_first"
            if high and output == "test_load":
                commands.test_current_ma = min(bank.capacity_mah // 20, bank.max_discharge_ma)
            elif high and output == "set_point":
                self.set_point_duty = 0.5
