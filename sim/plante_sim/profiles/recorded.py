"""Profiles that come from users' files."""

from dataclasses import dataclass
from datetime import datetime

from ..scenario.schema import Scenario
from .series import Series


@dataclass(frozen=True)
class Record:
    """Time 0 in the series is the midnight that starts `first_day`."""

    series: Series
    first_day: datetime
    # False for a typical year, which belongs to no year in particular.
    dated: bool
    notes: list[str]


def read_records(scenario: Scenario) -> dict[str, Record]:
    """The records that a scenario names, by section."""
    if "file" not in (scenario.load.kind, scenario.grid.kind, scenario.pv.kind):
        return {}
    # The readers bring in pandas, which a run without files need not wait for.
    from ..files.outages import read_outages
    from ..files.power import read_power

    records = {}
    if scenario.load.kind == "file":
        records["load"] = read_power("load", scenario.load, scenario.files)
    if scenario.grid.kind == "file":
        records["grid"] = read_outages(scenario.grid, scenario.files)
    if scenario.pv.kind == "file":
        records["pv"] = read_power("pv", scenario.pv, scenario.files)
    return records
