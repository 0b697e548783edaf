"""Find the table in a grid: its header among titles and units, and its rows among comments."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest

from lakevic.assessment.options import Choices
from lakevic.assessment.reading.cells import Grid, Row, filled
from lakevic.assessment.reading.names import Role, is_fleet, is_qualified, rank, role_of, roles_of
from lakevic.assessment.reading.numerals import Cell, is_calendar_year, is_missing, is_number, year_of
from lakevic.assessment.wording import listed, one_line
from lakevic.errors import InputError

_SEARCHED_ROWS = 200
_MOST_COLUMNS = 2000
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|//|% ")
_HEADER_CUTS = (r"\t+", r"\s*[\t,;|]\s*", r"\s{2,}|\t", r"(?<!#)\s+(?![(\[]|[^(]{0,40}\))")


@dataclass(frozen=True)
class Table:
    """Named columns, and the rows below them. A column without a header has the name ""."""

    names: list[str]
    rows: list[Row]
    grid: Grid

    def name(self, column: int) -> str:
        """A column's name, or its place if it has none."""
        return self.names[column] or f"column {column + 1}"

    def listed(self, columns: Iterable[int] | None = None) -> str:
        """The names of some columns, or of all, for a message."""
        return listed(filter(None, self.names) if columns is None else map(self.name, columns))

    @cached_property
    def roles(self) -> list[Role]:
        """What each column holds, by its name."""
        return roles_of(self.names)

    def having(self, columns: Iterable[int], *roles: Role) -> list[int]:
        """Those of some columns whose names give them one of the roles."""
        return [column for column in columns if self.roles[column] in roles]

    def plainest(self, columns: list[int]) -> list[int]:
        """Those of some columns whose names are the least qualified."""
        lowest = min((rank(self.names[column]) for column in columns), default=None)
        return [column for column in columns if rank(self.names[column]) == lowest]

    def place(self, row: Row) -> str:
        """Where the user finds a row."""
        return f"{self.grid.noun} {row.number}"


def find_table(grids: list[Grid], choices: Choices) -> Table:
    """The one table among the grids of a file; an error if there is none, or several sheets hold one."""
    grids = [_upright(_recut_header(grid, choices), choices) for grid in grids if grid.rows]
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


def _kinds(cells: list[Cell], choices: Choices) -> int:
    """How many kinds of column some cells name."""
    given: dict[str | None, str] = {choices.year: "year", choices.effort: "effort"}
    given.update(dict.fromkeys(choices.catch or (), "catch") | dict.fromkeys(choices.index or (), "index"))
    roles = {name.casefold(): role for name, role in given.items() if name}
    texts = [one_line(cell)[:200] for cell in cells[:_MOST_COLUMNS] if cell and not is_number(cell)]
    return len({roles.get(text.casefold()) or role_of(text) for text in texts} - {"other"})


def _named_header(rows: list[Row], choices: Choices) -> int | None:
    """The place of the row that names the most kinds of column, at least two, before the data begin."""
    best, most = None, 2
    for place, row in enumerate(rows[:_SEARCHED_ROWS]):
        if best is not None and _is_data(row):
            break
        kinds = _kinds(row.cells, choices)
        if kinds >= most and not (best is not None and _is_comment(row) > _is_comment(rows[best])):
            best, most = place, kinds
    return best


def _first_data(rows: list[Row]) -> int:
    """The place of the first row of numbers, which may hold nothing but its year."""
    first = next((place for place, row in enumerate(rows[:_SEARCHED_ROWS]) if _is_data(row)), 0)
    while first and any(map(is_calendar_year, cells := rows[first - 1].cells)):
        if sum(not is_missing(cell) for cell in cells) > 1:
            break
        first -= 1
    return first


