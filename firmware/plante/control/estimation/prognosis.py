"""What is left until this site's loads stop, and the battery's condition. No command rests on it.

A Pico's heap has no room for it beside the gauge's filter, so only a computer loads it.
"""

from ...compat import const
from ..alarms import Alarms
from ..bank import Bank
from .gauge import Gauge
from .resistance import Resistance
from .window import Window
from .decline import DECLINING, WORN, Condition
from .depth import Depth
from .reserve import Reserve

# With any of these symptoms, the readings say little of the battery itself.
_MISREADINGS = const(
    ("shunt_reversed", "shunt_clipped", "voltage_stuck", "charge_stalled", "high_resistance")
)
# The sag goes on growing after a step of the load, to 1.2 to 1.7 times in our tables of cells.
_SETTLED_TIMES = const(1.4)


class Prognosis:
    def __init__(self, bank: Bank, gauge: Gauge, steps: Resistance, alarms: Alarms) -> None:
        self._bank = bank
        self._gauge = gauge
        self._steps = steps
        self._alarms = alarms
        self.depth = Depth(bank)
        self.reserve = Reserve(bank, self.depth)
        self.condition = Condition(bank, self.depth)
        # The alarm that the condition calls for, or empty.
        self.symptom = ""

    @property
    def most_share(self) -> float:
        """The most of the nameplate that the battery can hold, if discharges have shown a loss."""
        return self.condition.held if self.condition.shows_lost_capacity else 0.0

    @property
    def sag_v(self) -> float:
        return self.condition.sag_v * self._bank.cells

    def review(self, window: Window, full: bool) -> None:
        depth, resistance = self.depth, self._resistance()
        if not depth.started:
            depth.start(self._gauge.missing_mas)
        misread = any(code in _MISREADINGS for code in self._alarms.suspected)
        if misread or not self._bank.abilities.sees_loads:
            depth.lose_track()
        depth.review(window, full)
        if full:
            self.reserve.start_afresh(resistance)
            self.condition.keep()
        elif depth.missed_a_discharge and depth.is_good:
            self.condition.take_back()
            depth.lose_track()
        elif depth.rate:
            self.reserve.review(window, resistance)
            if depth.is_good:
                self.condition.review(window, resistance)
        name = self.condition.name
        self.symptom = "battery_" + name if name in (DECLINING, WORN) else ""

    def usable_ah(self, floor_soc: float) -> float:
        """What can still be drawn, at the usual load, before the voltage or the floor stops it."""
        bank, gauge, depth = self._bank, self._gauge, self.depth
        resistance, share = self._resistance(), gauge.capacity.now
        left = self.reserve.left(resistance)
        if not (depth.started and self.reserve.stops_before_the_knee(resistance)):
            at_cutoff_soc = gauge.soc_at_cutoff(int(depth.usual_rate * bank.capacity_mah))
            left = min(left, (gauge.soc - max(0.0, at_cutoff_soc)) * share)
        if self.condition.name == WORN:
            left = min(left, self.condition.held - depth.drawn)
        if floor_soc and bank.abilities.switches_loads:
            left = min(left, (gauge.soc - floor_soc) * share)
        return max(0.0, left) * bank.capacity_mah / 1000

    def status(self, floor_soc: float) -> dict[str, object]:
        usable_ah = self.usable_ah(floor_soc)
        usual_a = self.depth.usual_rate * self._bank.capacity_mah / 1000
        return {
            "condition": self.condition.name,
            "usable_ah": round(usable_ah, 2),
            "backup_hours": round(usable_ah / usual_a, 2) if usual_a else None,
            "replace_in_days": [0, 0] if self.condition.name == WORN else None,
        }

    def _resistance(self) -> float:
        """Once a load has been on for a while. Until a step has been seen, the chemistry's."""
        if self._steps.measured:
            return _SETTLED_TIMES * self._steps.ohm_ah
        _, _, _, prompt, _, slow_share, _ = self._bank.chemistry.discharge
        return prompt / (1 - slow_share)
