"""Reads a datasheet's constant-current table: a row an end voltage, a column a run time."""

import re
from pathlib import Path

import numpy as np

from ..battery.fitting import Rating
from ..errors import InputError
from .numbers import read_numbers
from .table import Table, read_rows

_RUN_TIME = re.compile(r"(\d+(?:[.,]\d+)?)\s*(min|m|h)[a-z]*\.?", re.IGNORECASE)
_VOLTS_SUFFIX = re.compile(r"\s*V(/cell|pc)?$", re.IGNORECASE)
_END_CELL_RANGE_V = (1.5, 2.0)


def read_datasheet(path: Path, cells: int, decimal_mark: str | None = None) -> list[Rating]:
    rows, line_numbers = read_rows(path)
    top = next((i for i, row in enumerate(rows) if any(map(_RUN_TIME.fullmatch, row))), len(rows))
    names = rows[top] if top < len(rows) else []
    matches = {i: match for i, name in enumerate(names) if (match := _RUN_TIME.fullmatch(name))}
    padded = [row + [""] * len(names) for row in rows]
    body = [
        i for i in range(top + 1, len(rows)) if any(padded[i][j][:1].isdigit() for j in matches)
    ]
    others = [index for index in range(len(names)) if index not in matches]
    if not body or not others:
        raise InputError(
            f"{path} is not a discharge table. Expected a header such as end_v,1h,3h,10h,20h"
            " and rows of amps such as 1.80,49.8,23.8,10.0,5.15."
        )
    cells_by_row = [[_VOLTS_SUFFIX.sub("", cell) for cell in padded[index]] for index in body]
    table = Table(path, names, cells_by_row, [line_numbers[index] for index in body])
    for index in others[1:]:
        if names[index][:1].isdigit():
            raise table.error(f"column {names[index]!r} is not a run time. Write it like 10h.")
    end_v = read_numbers(table, next(iter(table.matching(r"\bv\b|volt")), others[0]), decimal_mark)
    end_v = np.where(end_v > 3, end_v / cells, end_v)
    for row, volts in enumerate(end_v):
        if not _END_CELL_RANGE_V[0] <= volts <= _END_CELL_RANGE_V[1]:
            raise table.error(
                f"the end voltage is {volts:.3g} V a cell. Check it and --cells.", row
            )

    ratings = []
    for index, match in matches.items():
        hours = float(match[1].replace(",", ".")) / (1 if match[2].lower() == "h" else 60)
        for row, amps in enumerate(read_numbers(table, index, decimal_mark)):
            if amps <= 0 or not hours:
                raise table.error(f"column {names[index]!r} needs a time and amps above 0.", row)
            if not np.isnan(amps):
                ratings.append(Rating(hours, float(amps), float(end_v[row])))
    return ratings
