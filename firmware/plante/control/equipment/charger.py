"""The charger's state machine. Every transition is in this file.

    charging: BULK <--voltage--> ABSORPTION                                  `_charging_stage`
        | full and finished, or a time limit                                 `_end_of_charge`
        | ^ drawn on, a refresh is due, the count is lost, or a test asks    `_new_charge_is_due`
        v |
    charged: FLOAT --unused--> STORAGE, and EQUALISE when that is due        `_charged_stage`

In either half, a fault leads to FAULT, and no source or the user's override to OFF: see `run`.
Progress outlives those two stages, so that flapping cannot restart a time limit.
"""

from ...compat import const
from ..bank import Bank
from ..estimation import Estimation
from ..last_decision import ChargerState
from ..sensing import Sensing
from ..strategy import Strategy
from ..strategy.charge_plan import FLOATING, USUAL
from .charger_switch import ChargerSwitch

OFF = "off"
BULK = "bulk"
ABSORPTION = "absorption"
FLOAT = "float"
STORAGE = "storage"
EQUALISE = "equalise"
FAULT = "fault"

# Full is not yet saturated. This much more time converts the last sulphate.
_FINISH_S = const(3600)
# A set-point this far over `Bank.high_mv` is above the gentle voltage.
_RAISED_CELL_MV = const(30)
# Once in absorption, the voltage may dip this far, as under a passing cloud. Found by trial.
_ABSORPTION_HYSTERESIS_CELL_MV = const(60)
_AT_EQUALISE_VOLTAGE_CELL_MV = const(30)
_EQUALISE_S = const(2 * 3600)
_EQUALISE_GIVE_UP_S = const(6 * 3600)
_EQUALISE_HOTTEST_C = const(40)
# The current is at most the capacity over this many hours.
_EQUALISE_RATE_HOURS = const(20)


