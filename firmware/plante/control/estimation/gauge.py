"""State of charge: counted in whole milliamp-seconds, and weighed against the voltage."""

from math import sqrt

from ...compat import const
from ..bank import Bank
from .capacity import LEAST_DRAWN, Capacity
from .cell_model import KNEE, LOSS, OFFSET, RESISTANCE, REST, SLOPE, UNKNOWN_DOUBT, CellModel
from .depth import Depth
from .emptiness import Emptiness
from .window import Window

# Counting alone never claims a full battery.
_MOST_COUNTED_SOC = const(0.995)
_MOST_OVERCOUNTED = const(0.1)
_MISSING_AT_FULL = const(0.008)
_FULL_DOUBT = const(0.005)
_EMPTY_DOUBT = const(0.02)
_GUESSED_DOUBT = const(0.1)
_ROUGH_DOUBT = const(0.03)
_SIZE_DOUBT = const(0.05)
_MEASURED_DOUBT = const(0.025)
_FAILING_DOUBT = const(0.2)
# Charge put in at gassing voltage is lost this many times as readily.
_GASSING_LOSS_TIMES = const(4)
_GASSING_CELL_MV = const(2350)
_CHARGING_RATE = const(0.005)
_WEIGH_EVERY_S = const(1200)
_WEIGH_OFTEN_DOUBT = const(0.04)
_REFUSALS_BEFORE_JUMP = const(2)
_SURFACE_V = const(0.03)
# A real cell stands high for this much of a discharge from full, by more than the model knows.
_SURFACE_DEPTH = const(0.12)
# Sound banks' slopes lie within this factor of what their capacity suggests.
_SLOPE_WITHIN_TIMES = const(1.7)
_USUAL_LOAD_TIMES = const(1.3)
_KNEE_CELL_V = const(1.9)
# The charge missing is about this many volt-hours, times the current over the push behind it.
_TAPER_VOLT_HOURS = const(0.4)
_TAPER_RANGE = const((0.15, 0.8))
_TAPER_LEARNED_BETWEEN = const((0.04, 0.1))
_TAPER_LEARNING_WINDOWS = const(32)
_MOST_TAPERING_RATE = const(0.125)
_LEAST_PUSH_V = const(0.05)
# From the Ultracell UCG datasheet: 86 % at 0 C.
_COLD_LOSS_PER_K = const(0.0056)
_SHORT_BREAK_S = const(120)
_FORGET_AFTER_S = const(6 * 3600)
# Wear alone is too rough a guide to shrink the capacity any further.
_MOST_ASSUMED_LOSS = const(0.2)
# The gauge's doubt may put off the cut at a floor, by at most this share of that floor.
_MOST_FLOOR_ALLOWANCE = const(0.5)


