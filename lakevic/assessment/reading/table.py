"""Find the table in a grid: its header among titles and units, and its rows among comments."""

import re
from dataclasses import dataclass, replace
from itertools import zip_longest

from lakevic.assessment.options import Choices
from lakevic.assessment.reading.cells import Grid, Row, filled
from lakevic.assessment.reading.names import role_of
from lakevic.assessment.reading.numerals import Cell, is_calendar_year, is_missing, is_number
from lakevic.assessment.reading.wording import listed, one_line
from lakevic.errors import InputError

_SEARCHED_ROWS = 200
_MOST_COLUMNS = 2000
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|//|% ")


@dataclass(frozen=True)
class Table:
    """Named columns, and the rows below them. A column without a header has the name ""."""

    names: list[str]
    rows: list[Row]
    grid: Grid

    def name(self, column: int) -> str:
        """A column's name, or its place if it has none."""
        return self.names[column] or f"column {column + 1}"

    def place(self, row: Row) -> str:
        """Where the user finds a row."""
        return f"{self.grid.noun} {row.number}"


def find_table(grids: list[Grid], choices: Choices) -> Table:
    """The one table among the grids of a file.

    Raises
    ------
    InputError
        If there is none, or if several sheets hold one.
    """
    grids = [_upright(grid, choices) for grid in grids if grid.rows]
    if not grids:
        raise InputError("the table is empty")
    if len(grids) > 1:
        likely = [grid for grid in grids if _has_table(grid.rows, choices)]
        if len(likely) != 1:
            sheets = listed(grid.sheet for grid in likely or grids)
            raise InputError(f"the data could be on any of the sheets {sheets}: choose one with --sheet")
        grids = likely
    return _table(grids[0], choices)


def _is_data(row: Row) -> bool:
    return sum(is_number(cell) or is_calendar_year(cell) for cell in row.cells[:_MOST_COLUMNS]) > 1


def _is_comment(row: Row) -> bool:
    return isinstance(row.cells[0], str) and _COMMENT.match(row.cells[0]) is not None


def _named_header(rows: list[Row], choices: Choices) -> int | None:
    """The place of the row that names the most kinds of column, at least two, before the data begin."""
    given = {choices.year: "year", choices.catch: "catch", choices.effort: "effort"}
    given |= dict.fromkeys(choices.index or (), "index")
    roles = {name.casefold(): role for name, role in given.items() if name}
    best, most = None, 2
    for place, row in enumerate(rows[:_SEARCHED_ROWS]):
        if best is not None and _is_data(row):
            break
        texts = [one_line(cell)[:200] for cell in row.cells[:_MOST_COLUMNS] if cell and not is_number(cell)]
        kinds = {roles.get(text.casefold()) or role_of(text) for text in texts} - {"other"}
        if len(kinds) >= most and not (best is not None and _is_comment(row) > _is_comment(rows[best])):
            best, most = place, len(kinds)
    return best


def _has_table(rows: list[Row], choices: Choices) -> bool:
    return _named_header(rows, choices) is not None and any(map(_is_data, rows))


def _upright(grid: Grid, choices: Choices) -> Grid:
    """Turn a table whose years run across the page."""
    if len(grid.rows) > _SEARCHED_ROWS or _named_header(grid.rows, choices) is not None:
        return grid
    columns = zip_longest(*(row.cells[:_MOST_COLUMNS] for row in grid.rows), fillvalue="")
    turned = filled(Row(number, list(cells)) for number, cells in enumerate(columns, 1))
    return replace(grid, rows=turned, noun="column") if _has_table(turned, choices) else grid


def _table(grid: Grid, choices: Choices) -> Table:
    place = _named_header(grid.rows, choices)
    if place is None:
        place = next((i for i, row in enumerate(grid.rows[:_SEARCHED_ROWS]) if _is_data(row)), 0) - 1
    if place < 0:
        raise InputError("no header with columns of numbers below it was found: add one, or give --separator")
    header = [one_line(cell) for cell in grid.rows[place].cells]
    header[0] = header[0].removeprefix("#").strip()
    rows = [row for row in grid.rows[place + 1 :] if not _is_comment(row)]
    if not any(map(_is_data, rows)):
        raise InputError(f"there are no rows of numbers below the header {listed(filter(None, header))}")
    if _lacks_first_name(header, rows):
        header.insert(0, "")
    for row in rows[:2]:
        if any(is_number(cell) or is_calendar_year(cell) for cell in row.cells):
            break
        header = [_with_unit(*pair) for pair in zip_longest(header, row.cells, fillvalue="")]
    if grid.separator is None:
        header += [""] * (max(len(row.cells) for row in rows) - len(header))
    if len(header) > _MOST_COLUMNS and any(header[_MOST_COLUMNS:]):
        raise InputError(
            f"the table has more than {_MOST_COLUMNS:,} columns; at most 100 indices can be fitted"
        )
    return Table(header[:_MOST_COLUMNS], rows, grid)


def _lacks_first_name(header: list[str], rows: list[Row]) -> bool:
    """R writes its row names, which may be the years, without a header above them."""
    body = [row for row in rows[:_SEARCHED_ROWS] if _is_data(row)]
    if not body or any(len(row.cells) != len(header) + 1 for row in body):
        return False
    year = next((place for place, name in enumerate(header) if role_of(name) == "year"), None)
    if year is not None and any(is_calendar_year(row.cells[year]) for row in body[:5]):
        return False
    return all(is_calendar_year(row.cells[0 if year is None else year + 1]) for row in body)


def _with_unit(name: str, below: Cell) -> str:
    """Join a header to its second line, which holds a unit or the rest of the name."""
    unit = one_line(below)
    if unit[:1] + unit[-1:] in ("()", "[]"):
        unit = unit[1:-1]
    if is_missing(unit.strip(":=")) or unit == name:
        return name
    return f"{name} ({unit})" if name else unit
