"""The charger's state machine. `_next_stage` holds every transition but the two ways to stop.

    OFF, FAULT --a source--> BULK <--voltage--> ABSORPTION --finished--> FLOAT --unused--> STORAGE
                                                                          |
                                                                        EQUALISE, when due

A new charge leads back to BULK. No source leads to OFF from anywhere, and a fault to FAULT.
"""

from ...compat import const
from ..bank import Bank
from ..estimation.full_charge import FullCharge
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
_EQUALISE_S = const(2 * 3600)
_EQUALISE_GIVE_UP_S = const(6 * 3600)
_EQUALISE_HOTTEST_C = const(40)


class Charger:
    def __init__(self, bank: Bank, full_charge: FullCharge, strategy: Strategy) -> None:
        self._bank = bank
        self._full_charge = full_charge
        self._strategy = strategy
        self.switch = ChargerSwitch(bank)
        self.stage = OFF
        self.reason = "starting"
        self.voltage_mv = self.current_ma = 0
        # Progress outlives outages and faults, so that flapping cannot restart a time limit.
        self.charged = False
        self.charged_s = self.since_equalise_s = 0
        self._end_reason, self._finish_s = "full", _FINISH_S
        self._absorbed_s = self._finished_s = self._equalised_s = self._equalise_tried_s = 0
        # How things stood at the last decision, and so in the time since.
        self._full = self._tapering = self._at_equalise_voltage = False

    def start_new_charge(self, finish_s: int = _FINISH_S) -> None:
        self._finish_s = finish_s
        self.switch.restart()
        self.charged = self._full = False
        self.charged_s = self._absorbed_s = self._finished_s = 0

    def pass_time(self, seconds: int) -> None:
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
        if self.switch.rest_s:
            self.switch.pass_time(seconds)
        if self._bank.equalise_every_s:
            self.since_equalise_s += seconds
        if self.charged:
            self.charged_s += seconds

    def stop(self, stage: str, reason: str) -> None:
        self.stage, self.reason = stage, reason
        self.voltage_mv = self.current_ma = 0

    def run(self, voltage_mv: int, forced: bool, cautious: bool, restarted: bool) -> None:
        """`forced` asks for a full charge, due or not. `cautious` says that the temperature is
        unknown, and `restarted` that no evidence counts.
        """
        bank, evidence = self._bank, self._full_charge
        self._full, self._tapering = evidence.is_full and not restarted, evidence.acceptance_ma >= 0
        self.current_ma = bank.max_charge_ma // 2 if cautious else bank.max_charge_ma
        effort, asked = self._strategy.plan.effort, self._strategy.reason
        # A charge that has been raised to full is finished there, whatever the plan now says.
        finishing = self._full and self.voltage_mv > bank.high_mv + 2 * bank.tolerance_mv
        if finishing or (forced and effort < USUAL) or (cautious and effort > USUAL):
            effort, asked = USUAL, ""
        if not self.charged:
            self._look_for_the_end(effort)
        self.stage = stage = self._next_stage(voltage_mv, effort, cautious)
        if not self.charged:
            self.reason = "finishing" if self._full else asked or stage
            self.voltage_mv = bank.charge_mv[effort]
        elif stage == FLOAT:
            self.reason, self.voltage_mv = self._end_reason, bank.float_mv
        elif stage == STORAGE:
            self.reason, self.voltage_mv = "resting_full", bank.storage_mv
        else:
            self._equalise(voltage_mv)

    def _next_stage(self, voltage_mv: int, effort: int, cautious: bool) -> str:
        bank = self._bank
        if self.charged:
            if bank.equalise_every_s and self._may_equalise(cautious):
                return EQUALISE
            return FLOAT if self.charged_s < bank.storage_after_s else STORAGE
        from_mv = bank.charge_mv[effort if effort < USUAL else USUAL] - bank.tolerance_mv
        if self.stage == ABSORPTION:
            least_mv = bank.high_mv if effort > FLOATING else bank.held_up_mv
            from_mv -= 4 * bank.tolerance_mv
            if from_mv < least_mv:
                from_mv = least_mv
        return ABSORPTION if voltage_mv >= from_mv else BULK

    def _look_for_the_end(self, effort: int) -> None:
        bank, evidence, full = self._bank, self._full_charge, self._full
        if full and (
            effort < USUAL
            or evidence.reason == "full_plateau"
            or self._finished_s >= self._finish_s
        ):
            self.charged, self._end_reason = True, evidence.reason
        elif self._absorbed_s >= bank.max_absorption_s:
            self.charged, self._end_reason = True, "full" if full else "absorption_timeout"
        elif self.switch.given_up:
            self.charged, self._end_reason = True, "full" if full else "charger_too_high"

    def _may_equalise(self, cautious: bool) -> bool:
        bank = self._bank
        return (
            self.since_equalise_s >= bank.equalise_every_s
            and self._full
            and not cautious
            and bank.compensated_c <= _EQUALISE_HOTTEST_C
        )

    def _equalise(self, voltage_mv: int) -> None:
        bank = self._bank
        self._at_equalise_voltage = voltage_mv >= bank.equalise_mv - 2 * bank.tolerance_mv
        self.reason, self.voltage_mv = "equalising", bank.equalise_mv
        self.current_ma = min(self.current_ma, bank.capacity_mah // 20)
        if self._equalised_s >= _EQUALISE_S or self._equalise_tried_s >= _EQUALISE_GIVE_UP_S:
            self.since_equalise_s = self._equalised_s = self._equalise_tried_s = 0
