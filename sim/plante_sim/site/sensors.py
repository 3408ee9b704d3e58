"""Imperfect sensors: gain error, offset, noise and quantisation."""

from dataclasses import dataclass

from ..compiled import compiled

# A panel of 36 cells for each 12 V, at its best power and at open circuit.
_PV_LOADED_V_PER_CELL = 2.95
_PV_OPEN_V_PER_CELL = 3.55


@dataclass(frozen=True)
class Sensor:
    gain_error: float
    offset: float
    noise: float
    resolution: float


@compiled
def measure(sensor: Sensor, value: float, normal_draw: float) -> float:
    reading = value * (1 + sensor.gain_error) + sensor.offset + sensor.noise * normal_draw
    return round(reading / sensor.resolution) * sensor.resolution


@compiled
def measure_pv(cells: int, sun_w: float, used_w: float) -> tuple[int, int]:
    """Millivolts and milliamps. A panel's voltage rises as its power is left unused."""
    if sun_w <= 0:
        return 0, 0
    rise = (_PV_OPEN_V_PER_CELL - _PV_LOADED_V_PER_CELL) * (1 - used_w / sun_w)
    volts = cells * (_PV_LOADED_V_PER_CELL + rise)
    return round(volts * 1000), round(used_w / volts * 1000)
