"""Compares what was commanded, what was measured, and what a battery can do.

It only names symptoms. `Alarms` times them, and the rooms act on those that last.
"""

from ....compat import const
from ...alarms import Alarms
from ...bank import Bank
from ...estimation import Estimation
from ...seam import Commands
from ...sensing import Sensing
from ...strategy import Strategy
from .battery import BatteryCheck
from .meter import MeterCheck

# With no charger, no cell stays above this.
_RESTING_CELL_MV = const(2185)
_SUNLESS_S = const(48 * 3600)
_UNSAFE_TO_CHARGE = const(
    ("overvoltage", "too_hot", "too_cold", "battery_shorted", "charge_timeout")
)


class Diagnosis:
    def __init__(
        self,
        bank: Bank,
        sensing: Sensing,
        estimation: Estimation,
        strategy: Strategy,
        alarms: Alarms,
    ) -> None:
        self._bank = bank
        self._sensing = sensing
        self._estimation = estimation
        self._strategy = strategy
        self._alarms = alarms
        self._meter = MeterCheck(bank, sensing, alarms)
        self._battery = BatteryCheck(bank, sensing, estimation, alarms)
        self._sunless_s = self._working_mv = self._loaded_ma = 0

    def examine(self, commands: Commands, supplied: bool) -> list[str]:
        """The symptoms that show now."""
        bank, sensing, fault = self._bank, self._sensing, self._estimation.fault
        sample, current_ma = sensing.sample, sensing.current_ma
        # A log that is only replayed names no source, and nothing in it obeys the commands.
        live = sample.mains is not None or sample.pv_voltage_mv is not None
        steering = live and bank.abilities.obeys
        found = []
        if fault and fault != "battery_shorted" and (live or fault != "charge_overcurrent"):
            found.append(fault)
        if sample.trouble:
            found.append(sample.trouble)
        if sensing.thermometer.failed:
            found.append("temperature_sensor")
        if self._strategy.generator:
            self._check_engine(found, commands)
        if not sensing.measured:
            if self._alarms.ongoing("shunt_reversed"):
                found.append("shunt_reversed")
            return found

        if bank.rough or not bank.abilities.obeys:
            # Somebody else's charger cannot be stopped from here, so a person has to.
            if fault in _UNSAFE_TO_CHARGE and sensing.voltage_mv >= bank.held_up_mv:
                found.append("overcharge")
            if bank.rough:  # The other checks need the battery's true current.
                return found

        asked = commands.charge_current_ma and (commands.mains_charging or sensing.daylight)
        if current_ma > 0:
            odd = steering and not asked and current_ma > 2 * bank.trickle_ma
        else:
            fed = commands.mains_charging and sample.mains and not commands.battery_first
            held_up = asked and sensing.voltage_mv >= bank.held_up_mv
            odd = (
                bool(fed or held_up) and bank.abilities.obeys and current_ma < -2 * bank.trickle_ma
            )
        still = abs(current_ma - self._estimation.gauge.offset_ma) <= bank.no_current_ma
        self._meter.check(found, odd, still)
        self._battery.check(found, commands, still)
        # Until the shunt's sign is beyond doubt, an odd current says nothing against the others.
        if steering and (not odd or self._meter.cleared):
            self._check_chargers(found, commands, odd)
            if not supplied or commands.battery_first or not commands.essential_load:
                self._check_loads(found, commands, still)
        return found

    def _check_engine(self, found: list[str], commands: Commands) -> None:
        bank = self._bank
        if commands.generator_reason == "generator_failed" or (
            self._alarms.ongoing("generator_failed") and not commands.generator_connect
        ):
            found.append("generator_failed")
        unasked = self._sensing.sample.generator and not commands.generator_run
        if unasked and bank.generator_mode == "auto" and bank.settings.flag("generator_sense"):
            found.append("generator_not_stopping")

    def _check_chargers(self, found: list[str], commands: Commands, odd: bool) -> None:
        bank, sensing, alarms = self._bank, self._sensing, self._alarms
        voltage_mv, current_ma = sensing.voltage_mv, sensing.current_ma
        asked_mv, margin_mv = commands.charge_voltage_mv, 3 * bank.tolerance_mv
        if voltage_mv > asked_mv + margin_mv:
            own_voltage = bank.switched and commands.mains_charging
            too_high = voltage_mv > bank.float_mv + margin_mv and not own_voltage
            odd = odd or (too_high and current_ma > -bank.trickle_ma)
        if odd and current_ma > -bank.trickle_ma:
            found.append("stray_source")
            if self._estimation.fault in _UNSAFE_TO_CHARGE:
                found.append("overcharge")
        if sensing.mains_check.contradicted:
            found.append("mains_sensor")

        giving = current_ma >= bank.trickle_ma or voltage_mv >= _RESTING_CELL_MV * bank.cells
        pv_ma = sensing.sample.pv_current_ma
        if pv_ma and pv_ma > bank.draining_ma and voltage_mv < asked_mv - margin_mv:
            self._working_mv = sensing.sample.pv_voltage_mv or 0
        if not alarms.codes:
            if giving:
                self._sunless_s = 0
                return
            if not (commands.charge_current_ma or commands.generator_connect or bank.has_pv):
                return
        wanted = commands.charge_current_ma > 2 * bank.trickle_ma and not self._estimation.blind
        starved = wanted and not giving and voltage_mv < asked_mv - 2 * bank.tolerance_mv
        # A dead source stays so until it is seen to work, even while it has nothing to work on.
        works = giving and commands.mains_charging and (pv_ma or 0) < bank.trickle_ma
        still_dead = alarms.codes and not works and alarms.ongoing("charger_no_output")
        if commands.generator_connect:
            if starved or (current_ma < -bank.draining_ma and not giving):
                found.append("generator_no_output")
        elif alarms.codes and alarms.ongoing("generator_no_output"):
            found.append("generator_no_output")
        if still_dead or (starved and commands.mains_charging and sensing.mains):
            found.append("charger_no_output")
        if bank.has_pv and pv_ma is not None:
            self._check_panel(found, pv_ma, starved, giving)

    def _check_panel(self, found: list[str], pv_ma: int, starved: bool, giving: bool) -> None:
        bank, sensing = self._bank, self._sensing
        if pv_ma > bank.no_current_ma // 3:
            self._sunless_s = 0
            return
        if not (giving or self._estimation.fault or bank.charge_override == "off"):
            self._sunless_s += sensing.step_s
        # A panel that nothing draws on stands above its working voltage. One in dim light does not.
        panel_mv = sensing.sample.pv_voltage_mv or 0
        unused = (
            starved
            and 4 * panel_mv > 5 * sensing.voltage_mv
            and 20 * panel_mv > 21 * self._working_mv
            and (self._working_mv > 0 or pv_ma <= bank.no_current_ma // 50)
        )
        still_dead = self._alarms.codes and self._alarms.ongoing("solar_no_output")
        if unused or still_dead or self._sunless_s > _SUNLESS_S:
            found.append("solar_no_output")

    def _check_loads(self, found: list[str], commands: Commands, still: bool) -> None:
        bank, sensing = self._bank, self._sensing
        drawn_ma = -sensing.current_ma
        if commands.essential_load:
            self._loaded_ma = drawn_ma
            known = sensing.mains_read is not None and not sensing.daylight
            if still and known and self._estimation.outlook.usual_load_ma > 2 * bank.trickle_ma:
                found.append("no_discharge")
        elif not commands.test_current_ma:
            # An inverter idles on after a cut, so a small current counts only if it did not fall.
            unchanged = 4 * drawn_ma > max(3 * self._loaded_ma, 10 * bank.trickle_ma)
            if unchanged or drawn_ma > bank.draining_ma:
                found.append("load_not_stopping")
