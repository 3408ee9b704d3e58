"""Whatever the cause, a relay is switched on six times in a row, and then once in five minutes.

That is at most 18 times in any hour. Switching off never waits.
"""

from ...compat import const
from ..seam import Commands

_EVERY_S = const(300)
_BURST_S = const(5 * _EVERY_S)


class Relay:
    def __init__(self, on: bool = False) -> None:
        self._on = on
        # When it will have its whole allowance back.
        self.rested_s = 0

    def follow(self, wanted: bool, time_s: int) -> bool:
        if not wanted:
            self._on = False
        elif not self._on and self.rested_s - time_s <= _BURST_S:
            self._on = True
            self.rested_s = max(self.rested_s, time_s) + _EVERY_S
        return self._on


class Relays:
    def __init__(self) -> None:
        self._essential = Relay(True)
        self._secondary = Relay()
        self._tertiary = Relay()
        self._charger = Relay()
        self._battery_first = Relay()
        self._generator = Relay()
        self._transfer = Relay()

    def hold_off(self, time_s: int) -> None:
        """A reset drops every relay. In a reset loop, all but the essential one stay so."""
        others = self._secondary, self._tertiary, self._charger, self._battery_first
        for relay in others + (self._generator, self._transfer):
            relay.rested_s = time_s + _BURST_S + _EVERY_S

    def limit(self, commands: Commands, time_s: int) -> None:
        self._limit_loads(commands, time_s)
        charging = self._charger.follow(commands.mains_charging, time_s)
        if charging != commands.mains_charging:
            commands.mains_charging = False
            commands.reason = "relay_resting"
        commands.battery_first = self._battery_first.follow(commands.battery_first, time_s)
        commands.generator_run = self._generator.follow(commands.generator_run, time_s)
        connect = commands.generator_connect and commands.generator_run
        commands.generator_connect = self._transfer.follow(connect, time_s)

    def _limit_loads(self, commands: Commands, time_s: int) -> None:
        """Each load needs the one before it."""
        essential = self._essential.follow(commands.essential_load, time_s)
        secondary = self._secondary.follow(commands.secondary_load and essential, time_s)
        tertiary = self._tertiary.follow(commands.tertiary_load and secondary, time_s)
        if (
            essential != commands.essential_load
            or secondary != commands.secondary_load
            or tertiary != commands.tertiary_load
        ):
            commands.essential_load = essential
            commands.secondary_load = secondary
            commands.tertiary_load = tertiary
            commands.load_reason = "relay_resting"
