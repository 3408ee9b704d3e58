"""Running totals, for the day under way and for the battery's life."""

from ...compat import const
from ...control.controller import Controller
from ...control.seam import Commands, Sample

DAY_FIELDS = (
    "day",
    "end_time",
    "lowest_mv",
    "highest_mv",
    "lowest_soc",
    "highest_soc",
    "charged_wh",
    "discharged_wh",
    "pv_wh",
    "outage_minutes",
    "load_off_minutes",
    "highest_c",
    "full_charges",
    "bad_recharges",
    "health",
    "alarms",
)
_UNSET = const(1_000_000)
_MWS_PER_WH = const(3_600_000)


class Totals:
    def __init__(self) -> None:
        self.lowest_mv = self.lowest_per_mille = _UNSET
        self.highest_mv = self.highest_per_mille = self.highest_c = -_UNSET
        self.charged_mws = self.discharged_mws = self.pv_mws = 0
        self.outage_s = self.load_off_s = self.full_charges = 0

    def joined(self, other: "Totals") -> "Totals":
        both = Totals()
        for name in self.__dict__:
            pair = getattr(self, name), getattr(other, name)
            join = min if "lowest" in name else max if "highest" in name else sum
            setattr(both, name, join(pair))
        return both


def _shown(value: int, divisor: int = 0) -> float | None:
    if abs(value) == _UNSET:
        return None
    return value / divisor if divisor else value


class Tally:
    """A day is 24 hours of running, so that setting the clock cannot stretch or repeat one."""

    def __init__(self) -> None:
        self.day = 0
        self.today = Totals()
        self.earlier = Totals()
        self._earlier_bad_recharges_milli = 0
        self._was_full = False
        # The codes of all that stood today, with spaces between.
        self.alarms = ""
        self._pv_peak_w = self._yesterday_pv_peak_w = self._yesterday_pv_wh = 0

    def add(self, controller: Controller, sample: Sample, commands: Commands, seconds: int) -> None:
        today, voltage_mv = self.today, sample.voltage_mv
        if voltage_mv is not None and sample.current_ma is not None:
            per_mille = int(controller.soc * 1000)
            today.lowest_mv = min(today.lowest_mv, voltage_mv)
            today.highest_mv = max(today.highest_mv, voltage_mv)
            today.lowest_per_mille = min(today.lowest_per_mille, per_mille)
            today.highest_per_mille = max(today.highest_per_mille, per_mille)
            energy_mws = voltage_mv * sample.current_ma // 1000 * seconds
            if energy_mws > 0:
                today.charged_mws += energy_mws
            else:
                today.discharged_mws -= energy_mws
        if sample.pv_voltage_mv and sample.pv_current_ma and sample.pv_current_ma > 0:
            pv_mw = sample.pv_voltage_mv * sample.pv_current_ma // 1000
            today.pv_mws += pv_mw * seconds
            self._pv_peak_w = max(self._pv_peak_w, (pv_mw + 500) // 1000)
        if sample.temperature_c is not None:
            today.highest_c = max(today.highest_c, round(controller.readout.temperature_c))
        if not sample.mains and controller.bank.has_mains:
            today.outage_s += seconds
        if not commands.essential_load:
            today.load_off_s += seconds
        is_full = controller.readout.is_full
        if is_full and not self._was_full:
            today.full_charges += 1
        self._was_full = is_full
        for code in controller.alarms.raised:
            if code not in self.alarms.split():
                self.alarms = (self.alarms + " " + code).lstrip()

    def record(self, controller: Controller, time_s: int | None) -> list[object]:
        """Today so far, in the order of DAY_FIELDS."""
        today = self.today
        bad_milli = (
            controller.readout.lifetime_bad_recharges_milli - self._earlier_bad_recharges_milli
        )
        return [
            self.day,
            time_s,
            _shown(today.lowest_mv),
            _shown(today.highest_mv),
            _shown(today.lowest_per_mille, 1000),
            _shown(today.highest_per_mille, 1000),
            today.charged_mws // _MWS_PER_WH,
            today.discharged_mws // _MWS_PER_WH,
            today.pv_mws // _MWS_PER_WH,
            today.outage_s // 60,
            today.load_off_s // 60,
            _shown(today.highest_c),
            today.full_charges,
            max(0, bad_milli) / 1000,
            round(controller.readout.health * 1000) / 1000,
            self.alarms,
        ]

    def start_day(self, day: int, controller: Controller) -> None:
        self._yesterday_pv_wh = self.today.pv_mws // _MWS_PER_WH
        self._yesterday_pv_peak_w, self._pv_peak_w, self.alarms = self._pv_peak_w, 0, ""
        self.day, self.earlier, self.today = day, self.earlier.joined(self.today), Totals()
        self._earlier_bad_recharges_milli = controller.readout.lifetime_bad_recharges_milli

    def lifetime(self, capacity_mah: int) -> dict[str, int]:
        life = self.earlier.joined(self.today)
        return {
            "deepest_mah": max(0, 1000 - life.lowest_per_mille) * capacity_mah // 1000,
            "lowest_mv": life.lowest_mv % _UNSET,
            "highest_mv": max(0, life.highest_mv),
            "charged_wh": life.charged_mws // _MWS_PER_WH,
            "discharged_wh": life.discharged_mws // _MWS_PER_WH,
            "pv_wh": life.pv_mws // _MWS_PER_WH,
            "pv_today_wh": self.today.pv_mws // _MWS_PER_WH,
            "pv_today_peak_w": self._pv_peak_w,
            "pv_yesterday_wh": self._yesterday_pv_wh,
            "pv_yesterday_peak_w": self._yesterday_pv_peak_w,
            "day": self.day,
        }
