"""Other makers' chargers in the twin, left alone and steered."""

import itertools

import pytest

from plante.control.bank import Bank
from plante.control.chemistry import CHEMISTRIES
from plante.control.settings import Settings
from plante.control.stored_profile import StoredProfile
from plante.peers.ledger import MOST_WRITES, WRITE_S
from plante_sim import InputError, load_scenario, simulate
from plante_sim.advice.card import LIMITS
from plante_sim.hardware.devices import Axpert, Mppt, Profile, Readings, Tracer
from plante_sim.report.comparison_answer import comparison_answer
from plante_sim.twin.closed_loop import Twin
from plante_sim.twin.conditions import Run, RunOptions
from tests.drawn_sites import drawn_site


def lived(scenario, policy, days):
    twin = Twin(Run(scenario, {}, RunOptions(days, 600)), policy)
    return twin.run(), twin.policy


@pytest.mark.parametrize(
    ("charger", "minutes"),
    [
        (Axpert(6, 30, Profile(14.4, 13.5, 90)), 90),
        (Tracer(6, 30, Profile(14.4, 13.5, 60)), 60),
        (Mppt(6, 30, Profile(14.4, 13.5, 0)), 240),
    ],
)
def test_each_model_ends_absorption_by_its_own_timer(charger, minutes):
    charger.sense(Readings(12.0, 20, pv_volts=18, pv_watts=300), 60)
    assert (charger.stage, charger.target_v) == ("bulk", 14.4)
    held = 0
    while charger.stage != "float":
        charger.sense(Readings(14.4, 20, pv_volts=18, pv_watts=300), 60)
        held += 1
    assert (held, charger.target_v) == (pytest.approx(minutes, abs=1), 13.5)


@pytest.mark.slow
@pytest.mark.parametrize("way", ["-steered", "-steered-shunt"])
@pytest.mark.parametrize(
    ("site", "kind"),
    [(0, "voltronic"), (6, "voltronic"), (11, "voltronic"), (7, "epever"), (11, "victron")],
)
def test_a_sound_site_is_steered_quietly_and_within_the_budget(site, kind, way):
    result, policy = lived(drawn_site(site), kind + way, 30)
    assert (result.alarms, policy.rig.charger.steered) == ([], True)
    assert result.soc_error_rms < (0.04 if "shunt" in way else 0.1)
    most = 0 if kind == "victron" else MOST_WRITES + 30 * 86400 // WRITE_S
    assert policy.charger.stored_writes == policy.rig.ledger.writes <= most


def test_steering_helps_a_battery_that_its_preset_undercharges():
    site = drawn_site(12)
    results = {name: lived(site, name, 15)[0] for name in ("voltronic", "voltronic-steered")}
    assert results["voltronic-steered"].life_days > 1.05 * results["voltronic"].life_days
    assert "teer" in " ".join(comparison_answer(site, results).to_do)


def test_the_charger_starts_from_the_owners_settings_and_cuts_the_loads_there():
    changes = {"present.float_v": 13.3, "present.cutoff_v": 12.2}
    (factory, _), (owners, policy) = (
        lived(load_scenario("ups-lahore", given), "voltronic", 3) for given in ({}, changes)
    )
    assert policy.charger.profile == Profile(14.6, 13.3, 0)
    assert owners.unserved_fraction > factory.unserved_fraction + 0.05


def test_a_solar_charger_is_refused_at_a_site_with_mains():
    with pytest.raises(InputError, match="Use voltronic"):
        simulate(load_scenario("ups-lahore"), "epever-steered", days=1)


@pytest.mark.parametrize("chemistry", CHEMISTRIES)
def test_every_stored_profile_is_within_the_makers_ranges(chemistry):
    limits, profile = LIMITS[chemistry], StoredProfile()
    for source, profile.name in itertools.product(
        ("pv", "mains"), ("stored_usual", "stored_full_due")
    ):
        profile.follow_temperature(-10, 3600)
        profile.fit(Bank(Settings(chemistry=chemistry, source=source)), False)
        assert limits.absorption_v[0] <= profile.absorption_mv / 1000 <= limits.absorption_v[1]
        assert limits.float_v[0] <= profile.float_mv / 1000 <= limits.float_v[1]
        assert 60 <= profile.absorption_minutes <= 180
