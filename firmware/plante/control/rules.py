"""The ageing rules: what would be best for the battery. Overrides and protection outrank them."""

from math import exp, log

from .bank import Bank
from .gauge import TAPER_HOURS, Gauge
from .outlook import Outlook
from .wear import BAD_RECHARGES_PER_E_FOLD, Wear, badness
from .window import Window

# A full charge is due once Bashir's objective passes this. With weights of 1, sulphation then
# adds 5 % to the wear of each amp-hour: 30 hours at half depth, say.
_DUE_OBJECTIVE = log(15)
_OVERDUE_OBJECTIVE = log(60)
_LONGEST_WITHOUT_FULL_S = 7 * 86400
_DUE_DOUBT = 0.1
_HOLD_SOC = 0.885
_BAD_RECHARGES_BEFORE_GIVING_UP = 5
# Estimates of the time to full are rough, so act on them only with this much to spare.
_TIME_MARGIN = 1.5
_DAYS_BEFORE_FLOOR_RISES = 4
_FLOOR_RISE_PER_DAY = 0.1
_HIGHEST_SHED_SOC = 0.9
# Where constant voltage takes over, and how many time constants it then needs.
_TAPER_SOC = 0.88
_TAPER_TIME_CONSTANTS = 2.5
# The last of the daylight is too weak to charge.
_WEAK_SUN_HOURS = 2.0
_RESUME_DISCHARGE_SOC = 0.03