def _recut_header(grid: Grid, choices: Choices) -> Grid:
    """Cut a typed header at whatever gives a name for each column, if the rows' separator does not."""
    first = _first_data(grid.rows)
    if grid.separator is None or not first:
        return grid
    width = max(len(row.cells) for row in grid.rows[first:_SEARCHED_ROWS] if _is_data(row))
    kinds = [_kinds(row.cells, choices) for row in grid.rows[:first]]
    for place in reversed(range(first)):
        number, cells = grid.rows[place]
        # Tabs that only line the names up push the last of them past the rows' end.
        padded = grid.separator == "\t" and any(cells[width:]) and kinds[place] == max(kinds)
        for cut in _HEADER_CUTS if len(cells) < width or padded else ():
            names = list[Cell](re.split(cut, "\t".join(map(str, cells)).strip()[:10_000]))
            if len(names) == width and _kinds(names, choices) + padded > max(1, *kinds):
                return replace(grid, rows=[*grid.rows[:place], Row(number, names), *grid.rows[place + 1 :]])
    return grid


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
        place = _first_data(grid.rows) - 1
    if place < 0:
        raise InputError("no header with columns of numbers below it was found: add one, or give --separator")
    header = [one_line(cell) for cell in grid.rows[place].cells]
    header[0] = header[0].removeprefix("#").strip()
    rows = _uncommented(grid.rows[place + 1 :], header, grid.noun)
    if not any(map(_is_data, rows)):
        raise InputError(f"there are no rows of numbers below the header {listed(filter(None, header))}")
    if _lacks_first_name(header, rows):
        header.insert(0, "")
    for row in rows[:2]:
        if any(is_number(cell) or is_calendar_year(cell) for cell in row.cells):
            break
        header = _with_second_line(header, row)
    if grid.separator is None:
        header += [""] * (max(len(row.cells) for row in rows) - len(header))
    if len(header) > _MOST_COLUMNS and any(header[_MOST_COLUMNS:]):
        raise InputError(
            f"the table has more than {_MOST_COLUMNS:,} columns; at most 100 indices can be fitted"
        )
    return Table(header[:_MOST_COLUMNS], rows, grid)


def _uncommented(rows: list[Row], header: list[str], noun: str) -> list[Row]:
    """The rows but for comments. In a first column of free text, "#" may begin a row's note instead."""
    plain = [row for row in rows if not _is_comment(row)]
    model = next(filter(_is_data, plain), None)
    if model and (is_number(model.cells[0]) or role_of(header[0]) in ("year", "stock")):
        return plain
    model = model or next(filter(_is_data, rows), Row(0, []))
    named = [place for place, name in enumerate(header) if role_of(name) == "year"]
    dates = named or [place for place, cell in enumerate(model.cells) if is_calendar_year(cell)]
    labels = {row.cells[0] for row in plain} - {""}
    for row in filter(_is_comment, rows):
        text = str(row.cells[0]).lstrip("#/% ")
        if any(year_of(row.at(place)) for place in dates) and _is_data(row) and text not in labels:
            if not text:
                raise InputError(
                    f"{noun} {row.number} may be data or a comment: delete it, or its first mark"
                )
            plain.append(row)
    return sorted(plain, key=lambda row: row.number)


def _lacks_first_name(header: list[str], rows: list[Row]) -> bool:
    """R writes its row names, which may be the years, without a header above them."""
    body = [row for row in rows[:_SEARCHED_ROWS] if _is_data(row)]
    if not body or any(len(row.cells) != len(header) + 1 for row in body):
        return False
    year = next((place for place, name in enumerate(header) if role_of(name) == "year"), None)
    if year is not None and any(is_calendar_year(row.cells[year]) for row in body[:5]):
        return False
    return all(is_calendar_year(row.cells[0 if year is None else year + 1]) for row in body)


def _with_second_line(header: list[str], row: Row) -> list[str]:
    """Join each name to its unit or its rest. "Catch" spans the fleets below it, as a merged cell does."""
    joined, spanning = [], ""
    for name, cell in zip_longest(header, row.cells, fillvalue=""):
        below = re.sub(r"^\((.*)\)$|^\[(.*)\]$", r"\1\2", one_line(cell))
        if name:
            spanning = name if role_of(name) == "catch" and is_qualified(below) else ""
        elif below and (role_of(below) == "other" or is_fleet(below)):
            name = spanning
        blank = is_missing(below.strip(":=")) or below == name
        joined.append(name if blank else f"{name} ({below})" if name else below)
    return joined
