"""Steers an adjustable charger by its voltage input, until the battery's own readings are right."""

from ...compat import const
from ...control.seam import Commands, Sample
from ...control.settings import Settings

# How much more than the target may be asked for, to make up for cables and the charger's error.
_MOST_TRIM_CELL_MV = const(30)
# Further below the target than this, the charger is at its current limit and a trim is wind-up.
_TRIM_WITHIN_CELL_MV = const(80)
# Under half of the least that a cell has, so that limiting the current never overshoots.
_STEERING_OHM_AH = const(0.15)


class SetPoint:
    def __init__(self, settings: Settings) -> None:
        self._asked_mv = 0.0
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        self._cells = cells = int(settings.number("cells"))
        self._low_mv = settings.number("set_point_low_mv") * cells
        self._high_mv = settings.number("set_point_high_mv") * cells
        self._mv_per_ma = _STEERING_OHM_AH * cells / settings.number("capacity_ah")

    def duty(self, commands: Commands, sample: Sample) -> float:
        """Call once a second. A charger starts softly, from the battery's voltage."""
        target_mv, voltage_mv = commands.charge_voltage_mv, sample.voltage_mv
        if not target_mv or voltage_mv is None or sample.current_ma is None:
            self._asked_mv = 0.0
            return 0.0
        short_mv = target_mv - voltage_mv
        by_current_mv = (commands.charge_current_ma - sample.current_ma) * self._mv_per_ma
        asked_mv = (self._asked_mv or voltage_mv) + min(short_mv / 2, by_current_mv)
        near = short_mv < _TRIM_WITHIN_CELL_MV * self._cells
        most_trim_mv = _MOST_TRIM_CELL_MV * self._cells if near else 0
        most_mv = min(self._high_mv, target_mv + most_trim_mv)
        self._asked_mv = max(self._low_mv + 1, min(most_mv, asked_mv))
        return (self._asked_mv - self._low_mv) / (self._high_mv - self._low_mv)
