"""Read a user's table of catches and indices, as people save it."""

import os
from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, TypeAlias

from lakevic.assessment.options import Choices
from lakevic.assessment.reading import alignment, last_year, second_years
from lakevic.assessment.reading.cells import Grid, file_bytes, frame_grid
from lakevic.assessment.reading.columns import Layout, holds_numbers
from lakevic.assessment.reading.delimited import decode, text_grid
from lakevic.assessment.reading.numerals import decimal_mark
from lakevic.assessment.reading.roles import lay_out
from lakevic.assessment.reading.rows import LimitError, by_stock
from lakevic.assessment.reading.stock import stock_series
from lakevic.assessment.reading.table import Table, find_table
from lakevic.assessment.reading.workbook import sheet_grids
from lakevic.assessment.series import Series
from lakevic.assessment.wording import quoted
from lakevic.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

Source: TypeAlias = "str | os.PathLike[str] | DataFrame"
Found = dict[str | None, Series | InputError]

_LARGE_FILE = 2**20
# Enough rows to show too many indices, then too many years, then too many rows a year.
_FIRST_ROWS = (30, 1300, 10_000)


def read(source: Source, choices: Choices | None = None) -> Found:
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
    if hasattr(source, "columns"):
        return _stocks([frame_grid(source)], choices, [])
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"the data must be a path or a pandas DataFrame, not {type(source).__name__}")
    content = file_bytes(source)
    is_workbook = content.startswith(b"PK\x03\x04")
    text, encoding = ("", "utf") if is_workbook else decode(content, choices.encoding)

    def grids(limit: int | None) -> list[Grid]:
        cut = (
            sheet_grids(content, choices.sheet, limit)
            if is_workbook
            else [text_grid(text, choices.separator, limit)]
        )
        return [_recut(grid, choices) for grid in cut]

    if len(content) > _LARGE_FILE:
        _refuse_early(grids, choices)
    if text.isascii() or encoding.lower().startswith("utf"):
        return _stocks(grids(None), choices, [])
    note = f"the text as {encoding} (--encoding gives another)"
    try:
        return _stocks(grids(None), choices, [note])
    except InputError as error:
        raise InputError(f"reading {note}, {error}") from None


def _refuse_early(grids: Callable[[int], list[Grid]], choices: Choices) -> None:
    """Refuse a large file at once if its first rows are already past a limit."""
    for limit in _FIRST_ROWS:
        try:
            lay_out(find_table(grids(limit), choices), choices)
        except LimitError:
            raise
        except InputError:
            continue  # Later rows may mend it; if not, reading them all says so.


def _recut(grid: Grid, choices: Choices) -> Grid:
    """A spreadsheet that opens a CSV with the wrong separator keeps each line whole in its first column."""
    if not grid.rows or any(any(row.cells[1:]) for row in grid.rows):
        return grid
    lines = [""] * grid.rows[-1].number
    for row in grid.rows:
        lines[row.number - 1] = str(row.cells[0])
    return replace(text_grid("\n".join(lines), choices.separator), sheet=grid.sheet, noun=grid.noun)


def _stocks(grids: list[Grid], choices: Choices, read_as: list[str]) -> Found:
    """Each stock's series. `read_as` holds what the summary says first of how they were read."""
    table = find_table(grids, choices)
    if table.sheet is not None:
        read_as = [f"sheet {quoted(table.sheet)}"]
    elif choices.sheet is not None:
        raise InputError("--sheet needs an xlsx workbook")
    layout = lay_out(table, choices)
    second_years.check_in_step(layout, choices)
    alignment.check_widths(table, layout)
    alignment.check_undated(table, layout, choices)
    alignment.check_whole_years(table, layout, choices)
    _settle_decimal_marks(table, layout, choices)

    margins = last_year.find_margins(table, layout)
    stocks, found = by_stock(layout.stock, layout.year, choices.stock), Found()
    for name, rows in stocks.items():
        try:
            series = stock_series(layout, rows, choices)
            own_rows = [layout.rows[row] for row in rows]
            last_year.check(layout, own_rows, margins, series, choices)
            found[name] = replace(series, stock=name, columns=(*read_as, *series.columns))
        except InputError as error:
            if len(stocks) == 1:
                raise
            found[name] = error
    return found


def _settle_decimal_marks(table: Table, layout: Layout, choices: Choices) -> None:
    """Give each column that is used its decimal mark."""
    numeric = [
        column.cells for column in layout.columns if column is not layout.year and holds_numbers(column)
    ]
    for column in layout.measured:
        if choices.decimal:
            column.decimal = choices.decimal
        else:
            column.decimal, doubts = decimal_mark(str(column), column.cells, chain(*numeric), table.separator)
            layout.warnings += doubts
