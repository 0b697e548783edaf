"""Find the table in a grid: its header among titles and units, and its rows among comments."""

import re
from dataclasses import dataclass, field, replace
from itertools import islice, product, zip_longest

from lakevic.assessment.options import Choices, as_names
from lakevic.assessment.reading.cells import Grid, Row, filled
from lakevic.assessment.reading.header import under_headings, whole_names, with_footnotes
from lakevic.assessment.reading.names import parse
from lakevic.assessment.reading.numerals import Cell, is_number
from lakevic.assessment.reading.years import is_calendar_year
from lakevic.assessment.wording import listed, one_line
from lakevic.errors import InputError

_SEARCHED_ROWS = 200
_MOST_COLUMNS = 2000
# At tabs; at any usual separator; at wide gaps; at every space but those of a unit in brackets.
_HEADER_CUTS = (r"\t+", r"\s*[\t,;|]\s*", r"\s{2,}|\t", r"(?<!#)\s+(?![(\[]|[^(]{0,40}\))")


@dataclass(frozen=True)
class Table(Grid):
    """Named columns, and the rows below them."""

    names: tuple[str, ...] = ()
    """A column without a header has the name ""."""
    lines: list[Row] = field(default_factory=list)
    """Every row of the grid, with its titles and comments."""
    header_number: int = 0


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
    return re.match(r"#(?!N/A|[A-Z/0]+[!?])|//|% ", str(row.cells[0])) is not None


def _count_roles(cells: list[Cell], choices: Choices) -> int:
    """How many roles some cells name. Each name that a flag gives is one."""
    flagged = {
        name.casefold() for name in as_names(choices.year, choices.effort, choices.catch, choices.index)
    }
    texts = [one_line(cell)[:200] for cell in cells[:_MOST_COLUMNS] if not is_number(cell)]
    return len({text if text.casefold() in flagged else parse(text).head() for text in texts} - {""})


def _named_header(rows: list[Row], choices: Choices) -> int | None:
    """The place of the row that names the most roles, at least two, before the data begin."""
    best, most = None, (2, False)
    for place, row in enumerate(rows[:_SEARCHED_ROWS]):
        if best is not None and _is_data(row):
            break
        merit = (_count_roles(row.cells, choices), not _is_comment(row))
        if merit >= most:
            best, most = place, merit
    return best


def _first_data(rows: list[Row]) -> int:
    """The place of the first row of numbers, which may hold nothing but its year."""
    first = next((place for place, row in enumerate(rows[:_SEARCHED_ROWS]) if _is_data(row)), 0)
    while first and is_calendar_year(rows[first - 1].text):
        first -= 1
    return first


def _recut_header(grid: Grid, choices: Choices) -> Grid:
    """Cut a typed header at whatever gives a name for each column, if the rows' separator does not."""
    first = _first_data(grid.rows)
    if grid.separator is None or not first:
        return grid
    width = max(len(row.cells) for row in grid.rows[first:_SEARCHED_ROWS])
    above = grid.rows[:first]
    # A name for each column, or all but R's row names, needs no second cut.
    whole = [row for row in above if width - 1 <= len(row.cells) <= width]
    to_beat = max([1, *(_count_roles(row.cells, choices) for row in whole)])
    for row, cut in product(reversed(above), _HEADER_CUTS):
        names = list[Cell](re.split(cut, "\t".join(map(str, row.cells)).strip()[:10_000]))
        if len(names) == width and _count_roles(names, choices) > to_beat:
            return replace(grid, rows=[Row(row.number, names) if old is row else old for old in grid.rows])
    return grid


def _has_table(rows: list[Row], choices: Choices) -> bool:
    return _named_header(rows, choices) is not None and any(map(_is_data, rows))


def _upright(grid: Grid, choices: Choices) -> Grid:
    """Turn a table whose years run across the page."""
    if len(grid.rows) > _SEARCHED_ROWS or _named_header(grid.rows, choices) is not None:
        return grid
    columns = zip_longest(*under_headings(grid.rows), fillvalue="")
    turned = filled(
        Row(number, list(cells)) for number, cells in enumerate(islice(columns, _MOST_COLUMNS), 1)
    )
    return replace(grid, rows=turned, noun="column") if _has_table(turned, choices) else grid


def _table(grid: Grid, choices: Choices) -> Table:
    place = _named_header(grid.rows, choices)
    if place is None:
        place = _first_data(grid.rows) - 1
    if place < 0:
        raise InputError("no header with columns of numbers below it was found: add one, or give --separator")
    own = grid.rows[place]
    header = [one_line(cell) for cell in own.cells]
    header[0] = header[0].removeprefix("#").strip()
    rows = _uncommented(grid.rows[place + 1 :], header[0], grid.noun)
    if not any(map(_is_data, rows)):
        raise InputError(f"there are no rows of numbers below the header {listed(filter(None, header))}")
    if _lacks_first_name(header, rows):
        header.insert(0, "")
    above = [row for row in grid.rows[:place] if not _is_comment(row)]
    header = whole_names(header, [*above, own], rows[:_SEARCHED_ROWS])
    header = with_footnotes(header, (row for row in grid.rows if row is not own and not _is_data(row)))
    if grid.separator is None:
        header += [""] * (max(len(row.cells) for row in rows) - len(header))
    if any(header[_MOST_COLUMNS:]):
        raise InputError("the table has more than 2,000 columns; at most 100 indices can be fitted")
    names = tuple(header[:_MOST_COLUMNS])
    return Table(rows, grid.separator, grid.sheet, grid.noun, names, grid.rows, own.number)


def _uncommented(rows: list[Row], first_name: str, noun: str) -> list[Row]:
    """The rows but for comments. In a first column of free text, "#" may begin a row's note instead."""
    plain = [row for row in rows if not _is_comment(row)]
    labels = {row.cells[0] for row in plain}
    if parse(first_name).head() or any(map(is_number, labels)):
        return plain
    for row in filter(_is_data, filter(_is_comment, rows)):
        note = str(row.cells[0]).lstrip("#/% ")
        if not note:
            raise InputError(f"{noun} {row.number} may be data or a comment: delete it, or its first mark")
        if note not in labels:
            plain.append(row)
    return sorted(plain, key=lambda row: row.number)


def _lacks_first_name(header: list[str], rows: list[Row]) -> bool:
    """R writes its row names, which may be the years, without a header above them."""
    body = list(filter(_is_data, rows[:_SEARCHED_ROWS]))
    roles = [parse(name).head() for name in header]
    year = roles.index("year") + 1 if "year" in roles else 0
    return all(len(row.cells) == len(header) + 1 and is_calendar_year(row.cells[year]) for row in body)
