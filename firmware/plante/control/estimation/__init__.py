"""Room 2: what state are the battery and the site in?

Charge is counted at every sample. The gauge and the prognosis are reviewed every five minutes, and
the wear and the site's usual day every ten.
"""

from ...compat import const
from ..alarm_rules import FLOAT_UNCOUNTED, LATCH_OFF
from ..bank import Bank
from ..last_decision import LastDecision
from ..sensing import Sensing
from .charge_balance import ChargeBalance
from .full_charge import FullCharge
from .gauge import Gauge
from .outlook import Outlook
from .prognosis import Prognosis
from .resistance import Resistance
from .wear import Wear
from .window import Window

_LONG_WINDOW_S = const(600)
_AGE_EVERY_S = const(3 * 3600)
_RECHARGE_BELOW_SOC = const(0.98)
_STRONG_AFTERGLOW = const(0.6)
_FLOATING_SOC = const(0.96)
_OWED_DIVISOR = const(400)
_RECHARGE_AFTER_DRAWING_PERCENT = const(2)
_FROST_MARGIN_K = const(5)
_FROST_HYSTERESIS_K = const(2)
_COLDEST_CHARGE_C = const(-30)
_DOUBT_BY_VOLTAGE = const(0.1)


class Estimation:
    def __init__(self, bank: Bank, sensing: Sensing, last: LastDecision) -> None:
        self._bank = bank
        self._sensing = sensing
        self._last = last
        # Why the battery must not be charged, or empty.
        self.fault = ""
        # The current that is measured is not the battery's.
        self.blind = False
        # A window has just ended, and that window if it was measured.
        self.window_ended = False
        self.reviewed: Window | None = None
        # Found in this step: the last charge has been drawn on or has leaked away; and the
        # voltage shows that charge has moved unseen.
        self.drawn_on = self.jumped = False
        # The length of the long window that has just ended, or 0.
        self.stock_taken_s = 0
        self.news = ""
        self.forget_site()
        self.meet_new_battery()

    def forget_site(self) -> None:
        self.outlook = Outlook(self._bank)

    def meet_new_battery(self) -> None:
        self.gauge = Gauge(self._bank)
        self.wear = Wear(self._bank)
        self.balance = ChargeBalance(self._bank)
        self.resistance = Resistance(self._bank)
        self.prognosis = Prognosis(self._bank, self.gauge, self.resistance, self._last.alarms)
        self.full_charge = FullCharge(self._bank)
        # The mean current of the last long window.
        self.recent_ma = 0
        self.window, self._spare_window, self._long_window = Window(), Window(), Window()
        self._sign = self._sensing.sign
        self._drawn_since_charged_mas = self._unaged_s = 0
        self._had_mains = self._generator_ran = False

    def resume(self, stored_if_full: bool, run_s: int) -> None:
        """The state has come from storage. Earlier releases did not store `has_been_full`."""
        self.gauge.resume()
        self.resistance.expect_another_battery()
        if not stored_if_full:
            self.wear.has_been_full = self.wear.since_full_s + 2 * _LONG_WINDOW_S < run_s

    def configure(self) -> None:
        self.wear.configure()

    @property
    def health(self) -> float:
        """Until a discharge has shown more, only wear counts against the nameplate."""
        capacity = self.gauge.capacity
        if capacity.measured or self.prognosis.symptom:
            return min(1.0, capacity.now)
        return self.wear.health.share_left(capacity.size)

    def lose_track(self, seconds: int) -> None:
        """Let time pass in which nothing was measured."""
        self.gauge.lose_track(seconds)
        self.wear.lose_track(seconds)
        self.outlook.skip(seconds)
        self.resistance.expect_another_battery()
        self.full_charge.lose_track()

    def update(self, review_s: int) -> None:
        """`review_s` is the length of the window that has just ended, or 0."""
        sensing, last = self._sensing, self._last
        limits, alarms = sensing.limits, last.alarms
        self.blind = False
        self.window_ended = review_s > 0
        self.reviewed = None
        self.fault = limits.tripped
        if alarms.codes or sensing.clipped or sensing.sign != self._sign:
            self._heed_alarms()
        if sensing.measured and not self.blind:
            self.window.add(sensing.voltage_mv, sensing.current_ma, sensing.step_s)
            if self.gauge.started:
                self.gauge.count(sensing.current_ma, sensing.step_s)
            else:
                self.gauge.guess(sensing.voltage_mv, sensing.current_ma)
        self._watch_load_steps()
        if self._had_mains:
            self.window.mains_s += sensing.step_s
        self._had_mains = sensing.mains_read is True
        if last.on_generator:
            self._generator_ran = True

        if self.balance.timeout_s:
            self.fault = self.fault or "charge_timeout"
        elif limits.temperature_fault and not self._is_too_full_to_freeze():
            self.fault = self.fault or limits.temperature_fault
        self.drawn_on = self.jumped = False
        self.stock_taken_s = 0
        self.news = ""
        if last.charger.restarted:
            self.full_charge.restart()
        if review_s:
            self._review(review_s)
        # A failing battery is never taken for a new one.
        if self.resistance.has_fallen and not self.prognosis.symptom:
            self._meet_another_battery()

    def _watch_load_steps(self) -> None:
        sensing = self._sensing
        if sensing.measured and not (self.blind or sensing.clipped or self._bank.rough):
            soc = self.gauge.soc
            self.resistance.observe(sensing.voltage_mv, sensing.current_ma, sensing.step_s, soc)
        else:
            self.resistance.lose_track()

    def _heed_alarms(self) -> None:
        sensing, alarms, gauge = self._sensing, self._last.alarms, self.gauge
        self.fault = alarms.asking_for(LATCH_OFF) or self.fault
        self.blind = bool(alarms.asking_for(FLOAT_UNCOUNTED))
        if self.blind:  # Up to the 10-hour rate may be flowing.
            gauge.doubt_count(self._bank.capacity_mah * sensing.step_s // 10)
        elif sensing.clipped:  # It may be several times what is read.
            gauge.doubt_count(abs(sensing.current_ma) * sensing.step_s * 2)
        if sensing.sign != self._sign:
            self._sign, gauge.started = sensing.sign, False
            self.window.clear()
            self.balance.unexplained_mas = 0
            self._drawn_since_charged_mas = self._bank.capacity_mah * 3600

    def _is_too_full_to_freeze(self) -> bool:
        """Acid freezes at -7 C in a flat cell, -25 C at half charge and -60 C in a full one."""
        sensing, gauge = self._sensing, self.gauge
        if sensing.limits.temperature_fault != "too_cold" or self._bank.min_temperature_c >= 0:
            return False
        soc = max(0.0, gauge.soc - gauge.uncertainty)
        least_c = max(_COLDEST_CHARGE_C, -7 - 20 * soc - 33 * soc * soc + _FROST_MARGIN_K)
        stopped = self._last.commands.reason == "too_cold"
        return sensing.thermometer.believed_c > least_c + (_FROST_HYSTERESIS_K if stopped else 0)

    def _review(self, seconds: int) -> None:
        gauge, full_charge, window = self.gauge, self.full_charge, self.window
        celsius = self._sensing.thermometer.believed_c
        window.seconds = seconds
        if self._bank.rough and window.measured_s:
            self._count_without_shunt(window)
        self._long_window.absorb(window)
        # The gauge's filter and the wear take turns, so that no one step is slow.
        wears_turn = self._long_window.seconds >= _LONG_WINDOW_S
        gauges_turn = not wears_turn or seconds >= _LONG_WINDOW_S
        was_full, full = full_charge.is_full, False
        if window.close(gauge.offset_ma):
            self.reviewed = window
            # A battery that was full has first to get back what it has given since.
            owed = self._drawn_since_charged_mas * _OWED_DIVISOR > self._bank.capacity_mah * 3600
            glowing = gauge.soc < _FLOATING_SOC and gauge.depth.afterglow > _STRONG_AFTERGLOW
            full = full_charge.review(window, gauge.capacity.size, glowing) and not (
                was_full and owed
            )
            if full_charge.likely:
                self.wear.forgive()
            # Our charger may choose float voltage early, and the current then pauses for a time.
            early = self._bank.abilities.obeys and gauge.soc < _FLOATING_SOC
            floating = full_charge.is_floating and not early
            gauge.review(window, full, floating, celsius)
            weighs = gauges_turn and self._bank.abilities.sees_loads
            if weighs and not (full or self._last.alarms.ongoing("voltage_stuck")):
                self.news = gauge.weigh(window, full_charge.acceptance_ma >= 0)
            self.prognosis.review(window, full or floating)
        if window.measured_s < seconds:
            gauge.lose_track(seconds - window.measured_s)
            self.resistance.expect_another_battery()
        if full:
            self._drawn_since_charged_mas = 0
        else:
            self._watch_for_discharge(window, was_full)
        alarms = self._last.alarms
        drained_unseen = alarms.ongoing("charge_stalled") or alarms.ongoing("shunt_dead")
        self.balance.review(window, full or drained_unseen)
        if self.balance.timeout_s:
            self.fault = self.fault or "charge_timeout"

        self._unaged_s += seconds
        if wears_turn or full_charge.is_full != was_full:
            self._take_stock(full, celsius)
        if gauges_turn and self._unaged_s >= _AGE_EVERY_S:
            gauge.age(self.wear.health.share_left(gauge.capacity.size), self._unaged_s)
            self.resistance.pass_time(self._unaged_s)
            self._unaged_s = 0
        self.window, self._spare_window = self._spare_window, window
        self.window.clear()
        self.jumped = self.news == "charge_jumped"

    def _meet_another_battery(self) -> None:
        """The count and the charge under way go on, since nobody said that it was changed."""
        self.news = "battery_swapped"
        self.gauge.meet_another_battery()
        self.wear.forget_health()
        self.resistance = Resistance(self._bank)
        self.prognosis = Prognosis(self._bank, self.gauge, self.resistance, self._last.alarms)

    def _count_without_shunt(self, window: Window) -> None:
        """There is no shunt, only a charger's own readings."""
        bank, gauge = self._bank, self.gauge
        if bank.abilities.sees_loads:
            error_ma = 0 if self.full_charge.is_full else bank.abilities.current_step_ma
            gauge.doubt_count(error_ma * window.seconds // 2)
        else:
            from .voltage_count import infer_current

            infer_current(window, gauge, bank)
            if gauge.soc < 1:
                gauge.doubt_count(bank.capacity_mah * window.seconds // 10, _DOUBT_BY_VOLTAGE)

    def _take_stock(self, full: bool, celsius: float) -> None:
        window, last = self._long_window, self._last
        window.close(self.gauge.offset_ma)
        self.wear.review(window, self.gauge.soc, full, celsius)
        self.recent_ma, self.stock_taken_s = window.mean_ma, window.seconds
        # What a generator gave says nothing of the sun or of the loads.
        ran, self._generator_ran = self._generator_ran, last.on_generator
        from_mains = last.mains_wanted and window.mains_s > 0
        limited = window.mean_mv > last.charger.voltage_mv - self._bank.tolerance_mv
        shedding = not last.commands.tertiary_load
        self.outlook.observe(window, from_mains or ran, limited, shedding or ran)
        window.clear()

    def _watch_for_discharge(self, window: Window, was_full: bool) -> None:
        drawn_mas = self._drawn_since_charged_mas + window.discharged_mas - window.charged_mas
        self._drawn_since_charged_mas = drawn_mas if drawn_mas > 0 else 0
        drawn = drawn_mas > self._bank.percent_mas * _RECHARGE_AFTER_DRAWING_PERCENT
        if drawn or (was_full and self.gauge.soc < _RECHARGE_BELOW_SOC):
            self._drawn_since_charged_mas = 0
            self.drawn_on = True
            self.full_charge.restart()
