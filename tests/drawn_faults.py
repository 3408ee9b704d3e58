"""Sites drawn from a seed, on which a sound battery meets faults around it, or a battery fails."""

import random
from dataclasses import dataclass

from tests.broken_sites import fault, live, outages

# Alarms that blame the battery itself.
BATTERY_ALARMS = {"battery_shorted", "battery_suspect", "battery_weak", "charge_timeout"}
HOTTEST_C = 70
_ANYWHERE = (
    *("voltage_lost", "voltage_stuck", "shunt_reversed", "shunt_dead", "shunt_range"),
    *("thermometer_lost", "thermometer_loose", "battery_open", "loose_terminal", "reset_loop"),
    *("load_past_shunt", "stray_load", "stray_source", "loads_open"),
)
_ON_MAINS = ("charger_dead", "charger_stuck_on", "brown_out", "mains_flicker")
_ON_MAINS += ("mains_detector_dead",)
_IN_SUN = ("solar_dead",)


@dataclass
class Draw:
    keys: dict
    # When the last fault of a sound battery's site ends, or the battery's own begins.
    hour: float

    @property
    def faults(self):
        return {key[7:]: spell for key, spell in self.keys.items() if key.startswith("faults.")}


def _site(draw):
    cells, capacity_ah = draw.choice((6, 12, 24)), draw.randint(65, 400)
    bank_wh = 2 * cells * capacity_ah
    keys = {
        "battery.chemistry": draw.choice(("flooded", "tubular", "agm", "gel")),
        "battery.cells": cells,
        "battery.capacity_ah": capacity_ah,
        "battery.initial_soc": draw.choice((0.4, 0.7, 1.0)),
        "site.ambient_c": round(draw.uniform(15, 35), 1),
        "site.charge_limit_a": round(draw.uniform(0.08, 0.2) * capacity_ah, 1),
        "load.essential_share": 0.6,
    }
    kind = draw.choice(("standby", "outages", "outages", "off-grid"))
    if kind == "off-grid":
        mean_w = draw.uniform(0.2, 0.4) * bank_wh / 24
        keys |= {"grid.kind": "none", "load.base_w": mean_w, "pv.kind": "synthetic"}
        return keys | {"pv.peak_w": draw.uniform(10, 14) * mean_w, "pv.latitude_deg": 5}
    keys["load.base_w"] = draw.uniform(0.04, 0.12) * bank_wh
    if kind == "outages":
        starts = draw.sample(range(0, 24, 6), draw.randint(1, 3))
        keys |= outages(*(f"{start}-{start + draw.randint(1, 2)}" for start in sorted(starts)))
    return keys


def _size(draw, name, keys):
    capacity_ah, cells = keys["battery.capacity_ah"], keys["battery.cells"]
    least, most = {
        "load_past_shunt": (0.01 * capacity_ah, 0.12 * capacity_ah),
        "stray_load": (0.01 * capacity_ah, 0.12 * capacity_ah),
        "stray_source": (0.02 * capacity_ah, 0.25 * capacity_ah),
        "shunt_range": (0.05 * capacity_ah, 0.3 * capacity_ah),
        "loose_terminal": (50 * cells / capacity_ah, 600 * cells / capacity_ah),
        "thermometer_loose": (10, 35),
        "reset_loop": (60, 3000),
    }.get(name, (0, 0))
    return {"size": round(draw.uniform(least, most), 2)} if most else {}


def sound_battery(seed):
    """One to three faults of the sensors, the wiring or the supply, each of which ends."""
    draw = random.Random(seed)
    keys, last_hour = _site(draw), 0
    names = _ANYWHERE + (_IN_SUN if "pv.kind" in keys else _ON_MAINS)
    for name in draw.sample(names, draw.randint(1, 3)):
        start = round(draw.uniform(0, 20), 2)
        end = start + draw.choice((0.1, 0.5, 1, 3, 8, 16))
        keys |= fault(name, start, end, **_size(draw, name, keys))
        last_hour = max(last_hour, end)
    return Draw(keys, last_hour)


def failing_battery(seed):
    """A short or a runaway, with the probe true, absent or off the battery.

    The battery is never one that would run away with no charge at all.
    """
    draw = random.Random(seed)
    keys, hour = _site(draw), round(draw.uniform(0, 24), 2)
    probe = draw.choice(("true", "absent", "off"))
    if probe == "absent":
        keys["controller.temperature_sensor"] = False
    elif probe == "off":
        keys |= fault("thermometer_loose", 0, size=draw.uniform(15, keys["site.ambient_c"]))
    if draw.random() < 0.4:
        return Draw(keys | fault("cell_shorted", hour), hour)
    sealed = keys["battery.chemistry"] in ("agm", "gel")
    size = draw.uniform(20, 120) if sealed else draw.uniform(10, 60)
    return Draw(keys | fault("runaway", hour, size=round(size)), hour)


def harm_to_a_sound_battery(seed, step_s):
    """What went wrong by a day after the last fault ended, or nothing."""
    drawn = sound_battery(seed)
    site = live(drawn.keys, drawn.hour + 24, step_s, seed, base={})
    latched = BATTERY_ALARMS.intersection(site.alarms[-1])
    if latched or "battery_shorted" in site.raised:
        return " ".join(sorted(latched)) or "battery_shorted"
    after = site.hours > drawn.hour
    rate = site.current_a[after] / drawn.keys["battery.capacity_ah"]
    charging_hours = (rate > 0.01).sum() * step_s / 3600
    return "" if charging_hours >= 1 or site.soc[after].max() > 0.97 else "uncharged"


def live_with_a_failing_battery(seed, step_s):
    drawn = failing_battery(seed)
    return live(drawn.keys, drawn.hour + 48, step_s, seed, base={})
