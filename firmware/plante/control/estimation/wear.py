"""The three Schiffer factors, and what they add up to. Equation numbers are Bashir et al.'s."""

from math import exp, log

from ...compat import const
from ..bank import Bank
from .health import Health, slowness
from .window import Window

BAD_RECHARGES_PER_E_FOLD = 10.8
# Schiffer's growth of the Ah weight, an hour since full, at full depth.
_SULPHATION_PER_HOUR = const(3.307e-3)
_MOST_WEIGHT = const(100)
_MOST_BAD_RECHARGES = const(100)
# A turn in the state of charge counts once it is this large: clouds reverse the current often.
_TURN_PER_MILLE = const(15)
# Measured lives show that sulphate makes an amp-hour wear a few times as much, and no more.
_MOST_SULPHATION = const(3.0)
# Sulphate also hardens in a battery that only stands. This long when empty counts as a cycle.
_STANDING_HOURS_A_CYCLE = const(120)
_FED_SOC = const(0.85)
_FED_TIMES = const(8)
_MOST_STARVED_S = const(40 * 86400)
_MOST_OBJECTIVE = const(12.0)
# Gas takes this long to mix the acid again, for each capacity drawn at full depth.
_STIRRING_S = const(15 * 3600)
_MOST_UNSTIRRED_S = const(8 * 3600)
_GASSING_DOUBLES_CELL_MV = const(63)
# A charge this near the absorption voltage counts as one at a raised voltage.
_BOOST_WITHIN_CELL_MV = const(45)
# The rate of this first share of a discharge from full sets the size of the crystals.
_FIRST_STRETCH_DIVISOR = const(50)


def badness(peak_soc: float) -> float:
    """How much of a bad recharge it is to stop here: 1 at 95 %, 0 at 90 % and at full."""
    off_centre = (peak_soc - 0.95) / 0.05
    return max(0.0, 1 - off_centre * off_centre)


