"""Tries a battery that seems to have a shorted cell or to be running away. `review` moves it.

    CLEAR --the charge's trend looks wrong--> RESTING --> PROBING --nothing found--> CLEAR
                                                 |           '--it heats up again--> CONFIRMED
                                                 '--it rests a cell too low--------> CONFIRMED

While RESTING the battery gets no charge, and while PROBING a limited one. Whatever happens, it is
CLEAR or CONFIRMED within five hours. A battery that passed is CONFIRMED without another trial if
it heats up within a day.
"""

from ....compat import const
from ...estimation.window import Window
from .charge_signs import ChargeSigns
from .deep_discharge import LEAST_SOUND_CELL_MV, DeepDischarge
from .scene import Scene

CLEAR = "clear"
RESTING = "resting"
PROBING = "probing"
CONFIRMED = "confirmed"

# A short shows after the first of these. The rest lets a hot battery cool before it is probed.
_LEAST_REST_S = const(1200)
_REST_S = const(3600)
# One that was heating under a large current may be 20 K too warm. This rest takes half of that off.
_COOLING_REST_S = const(9000)
_NOT_RESTING_S = const(900)
# Lower than this for all cells but one, a bank is being drained flat.
_LEAST_LIVE_CELL_MV = const(1850)
# A bank that lost a cell's worth of voltage at once is also held to its state of charge, less this.
_UNDER_GAUGE_MV = const(1400)
# In a window, a load that the shunt does not see takes a cell down by more than this: near empty,
# and at any charge.
_STEADY_NEAR_EMPTY_CELL_MV = const(6)
_STEADY_CELL_MV = const(1.5)

# The probe's current heats a ruined battery by about 15 K an hour at most.
_PROBE_PERCENT = const(8)
_PROBE_S = const(3600)

_LONGEST_AFTER_REST_S = const(2 * 3600)
_RESET_COSTS_S = const(3600)
_ACQUITTAL_S = const(86400)
# After this long it may have cooled and be heating anew, so the first signs count again.
_LENIENT_S = const(8 * 3600)


