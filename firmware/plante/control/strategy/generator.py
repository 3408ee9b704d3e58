"""Decides whether the generator runs. No reason is kept once its run has ended."""

from ...compat import const
from ..bank import Bank
from ..estimation import Estimation
from ..last_decision import LastDecision
from ..sensing import Sensing
from .engine import COOLING, STOPPED, SUPPLYING, Engine
from .generator_need import Need

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .schedule import Schedule

_LOW_CELL_MV = const(60)
_URGENT_ABOVE_FLOOR = const(0.1)
_URGENT_GAIN = const(0.15)
_CONFIRM_S = const(60)
_VOLTAGE_CONFIRM_S = const(10)
_BLIND_CONFIRM_S = const(600)
_OVERLOAD_CONFIRM_S = const(20)
_NO_RELIEF_CONFIRM_S = const(120)
_UNDERLOAD_CONFIRM_S = const(300)
# The load is not seen while the generator carries it, so aim above the minimum.
_LEAST_LOAD_MARGIN = const(1.15)
# A watt is this many milliamps at a cell's 2.08 V early in a charge.
_BULK_MA_PER_CELL_W = const(480)
_UNHURRIED = ("generator_soc", "generator_before_sun", "generator_load", "plan_generator")
_STATE_REASONS = ("", "generator_starting", "generator_warming", "", "generator_cooling")


