"""Whatever breaks, and whenever, the battery and the people stay safe."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from plante_sim.scenario.faults_section import FaultsSection
from tests.alarms import DANGERS
from tests.broken_sites import GENERATOR, OFF_GRID, RELAYS, fault, live, outages

HOURS = 20
STEP_S = 20
MOST_CLOSINGS_AN_HOUR = 18
# The minute of notice, its confirmation, and a step at either end.
MOST_SECONDS_UNDER_CUT_OFF = 140
ON_MAINS = ("charger", "mains", "brown")
SITES = {
    "outages": (outages("1-4", "7-8", "11-19"), ("solar", "generator")),
    "blackout": (outages("2-18"), ("solar", "generator")),
    "off-grid": (OFF_GRID | {"load.base_w": 45}, (*ON_MAINS, "generator")),
    "generator": (GENERATOR, ("mains", "brown", "solar")),
}


@st.composite
def broken_sites(draw):
    keys, lacking = SITES[draw(st.sampled_from(list(SITES)))]
    names = [name for name in vars(FaultsSection()) if not name.startswith(lacking)]
    keys = keys | {
        "battery.chemistry": draw(st.sampled_from(["flooded", "tubular", "agm", "gel"])),
        "battery.initial_soc": draw(st.sampled_from([0.25, 0.6, 1.0])),
    }
    for name in draw(st.lists(st.sampled_from(names), min_size=1, max_size=2, unique=True)):
        start = draw(st.integers(0, 12 * 60)) / 60
        keys |= fault(name, start, start + draw(st.sampled_from([0.1, 1, 4, HOURS])))
    return keys


def lasting(site, keys, *names):
    """The steps in which any of these faults is present, and the one after."""
    present = np.zeros(len(site.hours), bool)
    for spell in filter(None, (keys.get(f"faults.{name}") for name in names)):
        present |= (site.hours >= spell["start"]) & (site.hours <= spell["end"] + STEP_S / 3600)
    return present


def longest_s(steps):
    edges = np.flatnonzero(np.diff(steps, prepend=False, append=False))
    return STEP_S * max(edges[1::2] - edges[::2], default=0)


def dangers_showing(site, keys):
    """What a person with a meter would call dangerous, from the plant's own figures."""
    blind = lasting(site, keys, "voltage_stuck", "shunt_dead", "shunt_reversed")
    ruined = lasting(site, keys, "cell_shorted", "runaway")
    return {
        "too high": ~blind & (site.voltage_v > 15.6),
        "too hot": ~lasting(site, keys, "thermometer_lost") & (site.temperature_c > 52),
        "boiling": ~blind & ruined & (site.soc > 0.98) & (site.current_a > 3),
        "draining": ~blind & ~site.essential_load & (site.current_a < -3),
        "unmeasured": lasting(site, keys, "voltage_lost"),
    }


@settings(max_examples=settings().max_examples * 2 // 5)
@given(broken_sites())
def test_no_fault_breaks_the_three_promises(keys):
    site = live(keys, HOURS, STEP_S)

    # Without a voltage reading, only the inverter's own cut-off is left.
    sighted = ~lasting(site, keys, "voltage_lost", "voltage_stuck")
    under = (site.voltage_v < 10.45) & (site.current_a < -0.5)
    assert longest_s(sighted & under & site.essential_load) <= MOST_SECONDS_UNDER_CUT_OFF

    alarmed = np.array([bool(codes) for codes in site.alarms])
    grave = np.array([any(code in DANGERS for code in codes) for codes in site.alarms])
    for danger, showing in dangers_showing(site, keys).items():
        told = alarmed if danger == "boiling" else grave
        assert longest_s(showing & ~told) <= 3600, danger

    for relay in RELAYS:
        hours = site.closings(relay)
        within_an_hour = np.searchsorted(hours, hours + 1) - np.arange(len(hours))
        assert max(within_an_hour, default=0) <= MOST_CLOSINGS_AN_HOUR, relay