class Wear:
    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        self.bad_recharges_milli = 0
        # Until `has_been_full`, this is the time since the battery was first seen.
        self.since_full_s = 0
        self.has_been_full = False
        self.lowest_per_mille = 1000
        self.lifetime_bad_recharges_milli = 0
        self.discharged_mas = 0
        self.weighted_mas = 0
        self.health = Health(bank)
        # What sulphate adds to the wear of an amp-hour, under the user's three weights.
        self.sulphation = 0.0
        # What it has added since the last full charge.
        self.wasted_mas = 0
        # Since the last full charge at a raised voltage.
        self.since_boost_s = 0
        # For how long the battery has to gas to undo the layering of its acid.
        self.unstirred_s = 0
        # Grows while the battery stays well short of full, and shrinks faster when it does not.
        self.starved_s = 0
        # The usual day's discharge, in nameplate capacities.
        self.daily_cycles = 0.3
        self._first_mas = self._first_s = self._today_mas = self._into_day_s = 0
        self._forgiven_milli = self._forgiven_s = 0
        # No rule reads this. It is kept for a board that falls back to the release that stored it.
        self.usual_drop_per_mille = 200
        self.rising = False
        self._peak_per_mille = self._trough_per_mille = -1
        self.configure()

    def configure(self) -> None:
        number = self._bank.settings.number
        self.bad_recharge_weight = number("weight_bad_recharges")
        self.time_weight = number("weight_time_since_full")
        self.depth_weight = number("weight_lowest_soc")

    @property
    def objective(self) -> float:
        """Equation 3, with time in hours. Floors keep the logarithms finite when full."""
        hours, depth_per_mille = self.since_full_s / 3600, 1000 - self.lowest_per_mille
        return (
            self.bad_recharge_weight * self.bad_recharges_milli / 1000 / BAD_RECHARGES_PER_E_FOLD
            + self.time_weight * (log(hours) if hours > 1 else 0.0)
            + self.depth_weight * log((depth_per_mille or 1) / 1000)
        )

    @property
    def ah_weight(self) -> float:
        """Equation 16: how many amp-hours' wear one amp-hour drawn now causes."""
        return self._weight(self.bad_recharges_milli, self.since_full_s)

    def lose_track(self, seconds: int) -> None:
        """Nobody knows that the battery went without a full charge, but one is due the sooner."""
        self.since_boost_s += seconds

    def forget_health(self) -> None:
        self.health = Health(self._bank)

    def forgive(self) -> None:
        """The battery was probably full. The health takes it so; the rules wait for proof."""
        self._forgiven_milli, self._forgiven_s = self.bad_recharges_milli, self.since_full_s

    def review(self, window: Window, soc: float, full: bool, temperature_c: float) -> None:
        per_mille = int(soc * 1000)
        self._follow_turns(per_mille)
        if full:
            self.bad_recharges_milli = self.since_full_s = self._first_mas = self._first_s = 0
            self.lowest_per_mille, self.has_been_full = 1000, True
            self.sulphation, self.wasted_mas = 0.0, 0
            self.forgive()
        else:
            self.since_full_s += window.seconds
            if per_mille < self.lowest_per_mille:
                self.lowest_per_mille = per_mille
            objective = self.objective
            growth = exp(objective if objective < _MOST_OBJECTIVE else _MOST_OBJECTIVE)
            sulphation = _SULPHATION_PER_HOUR * growth
            self.sulphation = sulphation if sulphation < _MOST_SULPHATION else _MOST_SULPHATION
            standing_ma = self._bank.capacity_mah * (1 - soc) / _STANDING_HOURS_A_CYCLE
            self.wasted_mas += int(standing_ma * window.seconds * self.sulphation)
        starved_s = self.starved_s + window.seconds * (1 if soc < _FED_SOC else -_FED_TIMES)
        self.starved_s = min(_MOST_STARVED_S, starved_s) if starved_s > 0 else 0
        bank = self._bank
        gassing = window.mean_mv >= bank.absorption_mv - _BOOST_WITHIN_CELL_MV * bank.cells
        self.since_boost_s = 0 if full and gassing else self.since_boost_s + window.seconds
        if self.unstirred_s and window.mean_mv > bank.high_mv:
            doublings = (
                (window.mean_mv - bank.absorption_mv) / bank.cells / _GASSING_DOUBLES_CELL_MV
            )
            self.unstirred_s = max(0, self.unstirred_s - int(window.seconds * 2**doublings))
        nameplate_mas, weight = self._bank.capacity_mah * 3600, 1.0
        if window.discharged_mas:
            self.discharged_mas += window.discharged_mas
            self.weighted_mas += int(window.discharged_mas * self.ah_weight)
            self._today_mas += window.discharged_mas
        if window.mean_ma < 0:
            drawn_mas = -window.mean_ma * window.seconds
            self.wasted_mas += int(drawn_mas * self.sulphation)
            layered = bank.chemistry.layering * (1 - soc) * drawn_mas / nameplate_mas
            self.unstirred_s = min(_MOST_UNSTIRRED_S, self.unstirred_s + int(layered * _STIRRING_S))
            if self._first_mas * _FIRST_STRETCH_DIVISOR < nameplate_mas:
                self._first_mas -= window.mean_ma * window.seconds
                self._first_s += window.seconds
            first_rate = self._first_mas / self._first_s / self._bank.capacity_mah
            bad_milli, since_s = self.bad_recharges_milli, self.since_full_s
            likely = self._weight(bad_milli - self._forgiven_milli, since_s - self._forgiven_s)
            weight = 1 + (likely - 1) * slowness(first_rate)
        self.health.review(window, weight, 1 - self.lowest_per_mille / 1000, temperature_c)
        self._into_day_s += window.seconds
        if self._into_day_s >= 86400:
            self.daily_cycles += (self._today_mas / nameplate_mas - self.daily_cycles) / 4
            self._today_mas = self._into_day_s = 0

    def _weight(self, bad_recharges_milli: int, since_full_s: int) -> float:
        crystals = exp(bad_recharges_milli / 1000 / BAD_RECHARGES_PER_E_FOLD)
        depth = 1 - self.lowest_per_mille / 1000
        return min(_MOST_WEIGHT, 1 + _SULPHATION_PER_HOUR * depth * crystals * since_full_s / 3600)

    def _follow_turns(self, per_mille: int) -> None:
        if self._peak_per_mille < 0:
            self._peak_per_mille = self._trough_per_mille = per_mille
        if self.rising or per_mille == 1000:
            self.rising = True
            if per_mille > self._peak_per_mille:
                self._peak_per_mille = per_mille
            elif per_mille <= self._peak_per_mille - _TURN_PER_MILLE:
                self.rising = False
                self._trough_per_mille = per_mille
                self._count_recharge(int(1000 * badness(self._peak_per_mille / 1000)))
        elif per_mille < self._trough_per_mille:
            self._trough_per_mille = per_mille
        elif per_mille >= self._trough_per_mille + _TURN_PER_MILLE:
            self.rising = True
            self._peak_per_mille = per_mille

    def _count_recharge(self, badness_milli: int) -> None:
        self.lifetime_bad_recharges_milli += badness_milli
        since_full = self.bad_recharges_milli + badness_milli
        self.bad_recharges_milli = min(_MOST_BAD_RECHARGES * 1000, since_full)
