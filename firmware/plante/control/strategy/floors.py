"""How low each load may take the battery."""

from ...compat import const
from ..bank import Bank
from ..estimation.gauge import Gauge
from ..estimation.outlook import Outlook
from ..estimation.wear import Wear
from .charge_plan import CEILING, MISSING_WHEN_FULL, ChargePlan

_HIGHEST_SOC = const(0.9)
# Off-grid, a dull week should darken nobody. In a longer shortage the loads get only what the sun
# gives whatever the floor, so it creeps up.
_PATIENT_DAYS = const(16)
_CREEP_A_DAY = const(0.04)
_MOST_USUAL_SOC = const(0.7)
# A battery that is never refilled gives the loads only what the charger puts in. Running it flat
# then lights little more, so the bottom of it is left unused. This is at the middle priority.
_NEVER_FULL_S = const(4 * 86400)
_NEVER_FULL_SOC = const(0.35)
_NEVER_FULL_OFF_GRID_SOC = const(0.3)
# The floors have risen all the way once sulphate adds this much to the wear of each amp-hour, at
# the middle `backup_priority`.
_FULL_RISE_SULPHATION = const(1.1)
_SULPHATION_TIMES_AT_FULL_PRIORITY = const(6)
_SEALED_CYCLE_PRICE_TIMES = const(2)
_SULPHATION_DOUBLES_K = const(10)
_SECONDARY_SOONER = const(2)
_TRIVIAL_URGENCY = const(0.1)
# If going without has not won a full charge by now, it is not going to.
_HOPELESS_WITH_MAINS_S = const(30 * 86400)
_TAPER_MARGIN = const(1.25)
# Jan sheds a bank that has lost a fifth 10 points sooner, and his two stages are as far apart.
_WEAK_LOSS = const(0.2)
_STAGE_SOC = const(0.1)


