"""Read a user's table of catches and indices, as people save it."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from lakevic.assessment.options import Choices
from lakevic.assessment.reading.cells import Grid, file_bytes, frame_grid
from lakevic.assessment.reading.columns import Columns, LimitError, assign
from lakevic.assessment.reading.delimited import decode, text_grid
from lakevic.assessment.reading.names import mass_of, unit_of
from lakevic.assessment.reading.numerals import Numbers, decimal_mark, without_unit, year_of
from lakevic.assessment.reading.rows import by_stock, check_widths, undated_rows
from lakevic.assessment.reading.stock import Data, stock_series
from lakevic.assessment.reading.table import Table, find_table
from lakevic.assessment.reading.workbook import is_zip, sheet_grids
from lakevic.assessment.series import Series
from lakevic.assessment.wording import quoted
from lakevic.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

Source: TypeAlias = "str | os.PathLike[str] | DataFrame"

_LARGE_FILE = 2**20
# Enough rows to show too many indices, and then too many years.
_HEADS = (30, 1300)


def read(source: Source, choices: Choices | None = None) -> dict[str | None, Series | InputError]:
    """Read each stock of a file or a DataFrame.

    Returns
    -------
    dict
        Each stock's series by its name, which is None in a table without a column of stocks. Among several
        stocks, one whose rows cannot be used has its error in place of a series.

    Raises
    ------
    InputError
        If the table as a whole, or its only stock, cannot be used.
    """
    choices = choices or Choices()
    table = find_table(_grids(source, choices), choices)
    columns = assign(table, choices)
    check_widths(table, columns)
    warnings = [*undated_rows(table, columns), *columns.warnings]
    data = _data(table, columns, choices, warnings)
    unit = _catch_unit(table, columns)
    stocks = by_stock(table, columns, choices.stock)
    found: dict[str | None, Series | InputError] = {}
    for name, rows in stocks.items():
        try:
            series = stock_series(data, rows, choices)
        except InputError as error:
            if len(stocks) == 1:
                raise
            found[name] = error
        else:
            found[name] = replace(
                series,
                stock=name,
                catch_unit=unit,
                columns=_described(table, columns, data, series),
                warnings=(*warnings, *series.warnings),
            )
    return found


def _grids(source: Source, choices: Choices) -> list[Grid]:
    if isinstance(source, str | os.PathLike):
        content = file_bytes(source)
        if len(content) > _LARGE_FILE:
            _check_head(content, choices)
        grids = _file_grids(content, choices)
    elif hasattr(source, "columns") and hasattr(source, "index"):
        grids = [frame_grid(source)]
    else:
        raise InputError(f"the data must be a path or a pandas DataFrame, not {type(source).__name__}")
    if choices.sheet is not None and grids[0].sheet is None:
        raise InputError("--sheet needs an xlsx workbook")
    return grids


def _file_grids(content: bytes, choices: Choices, head: int | None = None) -> list[Grid]:
    if is_zip(content):
        return [_recut(grid, choices) for grid in sheet_grids(content, choices.sheet, head)]
    return [_recut(text_grid(decode(content, choices.encoding), choices.separator, head), choices)]


def _check_head(content: bytes, choices: Choices) -> None:
    """Refuse a large file at once if its first rows are already past a limit."""
    for head in _HEADS:
        try:
            assign(find_table(_file_grids(content, choices, head), choices), choices)
        except LimitError:
            raise
        except InputError:
            continue  # Later rows may mend it; if not, reading them all says so.


def _recut(grid: Grid, choices: Choices) -> Grid:
    """A spreadsheet that opens a CSV with the wrong separator keeps each line whole in its first column."""
    if not grid.rows or any(cell != "" for row in grid.rows for cell in row.cells[1:]):
        return grid
    lines = [""] * grid.rows[-1].number
    for row in grid.rows:
        lines[row.number - 1] = str(row.cells[0])
    return replace(text_grid("\n".join(lines), choices.separator), sheet=grid.sheet, noun=grid.noun)


def _catch_unit(table: Table, columns: Columns) -> str:
    """The unit in the catch's cells or its name. Columns that are summed must agree on it."""
    written = {p: without_unit([row.at(p) for row in columns.rows])[1] for p in columns.catches}
    if len({mass_of(unit or table.names[place]) for place, unit in written.items()} - {""}) > 1:
        raise InputError(f"--catch cannot sum {table.listed(columns.catches)}: put them in one unit")
    units = {unit or unit_of(table.names[place]) for place, unit in written.items()}
    return units.pop() if len(units) == 1 else mass_of(table.names[columns.catches[0]])


def _data(table: Table, columns: Columns, choices: Choices, warnings: list[str]) -> Data:
    places = columns.measured + columns.numeric
    cells = {place: without_unit([row.at(place) for row in columns.rows])[0] for place in places}

    def numbers(place: int) -> Numbers:
        name, others = table.name(place), (cell for column in cells.values() for cell in column)
        if choices.decimal:
            return Numbers(name, cells[place], choices.decimal)
        mark, doubts = decimal_mark(name, cells[place], others, table.grid.separator)
        warnings.extend(doubts)
        return Numbers(name, cells[place], mark)

    taken = {table.name(place).casefold() for place in columns.indices}
    return Data(
        years=[year_of(row.at(columns.year)) or 0 for row in columns.rows],
        catches=[numbers(place) for place in columns.catches],
        indices=[numbers(place) for place in columns.indices],
        effort=None if columns.effort is None else numbers(columns.effort),
        cpue="catch over effort" if "cpue" in taken else "cpue",
    )


def _described(table: Table, columns: Columns, data: Data, series: Series) -> tuple[str, ...]:
    phrases = [] if table.grid.sheet is None else [f"sheet {quoted(table.grid.sheet)}"]
    roles = {"the stock": columns.stock, "the year": columns.year}
    phrases += [
        f"{quoted(table.name(place))} as {role}" for role, place in roles.items() if place is not None
    ]
    phrases.append(" + ".join(quoted(catch.name) for catch in data.catches) + " as the catch")
    if data.effort is not None and data.cpue in series.indices:
        phrases.append(
            f"{quoted(data.effort.name)} as the effort (index {quoted(data.cpue)} is catch / effort)"
        )
    phrases += [f"{quoted(index.name)} as an index" for index in data.indices if index.name in series.indices]
    return tuple(phrases)
