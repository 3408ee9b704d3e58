"""The twin's site, run a second at a time for as long as somebody watches."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..compiled import pack, specialised
from ..profiles.from_files import read_records
from ..profiles.surroundings import gather_surroundings
from ..scenario.faults_section import FaultsSection
from ..scenario.schema import Scenario
from ..site.assembly import assemble_plant
from ..site.moments import coming_moments
from ..site.plant import EXAMPLE_COMMANDS, Plant, Readings, advance_plant, first_readings
from ..twin.breakdowns import Breakdowns

BATCH_S = 3600


class LiveSite:
    def __init__(self, scenario: Scenario, faults: FaultsSection | None, seed: int) -> None:
        self.surroundings = gather_surroundings(scenario, read_records(scenario), seed)
        parts_random, self._noise = np.random.default_rng([seed, 1]).spawn(2)
        parts = assemble_plant(scenario, parts_random, 1.0, self.surroundings.start_c)
        self._parts = self._adapted(parts)
        self._packed = pack(self._parts)
        self.plant: Any = self._packed[0]
        self.seconds = 0
        self._moments = self._coming_moments()
        self._advance: Callable[..., Readings] = specialised(
            advance_plant, self._packed, self._moments, *EXAMPLE_COMMANDS
        )
        self.breakdowns = None
        if faults:
            self.breakdowns = Breakdowns(faults, 1.0, self.plant, self._advance)
            self._advance = self.breakdowns.advance

    def _adapted(self, plant: Plant) -> Plant:
        return plant

    def _first_readings(self) -> Readings:
        return first_readings(self._packed, self._moments)

    def _obey_for_a_second(self, *commands: int | bool) -> Readings:
        """`commands` are in the order that `advance_plant` takes them."""
        index = self.seconds % BATCH_S
        readings = self._advance(self._packed, self._moments, index, 0.0, *commands)
        self.seconds += 1
        if self.seconds % BATCH_S == 0:
            self._moments = self._coming_moments()
        return readings

    def _coming_moments(self) -> Any:
        return coming_moments(self.surroundings, self._noise, 1.0, self.seconds, BATCH_S)