class Gauge:
    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        self._nameplate_mas = self.capacity_mas = bank.capacity_mah * 3600
        self._full_mas = int(_MISSING_AT_FULL * self._nameplate_mas)
        self.cell = CellModel(bank.chemistry)
        self.depth = Depth(bank)
        self.capacity = Capacity(bank, self.cell, self.depth)
        self.started = False
        # Below 0, more went in than the count can explain. That teaches the losses.
        self.missing_mas = self.capacity_mas // 2
        self.soc = 0.5
        # About one standard deviation of `soc`.
        self.uncertainty = UNKNOWN_DOUBT
        self.taper = min(_TAPER_RANGE[1], _TAPER_VOLT_HOURS * bank.resistance_ratio)
        self.offset_ma = 0
        # The shares that the cold, and the cold with the present rate, put out of reach for now.
        self.cold_share = self.locked_share = 0.0
        # The means of the window that was last reviewed, for one cell.
        self._volts = self._rate = 0.0
        self._full = False
        self._most_soc = _MOST_COUNTED_SOC
        self._refusals = self._unweighed_s = self._lossy_mas = self._moved_mas = 0
        self._weighed_mas = self.missing_mas

    @property
    def usable_soc(self) -> float:
        return max(0.0, self.soc - self.locked_share)

    @property
    def afterglow_v(self) -> float:
        return self.cell.most_afterglow_v * self.depth.afterglow

    def soc_at_floor(self, floor_soc: float, ignored_sigma: float = 0.0) -> float:
        """Where that floor cuts the essential load, which gets the benefit of each doubt."""
        capacity = self.capacity
        allowance = max(0.0, self.uncertainty - ignored_sigma)
        soc = floor_soc - min(allowance, _MOST_FLOOR_ALLOWANCE * floor_soc)
        if capacity.is_failing:
            return 1 - (1 - soc) * max(1.0, min(capacity.most, capacity.health) / capacity.now)
        return soc

    def soc_at_cutoff(self, discharge_ma: int) -> float:
        """Where this load would pull the voltage down to the cut-off."""
        bank, capacity = self._bank, self.capacity.now
        # A lost capacity was measured at the usual load, and so has its sag in it already.
        usual_ma = self.depth.usual_rate * bank.capacity_mah
        if self.capacity.has_lost and discharge_ma <= _USUAL_LOAD_TIMES * usual_ma:
            return 0.0
        cutoff_v = bank.cutoff_mv(discharge_ma) / bank.cells / 1000
        missing = self.cell.missing_at(cutoff_v, discharge_ma / bank.capacity_mah, capacity)
        return 1 - (1 - self.cold_share) * missing / capacity

    def hours_until(self, floor_soc: float, current_ma: int) -> float | None:
        """Until that floor or the cut-off, at this current. None unless it is a discharge."""
        if -current_ma * 500 < self._bank.capacity_mah:
            return None
        last_soc = max(0.0, self.soc_at_floor(floor_soc), self.soc_at_cutoff(-current_ma))
        return max(0.0, self.soc - last_soc) * self.capacity_mas / 3600 / -current_ma

    def count(self, current_ma: int, seconds: int) -> None:
        self.missing_mas = missing_mas = self.missing_mas - current_ma * seconds
        if self._full and current_ma >= 0:
            return
        # Comparing a float with a float is quicker than with an integer.
        soc = 1.0 - missing_mas / self.capacity_mas
        self.soc = self._most_soc if soc > self._most_soc else soc if soc > 0.0 else 0.0

    def guess(self, voltage_mv: int, current_ma: int) -> None:
        """Start from the first reading."""
        bank, cell, capacity = self._bank, self.cell, self.capacity.now
        volts, rate = voltage_mv / bank.cells / 1000, -current_ma / bank.capacity_mah
        missing = cell.missing_at(volts, rate, capacity)
        telling = self._voltage_tells(voltage_mv, rate)
        cell.start(missing if telling else max(missing, 0.2 * capacity), volts, rate)
        # Above what a full cell gives, the rest is surface charge, which would teach it wrong.
        if telling and volts < cell.volts(0.0, rate, capacity) + _SURFACE_V:
            cell.weigh_voltage(volts, rate, capacity, 0.0)
        self.started, self._full = True, False
        self._adopt()
        self.depth.lose_track()
        self.depth.start(self.missing_mas)

    def synchronise(self) -> None:
        """The battery is truly full."""
        if not self._full:
            self._catch_up()
            self.cell.weigh_missing(_MISSING_AT_FULL, _FULL_DOUBT)
            self.cell.set_doubt(_FULL_DOUBT)
            self.cell.missing, self._full = _MISSING_AT_FULL, True
            self._adopt()
        # The last little goes in while it is kept full.
        if not 0 <= self.missing_mas <= self._full_mas:
            self.missing_mas = 0 if self.missing_mas < 0 else self._full_mas
        self._weighed_mas = self.missing_mas
        self.soc = 1.0
        self.depth.mark_full()

    def resume(self) -> None:
        """The count has come from storage, and may be a little out of date."""
        self.cell.missing = self.missing_mas / self._nameplate_mas
        self.cell.add_doubt(0.02)
        self._adopt()
        self.depth.lose_track()
        if not self.depth.started:  # An earlier release stored the count.
            self.depth.start(self.missing_mas)

    def meet_another_battery(self) -> None:
        self.capacity = Capacity(self._bank, self.cell, self.depth)
        self.cell.doubt_again(REST, SLOPE, RESISTANCE, KNEE, LOSS)

    def adopt_capacity(self) -> None:
        """Bring the state of charge, and the filter's slope, into line with a new capacity."""
        capacity, before = self.capacity, self.capacity_mas / self._nameplate_mas
        capacity.refresh()
        if abs(capacity.now - before) < _FULL_DOUBT:
            return
        self._catch_up()
        slope_v = self._bank.chemistry.slope_v / capacity.now
        if not 1 / _SLOPE_WITHIN_TIMES < self.cell.mean[SLOPE] / slope_v < _SLOPE_WITHIN_TIMES:
            self.cell.refit(slope_v)
        self._adopt()

    def lose_track(self, seconds: int) -> None:
        """For this long nobody counted, and up to the 10-hour rate may have flowed."""
        self._full = False
        if seconds > _SHORT_BREAK_S:
            self.depth.lose_track()
        self.cell.add_doubt(min(UNKNOWN_DOUBT, seconds / 36000))
        self._catch_up()
        self._adopt()
        # Past this, a fresh look at the voltage is worth more than the old count.
        if seconds > _FORGET_AFTER_S:
            self.started = False

    def doubt_count(self, error_mas: int, most: float = UNKNOWN_DOUBT) -> None:
        """The count may be off by this much more, and in the same direction as before."""
        cell = self.cell
        doubt = cell.doubt
        wider = min(most, doubt + error_mas / self._nameplate_mas)
        cell.add_doubt(sqrt(max(0.0, wider * wider - doubt * doubt)))
        self.uncertainty = min(UNKNOWN_DOUBT, max(self.uncertainty, wider / self.capacity.now))

    def age(self, health: float, seconds: int) -> None:
        self.cell.wander(seconds / 3600)
        self.capacity.pass_time(seconds / 86400)
        self.capacity.health = max(self._bank.initial_health - _MOST_ASSUMED_LOSS, health)
        self._catch_up()
        self._adopt()

    def review(self, window: Window, full: bool, floating: bool, temperature_c: float) -> None:
        """Correct both counts for this window's losses."""
        bank, cell = self._bank, self.cell
        volts, rate = window.mean_mv / bank.cells / 1000, -window.mean_ma / bank.capacity_mah
        self._volts, self._rate, hours = volts, rate, window.seconds / 3600
        telling = self._voltage_tells(window.mean_mv, rate)
        missing = self.missing_mas / self._nameplate_mas if self.missing_mas > 0 else 0.0
        cell.remember(volts, rate if telling else None, missing, hours)
        cold_k = 25 - temperature_c if temperature_c < 25 else 0.0
        self.locked_share = self.cold_share = cold_k * _COLD_LOSS_PER_K
        if full:
            self.depth.review(window, True, 0)
            self.synchronise()
            return
        if rate > 0.1:
            by_rate = (0.1 / rate) ** (bank.chemistry.peukert_exponent - 1)
            self.locked_share = 1 - by_rate * (1 - self.cold_share)
        if self._full:
            self._full, self._most_soc = False, _MOST_COUNTED_SOC

        gassing = window.mean_mv > _GASSING_CELL_MV * bank.cells
        lossy_mas = window.charged_mas * (_GASSING_LOSS_TIMES if gassing else 1)
        mean = cell.mean
        correction_mas = int(lossy_mas * mean[LOSS] + self._nameplate_mas * hours * mean[OFFSET])
        self.count(-correction_mas, 1)
        self._unweighed_s += window.seconds
        self._lossy_mas += lossy_mas
        self._moved_mas += window.charged_mas + window.discharged_mas
        self.depth.review(window, floating, correction_mas)

    def weigh(self, window: Window, at_high_voltage: bool) -> str:
        """Correct the count by a reviewed window's voltage. Returns any event."""
        volts, rate, news = self._volts, self._rate, ""
        if at_high_voltage:
            self._weigh_taper(volts, -rate)
        elif self._voltage_tells(window.mean_mv, rate):
            urgent = self._refusals or self.cell.doubt > _WEIGH_OFTEN_DOUBT
            if (urgent or self._unweighed_s >= _WEIGH_EVERY_S) and window.steady:
                self._catch_up()
                news = self._weigh_voltage(volts, rate)
                self._adopt()
        return news

    def weigh_emptiness(self, emptiness: Emptiness) -> None:
        """Near the cut-off, or if it is failing, a battery does not follow its learned curve."""
        missing = emptiness.likely * self.capacity.now
        telling = emptiness.at_end or (self.capacity.is_failing and emptiness.least > 0)
        if telling and missing > self.missing_mas / self._nameplate_mas:
            self.cell.add_doubt(_EMPTY_DOUBT)
            self._weigh_missing(missing, _EMPTY_DOUBT if emptiness.at_end else _GUESSED_DOUBT)

    def _voltage_tells(self, voltage_mv: int, rate: float) -> bool:
        """While a charger holds it up, the voltage says little."""
        return rate > -_CHARGING_RATE and voltage_mv < self._bank.held_up_mv

    def _weigh_voltage(self, volts: float, rate: float) -> str:
        cell, capacity, depth = self.cell, self.capacity.now, self.depth
        if cell.missing < 0:
            cell.weigh_missing(_MISSING_AT_FULL, _FULL_DOUBT + self.uncertainty)
        stands_high = volts > cell.volts(cell.missing, rate, capacity)
        if stands_high and depth.is_good and cell.missing < _SURFACE_DEPTH:
            return ""
        if cell.weigh_voltage(volts, rate, capacity, depth.afterglow):
            self._refusals = 0
            return ""
        self._refusals += 1
        if self._refusals < _REFUSALS_BEFORE_JUMP:
            return ""
        self._refusals = 0
        # A count from full is surer than what was learned of the battery, which may be failing.
        if depth.is_good and depth.rate and depth.drawn >= LEAST_DRAWN:
            cell.refit(cell.mean[SLOPE])
            return ""
        missing = cell.missing_at(volts - self.afterglow_v, rate, capacity)
        # A weak battery meets its knee early. Any other jump means charge has moved unseen.
        jumped = volts > _KNEE_CELL_V
        cell.start(missing if jumped else max(missing, cell.missing), volts, rate)
        if depth.drawn < LEAST_DRAWN:  # Otherwise the recharge has yet to check what it showed.
            depth.lose_track()
        return "charge_jumped" if jumped else ""

    def _weigh_taper(self, volts: float, charge_rate: float) -> None:
        """At a high voltage, the less current flows the less is missing."""
        mean, missing = self.cell.mean, self.missing_mas / self._nameplate_mas
        push_v = volts - mean[REST] + mean[SLOPE] * missing
        if not (0 < charge_rate <= _MOST_TAPERING_RATE and push_v > _LEAST_PUSH_V):
            return
        witness = self.taper * charge_rate / push_v
        low, high = _TAPER_LEARNED_BETWEEN
        if low < missing < high and self.uncertainty < low:
            taper = self.taper * (1 + (missing / witness - 1) / _TAPER_LEARNING_WINDOWS)
            self.taper = min(_TAPER_RANGE[1], max(_TAPER_RANGE[0], taper))
        doubt = _FULL_DOUBT + witness / 3
        # Its error lasts a whole charge, so it is used only when the count is clearly off.
        if abs(witness - missing) > doubt:
            self._weigh_missing(witness, 2 * doubt)

    def _weigh_missing(self, missing: float, doubt: float) -> None:
        self._catch_up()
        self.cell.weigh_missing(missing, doubt)
        self._adopt()

    def _catch_up(self) -> None:
        """Bring the filter up to date with the count."""
        nameplate_mas = self._nameplate_mas
        self.cell.missing = self.missing_mas / nameplate_mas
        self.cell.drift(
            self._unweighed_s / 3600,
            (self.missing_mas - self._weighed_mas) / nameplate_mas,
            self._lossy_mas / nameplate_mas,
            self._moved_mas / nameplate_mas,
        )
        self._unweighed_s = self._lossy_mas = self._moved_mas = 0

    def _adopt(self) -> None:
        """Move the count by what the filter has learned."""
        self.capacity.refresh()
        cell, capacity, nameplate_mas = self.cell, self.capacity.now, self._nameplate_mas
        missing = min(max(-_MOST_OVERCOUNTED, cell.missing), 1.5 * capacity)
        self.missing_mas += int((missing - self.missing_mas / nameplate_mas) * nameplate_mas)
        self._weighed_mas = self.missing_mas
        self.capacity_mas = int(self._bank.capacity_mah * capacity) * 3600
        doubt = _FULL_DOUBT / 5 + cell.doubt / capacity + _ROUGH_DOUBT * self._bank.rough
        # The deeper the discharge, the more an error in the capacity matters.
        size_doubt = _MEASURED_DOUBT if self.capacity.measured else _SIZE_DOUBT
        by_size = missing / capacity * (_FAILING_DOUBT if self.capacity.is_failing else size_doubt)
        self.uncertainty = min(UNKNOWN_DOUBT, sqrt(doubt * doubt + by_size * by_size))
        self.offset_ma = int(cell.mean[OFFSET] * self._bank.capacity_mah)
        self._most_soc = 1.0 if self._full else _MOST_COUNTED_SOC
        self.count(0, 0)
