"""A test bench: drives one cell as a laboratory would, with no site and no controller."""

import numpy as np
from numpy.typing import NDArray

from ..compiled import compiled, pack, unpack
from .ageing import health_of
from .cell import advance_cell, new_cell
from .circuit import circuit_of, rate_at, voltage_at
from .parameters import CellParameters
from .state import Cell

_LONGEST_STEP_H = 1 / 60


@compiled
def _step(cell: Cell, rate: float, limit_v: float, ambient_c: float, hours: float) -> None:
    circuit = circuit_of(cell, hours)
    if rate > 0:
        rate = max(0.0, min(rate, rate_at(circuit, limit_v)))
    advance_cell(cell, circuit, voltage_at(circuit, rate, 0.0), rate, ambient_c, hours)


@compiled
def _run(
    packed: list[Cell],
    rate: float,
    limit_v: float,
    until_soc: float,
    ambient_c: float,
    most_hours: float,
    step_hours: float,
) -> float:
    cell = packed[0]
    hours = 0.0
    while hours < most_hours - 1e-9:
        before_v = cell.voltage
        _step(cell, rate, limit_v, ambient_c, step_hours)
        if rate < 0 and cell.voltage <= limit_v:
            # Interpolating keeps run times smooth in the parameters, which a fit needs.
            reached = (
                (before_v - limit_v) / (before_v - cell.voltage) if before_v > limit_v else 0.0
            )
            return hours + step_hours * reached
        hours += step_hours
        if (cell.soc - until_soc) * rate > 0:
            break
    return hours


@compiled
def _follow(
    packed: list[Cell],
    hours: NDArray[np.float64],
    rates: NDArray[np.float64],
    ambient_c: float,
) -> NDArray[np.float64]:
    voltages = np.empty(len(rates))
    for row in range(len(rates)):
        parts = 1 + int(hours[row] / _LONGEST_STEP_H)
        for _ in range(parts):
            _step(packed[0], rates[row], 3.0, ambient_c, max(1e-9, hours[row] / parts))
        voltages[row] = packed[0].voltage
    return voltages


class Bench:
    """Rates are amps over capacity; voltages are for one cell."""

    def __init__(
        self,
        parameters: CellParameters,
        soc: float = 1.0,
        ambient_c: float = 25.0,
        step_hours: float = _LONGEST_STEP_H,
    ) -> None:
        self._packed = pack(new_cell(parameters, soc, ambient_c))
        self._ambient_c = float(ambient_c)
        self._step_hours = float(step_hours)

    @property
    def cell(self) -> Cell:
        return unpack(self._packed[0], Cell)

    @property
    def health(self) -> float:
        return health_of(self._packed[0].ageing)

    def charge(self, rate: float, limit_v: float, hours: float, until_soc: float = 2.0) -> float:
        """Constant current, then constant voltage. Returns the hours taken."""
        return self._run(rate, limit_v, until_soc, hours)

    def discharge(
        self, rate: float, cutoff_v: float = -np.inf, hours: float = np.inf, until_soc: float = -1.0
    ) -> float:
        """Constant current until the first of the limits. Returns the hours taken."""
        return self._run(-rate, cutoff_v, until_soc, hours)

    def rest(self, hours: float) -> None:
        self._run(0.0, 0.0, 0.0, hours)

    def follow(self, hours: NDArray[np.float64], rates: NDArray[np.float64]) -> NDArray[np.float64]:
        """The voltage at the end of each stretch of `hours` at its rate; charging is positive."""
        return _follow(self._packed, hours, rates, self._ambient_c)

    def _run(self, rate: float, limit_v: float, until_soc: float, hours: float) -> float:
        limits = float(rate), float(limit_v), float(until_soc)
        return _run(self._packed, *limits, self._ambient_c, float(hours), self._step_hours)