class Floors:
    def __init__(
        self, bank: Bank, gauge: Gauge, wear: Wear, outlook: Outlook, plan: ChargePlan
    ) -> None:
        self._bank = bank
        self._gauge = gauge
        self._wear = wear
        self._outlook = outlook
        self._plan = plan
        # The battery has not been full for days, so the bottom of it is left unused.
        self.never_full = False
        self.reason = "soc_floor"
        # The secondary load must go now, if the essential one is to last.
        self.ration = False
        self.configure()

    def configure(self) -> None:
        settings = self._bank.settings
        priority = settings.number("backup_priority")
        self.essential_soc = self._least_essential_soc = settings.floor_soc
        self._staged = settings.number("shed_stages") == 2
        self._set_stages()
        most_soc = settings.number("soc_floor_max")
        essential_comes_first = priority == 1 or self._staged
        life_comes_first = most_soc < 1 or priority < 0.5
        self._most_essential_soc = self._never_full_soc = 0.0
        self._creeps = False
        if not essential_comes_first:
            if life_comes_first:
                self._most_essential_soc = most_soc
            else:
                self._creeps = not self._bank.has_mains
            unused_soc = _NEVER_FULL_SOC if self._bank.has_mains else _NEVER_FULL_OFF_GRID_SOC
            unused_soc *= min(1.0, 2 - 2 * priority)
            self._never_full_soc = min(unused_soc, most_soc, settings.number("soc_shed", 1.0))
        self._never_full_soc = settings.number("soc_floor", self._never_full_soc)
        by_priority: float = _SULPHATION_TIMES_AT_FULL_PRIORITY ** (2 * priority - 1)
        self._full_rise_sulphation = _FULL_RISE_SULPHATION * by_priority
        if not self._bank.chemistry.equalise_mv:
            self._full_rise_sulphation /= _SEALED_CYCLE_PRICE_TIMES

    def decide(
        self,
        mains: bool,
        discharge_ma: int,
        fixed: bool,
        charge_forbidden: bool,
        waits_by_choice: bool,
    ) -> None:
        """The floors are `fixed` where a generator backs the site, or no load can be switched.

        No load goes without for a charge that is forbidden, or that the site waits for by choice.
        """
        self.essential_soc = self._least_essential_soc
        if self._staged:
            self._set_stages()
        self.secondary_soc = self._least_secondary_soc
        self.tertiary_soc = self.first_shed_soc
        self.reason = "soc_floor"
        self.ration = False
        if fixed or not self._outlook.known:
            return
        # However long an outage lasts, it keeps the floor that it began with.
        if mains or not self._bank.has_mains:
            self.never_full = self._wear.since_full_s > _NEVER_FULL_S and not waits_by_choice
        if not charge_forbidden:
            self._rise(mains)
        self.ration = not mains and discharge_ma > 0 and self._must_ration(discharge_ma)

    def _rise(self, mains: bool) -> None:
        wear = self._wear
        if self.never_full:
            self.essential_soc = max(self.essential_soc, self._never_full_soc)
            self.secondary_soc = max(self.secondary_soc, self.essential_soc)
        warmth_k = max(0, self._bank.compensated_c - 25)
        by_warmth: float = 2 ** (warmth_k / _SULPHATION_DOUBLES_K)
        rise_per_sulphation = by_warmth / self._full_rise_sulphation
        hopeless = self._bank.has_mains and wear.since_full_s > _HOPELESS_WITH_MAINS_S
        urgency = 0.0 if hopeless else (wear.sulphation * rise_per_sulphation) ** 2
        if urgency >= 1 or (urgency > _TRIVIAL_URGENCY and not mains):
            self._save_for_full(urgency)
        starved_days = wear.starved_s / 86400 * rise_per_sulphation * _FULL_RISE_SULPHATION
        if self._creeps and starved_days > _PATIENT_DAYS:
            creep = _CREEP_A_DAY * (starved_days - _PATIENT_DAYS)
            self._raise_essential(min(_MOST_USUAL_SOC, self.essential_soc + creep))

    @property
    def load_ma(self) -> int:
        """What the loads usually draw at this hour."""
        return max(self._outlook.usual_load_ma, self._bank.trickle_ma)

    def soc_to_fill_from(self) -> float:
        """The least charge now from which the day's best stretch of supply reaches full."""
        return 1 - self._most_missing()[0] / self._gauge.capacity.now

    def _most_missing(self) -> tuple[float, float]:
        taper_hours = _TAPER_MARGIN * self._plan.taper_hours(CEILING)
        return self._outlook.most_missing(MISSING_WHEN_FULL, taper_hours)

    def _set_stages(self) -> None:
        settings = self._bank.settings
        shed_soc = first_soc = settings.shed_soc
        if self._staged:
            capacity = self._gauge.capacity
            weakness = min(1.0, (1 - min(capacity.now, capacity.health)) / _WEAK_LOSS)
            shed_soc = settings.number("soc_shed", shed_soc + _STAGE_SOC * weakness)
            first_soc = settings.number("soc_shed_tertiary", shed_soc + _STAGE_SOC)
        self.secondary_soc = self._least_secondary_soc = min(shed_soc, first_soc)
        self.tertiary_soc = self.first_shed_soc = first_soc

    def _save_for_full(self, urgency: float) -> None:
        """As sulphate builds up, the floors rise to where the next good supply can fill from."""
        missing_now, at_start = self._most_missing()
        needed_soc = 1 - missing_now / self._gauge.capacity.now
        rise = min(needed_soc, _HIGHEST_SOC) - self._least_secondary_soc
        rise = max(0.0, rise) * min(1.0, _SECONDARY_SOONER * urgency)
        self.secondary_soc += rise
        if self._staged:
            self.tertiary_soc += rise

        most_soc = self._most_essential_soc
        if not self._bank.has_mains:
            # The sun is different every day, so a floor that falls short still helps.
            most_soc = min(most_soc, _HIGHEST_SOC)
        elif 1 - at_start / self._gauge.capacity.now > most_soc:
            return  # The loads would go without, and win nothing by it.
        rise = min(needed_soc, most_soc) - self.essential_soc
        self._raise_essential(self.essential_soc + rise * min(1.0, urgency))

    def _raise_essential(self, soc: float) -> None:
        if soc > self.essential_soc:
            self.essential_soc = soc
            self.reason = "saving_for_full"
            self.secondary_soc = max(self.secondary_soc, soc)

    def _must_ration(self, discharge_ma: int) -> bool:
        """Bashir's equations 11 and 12: will the charge above the floor last out the outage?"""
        gauge = self._gauge
        spare = (gauge.usable_soc - self.essential_soc) * gauge.capacity.now
        drain = self._outlook.drain_until_supply(discharge_ma / self._bank.capacity_mah)
        return drain > max(0.0, spare)
