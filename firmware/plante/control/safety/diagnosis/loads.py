"""Checks that the loads draw on the battery when they are on, and stop when they are off."""

from ....compat import const
from .scene import Scene

# An inverter idles on after a cut. So a current under `Bank.draining_ma` counts only if it is over
# the capacity in this many hours, and has kept this share of what it was.
_IDLING_HOURS = const(80)
_UNCHANGED_SHARE = const(0.75)


class LoadChecks:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._loaded_ma = 0

    def no_discharge(self, supplied: bool) -> bool:
        scene = self._scene
        bank, sensing, commands = scene.bank, scene.sensing, scene.commands
        on_battery = commands.essential_load and (commands.battery_first or not supplied)
        if bank.intermittent_loads or not (scene.still and on_battery):
            return False
        no_source = sensing.mains_read is not None and not sensing.daylight
        return no_source and scene.estimation.outlook.usual_load_ma > bank.clear_current_ma

    def load_not_stopping(self, supplied: bool) -> bool:
        bank, commands = self._scene.bank, self._scene.commands
        drawn_ma = -self._scene.sensing.current_ma
        if commands.essential_load:
            if commands.battery_first or not supplied:
                self._loaded_ma = drawn_ma
            return False
        if commands.test_current_ma:
            return False
        more_than_idling = drawn_ma > bank.capacity_mah // _IDLING_HOURS
        unchanged = more_than_idling and drawn_ma > _UNCHANGED_SHARE * self._loaded_ma
        return unchanged or drawn_ma > bank.draining_ma
