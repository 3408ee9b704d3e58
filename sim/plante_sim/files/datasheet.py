"""Reads a datasheet's constant-current table: a row an end voltage, a column a run time."""

import re
from pathlib import Path

import numpy as np

from ..battery.fitting import Rating
from ..errors import InputError
from .numbers import read_numbers
from .table import Table, read_rows

_RUN_TIME = re.compile(r"(\d+(?:[.,]\d+)?)\s*(min|m|h)[a-z]*\.?", re.IGNORECASE)
_END_CELL_RANGE_V = (1.5, 2.0)


def read_datasheet(path: Path, cells: int, decimal_mark: str | None = None) -> list[Rating]:
    rows, line_numbers = read_rows(path)
    top = next((i for i, row in enumerate(rows) if any(map(_RUN_TIME.fullmatch, row))), len(rows))
    body = [index for index in range(top + 1, len(rows)) if rows[index][0][:1].isdigit()]
    if not body:
        raise InputError(
            f"{path} is not a discharge table. Expected a header such as end_v,1h,3h,10h,20h"
            " and rows of amps such as 1.80,49.8,23.8,10.0,5.15."
        )
    names = rows[top]
    cells_by_row = [
        [re.sub(r"\s*V(/cell|pc)?$", "", rows[i][0], flags=re.I), *rows[i][1:], *[""] * len(names)]
        for i in body
    ]
    table = Table(path, names, cells_by_row, [line_numbers[index] for index in body])
    end_v = read_numbers(table, 0, decimal_mark)
    end_v = np.where(end_v > 3, end_v / cells, end_v)
    for row, volts in enumerate(end_v):
        if not _END_CELL_RANGE_V[0] <= volts <= _END_CELL_RANGE_V[1]:
            raise table.error(
                f"the end voltage is {volts:.3g} V a cell. Check it and --cells.", row
            )

    ratings = []
    for index, name in enumerate(names[1:], start=1):
        match = _RUN_TIME.fullmatch(name)
        if not match and name:
            raise table.error(f"column {name!r} is not a run time. Write it like 30min or 10h.")
        if match:
            hours = float(match[1].replace(",", ".")) / (1 if match[2].lower() == "h" else 60)
            for row, amps in enumerate(read_numbers(table, index, decimal_mark)):
                if amps <= 0 or not hours:
                    raise table.error(f"column {name!r} needs a time and amps above 0.", row)
                if not np.isnan(amps):
                    ratings.append(Rating(hours, float(amps), float(end_v[row])))
    return ratings
