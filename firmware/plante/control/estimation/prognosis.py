"""The battery's condition, and what is left until this site's loads stop."""

from ...compat import const
from ..alarms import Alarms
from ..bank import Bank
from ..words import look_up
from .capacity import LEAST_DRAWN, LIFE_LOSS
from .decline import Decline
from .emptiness import Emptiness
from .gauge import Gauge
from .reserve import Reserve
from .resistance import Resistance
from .window import Window

# With any of these symptoms, the readings say little of the battery itself.
_MISREADINGS = const(
    (
        "shunt_reversed",
        "shunt_clipped",
        "shunt_dead",
        "voltage_stuck",
        "charge_stalled",
        "high_resistance",
    )
)
# The sag goes on growing after a step of the load, to 1.2 to 1.7 times in our tables of cells.
_SETTLED_TIMES = const(1.4)
# A decline is timed from when it was this share of one that shows, and taken as at least this long.
_ONSET_SHARE = const(0.2)
_LEAST_DECLINE_DAYS = const(14)
# Wear speeds up. It may go on at this many times its pace since then, and will at this many times
# its pace over the battery's whole life.
_FASTEST_TIMES = const(2)
_SLOWEST_TIMES = const(2.5)
# A decline is due once the estimate is down to the second share, and the wear alone to the first.
_USED_SHARE = const(0.93)
_DUE_SHARE = const(0.89)
# A worn battery's state of charge is this unsure, once the count from full has been lost.
_WORN_SOC_SIGMA = const(0.25)
_TREND_S = const(14 * 86400)
_TREND_MARGIN = const(0.06)
_LEAST_SPARE = const(0.05)


