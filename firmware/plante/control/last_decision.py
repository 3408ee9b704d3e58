"""The one way back: what the last decision left in force.

Only `equipment` writes it, and only `safety` raises its alarms.
"""

from .alarms import Alarms
from .seam import Commands


class ChargerState:
    """What earlier rooms may read of the charger, whose transitions are in equipment/charger.py."""

    def __init__(self) -> None:
        self.stage = "off"
        # Its limits, before a generator, a procedure or protection narrowed them.
        self.voltage_mv = self.current_ma = 0
        # The present charge has ended.
        self.charged = False
        # A new charge has just begun, which needs its own evidence of being full.
        self.restarted = False


class LastDecision:
    def __init__(self, commands: Commands, alarms: Alarms) -> None:
        self.commands = commands
        self.alarms = alarms
        self.charger = ChargerState()
        # A recovery procedure may raise the voltage as far as equalising does.
        self.overcharging = False
        # The strategy would charge from mains whenever it is there.
        self.mains_wanted = True
        self.on_generator = False
