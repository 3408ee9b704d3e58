"""Finds the table in a CSV file: its separator, header and rows, among titles and footers."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import InputError, suggest
from .text import read_text

_SEPARATORS = ("\t", ";", "|", ",")
_SNIFFED_LINES = 300
_ROWS_TO_BE_SURE = 3
_NUMBER = re.compile(r"[-+\u2212]?[.,]?\d[\d.,\s]*([eE][-+]?\d+)?")
_TIME = re.compile(
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d:\d\d|\d[- ][A-Za-z]{3,9}[- ]\d|\d, \d{4}|^\d{9}"
)
_UNIT_LABEL = re.compile(r"[\[(]?\S{0,4}[\])]?")


@dataclass
class Table:
    path: Path
    names: list[str]
    rows: list[list[str]]
    line_numbers: list[int]
    # What the reader assumed or repaired, for the user to see.
    notes: list[str] = field(default_factory=list)

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

    def words(self, index: int) -> list[str]:
        return re.findall(r"[^\W_]+", self.names[index].lower())

    def matching(self, pattern: str) -> list[int]:
        """The columns whose names match, as lower-case words with single spaces."""
        columns = range(len(self.names))
        return [index for index in columns if re.search(pattern, " ".join(self.words(index)))]

    def index_of(self, name: str) -> int:
        folded = [known.lower() for known in self.names]
        if name.strip().lower() not in folded:
            raise self.error(f"there is no column {name!r}. {suggest(name, self.names)}")
        return folded.index(name.strip().lower())

    def choose(self, candidates: list[int], preferences: tuple[str, ...], cure: str) -> int:
        """Narrow the candidates down to one, by each pattern in turn."""
        for pattern in preferences:
            candidates = [i for i in self.matching(pattern) if i in candidates] or candidates
        if len(candidates) != 1:
            names = ", ".join(repr(self.names[i]) for i in candidates or range(len(self.names)))
            raise self.error(f"cannot tell which column to read among {names}. {cure}")
        return candidates[0]

    def keep_rows(self, count: int) -> None:
        del self.rows[count:], self.line_numbers[count:]

    def note(self, text: str) -> None:
        self.notes.append(f"{self.path.name}: {text}")

    def error(self, text: str, row: int | None = None) -> InputError:
        place = "" if row is None else f", line {self.line_numbers[row]}"
        return InputError(f"{self.path}{place}: {text}")


def read_rows(path: Path) -> tuple[list[list[str]], list[int]]:
    """The trimmed cells of each line that is neither empty nor a comment, and the line numbers."""
    text = read_text(path)
    reader = csv.reader(io.StringIO(text), delimiter=_separator(text), skipinitialspace=True)
    rows, line_numbers = [], []
    try:
        for cells in reader:
            row = [cell.strip() for cell in cells]
            if any(row) and not row[0].startswith(("#", "sep=")):
                rows.append(row)
                line_numbers.append(reader.line_num)
    except csv.Error as error:
        raise InputError(
            f"{path}, line {reader.line_num}: {error}. Look for a stray quote."
        ) from None
    return rows, line_numbers


def read_table(path: Path) -> Table:
    rows, line_numbers = read_rows(path)
    first = next(
        (
            start
            for start in range(min(len(rows), _SNIFFED_LINES))
            if all(_is_data(row) for row in rows[start : start + _ROWS_TO_BE_SURE - 1])
            and (start == 0 or not _is_data(rows[start - 1]))
            and (start + 1 < len(rows) or start <= 1)
        ),
        None,
    )
    if first is None:
        raise InputError(
            f"{path} has no rows of times and values. Expected a header such as time,load_w"
            " and rows such as 2025-01-31 18:00,350."
        )
    width = max(len(row) for row in rows[max(0, first - 1) : first + 1])
    header = _header(rows[:first], width)
    kept = [index for index in range(first, len(rows)) if rows[index] not in rows[:first][-2:]]
    table = Table(
        path,
        [name or f"column {index + 1}" for index, name in enumerate(header)],
        [rows[index] + [""] * (width - len(rows[index])) for index in kept],
        [line_numbers[index] for index in kept],
    )
    _refuse_split_cells(table, header)
    return table


def _separator(text: str) -> str:
    lines = [line for line in text[:100_000].split("\n")[:_SNIFFED_LINES] if line.strip()]
    lines = [re.sub(r'"[^"]*"', "", line) for line in lines]

    def regular_lines(separator: str) -> int:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        return max(counts.values(), default=0)

    # A comma may be a decimal mark, so the others win a tie.
    return max(_SEPARATORS, key=regular_lines)


def _is_data(row: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    if len(row) < 2:
        return False
    if all(_NUMBER.fullmatch(cell) for cell in cells):
        return True
    # "Exported:,2025-01-31" is a title; an entity's name before its time and value is not.
    timed = [index for index, cell in enumerate(cells) if len(cell) < 40 and _TIME.search(cell)]
    return bool(timed) and (cells[0][0].isdigit() or len(cells) > 2 or timed[0] == 0)


def _header(above: list[list[str]], width: int) -> list[str]:
    padded = [row + [""] * (width - len(row)) for row in above[-2:]]
    if not padded or not any(padded[-1][1:]):
        return [""] * width
    is_units = all(_UNIT_LABEL.fullmatch(cell) for cell in padded[-1][1:])
    has_time = re.search("time|date|hour|month|start", " ".join(padded[-1]).lower())
    if len(padded) == 2 and is_units and not has_time and any(padded[0][1:]):
        return [f"{name} {unit}".strip() for name, unit in zip(*padded, strict=False)]
    return padded[-1]


def _refuse_split_cells(table: Table, header: list[str]) -> None:
    """An unquoted decimal comma in a comma-separated file would silently lose its decimals."""
    named = max((index + 1 for index, name in enumerate(header) if name), default=len(header))
    for index, row in enumerate(table.rows):
        if len(row) > named and any(row[named:]) and not any(map(_TIME.search, row[named:])):
            raise table.error(
                "the row has more cells than the header. If numbers have decimal commas, save"
                " the file with semicolons between its cells.",
                index,
            )
