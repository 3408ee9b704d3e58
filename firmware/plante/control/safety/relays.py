"""Whatever the cause, a relay is switched on six times in a row, and then once in five minutes.

That is at most 18 times in any hour. Switching off never waits.
"""

from ...compat import const
from ..seam import Commands

_EVERY_S = const(300)
_BURST_S = const(5 * _EVERY_S)
# Each of the first three needs the one before it, and so does the last.
_NAMES = (
    "essential_load",
    "secondary_load",
    "tertiary_load",
    "mains_charging",
    "battery_first",
    "generator_run",
    "generator_connect",
)
_DEPENDENT = const((1, 2, 6))


class Relays:
    def __init__(self) -> None:
        self._on: tuple[bool, ...] = (True, False, False, False, False, False, False)
        # When each will have its whole allowance back.
        self._rested_s = [0] * len(_NAMES)

    def hold_off(self, time_s: int) -> None:
        """A reset drops every relay. In a reset loop, all but the essential one stay so."""
        self._rested_s = [0] + [time_s + _BURST_S + _EVERY_S] * (len(_NAMES) - 1)

    def limit(self, commands: Commands, time_s: int) -> None:
        wanted = (
            commands.essential_load,
            commands.secondary_load,
            commands.tertiary_load,
            commands.mains_charging,
            commands.battery_first,
            commands.generator_run,
            commands.generator_connect,
        )
        if wanted == self._on:
            return
        on, rested_s = list(wanted), self._rested_s
        for index, was_on in enumerate(self._on):
            if not on[index]:
                continue
            lacking = index in _DEPENDENT and not on[index - 1]
            if lacking or (not was_on and rested_s[index] - time_s > _BURST_S):
                on[index] = False
                setattr(commands, _NAMES[index], False)
                if index < 3:
                    commands.load_reason = "relay_resting"
                elif index == 3:
                    commands.reason = "relay_resting"
            elif not was_on:
                rested_s[index] = max(rested_s[index], time_s) + _EVERY_S
        self._on = tuple(on)
