"""Thirty days of outages, with NUT polling and a host downloading the history every day."""

import gc
import json
import sys

from definition import BOARD

from plante.runtime import heap

heap.pack_while_loading(True)
rig = __import__("rig").Rig(sys.argv[1], BOARD)
heap.pack_while_loading(False)
free = []
for day in range(30):
    for hour in range(24):
        if hour % 6 == 1:
            rig.measure(12.2, -15, mains=False, celsius=26.0 + day % 3)
        elif hour % 6 in (2, 3):
            rig.measure(13.4, 7.5, celsius=27.0)
        else:
            rig.measure(14.55, 0.3, celsius=27.0)
        rig.run(3600, 120)
        assert len(rig.say(b"Q1\r", rig.uart)) == 47
        assert rig.ask("status")["soc"] > 0
    next_day = days = 0
    while next_day is not None:
        page = rig.ask("history", {"from_day": next_day})
        days, next_day = days + len(page["records"]), page["next_day"]
    assert days in (day + 1, day + 2), (day, days)
    rig.ask("events")
    rig.ask("set", {"soc_floor": 0.2 + day / 1000})
    assert not rig.device.last_error, rig.device.last_error
    page = None
    gc.collect()
    free.append(gc.mem_free())
print(json.dumps(free))