class Prognosis:
    def __init__(self, bank: Bank, gauge: Gauge, steps: Resistance, alarms: Alarms) -> None:
        self._bank = bank
        self._gauge = gauge
        self._steps = steps
        self._alarms = alarms
        self.reserve = Reserve(bank, gauge.depth)
        self.decline = Decline(bank, gauge.depth)
        # The most that it held before its voltage began to sink; the time since that, and in all.
        self._held_before = 0.0
        self._sinking_s = self._known_s = 0
        self.keep_findings()

    @property
    def condition(self) -> str:
        capacity = self._gauge.capacity
        if capacity.worn:
            return "worn"
        if self.decline.shows:
            return "declining"
        # An old finding does not hold once its use should have worn the battery out.
        has_life = capacity.now > self._bank.initial_health - LIFE_LOSS
        return "sound" if capacity.fits_label and has_life else "unknown"

    @property
    def symptom(self) -> str:
        """The alarm that the condition calls for, or empty."""
        if self._gauge.capacity.worn:
            return "battery_worn"
        return "battery_declining" if self.decline.shows else ""

    def keep_findings(self) -> None:
        """Nothing has been found, or can be found any more, against the last discharge's count."""
        self._kept_findings = self._gauge.capacity.findings
        self._kept_sag_v = self.decline.sag_v

    def review(self, window: Window, full: bool) -> None:
        depth = self._gauge.depth
        self._sinking_s += window.seconds
        self._known_s += window.seconds
        misread = any(code in _MISREADINGS for code in self._alarms.suspected)
        if misread or depth.missed_a_discharge:
            self._take_back_findings()
        elif full:
            self.reserve.start_afresh(self._resistance())
            self.keep_findings()
        elif depth.rate:
            self._review_discharge(window)

    def _review_discharge(self, window: Window) -> None:
        bank, gauge, depth = self._bank, self._gauge, self._gauge.depth
        resistance = self._resistance()
        self.reserve.review(window, resistance)
        if not bank.abilities.sees_loads:
            return
        emptiness = Emptiness(bank, window.last_mv, depth.rate, resistance)
        if depth.is_good and depth.drawn >= LEAST_DRAWN:
            gauge.capacity.review(emptiness, gauge.cold_share)
            drawn_if_warm = depth.drawn / (1 - gauge.cold_share)
            self.decline.review(window.mean_mv, window.seconds, drawn_if_warm, resistance)
            self._heed_decline()
        elif not (depth.is_good or bank.rough):
            gauge.capacity.hold_at_least(depth.run)
            gauge.adopt_capacity()
            gauge.weigh_emptiness(emptiness)

    def usable_ah(self, floor_soc: float) -> float:
        """What can still be drawn, at the usual load, before the voltage or the floor stops it."""
        bank, gauge, depth = self._bank, self._gauge, self._gauge.depth
        resistance = self._resistance()
        by_line = depth.started and self.reserve.stops_before_the_knee(resistance)
        left, last_soc = self.reserve.left(resistance) if by_line else 2.0, -1.0
        if not (by_line and bank.abilities.stop_mv):
            last_soc = gauge.soc_at_cutoff(int(depth.usual_rate * bank.capacity_mah))
        if gauge.capacity.is_failing:  # Its knee may come before the voltage has warned of it.
            counted = gauge.capacity.now - depth.drawn
            left = min(
                left,
                counted
                if depth.is_good
                else gauge.capacity.now * min(1.0, gauge.soc + _WORN_SOC_SIGMA),
            )
        if floor_soc and bank.abilities.switches_loads:
            last_soc = max(last_soc, gauge.soc_at_floor(floor_soc))
        left = min(left, (gauge.soc - last_soc) * gauge.capacity.now)
        return max(0.0, left) * bank.capacity_mah / 1000

    def status(self, floor_soc: float) -> dict[str, object]:
        bank, capacity = self._bank, self._gauge.capacity
        nameplate_ah, usable_ah = bank.capacity_mah / 1000, self.usable_ah(floor_soc)
        usual_a = self._gauge.depth.usual_rate * nameplate_ah
        evidence = self.decline.sag_v * bank.cells, capacity.now * nameplate_ah, nameplate_ah
        return {
            "condition": self.condition,
            "condition_reason": look_up("conditions.txt", self.condition).format(*evidence),
            "capacity_range_ah": [
                round(it * nameplate_ah, 1) for it in (capacity.least, self.most)
            ],
            "usable_ah": round(usable_ah, 2),
            "backup_hours": round(usable_ah / usual_a, 2) if usual_a else None,
            "replace_in_days": self._replace_in_days(),
        }

    @property
    def most(self) -> float:
        capacity = self._gauge.capacity
        if not self.decline.shows:
            return capacity.most
        return max(capacity.now, min(capacity.most, self._held_before * self.decline.most_kept))

    def _replace_in_days(self) -> list[int] | None:
        """Until its life's share of the capacity is lost."""
        capacity = self._gauge.capacity
        # Before it shows, a decline is a trend if use and voltage point the same way.
        if not (self.symptom or (self.decline.is_due and self._sinking_s >= _TREND_S)):
            return None
        if capacity.worn:
            return [0, 0]
        lost = max(_LEAST_SPARE, self._held_before - capacity.now)
        fastest = _FASTEST_TIMES * lost / max(_LEAST_DECLINE_DAYS, self._sinking_s / 86400)
        slowest = _SLOWEST_TIMES * lost / max(_LEAST_DECLINE_DAYS, self._known_s / 86400)
        end = self._bank.initial_health - LIFE_LOSS
        if self.symptom:
            soonest = max(0.0, capacity.now - end) / fastest
            latest = max(_LEAST_SPARE, self.most - end) / slowest
        else:  # The loss is then less sure, and may not be speeding up yet.
            soonest = max(0.0, capacity.now - _TREND_MARGIN - end) / fastest
            latest = (
                _SLOWEST_TIMES * max(_LEAST_SPARE, capacity.now + _TREND_MARGIN - end) / slowest
            )
        return [int(soonest), int(latest) + 1]

    def _heed_decline(self) -> None:
        capacity, decline = self._gauge.capacity, self.decline
        expected = capacity.size * capacity.health
        if decline.sag_v < _ONSET_SHARE * decline.telling_v:
            self._sinking_s = 0
        if not self._held_before or (not self._sinking_s and expected > self._held_before):
            self._held_before = expected
        used = capacity.health < _USED_SHARE * self._bank.initial_health
        decline.is_due = used and expected < _DUE_SHARE * self._held_before
        if not decline.shows:
            capacity.declined = 0.0
        elif capacity.declined:
            capacity.declined = self._held_before * decline.share_kept
        elif expected > self._held_before * decline.most_kept:  # Ordinary wear does not explain it.
            capacity.declined = self._held_before * decline.share_kept
            capacity.least = 0.0
        self._gauge.adopt_capacity()

    def _take_back_findings(self) -> None:
        """Charge may have left unseen, so the battery is not to blame for its low voltage."""
        gauge = self._gauge
        if gauge.depth.is_good:
            gauge.capacity.findings = self._kept_findings
            self.decline.put_back(self._kept_sag_v)
            self._heed_decline()
        gauge.depth.lose_track()

    def _resistance(self) -> float:
        """Once a load has been on for a while. Until a step has been seen, the chemistry's."""
        if self._steps.measured:
            return _SETTLED_TIMES * self._steps.ohm_ah
        _, _, _, prompt, _, slow_share, _ = self._bank.chemistry.discharge
        return prompt / (1 - slow_share)
