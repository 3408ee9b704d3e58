"""Records what the firmware is fed in the twin, as a trace for play_trace.py."""

import json

from plante.control.controller import Controller
from plante_sim import load_scenario, simulate

FIELDS = ("voltage_mv", "current_ma", "temperature_c", "mains", "pv_voltage_mv", "pv_current_ma")
FIELDS += ("generator", "local_minute")


def record_trace(name, days, overrides=None, faults=False):
    lines = []

    class Recorder(Controller):
        def __init__(self, settings):
            super().__init__(settings)
            lines.append(json.dumps(settings.as_dict()))

        def step(self, sample, elapsed_ms):
            readings = [getattr(sample, field) for field in FIELDS]
            if faults and len(lines) % 700 < 4:
                readings[len(lines) // 700 % len(FIELDS)] = None
            lines.append(json.dumps([elapsed_ms, *readings]))
            return super().step(sample, elapsed_ms)

    simulate(load_scenario(name, overrides), Recorder, days=days)
    return "\n".join(lines) + "\n"
