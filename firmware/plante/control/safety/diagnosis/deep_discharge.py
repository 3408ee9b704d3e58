"""Remembers a deep discharge, after which a sound battery's voltage looks like a failed one's."""

from ....compat import const
from ...bank import Bank
from ...estimation.window import Window

# Under the first, even a bank with a shorted cell is flat. A low rest voltage then proves nothing
# until the bank has passed the second.
_DEAD_FLAT_CELL_MV = const(1950)
_WOKEN_CELL_MV = const(2100)
# A cell that would rest under this is deeply discharged. A load of one capacity an hour takes up to
# the second figure off that.
_DEEP_CELL_MV = const(2000)
_SAG_CELL_MV_PER_RATE = const(700)
# On its next charge the voltage overshoots and sinks again. In the log of a sound 48 V bank it sank
# by 40 mV a cell, while a quarter of the capacity went in.
_OVERSHOOT_PERCENT = const(30)
_OVERSHOOT_LASTS_S = const(8 * 3600)
# After any charge, no sound cell rests under this. In makers' tables an empty one rests at 1.93 V.
LEAST_SOUND_CELL_MV = 1870
# Five full cells make this much for each of six. The loads are cut before a sound bank is so low.
_SHORTED_REST_CELL_MV = const(1820)


class DeepDischarge:
    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        self.dead_flat = False
        # Before this charge it stood as low as a bank with a shorted cell does, and did so at rest.
        self.stood_a_cell_low = self.rested_a_cell_low = False
        # The charge, and the time on charge, for which the overshoot may still last.
        self._overshoot_mas = self._overshoot_s = 0

    @property
    def may_overshoot(self) -> bool:
        return self._overshoot_mas > 0 and self._overshoot_s > 0

    def review(self, window: Window) -> None:
        bank = self._bank
        if window.lowest_mv < _DEAD_FLAT_CELL_MV * (bank.cells - 1):
            self.dead_flat = True
        elif window.lowest_mv > _WOKEN_CELL_MV * bank.cells:
            self.dead_flat = False
        if window.mean_ma > bank.trickle_ma or window.lowest_mv >= bank.held_up_mv:
            self._overshoot_mas = max(0, self._overshoot_mas - window.charged_mas)
            self._overshoot_s = max(0, self._overshoot_s - window.seconds)
            return
        sag_cell_mv = _SAG_CELL_MV_PER_RATE * max(0, -window.mean_ma) // bank.capacity_mah
        rest_cell_mv = window.mean_mv // bank.cells + sag_cell_mv
        self.stood_a_cell_low = rest_cell_mv < LEAST_SOUND_CELL_MV
        resting = window.mean_ma > -bank.draining_ma
        self.rested_a_cell_low = resting and rest_cell_mv < _SHORTED_REST_CELL_MV
        if rest_cell_mv < _DEEP_CELL_MV:
            self._overshoot_mas = _OVERSHOOT_PERCENT * bank.percent_mas
            self._overshoot_s = _OVERSHOOT_LASTS_S