class BatteryTrial:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self.state = CLEAR
        self._trial_s = 0
        self._rest_s = _REST_S
        # For how much longer the last trial's result holds, and up to which current.
        self._acquitted_s = self._acquitted_ma = 0
        # From here down, the rest voltage shows a shorted cell.
        self._shorted_mv = 0
        self._depth = DeepDischarge(scene.bank)
        self.start_afresh()

    def start_afresh(self) -> None:
        """Forget the evidence, but not the state."""
        self._signs = ChargeSigns(self._scene, self._depth)
        self._state_s = self._disturbed_s = self._rest_mv = 0

    def resume(self) -> None:
        """Resets, however many, must not keep the battery from its charge."""
        if self.under_way:
            self._trial_s += _RESET_COSTS_S

    @property
    def under_way(self) -> bool:
        return self.state == RESTING or self.state == PROBING

    @property
    def most_current_ma(self) -> int:
        return 0 if self.state == RESTING else self._scene.bank.capacity_mah * _PROBE_PERCENT // 100

    @property
    def _is_lenient(self) -> bool:
        return self._acquitted_s > _ACQUITTAL_S - _LENIENT_S

    def stalls(self) -> bool:
        """A battery that passed takes current, and gets no fuller. It lasts until that falls."""
        scene = self._scene
        bank, window = scene.bank, scene.estimation.reviewed
        if not scene.alarms.ongoing("charge_stalled"):
            stalled = self._signs.stalls and not self._float_would_blind()
            return stalled and self._acquitted_s > 0 and scene.sensing.current_ma > bank.draining_ma
        self._acquitted_s = _ACQUITTAL_S
        if window is None or window.lowest_mv < bank.held_up_mv:
            return True
        if window.mean_ma >= bank.clear_current_ma:
            return True
        scene.alarms.withdraw("charge_stalled")
        return False

    def _float_would_blind(self) -> bool:
        """A small step down to float voltage saves little heat, and hides heating for an hour."""
        bank, voltage_mv = self._scene.bank, self._scene.sensing.voltage_mv
        at_set_point = voltage_mv >= self._scene.commands.charge_voltage_mv - bank.tolerance_mv
        return voltage_mv > bank.float_mv and not at_set_point

    def pass_time(self, seconds: int) -> None:
        self._acquitted_s = max(0, self._acquitted_s - seconds)
        if self.under_way:
            self._trial_s += seconds
        if self._trial_s < self._rest_s + _LONGEST_AFTER_REST_S:
            return
        if self.state == PROBING:  # It has had its rest, so any heating from now on confirms it.
            self._acquit(0)
        elif self.state == RESTING:
            self.enter(CLEAR)

    def review(self, window: Window) -> None:
        self._depth.review(window)
        if self.state == RESTING:
            self._rest(window)
            return
        signs, acquitted = self._signs, self._acquitted_s > 0
        signs.review(window, self._is_lenient)
        # What the last trial explained is no reason for another.
        explained = acquitted and window.mean_ma <= self._acquitted_ma
        stalls_anew = acquitted and not self._is_lenient and signs.stalls_on_a_large_current
        if self.state == PROBING:
            self._probe(window)
        elif acquitted and signs.heating:
            self.enter(CONFIRMED)
        elif (signs.suspicious or stalls_anew) and not explained:
            self._trial_s = 0
            self._rest_s = _COOLING_REST_S if signs.may_be_hot or stalls_anew else _REST_S
            self._shorted_mv = self._rest_voltage_of_a_short()
            self.enter(RESTING)

    def enter(self, state: str) -> None:
        self.state = state
        self.start_afresh()

    def _rest_voltage_of_a_short(self) -> int:
        bank, gauge = self._scene.bank, self._scene.estimation.gauge
        shorted_mv = LEAST_SOUND_CELL_MV * bank.cells
        if not self._signs.lost_a_cell:
            return shorted_mv
        depth = min(1.0, 1 - gauge.soc + gauge.uncertainty)
        sound_mv = bank.full_rest_mv - int(1000 * bank.chemistry.slope_v * depth) * bank.cells
        sound_mv += int(1000 * gauge.afterglow_v) * bank.cells
        return max(shorted_mv, sound_mv - _UNDER_GAUGE_MV)

    def _rest(self, window: Window) -> None:
        bank = self._scene.bank
        if window.mean_ma > bank.trickle_ma:  # Some source does not obey.
            self._state_s = self._rest_mv = 0
            self._disturbed_s += window.seconds
            if self._disturbed_s >= _NOT_RESTING_S:
                self.enter(PROBING)
            return
        self._state_s += window.seconds
        before_mv, self._rest_mv = self._rest_mv, window.mean_mv
        drained = window.mean_mv < _LEAST_LIVE_CELL_MV * (bank.cells - 1)
        low = window.mean_mv <= self._shorted_mv and not self._depth.dead_flat
        if drained or self._state_s >= self._rest_s:
            self.enter(PROBING)
        elif low and self._state_s >= _LEAST_REST_S and self._rests_steadily(window, before_mv):
            self.enter(CONFIRMED)

    def _rests_steadily(self, window: Window, before_mv: int) -> bool:
        """No load is pulling the voltage down, and the reading is not simply stuck."""
        bank = self._scene.bank
        near_empty = window.mean_mv <= LEAST_SOUND_CELL_MV * bank.cells
        most_mv = (_STEADY_NEAR_EMPTY_CELL_MV if near_empty else _STEADY_CELL_MV) * bank.cells
        alive = window.mean_mv != before_mv or window.mean_mv != window.lowest_mv
        unloaded = window.mean_ma > -bank.trickle_ma
        return alive and unloaded and abs(window.mean_mv - before_mv) <= most_mv

    def _probe(self, window: Window) -> None:
        bank = self._scene.bank
        if self._signs.heating:
            self.enter(CONFIRMED)
            return
        if window.lowest_mv >= bank.held_up_mv or window.mean_ma >= bank.draining_ma:
            self._state_s += window.seconds
        if self._state_s >= _PROBE_S and not self._signs.may_be_heating:
            # A current that the probe held back says nothing of how much is harmless.
            held_back = window.mean_ma >= 0.9 * self.most_current_ma
            self._acquit(0 if held_back else window.mean_ma + bank.trickle_ma)

    def _acquit(self, harmless_ma: int) -> None:
        """The trend goes on, with the probe's windows for its references."""
        self.state = CLEAR
        self._acquitted_s = _ACQUITTAL_S
        self._acquitted_ma = harmless_ma
