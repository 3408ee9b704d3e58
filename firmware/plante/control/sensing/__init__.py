"""Room 1: can the readings be believed, and have they crossed a limit?"""

from ...compat import const
from ..alarm_rules import CORRECT_SIGN
from ..bank import Bank
from ..last_decision import LastDecision
from ..seam import Sample
from .limits import Limits
from .mains_check import MainsCheck
from .thermometer import Thermometer

# More than half a degree, so that noise cannot toggle the set-points between two whole degrees.
_TEMPERATURE_DEAD_BAND_K = const(0.75)


class Sensing:
    """It also keeps the bank's set-points at the believed temperature."""

    def __init__(self, bank: Bank, last: LastDecision) -> None:
        self._bank = bank
        self._last = last
        self.mains_check = MainsCheck(bank)
        self.sample = Sample()
        # The seconds that the sample stands for.
        self.step_s = 0
        # Both are 0 if the voltage cannot be believed. `measured` says that both can.
        self.voltage_mv = self.current_ma = 0
        self.measured = self.clipped = False
        # At -1 the shunt is known to read backwards. `current_ma` has been put right.
        self.sign = 1
        # What the detector and the panel say, where None is unknown; and what this site can use.
        self.mains_read: bool | None = None
        self.lit = self.mains = self.daylight = False
        self.news = ""
        self.meet_new_battery()

    def meet_new_battery(self) -> None:
        self.limits = Limits(self._bank)
        self.thermometer = Thermometer()

    def configure(self) -> None:
        if not self._bank.has_thermometer:
            self.thermometer = Thermometer()

    def read(self, sample: Sample, step_s: int) -> None:
        self.sample = sample
        self.step_s = step_s
        self._read_temperature(sample)
        self._read_battery(sample)
        self._read_sources(sample)

    def _read_temperature(self, sample: Sample) -> None:
        bank, thermometer = self._bank, self.thermometer
        if bank.has_thermometer:
            thermometer.read(sample.temperature_c, self.step_s)
        if abs(thermometer.cautious_c - bank.compensated_c) >= _TEMPERATURE_DEAD_BAND_K:
            bank.compensate(round(thermometer.cautious_c))
        self.limits.check_temperature(thermometer, self.step_s)

    def _read_battery(self, sample: Sample) -> None:
        bank, limits = self._bank, self.limits
        self.sign = -1 if self._last.alarms.asking_for(CORRECT_SIGN) else 1
        self.voltage_mv = sample.voltage_mv or 0
        self.current_ma = self.sign * (sample.current_ma or 0)
        self.measured = self.clipped = False
        if not bank.min_plausible_mv <= self.voltage_mv <= bank.max_plausible_mv:
            self.voltage_mv = self.current_ma = 0
            limits.sensor_failed(sample.trouble or "voltage_sensor")
        elif sample.current_ma is None or not abs(self.current_ma) <= bank.max_plausible_ma:
            self.current_ma = 0
            limits.sensor_failed("current_sensor")
        else:
            self.measured = True
            self.clipped = sample.clipped
            most_ma = self.current_ma
            if self.clipped and self.current_ma > 0:
                most_ma = bank.max_plausible_ma
            limits.check(self.voltage_mv, most_ma, self._last, self.step_s)

    def _read_sources(self, sample: Sample) -> None:
        bank, check = self._bank, self.mains_check
        # A failed PV reading must not stop charging: the charger is left ready.
        self.lit = sample.pv_voltage_mv is None or sample.pv_voltage_mv >= self.voltage_mv
        self.daylight = bank.has_pv and self.lit
        self.mains_read = sample.mains
        self.news = ""
        if bank.has_mains:
            self.news = check.read(sample, self.current_ma, self._last.commands, self.step_s)
            self.mains_read = check.believed
        self.mains = bank.has_mains and bool(self.mains_read)
