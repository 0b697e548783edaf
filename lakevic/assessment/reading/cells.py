"""A file or a DataFrame to grids of cells, before anything is known of their meaning."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

from lakevic.assessment.reading.names import parse
from lakevic.assessment.reading.numerals import Cell
from lakevic.assessment.reading.years import is_calendar_year
from lakevic.assessment.wording import one_line
from lakevic.errors import InputError

MOST_BYTES = 20 * 2**20
MOST_CELLS = 10_000_000


class Row(NamedTuple):
    """The cells of a row, and its number as the user's editor shows it."""

    number: int
    cells: list[Cell]
    is_prose: bool = False
    """Whether it was cut only where a sentence would be: at spaces, or at commas before a space."""

    @property
    def text(self) -> str:
        """All its cells, as one line."""
        return one_line(" ".join(map(one_line, self.cells)))

    def at(self, column: int) -> Cell:
        """The cell in a column, which is blank past the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """The rows of one file or sheet that are not blank."""

    rows: list[Row]
    separator: str | None = None
    """None unless the cells were cut from text."""
    sheet: str | None = None
    noun: str = "row"
    """What a message calls a row."""

    @property
    def is_turned(self) -> bool:
        """Whether the years ran across the page, so that each row here was a column there."""
        return self.noun == "column"


def filled(rows: Iterable[Row]) -> list[Row]:
    """The rows that hold anything."""
    return [row for row in rows if row.cells.count("") < len(row.cells)]


def as_cell(value: object) -> Cell:
    """A value of a workbook or a DataFrame as a cell. A date becomes text, which `year_of` reads."""
    if value is None:
        return ""
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return float(value) if value == value else ""
    return str(value).strip()


def file_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a file or a pipe, unless it is too large."""
    try:
        with open(os.path.expanduser(path), "rb") as file:  # noqa: PTH111, PTH123 (Path raises on "~name")
            content = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = "it is a folder" if os.path.isdir(path) else getattr(error, "strerror", error)  # noqa: PTH112
        raise InputError(f"cannot read {os.fspath(path)!r}: {reason}") from None
    if len(content) > MOST_BYTES:
        raise InputError(f"the file is larger than the limit of {MOST_BYTES >> 20} MB")
    return content


def frame_grid(frame: Any) -> Grid:
    """A pandas DataFrame as a grid. Its index comes first if it has a name, or holds the only years."""
    if frame.size > MOST_CELLS:
        raise InputError(f"the table has more than the limit of {MOST_CELLS:,} cells")
    headers = _frame_headers(frame.columns)
    has_years = any(parse(header).role() == "year" for header in headers)
    columns = []
    for level, name in enumerate(frame.index.names):
        labels = _frame_cells(frame.index.get_level_values(level))
        if name not in list(frame.columns) and (
            name or (not has_years and all(map(is_calendar_year, labels)))
        ):
            columns.append([one_line(name or ""), *labels])
    for header, (_, values) in zip(headers, frame.items(), strict=True):
        columns.append([header, *_frame_cells(values)])
    return Grid(filled(Row(number, list(cells)) for number, cells in enumerate(zip(*columns, strict=True))))


def _frame_headers(names: Any) -> list[str]:
    """Each name with its levels joined. pandas reads a blank, or a merged cell's rest, as "Unnamed: 3"."""
    headers, labels = [], {}
    for name in names:
        *upper, own = (one_line(as_cell(level)) for level in (name if isinstance(name, tuple) else [name]))
        for depth, label in enumerate(upper):
            if not label.startswith("Unnamed: "):
                labels[depth] = label
        headers.append(one_line(" ".join([*labels.values(), "" if own.startswith("Unnamed: ") else own])))
    return headers


def _frame_cells(values: Any) -> list[Cell]:
    return list(map(as_cell, values.astype(object).where(values.notna(), None)))
