"""Follows a charge, to see whether the battery is getting fuller or hotter.

As a sound battery fills, it needs ever more voltage for the same current. One that is heating up,
or has lost a cell, needs less. So each five-minute window is compared with earlier ones of the same
charge, and the result is a shortfall of voltage. About 5 mV a cell stand for a degree of
heating, and no thermometer is needed. A load on the battery's side of the shunt looks the same
here, which is why `battery_trial.py` has the last word.
"""

from math import log

from ....compat import const
from ...bank import Bank
from ...estimation.window import Window

# Gassing current grows by a factor of e for this much voltage, in Schiffer's model.
_TAFEL_CELL_MV = const(91)
# The voltage of an empty cell at rest. At a lower current, a cell's voltage stays above the
# straight line down to this.
_EMPTY_CELL_MV = const(1900)
# A voltage this much higher is still the same one, as a regulator holds it.
_SAME_CELL_MV = const(4)
# The least that a sound cell gains for a whole capacity of charge: half the slope of its rest
# voltage, and more once it is gassing.
_GAIN_CELL_MV = const(100)
_GASSING_GAIN_CELL_MV = const(300)
# Its resistance to charge grows too, which shows from the 20-hour rate up in makers' curves.
_GAIN_CELL_MV_PER_RATE = const(600)
# A discharge counts this many times, since putting it back takes more than was drawn.
_DISCHARGE_TIMES = const(1.5)
# A reference is dropped once the battery is this much emptier than it was, or after this long
# without charge.
_STALE_PERCENT = const(3)
_LONGEST_PAUSE_S = const(1800)
_MOST_REFERENCES = const(8)
# Real logs show the current creeping back for over an hour after a fall to float voltage.
_LOWERED_CELL_MV = const(20)
_RELAXING_S = const(5400)


class Reference:
    def __init__(self, window: Window, charge_mas: int, time_s: int) -> None:
        self.voltage_mv = window.mean_mv
        self.current_ma = window.mean_ma
        self.charge_mas = charge_mas
        self.time_s = time_s


class ChargeTrend:
    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        self._references: list[Reference] = []
        # The net charge and the time since it began to follow, and the time without charge.
        self._charge_mas = self._time_s = self._paused_s = 0
        self._peak_mv = self._since_peak_s = 0
        # How far the latest window is under what was seen before, and under what should be by now.
        self.setback_mv = self.shortfall_mv = 0
        # For how long the battery has made no progress.
        self.stalled_s = 0
        # How far the voltage is under that at the same current before.
        self.lost_mv = 0

    def count(self, window: Window) -> None:
        self._time_s += window.seconds
        self._charge_mas += window.charged_mas - int(_DISCHARGE_TIMES * window.discharged_mas)

    def relax(self) -> None:
        """The charger has lowered its voltage, which the battery may follow only slowly."""
        self._peak_mv += _LOWERED_CELL_MV * self._bank.cells
        self._since_peak_s = 0

    def review(self, window: Window) -> None:
        bank = self._bank
        self.count(window)
        self.setback_mv = self.shortfall_mv = 0
        self.stalled_s = self.lost_mv = 0
        offered = window.lowest_mv >= bank.held_up_mv or window.mean_ma >= bank.draining_ma
        interrupted = window.discharged_mas > bank.no_current_ma * window.seconds
        self._paused_s = 0 if offered else self._paused_s + window.seconds
        self._drop_stale()
        if interrupted or not offered:
            return
        telling = window.mean_ma > bank.trickle_ma + bank.no_current_ma
        worst = self._compare(window) if telling else None
        if not self._is_relaxing(window):
            self._keep(Reference(window, self._charge_mas, self._time_s), worst)

    def _is_relaxing(self, window: Window) -> bool:
        """After the voltage is lowered, the current is for a while smaller than it will be."""
        lowered = window.mean_mv < self._peak_mv - _LOWERED_CELL_MV * self._bank.cells
        self._since_peak_s += window.seconds
        if lowered and self._since_peak_s <= _RELAXING_S:
            return True
        self._peak_mv = window.mean_mv
        self._since_peak_s = 0
        return False

    def _drop_stale(self) -> None:
        if self._paused_s > _LONGEST_PAUSE_S:
            self._references = []
            self._charge_mas = self._time_s = self._peak_mv = 0
        fullest_mas = self._charge_mas + _STALE_PERCENT * self._bank.percent_mas
        self._references = [it for it in self._references if it.charge_mas <= fullest_mas]

    def _compare(self, window: Window) -> Reference | None:
        """Returns the reference against which this window does worst, if it falls short of any."""
        worst = None
        for reference in self._references:
            if reference.charge_mas > self._charge_mas:
                continue
            setback_mv = self._setback_mv(reference, window.mean_mv, window.mean_ma)
            shortfall_mv = setback_mv + self._due_gain_mv(reference)
            self.setback_mv = max(self.setback_mv, setback_mv)
            if window.mean_ma >= 0.9 * reference.current_ma:
                self.lost_mv = max(self.lost_mv, reference.voltage_mv - window.mean_mv)
            if shortfall_mv > self.shortfall_mv:
                self.shortfall_mv = shortfall_mv
                self.stalled_s = self._time_s - reference.time_s
                worst = reference
        return worst

    def _setback_mv(self, reference: Reference, voltage_mv: int, current_ma: int) -> int:
        bank, was_mv = self._bank, reference.voltage_mv
        ratio = current_ma / max(reference.current_ma, bank.no_current_ma, 1)
        if ratio < 1:
            empty_mv = _EMPTY_CELL_MV * bank.cells
            return empty_mv + int((was_mv - empty_mv) * ratio) - voltage_mv
        if voltage_mv <= was_mv + _SAME_CELL_MV * bank.cells and was_mv >= bank.held_up_mv:
            return was_mv - voltage_mv + int(_TAFEL_CELL_MV * bank.cells * log(ratio))
        return was_mv - voltage_mv

    def _due_gain_mv(self, reference: Reference) -> int:
        bank = self._bank
        if reference.current_ma < bank.draining_ma:  # It was as good as full already.
            return 0
        gain_mv = _GASSING_GAIN_CELL_MV if reference.voltage_mv >= bank.high_mv else _GAIN_CELL_MV
        if 20 * reference.current_ma > bank.capacity_mah:
            rate_gain_mv = _GAIN_CELL_MV_PER_RATE * reference.current_ma // bank.capacity_mah
            gain_mv = max(gain_mv, _GAIN_CELL_MV + rate_gain_mv)
        charged_percent = (self._charge_mas - reference.charge_mas) / bank.percent_mas
        return int(gain_mv * bank.cells * charged_percent / 100)

    def _keep(self, latest: Reference, worst: Reference | None) -> None:
        """It replaces each that it beats. If there is no room, the oldest but the worst goes."""
        kept = [it for it in self._references if it is worst or not self._beats(latest, it)]
        if len(kept) >= _MOST_REFERENCES:
            kept.pop(1 if kept[0] is worst else 0)
        self._references = kept + [latest]

    def _beats(self, latest: Reference, earlier: Reference) -> bool:
        least_mv = earlier.voltage_mv + self._due_gain_mv(earlier)
        return latest.voltage_mv >= least_mv and latest.current_ma <= earlier.current_ma
