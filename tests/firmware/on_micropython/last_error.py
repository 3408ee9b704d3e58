"""Breaks the control step from below, and then inside a room, and prints each last error."""

import sys

from definition import BOARD
from rig import Rig

rig = Rig(sys.argv[1], BOARD)
rig.device.sensors.battery._zero_nv = None
print(rig.run(1).ask("hello")["last_error"])
rig.device.sensors.battery._zero_nv = 0
rig.device.keeper.controller.estimation.window.measured_s = None
print(rig.run(2).ask("hello")["last_error"])
