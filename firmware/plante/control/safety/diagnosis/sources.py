"""Checks that each source gives charge when it is asked to, and only then."""

from ....compat import const
from .scene import Scene

# No regulator misses its set-point by this much, nor falls this short while it gives nothing.
_OVER_SET_POINT_CELL_MV = const(45)
_UNDER_SET_POINT_CELL_MV = const(30)
_SUNLESS_S = const(48 * 3600)
# A panel that nothing draws on stands this far above the battery, and above its working voltage.
_OPEN_OVER_BATTERY = const(1.25)
_OPEN_OVER_WORKING = const(1.05)
# Floating at this voltage halves a battery's life, by GNB's manual. In the cold the limit is the
# second figure above our own float voltage.
_HARMFUL_FLOAT_CELL_MV = const(2330)
_HARMFUL_OVER_FLOAT_CELL_MV = const(50)
# Longer than any absorption or equalising charge. Other time counts against it, twice over.
_HARMFUL_FLOAT_S = const(30 * 3600)
_UNSAFE_TO_CHARGE = const(
    ("overvoltage", "too_hot", "too_cold", "battery_shorted", "charge_timeout")
)


class SourceChecks:
    """A dead source stays so until it is seen to work, even while it has nothing to work on."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._sunless_s = self._working_mv = self._too_high_s = 0

    def charger_no_output(self) -> bool:
        scene = self._scene
        charging = scene.commands.mains_charging
        if not scene.alarms.ongoing("charger_no_output"):
            return charging and scene.sensing.mains and self._is_starved()
        by_sun = (scene.sensing.sample.pv_current_ma or 0) >= scene.bank.trickle_ma
        return by_sun or not (charging and scene.fed)

    def generator_no_output(self) -> bool:
        scene = self._scene
        if not scene.commands.generator_connect:
            return scene.alarms.ongoing("generator_no_output")
        draining = scene.sensing.current_ma < -scene.bank.draining_ma and not scene.fed
        return draining or self._is_starved()

    def generator_failed(self) -> bool:
        commands = self._scene.commands
        unproven = self._scene.alarms.ongoing("generator_failed") and not commands.generator_connect
        return unproven or commands.generator_reason == "generator_failed"

    def generator_not_stopping(self) -> bool:
        scene = self._scene
        if scene.commands.generator_run or not scene.sensing.sample.generator:
            return False
        return scene.bank.generator_mode == "auto" and scene.bank.settings.flag("generator_sense")

    def solar_no_output(self) -> bool:
        scene = self._scene
        bank, sample = scene.bank, scene.sensing.sample
        pv_ma = sample.pv_current_ma
        if pv_ma is None or not bank.has_pv:
            return False
        if pv_ma > bank.draining_ma and self._is_under_set_point(_OVER_SET_POINT_CELL_MV):
            self._working_mv = sample.pv_voltage_mv or 0
        if pv_ma > bank.no_current_ma // 3:
            self._sunless_s = 0
            return False
        if scene.fed:
            self._sunless_s = 0
        elif not (scene.estimation.fault or bank.charge_override == "off"):
            self._sunless_s += scene.sensing.step_s
        if self._sunless_s > _SUNLESS_S or scene.alarms.ongoing("solar_no_output"):
            return True
        return self._is_starved() and self._panel_stands_open(pv_ma)

    def charges_unasked(self) -> bool:
        """A current flows in against the commands, or the voltage is held well above them."""
        scene = self._scene
        bank, sensing, commands = scene.bank, scene.sensing, scene.commands
        if sensing.current_ma <= -bank.trickle_ma:
            return False
        allowed_mv = max(commands.charge_voltage_mv, bank.float_mv)
        too_high = sensing.voltage_mv > allowed_mv + _OVER_SET_POINT_CELL_MV * bank.cells
        has_its_own_voltage = bank.switched and commands.mains_charging
        return scene.against_commands or (too_high and not has_its_own_voltage)

    def overcharge(self) -> bool:
        """Charging goes on although it is unsafe, so a person has to stop it."""
        scene = self._scene
        bank = scene.bank
        if scene.estimation.fault not in _UNSAFE_TO_CHARGE:
            return False
        if bank.rough or not bank.abilities.obeys:
            return scene.sensing.voltage_mv >= bank.held_up_mv
        return scene.steered and self.charges_unasked()

    def float_too_high(self) -> bool:
        """A full battery is kept at a harmful voltage by a charger that is not ours."""
        scene = self._scene
        bank, window = scene.bank, scene.estimation.reviewed
        if window:
            over_float_mv = bank.float_mv + _HARMFUL_OVER_FLOAT_CELL_MV * bank.cells
            harmful = window.mean_mv > max(over_float_mv, _HARMFUL_FLOAT_CELL_MV * bank.cells)
            ours = scene.steered and scene.commands.charge_voltage_mv > over_float_mv
            if harmful and not ours and window.mean_ma < bank.draining_ma:
                self._too_high_s = min(_HARMFUL_FLOAT_S, self._too_high_s + window.seconds)
            else:
                self._too_high_s = max(0, self._too_high_s - 2 * window.seconds)
        if scene.alarms.ongoing("float_too_high"):
            return self._too_high_s > _HARMFUL_FLOAT_S // 2
        return self._too_high_s >= _HARMFUL_FLOAT_S

    def _is_starved(self) -> bool:
        """Charge is asked for, and the battery gets none although it has room."""
        scene = self._scene
        asked = scene.commands.charge_current_ma > scene.bank.clear_current_ma
        if scene.fed or scene.estimation.blind or not asked:
            return False
        return self._is_under_set_point(_UNDER_SET_POINT_CELL_MV)

    def _is_under_set_point(self, by_cell_mv: int) -> bool:
        scene = self._scene
        least_mv = scene.commands.charge_voltage_mv - by_cell_mv * scene.bank.cells
        return scene.sensing.voltage_mv < least_mv

    def _panel_stands_open(self, pv_ma: int) -> bool:
        """One in dim light does not. Until it has been seen at work, any current speaks for it."""
        bank, sensing = self._scene.bank, self._scene.sensing
        panel_mv = sensing.sample.pv_voltage_mv or 0
        if panel_mv <= _OPEN_OVER_BATTERY * sensing.voltage_mv:
            return False
        if self._working_mv:
            return panel_mv > _OPEN_OVER_WORKING * self._working_mv
        return pv_ma <= bank.no_current_ma // 50
