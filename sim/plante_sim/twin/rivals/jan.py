"""Jan's rules for a village grid, from his sections 2.4.3 and 4.4.6.

He takes the state of charge as known, so this reads it from the firmware's own gauge. He charges
his batteries to 14.3 V, and names no float voltage. Once started, his generator runs until they
are full. His plots suggest shorter runs, but those cost more in the twin.
"""

from plante.control.seam import Commands, Sample
from plante.control.settings import Settings

from ...compiled_core import fastest_core

_CHARGE_CELL_MV = 14300 / 6
_CUTOFF_CELL_MV = 1750
_FRESH_LIMITS, _USED_LIMITS = (0.3, 0.2), (0.4, 0.3)
_USED_BELOW_HEALTH = 0.9
# He steps by the hour, so nothing switches back sooner.
_HOLD_MS = 3_600_000
# Ours, for a battery that never fills.
_LONGEST_RUN_MS = 12 * _HOLD_MS


class Jan:
    def __init__(self, settings: Settings) -> None:
        self._core = fastest_core()
        self._gauge = self._core.controller(settings.changed(generator="off", generator_w=0))
        used = settings.number("initial_health") < _USED_BELOW_HEALTH
        self._safe_soc, self._cutoff_soc = _USED_LIMITS if used else _FRESH_LIMITS
        self._cells = settings.number("cells")
        self._has_generator = settings.number("generator_w") > 0
        self._shortfall_ma = 990 * settings.number("max_discharge_a")
        self._run_ms = self._trimmed_ms = self._cut_ms = 0
        self._commands = commands = Commands()
        commands.charge_voltage_mv = int(_CHARGE_CELL_MV * self._cells)
        commands.charge_current_ma = round(1000 * settings.number("max_charge_a"))
        commands.mains_charging = True

    @property
    def soc(self) -> float:
        return self._gauge.soc

    def step(self, sample: Sample, elapsed_ms: int) -> Commands:
        self._gauge.step(self._core.copy_of(sample), elapsed_ms)
        commands, soc = self._commands, self.soc
        flat = (sample.voltage_mv or 0) <= _CUTOFF_CELL_MV * self._cells
        shortfall = -(sample.current_ma or 0) >= self._shortfall_ma
        emergency = (soc < self._cutoff_soc or flat or shortfall) and not sample.mains

        running = commands.generator_run
        self._run_ms = self._run_ms + elapsed_ms if running else 0
        failed = running and sample.generator is False
        charging_on = running and (soc < 1 or self._run_ms < _HOLD_MS)
        charging_on = charging_on and self._run_ms < _LONGEST_RUN_MS
        wanted = (emergency or charging_on) and not (sample.mains or failed)
        commands.generator_run = commands.generator_connect = wanted and self._has_generator

        self._trimmed_ms = _HOLD_MS if soc < self._safe_soc else self._trimmed_ms - elapsed_ms
        self._cut_ms = _HOLD_MS if emergency else self._cut_ms - elapsed_ms
        supplied = bool(sample.mains) or (bool(sample.generator) and not shortfall)
        if supplied:
            self._trimmed_ms = self._cut_ms = 0
        commands.secondary_load = self._cut_ms <= 0
        commands.tertiary_load = self._trimmed_ms <= 0 and commands.secondary_load
        commands.stage = commands.reason = "bulk" if soc < 1 else "absorption"
        commands.load_reason = "soc_shed_tertiary" if commands.secondary_load else "soc_shed"
        if commands.tertiary_load:
            commands.load_reason = "loads_on"
        commands.generator_reason = "generator_soc" if commands.generator_run else ""
        return commands
