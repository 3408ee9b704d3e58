"""What the battery wants of a generator: when to start it, how hard to charge, when to stop."""

from ...compat import const
from ..bank import Bank
from ..estimation import Estimation
from .charge_plan import CEILING, MISSING_WHEN_FULL, ChargePlan
from .floors import Floors
from .fuel import Fuel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .schedule import Schedule

_ABOVE_SHEDDING = const(0.05)
_HIGHEST_START_SOC = const(0.85)
_USUAL_STOP_SOC = const(0.8)
_LEAST_GAIN = const(0.03)
_BEHIND_SOC = const(0.025)
_TAPERING_SOC = const(0.82)
_FINISH_FROM_SOC = const(0.78)
# Of the charge put in ahead of the sun, about this much would have come free.
_WASTED_AHEAD_OF_SUN = const(0.3)
_QUIET_NOTICE_MINUTES = const(120)
# A watt is this many milliamps at a cell's 2.5 V on charge, and at its 2 V under load.
_CHARGE_MA_PER_CELL_W = const(400)
_LOAD_MA_PER_CELL_W = const(500)


class Need:
    def __init__(
        self, bank: Bank, estimation: Estimation, plan: ChargePlan, floors: Floors
    ) -> None:
        self._bank = bank
        self._estimation = estimation
        self._gauge = estimation.gauge
        self._wear = estimation.wear
        self._plan = plan
        self._floors = floors
        self._schedule: Schedule | None = None
        self.fuel = Fuel(bank, estimation.wear)
        self.start_soc = self.low_soc = 0.0
        self.reason = "generator_soc"
        self._tried_s = 0

    def configure(self) -> None:
        self.fuel = Fuel(self._bank, self._wear)

    def choose_start(self, load_w: float, minute: int | None, schedule: "Schedule | None") -> None:
        """Set the charge below which the generator should run."""
        floors, number = self._floors, self._bank.settings.number
        self.low_soc = number("generator_start_soc", floors.first_shed_soc + _ABOVE_SHEDDING)
        self.start_soc, self.reason = self.low_soc, "generator_soc"
        if self._bank.has_pv and self._estimation.outlook.known:
            needed_soc = min(_HIGHEST_START_SOC, floors.soc_to_fill_from())
            cost = _WASTED_AHEAD_OF_SUN * self.fuel.to_store(needed_soc - self.low_soc)
            if 0 < cost < self._saving():
                self.start_soc, self.reason = needed_soc, "generator_before_sun"
        self._schedule = schedule
        if schedule and schedule.generating and schedule.reserve_soc > self.start_soc:
            self.start_soc, self.reason = schedule.reserve_soc, "plan_generator"
        until, length = self.quiet_hours(minute)
        if 0 < until <= _QUIET_NOTICE_MINUTES:
            lasting_soc = self.low_soc + self._drain(load_w, (until + length) / 60)
            if lasting_soc > self.start_soc:
                self.start_soc = min(_HIGHEST_START_SOC, lasting_soc)
                self.reason = "generator_before_quiet"

    def quiet_hours(self, minute: int | None) -> tuple[int, int]:
        """Minutes until they begin, which is 0 within them and -1 if none is known; and length."""
        number = self._bank.settings.number
        first = int(60 * number("quiet_from_hour"))
        length = (int(60 * number("quiet_until_hour")) - first) % 1440
        if minute is None or not length:
            return -1, 0
        into = (minute - first) % 1440
        return 0 if into < length else 1440 - into, length

    def stop_soc(self, load_w: float) -> float:
        """Enough to last until the sun or mains is usually back, which leaves them room."""
        enough_soc, schedule = self.start_soc + _LEAST_GAIN, self._schedule
        if schedule and self.reason == "plan_generator":
            return max(enough_soc, schedule.target_soc)
        if self.reason != "generator_before_quiet":
            most_soc = _USUAL_STOP_SOC if self.reason == "generator_soc" else 1.0
            enough_soc = min(enough_soc + self._drain(load_w, 24), most_soc)
        stop_soc = self._bank.settings.number("generator_stop_soc", enough_soc)
        return max(stop_soc, self.start_soc + _LEAST_GAIN)

    def stores(self, load_w: float) -> bool:
        """Charge that a generator stores wears the battery, and has to be worth it."""
        bank, schedule, soc = self._bank, self._schedule, self._gauge.soc
        if schedule and self.reason == "plan_generator":
            return schedule.charging
        return (
            not (bank.has_pv or bank.has_mains)
            or soc < self.start_soc - _BEHIND_SOC
            or bank.settings.number("generator_stop_soc") > 0
            or (soc < _TAPERING_SOC and self.fuel.storing_pays(load_w))
        )

    def full_pays(self, load_w: float, daylight: bool) -> bool:
        bank, gauge, plan = self._bank, self._gauge, self._plan
        if gauge.soc == 1:
            return False
        if bank.has_pv and (gauge.soc < _FINISH_FROM_SOC or (daylight and plan.chance > 0)):
            return False
        missing = (1 - gauge.soc) * gauge.capacity.now
        most_ma = min(bank.max_charge_ma, self.fuel.rated_w * _CHARGE_MA_PER_CELL_W / bank.cells)
        hours = plan.hours_to(MISSING_WHEN_FULL, missing, most_ma / bank.capacity_mah, CEILING)
        cost = self.fuel.to_run(hours, load_w)
        if bank.has_pv:  # The sun would have done the charging, so that fuel is extra too.
            cost += self.fuel.to_store(missing)
        return cost < self._saving()

    def note_attempt(self) -> None:
        """A battery that will not fill must not burn fuel for ever."""
        self._tried_s = self._wear.since_full_s

    def _saving(self) -> float:
        if self._wear.since_full_s < self._tried_s:
            self._tried_s = 0
        return self.fuel.sulphate(self._wear.since_full_s - self._tried_s)

    def _drain(self, load_w: float, most_hours: float) -> float:
        """The share of the capacity that the loads will draw before a supply is back."""
        bank, outlook = self._bank, self._estimation.outlook
        rate = load_w * _LOAD_MA_PER_CELL_W / bank.cells / bank.capacity_mah
        drain = rate * most_hours
        if outlook.known and outlook.best_stretch(True)[1]:
            drain = min(drain, outlook.drain_until_supply(rate))
        return drain / self._gauge.capacity.now
