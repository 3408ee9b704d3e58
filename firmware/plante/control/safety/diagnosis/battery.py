"""Checks that the battery is connected, and gives the charge that it should hold."""

from ....compat import const
from .scene import Scene

_SURELY_NOT_FULL_SOC = const(0.85)
_AT_SET_POINT_CELL_MV = const(45)
# A source that fades takes the voltage down by more than this. A lead that comes off does not.
_FADING_CELL_MV = const(15)
# A collapse counts if this much more charge should have been usable.
_UNEXPLAINED_SOC = const(0.2)
# A recharge this much larger than the count had missing is more than losses explain.
_UNCOUNTED_SOC = const(0.2)
# It is sudden if the voltage falls by this much within about this charge, or this time. A slower
# fall cannot be told from a load that the shunt misses, and is left to the battery's condition.
_SUDDEN_CELL_MV = const(100)
_RECENT_PERCENT = const(3)
_RECENT_S = const(3600)
_COUNT_IS_WRONG = const(("charge_stalled", "shunt_dead", "voltage_stuck", "shunt_clipped"))


class OpenCircuit:
    """The charger has its voltage, and a battery that is not full takes nothing."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._before_mv = self._before_ma = 0

    def shows(self) -> bool:
        """It lasts until a current flows again."""
        scene, sensing = self._scene, self._scene.sensing
        if scene.alarms.ongoing("battery_open"):
            is_open = abs(sensing.current_ma) < scene.bank.trickle_ma
        else:
            is_open = scene.still and self._charge_is_offered() and self._should_take_it()
        self._before_mv = sensing.voltage_mv
        self._before_ma = sensing.current_ma
        return is_open

    def _charge_is_offered(self) -> bool:
        bank, commands = self._scene.bank, self._scene.commands
        voltage_mv = self._scene.sensing.voltage_mv
        if not commands.charge_current_ma:
            return False
        if bank.switched and commands.mains_charging:
            return voltage_mv >= bank.held_up_mv
        # After a partial charge, a battery can stand at a low set-point for hours and take nothing.
        if (
            self._scene.estimation.gauge.depth.glows
            and commands.charge_voltage_mv < bank.afterglow_mv
        ):
            return False
        return abs(voltage_mv - commands.charge_voltage_mv) <= _AT_SET_POINT_CELL_MV * bank.cells

    def _should_take_it(self) -> bool:
        scene = self._scene
        bank, gauge = scene.bank, scene.estimation.gauge
        if scene.estimation.full_charge.is_full:
            return False
        faded = scene.sensing.voltage_mv <= self._before_mv - _FADING_CELL_MV * bank.cells
        vanished = self._before_ma > bank.draining_ma and not faded
        has_room = gauge.soc + 2 * gauge.uncertainty < _SURELY_NOT_FULL_SOC
        return vanished or has_room or "battery_open" in scene.alarms.suspected


class EarlyCollapse:
    """The voltage falls suddenly to the cut-off while, by the count, much charge is left.

    If the battery then takes far more than the count had missing, it really was empty. The count
    was wrong, and the alarm is withdrawn.
    """

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        # The further charge that would show that, or 0.
        self._disproof_mas = 0
        self._recent_mv = scene.bank.full_rest_mv

    def shows(self) -> bool:
        scene = self._scene
        bank, sensing, gauge = scene.bank, scene.sensing, scene.estimation.gauge
        window = scene.estimation.reviewed
        if window:
            drawn = window.discharged_mas / (_RECENT_PERCENT * bank.percent_mas)
            weight = min(1.0, max(drawn, window.seconds / _RECENT_S))
            self._recent_mv += int((window.mean_mv - self._recent_mv) * weight)
        if self._disproof_mas:
            self._disproof_mas = max(0, self._disproof_mas - sensing.current_ma * sensing.step_s)
            if not self._disproof_mas:
                scene.alarms.withdraw("battery_weak")
            elif scene.estimation.full_charge.is_full and sensing.voltage_mv >= bank.held_up_mv:
                self._disproof_mas = 0
        if sensing.voltage_mv >= bank.low_mv or not self._has_collapsed():
            return False
        if "battery_weak" not in scene.alarms.codes:
            self._disproof_mas = int((1 - gauge.soc + _UNCOUNTED_SOC) * gauge.capacity_mas)
        return True

    def _has_collapsed(self) -> bool:
        scene = self._scene
        bank, sensing, gauge = scene.bank, scene.sensing, scene.estimation.gauge
        drawn_ma = max(0, -sensing.current_ma)
        if sensing.voltage_mv >= bank.cutoff_mv(drawn_ma) + bank.warning_mv:
            return False
        if self._recent_mv - sensing.voltage_mv < _SUDDEN_CELL_MV * bank.cells:
            return False
        # A test runs the battery down on purpose, to find just this.
        testing = scene.commands.reason == "test_discharging"
        if testing or any(code in _COUNT_IS_WRONG for code in scene.alarms.suspected):
            return False
        least_soc = gauge.soc - 2 * gauge.uncertainty
        return least_soc > _UNEXPLAINED_SOC + max(0.0, gauge.soc_at_cutoff(drawn_ma))
