"""Ages a new cell through what a real battery went through."""

import numpy as np
from numpy.typing import NDArray

from ..compiled import compiled, pack, unpack
from .cell import age_cell, new_cell
from .circuit import rest_v_of
from .parameters import CellParameters
from .state import Cell


@compiled
def _age(packed: list[Cell], rows: NDArray[np.float64]) -> None:
    cell = packed[0]
    for row in rows:
        hours, cell.soc, cell.voltage, cell.rate, cell.temperature_c = row
        age_cell(cell, rest_v_of(cell), hours)


def aged_by(parameters: CellParameters, rows: NDArray[np.float64]) -> Cell:
    """A row holds hours, state of charge, volts a cell, amps over capacity, and degrees C."""
    packed = pack(new_cell(parameters, float(rows[0, 1])))
    _age(packed, rows)
    return unpack(packed[0], Cell)
