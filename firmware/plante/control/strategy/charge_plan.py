"""Chooses the charge voltage. Above float it costs corrosion, water and energy, so it has to buy
something: sulphate cleared, acid stirred, or charge back in time for the next outage.

Charge is in nameplate capacities.
"""

from math import log

from ...compat import const
from ..bank import Bank
from ..estimation import Estimation

FLOATING = 0
GENTLE = 1
USUAL = 2
CEILING = 3
MISSING_WHEN_FULL = 0.007
# A full charge costs about as much as this many more hours on float. Off-grid it counts for less:
# spare sun is free, and tomorrow's is not sure. Where the sun is stored to save mains, it counts
# for more, since that saving is given up meanwhile.
_FULL_CHARGE_HOURS = const(2.0)
_FULL_CHARGE_HOURS_OFF_GRID = const(0.3)
_FULL_CHARGE_HOURS_STORING_SUN = const(10.0)
# Past this, only a full charge can tell the state of charge.
_DUE_DOUBT = const(0.1)
_OVERDUE = const(4.0)
_LONGEST_WAIT_S = const(7 * 86400)
# When no full charge is due, this much may still be missing as the supply ends.
_MISSING_WHEN_READY = const(0.08)
_STIR_FROM_S = const(1800)
_LIKELY = const(0.5)
# Estimates of the time to full are rough.
_TIME_MARGIN = const(1.15)
_LEAST_PUSH_V = const(0.02)
_SUN_MARGINS = const((0.8, 1.6))


class ChargePlan:
    def __init__(self, bank: Bank, estimation: Estimation) -> None:
        self._bank = bank
        self._gauge = estimation.gauge
        self._wear = estimation.wear
        self._outlook = estimation.outlook
        self.effort, self.reason = USUAL, ""
        # That this charge could reach full.
        self.chance = 0.0
        self._stirring = False
        self.configure()

    def configure(self) -> None:
        bank = self._bank
        self._cost_hours = _FULL_CHARGE_HOURS if bank.has_mains else _FULL_CHARGE_HOURS_OFF_GRID
        if bank.settings.text("use") == "self-consumption":
            self._cost_hours = _FULL_CHARGE_HOURS_STORING_SUN

    @property
    def urgency(self) -> float:
        """A full charge is due at 1: putting it off has then cost as much as it will."""
        bank, wear, chemistry = self._bank, self._wear, self._bank.chemistry
        cycle_hours = chemistry.float_life_years * 8760 / chemistry.rated_cycles
        wasted_hours = wear.wasted_mas / (bank.capacity_mah * 3600) * cycle_hours
        return max(wasted_hours / self._cost_hours, wear.since_boost_s / bank.refresh_s)

    @property
    def full_is_due(self) -> bool:
        return self.urgency >= 1 or self._gauge.uncertainty > _DUE_DOUBT

    @property
    def full_is_overdue(self) -> bool:
        """It should wait no longer for the sun, or for a plan's window."""
        return self.urgency >= _OVERDUE or self._wear.since_full_s > _LONGEST_WAIT_S

    def taper_hours(self, effort: int) -> float:
        """The time constant of the current's fall at constant voltage."""
        bank = self._bank
        push_v = (bank.charge_mv[effort] - bank.full_rest_mv) / bank.cells / 1000
        push_v += 0.2 * MISSING_WHEN_FULL
        return self._gauge.taper / (push_v if push_v > _LEAST_PUSH_V else _LEAST_PUSH_V)

    def hours_to(self, goal: float, missing: float, rate: float, effort: int) -> float:
        """Until only `goal` is missing."""
        taper_hours = self.taper_hours(effort)
        tapering = max(goal, min(missing, rate * taper_hours))
        bulk_hours = max(0.0, missing - tapering) / max(0.001, rate)
        return bulk_hours + taper_hours * log(tapering / goal)

    def choose(self, on_mains: bool, window_hours: float) -> None:
        """`window_hours` is for how much longer a plan allows mains to charge."""
        bank, outlook = self._bank, self._outlook
        if not outlook.known:
            self.effort, self.reason, self.chance = USUAL, "", 0.5
            return
        missing = (1 - self._gauge.soc) * self._gauge.capacity.now

        def chance_of(goal: float, effort: int) -> float:
            if on_mains:
                rate = bank.max_charge_ma / bank.capacity_mah
                hours = _TIME_MARGIN * self.hours_to(goal, missing, rate, effort)
                return 0.0 if window_hours < min(24, hours) else outlook.chance_mains_lasts(hours)
            (sun_hours, rate), (low, high) = outlook.sun_ahead(), _SUN_MARGINS
            hours = self.hours_to(goal, missing, rate, effort)
            return min(1.0, max(0.0, (sun_hours / (hours + 0.01) - low) / (high - low)))

        self.chance = chance_of(MISSING_WHEN_FULL, CEILING)
        unstirred_s = self._wear.unstirred_s
        self._stirring = unstirred_s >= _STIR_FROM_S or (self._stirring and unstirred_s > 0)
        if self.full_is_due:
            sure = chance_of(MISSING_WHEN_FULL, USUAL) >= _LIKELY
            self.effort, self.reason = USUAL if sure else CEILING, "full_due"
        elif self._stirring or bank.switched:
            self.effort, self.reason = USUAL, "stirring" * self._stirring
        else:
            for effort in (FLOATING, GENTLE, USUAL):
                if (
                    missing <= _MISSING_WHEN_READY
                    or chance_of(_MISSING_WHEN_READY, effort) >= _LIKELY
                ):
                    break
            self.effort = effort
            self.reason = "charging_gently" if effort < USUAL else "supply_ending"
