"""A three-stage charger with the defaults of Libre Solar's firmware."""

from plante.control.settings import Settings

from .base import Rival

_ABSORPTION_V = 14.4
_FLOAT_V = 13.8
_TAIL_SHARE = 0.04
_ABSORPTION_S = 2 * 3600
_GIVE_UP_S = 8 * 3600
_RECHARGE_V = 13.2
_RECHARGE_AFTER_S = 1800
_COMPENSATION_V_PER_K = -0.003 * 6
_AT_TARGET_V = 0.05
_CUTOFF_V = 11.7
_CUTOFF_DROP_AT_LIMIT_V = 0.9
_RECONNECT_V = 12.6


class ThreeStage(Rival):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._absorbed_s = self._in_stage_s = self._below_float_s = 0.0

    def decide(
        self, volts: float, amps: float, temperature_c: float, supplied: bool, seconds: float
    ) -> None:
        at_target = self.target_v > 0 and volts >= self.target_v - _AT_TARGET_V
        if self.stage == "bulk":
            if at_target:
                self.stage = "absorption"
                self._absorbed_s = self._in_stage_s = 0.0
        elif self.stage == "absorption":
            self._in_stage_s += seconds
            if at_target:
                self._absorbed_s += seconds
                if amps < _TAIL_SHARE * self.capacity_ah or self._absorbed_s >= _ABSORPTION_S:
                    self.stage, self._below_float_s = "float", 0.0
            elif self._in_stage_s > _GIVE_UP_S:
                self.stage = "bulk"
        else:
            self._below_float_s = 0.0 if at_target else self._below_float_s + seconds
            if self._below_float_s > _RECHARGE_AFTER_S and volts < _RECHARGE_V:
                self.stage = "bulk"
        compensation_v = _COMPENSATION_V_PER_K * (temperature_c - 25)
        self.target_v = (_FLOAT_V if self.stage == "float" else _ABSORPTION_V) + compensation_v

        if volts <= _CUTOFF_V + _CUTOFF_DROP_AT_LIMIT_V * min(0.0, amps) / self.discharge_limit_a:
            self.connected = False
        elif volts >= _RECONNECT_V:
            self.connected = True