class Rules:
    REMEMBERED = ("mains_outlook", "daylight_outlook", "_topping_up")

    def __init__(self, bank: Bank, gauge: Gauge, wear: Wear) -> None:
        self._bank = bank
        self._gauge = gauge
        self._wear = wear
        self.mains_outlook = Outlook()
        self.daylight_outlook = Outlook()
        self.full_due = False
        self.boost = False
        self.hold = False
        self.mains_charging = True
        self.battery_first = False
        self.ration = False
        self.reason = ""
        self._topping_up = False
        self._recent_ma = 0
        self.configure()

    def configure(self) -> None:
        settings = self._bank.settings
        self._self_consumption = settings.text("use") == "self-consumption"
        self._may_top_up = settings.flag("grid_top_up")
        self._reserve_soc = settings.number("soc_reserve")
        self.floor_soc = self._set_floor_soc = settings.number("soc_floor")
        self.shed_soc = self._set_shed_soc = settings.number("soc_shed")
        self.floor_reason = "soc_floor"
        self._most_floor_soc = settings.number("soc_floor_max")

    def observe(self, window: Window) -> None:
        self._recent_ma = window.mean_ma
        if self._bank.has_mains:
            self.mains_outlook.observe(window.mains_s, window.seconds)
        if self._bank.has_pv:
            self.daylight_outlook.observe(window.daylight_s, window.seconds)

    def skip(self, seconds: int) -> None:
        self.mains_outlook.skip(seconds)
        self.daylight_outlook.skip(seconds)

    def decide(self, mains: bool, daylight: bool, charged: bool) -> None:
        """`charged` says that the charger has finished its present charge."""
        self.reason = ""
        self.full_due = not charged and self._is_due(_DUE_OBJECTIVE)
        if self._self_consumption:
            self._choose_source(mains, daylight, charged)
        else:
            self.mains_charging, self.battery_first = True, False
        if not self._bank.has_mains:
            self._raise_floors()
        self.ration = not mains and self._must_ration(daylight)
        if charged:
            self.boost = self.hold = False
            return

        on_mains = mains and self.mains_charging
        supply_hours = self._supply_hours(on_mains, daylight)
        charge_ma = self._bank.max_charge_ma if on_mains else self._recent_ma
        needed_hours = self._hours_to_full(self._gauge.soc, charge_ma)
        self.boost = _TIME_MARGIN * needed_hours > supply_hours or (
            self.full_due and not (on_mains and self.mains_outlook.known)
        )
        near_bad_zone = self._gauge.soc + self._gauge.uncertainty >= _HOLD_SOC
        out_of_reach = supply_hours < needed_hours
        if not near_bad_zone or not out_of_reach or not self._every_stretch_is_too_short():
            self.hold = False
        elif not self.hold:
            self.hold = self._holding_pays(supply_hours)
        if self.hold:
            self.reason = "avoiding_bad_recharge"
        elif not self.reason and self.full_due:
            self.reason = "full_due"
        elif not self.reason and self.boost:
            self.reason = "supply_ending"

    def _is_due(self, objective: float) -> bool:
        return (
            self._wear.objective > objective
            or self._wear.since_full_s > _LONGEST_WITHOUT_FULL_S
            or self._gauge.uncertainty > _DUE_DOUBT
        )

    def _choose_source(self, mains: bool, daylight: bool, charged: bool) -> None:
        """Bashir's second scenario: store the sun's surplus, and let mains finish the job."""
        soc = self._gauge.soc
        finish = self._may_top_up and not charged
        # A charge that has come this far is cheap to finish and harmful to abandon.
        nearly_full = (
            daylight and soc > _HOLD_SOC and self._wear.lowest_per_mille < 1000 * _HOLD_SOC
        )
        wants_full = finish and (self.full_due or nearly_full)
        if not finish:
            self._topping_up = False
        elif wants_full and not self._topping_up:
            sun_is_done = daylight and self._sun_hours() <= 0
            self._topping_up = sun_is_done or self._is_due(_OVERDUE_OBJECTIVE)
        # After an outage the reserve is owed to the next one, sun or no sun.
        refilling = self._may_top_up and soc < self._reserve_soc - 2 * _RESUME_DISCHARGE_SOC
        self.mains_charging = self._topping_up or refilling

        lowest_soc = self._reserve_soc + (0 if self.battery_first else _RESUME_DISCHARGE_SOC)
        self.battery_first = soc > lowest_soc and not wants_full and not self._topping_up
        if mains and self.mains_charging:
            self.reason = "grid_top_up"

    def _sun_hours(self) -> float:
        if not self.daylight_outlook.known:
            return 24.0
        return self.daylight_outlook.hours_until_change(True) - _WEAK_SUN_HOURS

    def _supply_hours(self, on_mains: bool, daylight: bool) -> float:
        """How long charging can be expected to go on. While that is unknown, assume it can."""
        hours = self._sun_hours() if daylight else 0.0
        if on_mains:
            outlook = self.mains_outlook
            return max(hours, outlook.hours_until_change(True) if outlook.known else 24.0)
        return hours

    def _hours_to_full(self, soc: float, charge_ma: int) -> float:
        if soc >= _TAPER_SOC:
            done = log((1 - _TAPER_SOC) / max(0.001, 1 - soc))
            return TAPER_HOURS * max(0.2, _TAPER_TIME_CONSTANTS - done)
        bulk_mah = (_TAPER_SOC - soc) * self._gauge.capacity_mas / 3600
        return bulk_mah / max(1, charge_ma) + TAPER_HOURS * _TAPER_TIME_CONSTANTS

    def _every_stretch_is_too_short(self) -> bool:
        """If one in the day is long enough, charge put in now helps it, so never hold."""
        if self._wear.bad_recharges_milli < 1000 * _BAD_RECHARGES_BEFORE_GIVING_UP:
            return False
        bank = self._bank
        hours = self.daylight_outlook.longest_hours - 2 * _WEAK_SUN_HOURS if bank.has_pv else 0.0
        if bank.has_mains and (self._may_top_up or not self._self_consumption):
            hours = max(hours, self.mains_outlook.longest_hours)
        best_start_soc = 1 - self._wear.usual_drop_per_mille / 2000
        return hours < self._hours_to_full(best_start_soc, bank.max_charge_ma)

    def _holding_pays(self, supply_hours: float) -> bool:
        """Weigh, by Bashir's objective, a bad recharge against a deeper next discharge."""
        soc, wear = self._gauge.soc, self._wear
        drop = wear.usual_drop_per_mille / 1000
        bad_recharges = wear.bad_recharges_milli / 1000
        peak_soc = 1 - (1 - soc) * exp(-max(0.0, supply_hours) / TAPER_HOURS)
        avoided = badness(peak_soc) - (badness(soc) if wear.rising else 0)
        # Depth is paid for once, but bad recharges pile up: expect as many again as so far.
        saved = wear.bad_recharge_weight * avoided * (1 + bad_recharges) / BAD_RECHARGES_PER_E_FOLD
        depth_so_far = max(0.01, 1 - wear.lowest_per_mille / 1000)
        depth_held = max(depth_so_far, 1 - soc + drop)
        depth_charged = max(depth_so_far, 1 - peak_soc + drop)
        return saved > wear.depth_weight * log(depth_held / depth_charged)

    def _raise_floors(self) -> None:
        """Where the sun is short, loads go without anyway. Better near full than near empty."""
        overdue_days = self._wear.since_full_s / 86400 - _DAYS_BEFORE_FLOOR_RISES
        rise = max(0.0, overdue_days) * _FLOOR_RISE_PER_DAY
        self.floor_soc = max(
            self._set_floor_soc, min(self._most_floor_soc, self._set_floor_soc + rise)
        )
        self.shed_soc = min(
            _HIGHEST_SHED_SOC, self._set_shed_soc + self.floor_soc - self._set_floor_soc
        )
        self.floor_reason = (
            "saving_for_full" if self.floor_soc > self._set_floor_soc else "soc_floor"
        )

    def _must_ration(self, daylight: bool) -> bool:
        """Bashir's equations 11 and 12: will the charge above the floor last out the outage?"""
        if self._recent_ma >= 0:
            return False
        hours = 24.0
        if self.mains_outlook.known:
            hours = self.mains_outlook.hours_until_change(False)
        if self.daylight_outlook.known and not daylight:
            hours = min(hours, self.daylight_outlook.hours_until_change(False) + _WEAK_SUN_HOURS)
        if hours > 23:
            return False
        spare_mah = (self._gauge.usable_soc - self.floor_soc) * self._gauge.capacity_mas / 3600
        return -self._recent_ma * hours > spare_mah
