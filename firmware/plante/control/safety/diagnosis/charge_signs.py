"""The signs, in a charge's trend, that the battery may have a shorted cell or be heating up."""

from ....compat import const
from ...estimation.window import Window
from .charge_trend import ChargeTrend
from .deep_discharge import DeepDischarge
from .scene import Scene

# About five degrees of heating, or 8 % of the capacity taken at gassing voltage to no effect.
_SHORTFALL_CELL_MV = const(25)
# In the hours after a trial, only a true setback counts, and it has to be this large.
_SETBACK_AGAIN_CELL_MV = const(50)
# Four times the current at the same voltage.
_SURGE_CELL_MV = const(125)
# Over half of a cell's voltage.
_LOST_CELL_MV = const(1200)
# Even an empty bank stands above this on charge, once it has taken this much. One that rested a
# cell too low is tried after the smaller charge, which would lift a bank that was only empty.
_LOW_ON_CHARGE_CELL_MV = const(1920)
_LOW_ON_CHARGE_PERCENT = const(8)
_LOW_AT_REST_PERCENT = const(4)

# A sign has to show in this many windows running. From this share of the capacity up, the current
# heats a battery fast, so there is no time to wait. Where the chargers cannot be stopped for a
# trial, the alarm can only call a person, and has to be surer: there a small current has to be seen
# to heat the battery.
_WINDOWS = const(4)
_URGENT_WINDOWS = const(2)
_URGENT_PERCENT = const(5)
_UNSTEERED_WINDOWS = const(6)
_UNSTEERED_SHORTFALL_CELL_MV = const(40)
_STALLED_S = const(2700)
# A failed cell draws steadily. The small currents in real logs change by more than this.
_STEADY_SHARE = const(0.8)

# Heating is a setback of this much that came smoothly, in this many windows running or more, above
# the voltage of a battery that is being drained. A load that switches on comes in one or two.
_HEATING_CELL_MV = const(12)
_HEATING_WINDOWS = const(4)
_UNDRAINED_CELL_MV = const(15)
# A smaller current warms a battery by under 20 K. Its rise may be a warming room or a fading
# afterglow.
_HEATING_PERCENT = const(3)


