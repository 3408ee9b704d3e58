"""A charger can hold the voltage still. Nothing else can while charge moves."""

from ....compat import const
from .scene import Scene

# A hundredth of the capacity moves a cell by 2 mV at the least. The first figure was set by trial.
_STUCK_PERCENT = const(8)
# For where it matters sooner: in a test's discharge, and at a charger's voltage with no mains.
_STUCK_SOONER_PERCENT = const(2)
_ALIVE_PER_MILLE = const(2.5)


class StuckVoltage:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._latest_mv = self._latest_ma = self._unmoved_mas = 0

    @property
    def has_moved_lately(self) -> bool:
        return self._unmoved_mas < _ALIVE_PER_MILLE * 3.6 * self._scene.bank.capacity_mah

    def shows(self) -> bool:
        """It lasts until the reading changes."""
        scene = self._scene
        bank, sensing = scene.bank, scene.sensing
        if sensing.voltage_mv != self._latest_mv:
            self._latest_mv = sensing.voltage_mv
            self._unmoved_mas = 0
            return False
        held_up = sensing.voltage_mv >= bank.held_up_mv
        # A log repeats its last row until the next.
        repeated = not scene.live and sensing.current_ma == self._latest_ma
        self._latest_ma = sensing.current_ma
        if not repeated and (not held_up or sensing.current_ma < -bank.trickle_ma):
            self._unmoved_mas += abs(sensing.current_ma) * sensing.step_s
        in_the_sun = held_up and scene.live and not sensing.sample.mains
        sooner = in_the_sun or scene.commands.test_current_ma > 0
        percent = _STUCK_SOONER_PERCENT if sooner else _STUCK_PERCENT
        stuck = self._unmoved_mas > percent * bank.percent_mas
        return stuck or scene.alarms.ongoing("voltage_stuck")