class Generator:
    def __init__(
        self,
        bank: Bank,
        estimation: Estimation,
        need: Need,
        last: LastDecision,
        old: "Generator | None",
    ) -> None:
        """It carries on with the engine of the `old` one, if there was one."""
        self._bank = bank
        self._estimation = estimation
        self._gauge = estimation.gauge
        self._need = need
        self._last = last
        self.engine: Engine = old.engine if old else Engine(bank)
        # Why it is wanted, and else why not.
        self.wanted = ""
        self._unwanted = "generator_idle"
        # As last seen, while the battery and the sun carried it.
        self._load_w: float = old._load_w if old else 0.0
        self._least_soc = self._net_w = 0.0
        self._asked_s = self._low_load_s = self._draining_s = -1
        self._before_ma = 0
        self._overloaded = self._delivering = self._before_secondary = False
        self.configure()

    def configure(self) -> None:
        bank = self._bank
        most_a = bank.settings.number("generator_start_a", 0.9 * bank.max_discharge_ma / 1000)
        self._start_ma = int(1000 * most_a)
        self._need.configure()
        if self.wanted == "generator_forced_on" and bank.generator_mode != "on":
            self.wanted = ""

    @property
    def runs(self) -> bool:
        return self._bank.generator_mode == "on" or self.engine.state != STOPPED

    @property
    def connected(self) -> bool:
        return self.engine.state == SUPPLYING

    @property
    def carries_loads(self) -> bool:
        return self.connected and self._delivering and not self._overloaded

    @property
    def reason(self) -> str:
        engine = self.engine
        if engine.state == STOPPED and engine.given_up:
            return "generator_failed"
        if engine.state == STOPPED and self.wanted and engine.rest_s:
            return "generator_retrying" if engine.failures else "generator_resting"
        return _STATE_REASONS[engine.state] or self.wanted or self._unwanted

    def charge_limit_ma(self, charger_ma: int) -> int:
        """Where storing its energy does not pay, it charges only to keep its minimum load."""
        if self.connected and self.wanted in _UNHURRIED and not self._need.stores(self._net_w):
            spare_w = max(0.0, _LEAST_LOAD_MARGIN * self._need.fuel.least_w - self._net_w)
            return min(charger_ma, int(spare_w * _BULK_MA_PER_CELL_W / self._bank.cells))
        return charger_ma

    def decide(self, sensing: Sensing, schedule: "Schedule | None") -> None:
        bank, engine, sample = self._bank, self.engine, sensing.sample
        mains, daylight, seconds = sensing.mains, sensing.daylight, sensing.step_s
        sound = self._estimation.fault not in ("voltage_sensor", "current_sensor")
        voltage_mv, current_ma = (sensing.voltage_mv, sensing.current_ma) if sound else (0, 0)
        pv_w = (sample.pv_voltage_mv or 0) / 1000 * max(0, sample.pv_current_ma or 0) / 1000
        battery_w = voltage_mv / 1000 * current_ma / 1000
        turning = sample.generator if bank.settings.flag("generator_sense") else None
        if self.connected:
            self._watch_supply(current_ma, turning, seconds)
        else:
            self._before_ma, self._draining_s = current_ma, -1
            self._before_secondary = self._last.commands.secondary_load
            self._overloaded = self._delivering = False
            if sound and not mains and self._last.commands.essential_load:
                self._load_w = max(0.0, pv_w - battery_w)
        self._net_w = self._load_w - pv_w

        if bank.generator_mode == "off":
            self.wanted, self._unwanted, self._asked_s = "", "generator_forced_off", -1
            engine.stop_at_once()
            return
        if bank.generator_mode == "on" or mains:
            self.wanted = "generator_forced_on" if bank.generator_mode == "on" else ""
            self._unwanted, self._asked_s = "generator_idle", -1
        else:
            self._need.choose_start(self._load_w, sample.local_minute, schedule)
            quiet = self._need.quiet_hours(sample.local_minute)[0] == 0
            urgent = self._urgency(voltage_mv, current_ma)
            if self.wanted and (engine.state != STOPPED or engine.interrupted):
                self._consider_stopping(urgent, quiet, daylight, battery_w, seconds)
            else:
                self._consider_starting(urgent, quiet, daylight, current_ma, seconds)
        engine.move_on(bool(self.wanted) and not mains, turning, seconds)

    def _urgency(self, voltage_mv: int, current_ma: int) -> str:
        """A reason that outranks the quiet hours and the minimum load."""
        bank, gauge = self._bank, self._gauge
        if not voltage_mv:
            return "generator_blind"
        low_mv = bank.cutoff_mv(-current_ma) + _LOW_CELL_MV * bank.cells
        if voltage_mv < low_mv or self._last.commands.load_reason == "undervoltage":
            return "generator_voltage"
        last_soc = min(self._need.low_soc, bank.settings.floor_soc + _URGENT_ABOVE_FLOOR)
        return "generator_low" if gauge.soc < last_soc else ""

    def _consider_starting(
        self, urgent: str, quiet: bool, daylight: bool, current_ma: int, seconds: int
    ) -> None:
        bank, need, soc = self._bank, self._need, self._gauge.soc
        reason, self.wanted, self._unwanted = urgent, "", "generator_idle"
        if not urgent:
            if -current_ma > self._start_ma:
                reason = "generator_load"
            elif current_ma < 0 and soc < need.start_soc:
                reason = need.reason
            elif current_ma < 0 and bank.has_pv and self._full_pays(daylight):
                reason = "generator_to_full"
            most_w = self._net_w + bank.max_charge_ma * bank.cells / _BULK_MA_PER_CELL_W
            if reason and (quiet or most_w < need.fuel.least_w):
                reason, self._unwanted = "", "generator_quiet" if quiet else "generator_underloaded"
        self._asked_s = -1 if not reason else 0 if self._asked_s < 0 else self._asked_s + seconds
        confirm_s = _VOLTAGE_CONFIRM_S if reason == "generator_voltage" else _CONFIRM_S
        # Cooling shows the load again, and going back to it costs no start.
        if reason == "generator_blind":
            confirm_s = _BLIND_CONFIRM_S
        elif self.engine.state == COOLING:
            confirm_s = 0
        if self._asked_s >= confirm_s:
            self.wanted, self._low_load_s = reason, -1
            self._least_soc = min(0.9, soc + _URGENT_GAIN) if urgent else 0.0

    def _consider_stopping(
        self, urgent: str, quiet: bool, daylight: bool, battery_w: float, seconds: int
    ) -> None:
        need, soc, engine = self._need, self._gauge.soc, self.engine
        self._asked_s = -1
        # While the battery takes all that it may, the generator cannot be loaded any more.
        light = self._net_w + battery_w < need.fuel.least_w and self._last.charger.stage != "bulk"
        light = light or (daylight and self._net_w < 0)
        self._low_load_s = self._low_load_s + seconds if light else -1
        least_s = 60 * self._bank.settings.number("generator_min_minutes")
        if urgent or not self.connected or engine.state_s < least_s:
            return
        finishing = self.wanted == "generator_to_full"
        if finishing and not (quiet or soc == 1 or self._last.charger.charged):
            return
        enough_soc = self._least_soc if quiet else max(self._least_soc, need.stop_soc(self._load_w))
        if soc < enough_soc and self._low_load_s < _UNDERLOAD_CONFIRM_S and not finishing:
            return
        if finishing:
            need.note_attempt()
        extend = not (finishing or quiet) and self._full_pays(daylight)
        self.wanted = "generator_to_full" if extend else ""

    def _full_pays(self, daylight: bool) -> bool:
        return not self._last.charger.charged and self._need.full_pays(self._load_w, daylight)

    def _watch_supply(self, current_ma: int, turning: bool | None, seconds: int) -> None:
        self._delivering = self._delivering or bool(turning) or current_ma > 0
        if current_ma >= -self._bank.tail_ma:
            self._draining_s = -1
            return
        self._draining_s = 0 if self._draining_s < 0 else self._draining_s + seconds
        self._overloaded = self._overloaded or self._draining_s >= _OVERLOAD_CONFIRM_S
        # With no sense input, only the battery can tell that nothing is being delivered.
        unrelieved = turning is None and 2 * current_ma < self._before_ma
        if self._last.alarms.ongoing("generator_no_output"):
            # Shedding would pass for relief, so then it is stopped and tried again.
            shed = self._before_secondary and not self._last.commands.secondary_load
            unrelieved = shed or 10 * current_ma < 9 * self._before_ma
        if unrelieved and self._draining_s >= _NO_RELIEF_CONFIRM_S:
            self.engine.fail()