class Charger(ChargerState):
    def __init__(
        self, bank: Bank, sensing: Sensing, estimation: Estimation, strategy: Strategy
    ) -> None:
        super().__init__()
        self._bank = bank
        self._sensing = sensing
        self._estimation = estimation
        self._strategy = strategy
        self.switch = ChargerSwitch(bank)
        self.reason = "starting"
        self.charged_s = self.since_equalise_s = 0
        self._end_reason = "full"
        self._finish_s = _FINISH_S
        self._absorbed_s = self._finished_s = self._equalised_s = self._equalise_tried_s = 0
        # How things stood at the last step, and so in the time since.
        self._full = self._tapering = self._at_equalise_voltage = False

    def begin_step(self) -> None:
        self.restarted = False
        self._pass_time(self._sensing.step_s)
        if self._new_charge_is_due():
            self.start_new_charge()

    def run(self, override: str, has_source: bool) -> None:
        if self._estimation.fault:
            self._stop(FAULT, self._estimation.fault)
        elif override == "off":
            self._stop(OFF, "charge_forced_off")
        elif has_source:
            self._charge(override == "full")
        elif not self._sensing.mains:
            self._stop(OFF, "no_source")
        else:
            self._stop(OFF, "plan_waiting" if self._strategy.followed else "waiting_for_sun")

    def lose_track(self, seconds: int) -> None:
        """Let time pass in which nothing was measured, and anything may have been drawn."""
        self._stop(OFF, "no_source")
        self._pass_time(seconds)
        if self._estimation.full_charge.is_full:
            self.start_new_charge()

    def start_new_charge(self, finish_s: int = _FINISH_S) -> None:
        self.charged = self._full = False
        self.restarted = True
        self.charged_s = self._absorbed_s = self._finished_s = 0
        self._finish_s = finish_s
        self.switch.restart()

    def _new_charge_is_due(self) -> bool:
        estimation = self._estimation
        refresh_is_due = self.charged_s >= self._bank.refresh_s
        return estimation.drawn_on or (self.charged and (refresh_is_due or estimation.jumped))

    def _end_of_charge(self, effort: int) -> str:
        """Why the charge ends now, or empty."""
        evidence = self._estimation.full_charge
        stalled = evidence.reason == "full_plateau"
        if self._full and (effort < USUAL or stalled or self._finished_s >= self._finish_s):
            return evidence.reason
        if self._absorbed_s >= self._bank.max_absorption_s:
            return "full" if self._full else "absorption_timeout"
        if self.switch.given_up:
            return "full" if self._full else "charger_too_high"
        return ""

    def _charging_stage(self, effort: int) -> str:
        bank = self._bank
        from_mv = bank.charge_mv[min(effort, USUAL)] - bank.tolerance_mv
        if self.stage == ABSORPTION:
            least_mv = bank.high_mv if effort > FLOATING else bank.held_up_mv
            from_mv = max(least_mv, from_mv - _ABSORPTION_HYSTERESIS_CELL_MV * bank.cells)
        return ABSORPTION if self._sensing.voltage_mv >= from_mv else BULK

    def _charged_stage(self) -> str:
        bank = self._bank
        due = 0 < bank.equalise_every_s <= self.since_equalise_s
        cool = bank.compensated_c <= _EQUALISE_HOTTEST_C and not self._sensing.thermometer.failed
        if due and cool and self._full:
            return EQUALISE
        return FLOAT if self.charged_s < bank.storage_after_s else STORAGE

    def _stop(self, stage: str, reason: str) -> None:
        self.stage = stage
        self.reason = reason
        self.voltage_mv = self.current_ma = 0

    def _charge(self, forced: bool) -> None:
        """`forced` asks for a full charge, due or not."""
        bank, evidence = self._bank, self._estimation.full_charge
        hot = self._sensing.limits.near_temperature_limit and bank.compensated_c > 25
        gently = hot or self._sensing.thermometer.failed
        self._full = evidence.is_full and not self.restarted
        self._tapering = evidence.acceptance_ma >= 0
        self.current_ma = bank.max_charge_ma // 2 if gently else bank.max_charge_ma
        effort, asked = self._strategy.plan.effort, self._strategy.reason
        # A charge that has been raised to full is finished there, whatever the plan now says.
        finishing = self._full and self.voltage_mv > bank.high_mv + _RAISED_CELL_MV * bank.cells
        if finishing or (forced and effort < USUAL) or (gently and effort > USUAL):
            effort, asked = USUAL, ""
        if not self.charged and (end_reason := self._end_of_charge(effort)):
            self.charged = True
            self._end_reason = end_reason
        if self.charged:
            self.stage = self._charged_stage()
            self._keep_charged()
        else:
            self.stage = self._charging_stage(effort)
            self.reason = "finishing" if self._full else asked or self.stage
            self.voltage_mv = bank.charge_mv[effort]

    def _keep_charged(self) -> None:
        if self.stage == FLOAT:
            self.reason = self._end_reason
            self.voltage_mv = self._bank.float_mv
        elif self.stage == STORAGE:
            self.reason = "resting_full"
            self.voltage_mv = self._bank.storage_mv
        else:
            self._equalise()

    def _equalise(self) -> None:
        bank = self._bank
        least_mv = bank.equalise_mv - _AT_EQUALISE_VOLTAGE_CELL_MV * bank.cells
        self._at_equalise_voltage = self._sensing.voltage_mv >= least_mv
        self.reason = "equalising"
        self.voltage_mv = bank.equalise_mv
        self.current_ma = min(self.current_ma, bank.capacity_mah // _EQUALISE_RATE_HOURS)
        if self._equalised_s >= _EQUALISE_S or self._equalise_tried_s >= _EQUALISE_GIVE_UP_S:
            self.since_equalise_s = self._equalised_s = self._equalise_tried_s = 0

    def _pass_time(self, seconds: int) -> None:
        """Count time spent in the present stage."""
        # A charger that stops a little short of our voltage must not stay in bulk for ever.
        tapering = self.stage == BULK and (self._full or self._tapering)
        # A charge at float voltage needs no time limit.
        if (self.stage == ABSORPTION or tapering) and self.voltage_mv > self._bank.float_mv:
            self._absorbed_s += seconds
            if self._full:
                self._finished_s += seconds
        elif self.stage == EQUALISE:
            self._equalise_tried_s += seconds
            if self._at_equalise_voltage:
                self._equalised_s += seconds
        self.switch.pass_time(seconds)
        if self._bank.equalise_every_s:
            self.since_equalise_s += seconds
        if self.charged:
            self.charged_s += seconds