class ChargeSigns:
    def __init__(self, scene: Scene, depth: DeepDischarge) -> None:
        self._depth = depth
        self._scene = scene
        self.trend = ChargeTrend(scene.bank)
        # The battery looks wrong; and it is surely heating up.
        self.suspicious = self.heating = False
        self._wrong_windows = self._low_charge_mas = self._before_mv = self._before_ma = 0
        self._set_before_mv = 0
        # The setback's present run of growth: its windows, where it began, and its largest step.
        self._rising_windows = self._rising_from_mv = self._largest_rise_mv = 0

    @property
    def lost_a_cell(self) -> bool:
        return self.trend.lost_mv >= _LOST_CELL_MV

    @property
    def may_be_heating(self) -> bool:
        return self._rising_windows >= _HEATING_WINDOWS

    @property
    def may_be_hot(self) -> bool:
        return self._rising_windows >= _HEATING_WINDOWS - 1 and self._is_large(self._before_ma)

    @property
    def stalls(self) -> bool:
        return self.trend.stalled_s >= _STALLED_S

    @property
    def stalls_on_a_large_current(self) -> bool:
        return self.stalls and self._is_large(self._before_ma)

    def _is_large(self, current_ma: int) -> bool:
        return 100 * current_ma >= _URGENT_PERCENT * self._scene.bank.capacity_mah

    def review(self, window: Window, passed_a_trial: bool) -> None:
        trend = self.trend
        setback_mv, shortfall_mv = trend.setback_mv, trend.shortfall_mv
        if self._repeats_a_row(window):
            trend.count(window)
            return
        set_mv = self._scene.commands.charge_voltage_mv
        tolerance_mv = self._scene.bank.tolerance_mv
        if set_mv < min(self._set_before_mv - tolerance_mv, window.mean_mv + tolerance_mv):
            trend.relax()
        self._set_before_mv = set_mv
        trend.review(window)
        self._look_for_heating(window, trend.setback_mv - setback_mv)
        growing = trend.shortfall_mv > shortfall_mv
        wrong = self._looks_wrong(window, growing, passed_a_trial)
        self._count_wrong_windows(window, wrong)
        self._before_mv = window.mean_mv
        self._before_ma = window.mean_ma

    def _repeats_a_row(self, window: Window) -> bool:
        """A log of hourly means gives the same reading twelve times, which is no evidence."""
        same = window.mean_mv == self._before_mv and window.mean_mv == window.lowest_mv
        return same and not self._scene.live

    def _look_for_heating(self, window: Window, rise_mv: int) -> None:
        bank = self._scene.bank
        if rise_mv > 0:
            self._rising_windows += 1
            self._largest_rise_mv = max(self._largest_rise_mv, rise_mv)
        else:
            self._rising_windows = self._largest_rise_mv = 0
            self._rising_from_mv = self.trend.setback_mv
        risen_mv = self.trend.setback_mv - self._rising_from_mv
        smooth = self.may_be_heating and 2 * self._largest_rise_mv < risen_mv
        undrained = window.mean_mv >= bank.full_rest_mv + _UNDRAINED_CELL_MV * bank.cells
        enough_current = 100 * window.mean_ma >= _HEATING_PERCENT * bank.capacity_mah
        risen = risen_mv >= _HEATING_CELL_MV * bank.cells and enough_current
        self.heating = smooth and risen and undrained and not self._depth.may_overshoot

    def _looks_wrong(self, window: Window, growing: bool, passed_a_trial: bool) -> bool:
        cells, trend = self._scene.bank.cells, self.trend
        stays_low = self._stays_low(window) and not (passed_a_trial or self._depth.dead_flat)
        if stays_low or self.lost_a_cell:
            return True
        if self._depth.may_overshoot and not self._depth.stood_a_cell_low:
            return False
        # A fading afterglow looks the same, and a small current leaves time to see it out.
        if self._scene.estimation.gauge.depth.glows and not self._is_large(window.mean_ma):
            return False
        if trend.setback_mv >= _SURGE_CELL_MV * cells:
            return True
        if passed_a_trial:
            return growing and trend.setback_mv >= _SETBACK_AGAIN_CELL_MV * cells
        least_cell_mv = _SHORTFALL_CELL_MV if self._scene.steered else _UNSTEERED_SHORTFALL_CELL_MV
        return growing and trend.shortfall_mv >= least_cell_mv * cells

    def _stays_low(self, window: Window) -> bool:
        bank = self._scene.bank
        rested_low = self._depth.rested_a_cell_low and self._scene.steered
        if rested_low or window.mean_mv < _LOW_ON_CHARGE_CELL_MV * bank.cells:
            net_mas = window.charged_mas - window.discharged_mas
            self._low_charge_mas = max(0, self._low_charge_mas + net_mas)
        else:
            self._low_charge_mas = 0
        percent = _LOW_AT_REST_PERCENT if rested_low else _LOW_ON_CHARGE_PERCENT
        return self._low_charge_mas >= percent * bank.percent_mas

    def _count_wrong_windows(self, window: Window, wrong: bool) -> None:
        scene = self._scene
        less_ma, more_ma = sorted((window.mean_ma, self._before_ma))
        steady = less_ma >= _STEADY_SHARE * more_ma
        large = self._is_large(window.mean_ma)
        # Loads that a charger's own meter takes for charge drain the battery too.
        drained = window.mean_mv < min(self._before_mv, scene.bank.full_rest_mv)
        if not wrong or (drained and not scene.steered):
            self._wrong_windows = 0
        elif steady or (large and scene.steered):
            self._wrong_windows += 1
        else:
            self._wrong_windows = 1
        if scene.steered:
            self.suspicious = self._wrong_windows >= (_URGENT_WINDOWS if large else _WINDOWS)
        else:
            self.suspicious = self._wrong_windows >= _UNSTEERED_WINDOWS and (large or self.heating)
