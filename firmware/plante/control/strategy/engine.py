"""The generator's state machine. `move_on` holds its transitions.

    STOPPED --wanted--> CRANKING --output--> WARMING --warm--> SUPPLYING <--wanted--> COOLING
       ^-------- not wanted, or no output -------'-------- no output ---'-- cool ------'

It is in this room because the charge plan and the floors need to know, in the same step, whether
the generator supplies the site.
"""

from ...compat import const
from ..bank import Bank

STOPPED, CRANKING, WARMING, SUPPLYING, COOLING = 0, 1, 2, 3, 4
_CRANK_S = const(60)
_STALL_CONFIRM_S = const(5)
_TRIES = const(3)
_RETRY_S = const(120)
_RETRY_AFTER_GIVING_UP_S = const(3600)
_REST_S = const(300)
_SPIN_DOWN_S = const(60)
# A run this long wipes out the failures before it.
_PROVEN_S = const(600)
_LONGEST_RUN_S = const(12 * 3600)
_REST_AFTER_LONGEST_S = const(1800)


class Engine:
    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        self.state = STOPPED
        self.state_s = self.rest_s = self.failures = 0
        self._run_s = self._silent_s = 0
        # A reset of the board stopped it, so its run goes on once it has spun down.
        self.interrupted = False

    @property
    def given_up(self) -> bool:
        return self.failures >= _TRIES

    def resume(self) -> None:
        """The state has come from storage, and the reset has dropped the start relay."""
        if self.state != STOPPED:
            self._stop(_SPIN_DOWN_S)
            self.interrupted = True

    def stop_at_once(self) -> None:
        if self.state != STOPPED:
            self._stop(0)

    def fail(self) -> None:
        self.failures = min(_TRIES, self.failures + 1)
        self._stop(_RETRY_AFTER_GIVING_UP_S if self.given_up else _RETRY_S)

    def move_on(self, wanted: bool, turning: bool | None, seconds: int) -> None:
        """`turning` is what the sense input said for the last `seconds`; None without one."""
        number = self._bank.settings.number
        self.state_s += seconds
        if self.state == STOPPED:
            self.rest_s = max(0, self.rest_s - seconds)
            self.interrupted = self.interrupted and wanted
            by_hand = turning and self.failures and self.state_s >= _SPIN_DOWN_S
            if wanted and (by_hand or not self.rest_s):
                self._enter(CRANKING)
                self._run_s = self._silent_s = 0
            return
        self._run_s += seconds
        self._silent_s = self._silent_s + seconds if turning is False else 0
        overdone = self._run_s >= _LONGEST_RUN_S and self._bank.generator_mode == "auto"
        wanted = wanted and not overdone
        if self._silent_s >= (_CRANK_S if self.state == CRANKING else _STALL_CONFIRM_S):
            self.fail()
        elif self.state == SUPPLYING:
            if self.state_s >= _PROVEN_S:
                self.failures = 0
            if not wanted:
                self._enter(COOLING)
        elif self.state == COOLING:
            if wanted:
                self._enter(SUPPLYING)
            elif self.state_s >= number("generator_cool_s"):
                self._stop(_REST_AFTER_LONGEST_S if overdone else _REST_S)
        elif not wanted:  # It has carried no load, so it needs no cooling.
            self._stop(_REST_S)
        elif turning is not False:
            if self.state == CRANKING:
                self.state, self.state_s = WARMING, seconds
            if self.state_s >= number("generator_warm_s"):
                self._enter(SUPPLYING)

    def _enter(self, state: int) -> None:
        self.state = state
        self.state_s = 0
        self.interrupted = False

    def _stop(self, rest_s: int) -> None:
        self._enter(STOPPED)
        self.rest_s = rest_s
