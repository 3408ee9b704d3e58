"""Stands in for the battery's current where nothing measures it: the voltage has to tell."""

from ...compat import const
from ..bank import Bank
from .gauge import Gauge
from .window import Window

_MOST_RATE = const(0.5)


def infer_current(window: Window, gauge: Gauge, bank: Bank) -> None:
    """Puts the current that would explain the voltage in the window, and in the count.

    A count that is too high makes it infer a discharge, and so corrects itself within hours.
    """
    cell, capacity = gauge.cell, gauge.capacity.now
    missing = (1 - gauge.soc) * capacity
    rest_v = cell.volts(missing, 0.0, capacity)
    push_v = window.voltage_mvs / window.measured_s / bank.cells / 1000 - rest_v
    if push_v < gauge.afterglow_v:
        rate = (push_v - gauge.afterglow_v) / (rest_v - cell.volts(missing, 1.0, capacity))
    else:
        rate = push_v * min(1 / cell.settled_resistance, missing / gauge.taper)
    current_ma = int(max(-_MOST_RATE, min(_MOST_RATE, rate)) * bank.capacity_mah)
    moved_mas, read_mas = current_ma * window.measured_s, window.charged_mas - window.discharged_mas
    if not bank.has_mains and read_mas > bank.trickle_ma * window.measured_s:
        # Off the grid, the battery gets no more than the solar charger gives.
        moved_mas = min(moved_mas, read_mas)
    gauge.count(moved_mas - read_mas, 1)
    window.charged_mas, window.discharged_mas = max(0, moved_mas), max(0, -moved_mas)
