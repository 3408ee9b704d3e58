import pytest

from plante.control.settings import TABLE, SettingError, Settings
from tests.support import HOUR, Script


def test_every_default_is_allowed():
    assert all(setting.accepts(setting.default) for setting in TABLE)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"capacity": 100}, "capacity is not a setting"),
        ({"cells": 6.5}, "whole number from 1 to 48"),
        ({"cells": True}, "cells cannot be True"),
        ({"cells": "auto"}, "cells cannot be 'auto'"),
        ({"capacity_ah": float("nan")}, "capacity_ah cannot be nan"),
        ({"grid_top_up": 1}, "one of true, false"),
        ({"chemistry": "lithium"}, "one of flooded, tubular, agm, gel"),
        ({"chemistry": "gel", "absorption_mv": 2450}, "use 2400 or less"),
        ({"chemistry": "agm", "equalise_days": 30}, "dries out agm"),
        ({"absorption_mv": 2300, "float_mv": 2300}, "at least 50 below"),
        ({"max_charge_a": 80}, "use 50 A or less"),
        ({"soc_floor": 0.5, "soc_shed": 0.4}, "above soc_shed"),
        ({"use": "self-consumption"}, "needs both"),
    ],
)
def test_a_bad_change_is_refused_with_its_cure(change, words):
    with pytest.raises(SettingError, match=words):
        Settings().changed(**change)


def test_a_change_is_checked_as_a_whole():
    changed = Settings(soc_shed=0.3).changed(soc_floor=0.5, soc_shed=0.6)
    assert (changed.floor_soc, changed.shed_soc) == (0.5, 0.6)


def test_the_floors_follow_the_priority_unless_they_are_set():
    floors = [Settings(backup_priority=value).floor_soc for value in (0, 0.5, 1)]
    assert floors == pytest.approx([0.4, 0.1, 0])
    assert Settings(soc_floor=0.5).shed_soc == pytest.approx(0.8)
    assert Settings(backup_priority=0, soc_shed=0.2).floor_soc == 0.2


def test_a_change_acts_on_the_next_step_and_keeps_what_is_known():
    script = Script().fill()
    script.controller.configure(script.controller.settings.changed(float_mv=2230))
    assert (script.feed(13.5, 0.1, 1).charge_voltage_mv, script.soc) == (13380, 1)


def test_another_capacity_means_another_battery():
    script = Script().fill()
    script.controller.configure(script.controller.settings.changed(capacity_ah=200))
    script.feed(12.1, 0, HOUR)
    assert script.soc == pytest.approx(0.5, abs=0.03)
