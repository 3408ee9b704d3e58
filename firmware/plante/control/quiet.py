"""The readings under which the last decision still stands.

Most samples change nothing, and need only be counted. Any other is acted on at once.
"""

from .seam import Sample

TEMPERATURE_DEAD_BAND_K = 0.75


class QuietBand:
    def __init__(self) -> None:
        self.open = False
        self.lowest_mv = self.highest_mv = 0
        self.lowest_ma = self.highest_ma = 0
        # None where no thermometer is fitted.
        self.temperature_c: int | None = None
        self.mains: bool | None = None
        self.generator: bool | None = None
        self.daylight = False

    def covers(self, sample: Sample) -> bool:
        voltage_mv, current_ma = sample.voltage_mv, sample.current_ma
        if not self.open or voltage_mv is None or current_ma is None:
            return False
        if self.temperature_c is not None and (
            sample.temperature_c is None
            or not abs(sample.temperature_c - self.temperature_c) < TEMPERATURE_DEAD_BAND_K
        ):
            return False
        return (
            self.lowest_mv <= voltage_mv <= self.highest_mv
            and self.lowest_ma <= current_ma <= self.highest_ma
            and sample.mains == self.mains
            and sample.generator == self.generator
            and (sample.pv_voltage_mv is None or sample.pv_voltage_mv >= voltage_mv)
            == self.daylight
        )
