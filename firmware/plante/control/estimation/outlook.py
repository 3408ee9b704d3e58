"""The site's usual day of mains, sun and load, and what it promises for the hours ahead.

Rates are in nameplate capacities an hour.
"""

from math import exp

from ...compat import const
from ..bank import Bank
from .day_profile import SLOT_S, SLOTS, TOP, DayProfile
from .window import Window

_SLOT_HOURS = SLOT_S / 3600
# One step of the sun and load profiles is the nameplate capacity over this many hours.
_STEP_HOURS = const(500)
_USEFUL_SUN = const(5)
_HORIZON_SLOTS = const(24)


class Outlook:
    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        self.mains = DayProfile(4, 4)
        # What the sun has to spare on a fair day, which is when a full charge can be won.
        self.sun = DayProfile(3, 8)
        # What the loads draw whenever the battery carries them all.
        self.load = DayProfile(4, 4)
        self._slots_seen = self._slot = self._into_slot_s = 0
        # What the profiles imply, worked out when first asked for in a slot.
        self._survival = [1.0]
        self._sun_left: tuple[int, float] | None = None
        self._drain: tuple[float, int] | None = None
        self._most_missing: tuple[float, float] | None = None
        self._stretch: tuple[int, int] | None = None

    @property
    def known(self) -> bool:
        return self._slots_seen >= SLOTS

    @property
    def usual_load_ma(self) -> int:
        return self.load.usual[self._slot] * self._bank.capacity_mah // _STEP_HOURS

    def observe(self, window: Window, from_mains: bool, limited: bool, shedding: bool) -> None:
        """`limited` says that the charger was holding the current back."""
        bank, seconds = self._bank, window.seconds
        level = window.mean_ma * _STEP_HOURS // bank.capacity_mah
        mains_level = TOP * window.mains_s // seconds
        while seconds:
            left_s = SLOT_S - self._into_slot_s
            part_s = seconds if seconds < left_s else left_s
            if bank.has_mains:
                self.mains.observe(mains_level, part_s)
            if bank.has_pv and not from_mains:
                # Spare sun that the battery refused cannot be measured.
                least = self.sun.usual[self._slot] if limited else 0
                self.sun.observe(max(least, level), part_s)
            if level < 0 and not shedding and not window.mains_s:
                self.load.observe(-level, part_s)
            seconds -= part_s
            self._into_slot_s += part_s
            if self._into_slot_s == SLOT_S:
                self._finish_slot()

    def skip(self, seconds: int) -> None:
        """Move on through the day and learn nothing."""
        slots, self._into_slot_s = divmod(self._into_slot_s + seconds, SLOT_S)
        self._slot = (self._slot + slots) % SLOTS
        for profile in (self.mains, self.sun, self.load):
            profile.drop_slot()
        self._forget_conclusions()
        if not self.known:
            self._slots_seen = 0

    def chance_mains_lasts(self, hours: float) -> float:
        """Given that it is there now. Each fall in its usual presence is outages beginning."""
        survival, usual = self._survival, self.mains.usual
        slots = min(_HORIZON_SLOTS - 1, self._slots_in(hours))
        while len(survival) <= slots and survival[-1]:
            slot = self._slot + len(survival)
            before, now = usual[(slot - 1) % SLOTS], usual[slot % SLOTS]
            survival.append(survival[-1] * now / before if now < before else survival[-1])
        return survival[slots] if slots < len(survival) else 0.0

    def sun_ahead(self) -> tuple[float, float]:
        """The hours of useful sun that are left today, and its mean rate."""
        if self._sun_left is None:
            usual, slots, total = self.sun.usual, 0, 0
            for ahead in range(_HORIZON_SLOTS):
                level = usual[(self._slot + ahead) % SLOTS]
                if level >= _USEFUL_SUN:
                    slots, total = ahead + 1, total + level
                elif slots and ahead > slots + 3:
                    break
            self._sun_left = slots, total / _STEP_HOURS / max(1, slots)
        slots, rate = self._sun_left
        return max(0.0, slots * _SLOT_HOURS - self._into_slot_s / 3600), rate

    def drain_until_supply(self, rate_now: float) -> float:
        """What the loads will draw before mains or sun is back; 0 if neither is expected."""
        if self._drain is None:
            known = unknown_slots = 0
            for ahead in range(1, SLOTS):
                slot = (self._slot + ahead) % SLOTS
                if self._supplied(slot, True):
                    break
                known += self.load.usual[slot]
                if not self.load.usual[slot]:
                    unknown_slots += 1
            else:
                known = unknown_slots = 0
            self._drain = known / _STEP_HOURS, unknown_slots
        known_rates, unknown_slots = self._drain
        if not known_rates and not unknown_slots:
            return 0.0
        slots_at_rate = unknown_slots + 1 - self._into_slot_s / SLOT_S
        return (known_rates + slots_at_rate * rate_now) * _SLOT_HOURS

    def best_stretch(self, with_mains: bool) -> tuple[int, int]:
        """The day's longest run of supply: its last slot and its length."""
        if self._stretch is None:
            run, self._stretch = 0, (0, 0)
            for slot in range(2 * SLOTS):
                run = run + 1 if self._supplied(slot % SLOTS, with_mains) else 0
                if self._stretch[1] < run <= SLOTS:
                    self._stretch = slot % SLOTS, run
        return self._stretch

    def most_missing(self, at_end: float, taper_hours: float) -> tuple[float, float]:
        """The most that may be missing now, and as the best stretch begins, to leave `at_end`.

        It works back from that stretch's end, with the loads off until then.
        """
        if self._most_missing is None:
            last, length = self.best_stretch(True)
            mains_rate = self._bank.max_charge_ma / self._bank.capacity_mah / TOP
            growth = exp(_SLOT_HOURS / taper_hours) - 1
            missing = at_start = at_end if 0 < length < SLOTS else 1.0
            for back in range(max(length, (last - self._slot) % SLOTS)):
                slot = (last - back) % SLOTS
                mains, sun = self.mains.usual[slot], self.sun.usual[slot]
                if missing < 1 and (mains or sun):
                    offered = (mains * mains_rate + sun / _STEP_HOURS) * _SLOT_HOURS
                    missing += min(offered, missing * growth * (1 if sun else mains / TOP))
                if back < length:
                    at_start = missing
            self._most_missing = missing, at_start
        return self._most_missing

    def _supplied(self, slot: int, with_mains: bool) -> bool:
        by_mains = with_mains and self.mains.usual[slot] > TOP // 2
        return by_mains or self.sun.usual[slot] >= _USEFUL_SUN

    def _slots_in(self, hours: float) -> int:
        return int(hours / _SLOT_HOURS + self._into_slot_s / SLOT_S)

    def _finish_slot(self) -> None:
        for profile in (self.mains, self.sun, self.load):
            profile.finish_slot(self._slot, not self.known)
        self._slots_seen = min(SLOTS, self._slots_seen + 1)
        self._slot, self._into_slot_s = (self._slot + 1) % SLOTS, 0
        self._forget_conclusions()
        if not self._slot % (SLOTS // 2):
            self._stretch = None

    def _forget_conclusions(self) -> None:
        self._survival = [1.0]
        self._sun_left = self._drain = self._most_missing = None
