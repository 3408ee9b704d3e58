"""Reads a column of numbers, however the decimal mark is written."""

import re

import numpy as np
import pandas as pd

from ..profiles.series import Floats
from .table import Table

MISSING = {"", "?", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none", "unavailable", "unknown"}
_SPACERS = re.compile(r"[\s'\u2019]")
_THOUSANDS_COMMA = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_SURELY_DECIMAL_COMMA = re.compile(
    r"[-+]?(0,\d+|[\d.]*,(\d{1,2}|\d{4,})|\d{4,},\d+|\d+\.\d{3},\d+)"
)
_SURELY_DECIMAL_POINT = re.compile(r"[-+]?(0\.\d+|[\d,]*\.(\d{1,2}|\d{4,})|\d+(,\d{3}){2,})")
_ROWS_OF_EVIDENCE = 2000


def read_numbers(table: Table, index: int, decimal_mark: str | None = None) -> Floats:
    """Missing values come back as NaN. Anything else that is no number is an error."""
    written = table.column(index)
    cells = [_SPACERS.sub("", cell).replace("\u2212", "-") for cell in written]
    if (decimal_mark or _decimal_mark(table, cells)) == "comma":
        cells = [cell.replace(".", "").replace(",", ".") for cell in cells]
    else:
        cells = [re.sub(r",(?=\d{3}\b)", "", cell) if "," in cell else cell for cell in cells]
    values = np.array(pd.to_numeric(pd.Series(cells), errors="coerce"), dtype=float)
    for row in np.flatnonzero(~np.isfinite(values)).tolist():
        if cells[row].lower() not in MISSING:
            raise table.error(
                f"{written[row]!r} in column {table.names[index]!r} is not a number."
                " Correct it, or leave the cell empty.",
                row,
            )
    if np.isnan(values).all():
        raise table.error(f"column {table.names[index]!r} is empty. Choose another.")
    return values


def _decimal_mark(table: Table, cells: list[str]) -> str:
    nearby = [_SPACERS.sub("", cell) for row in table.rows[:_ROWS_OF_EVIDENCE] for cell in row]
    for evidence in (cells, nearby):
        if any(map(_SURELY_DECIMAL_POINT.fullmatch, evidence)):
            return "point"
        if any("," in cell and _SURELY_DECIMAL_COMMA.fullmatch(cell) for cell in evidence):
            return "comma"
    for row, cell in enumerate(cells):
        if "," in cell and _THOUSANDS_COMMA.fullmatch(cell):
            raise table.error(
                f"{cell!r} could have a decimal comma or a thousands comma. Say which with"
                " --decimal-mark comma or --decimal-mark point.",
                row,
            )
    return "point"
