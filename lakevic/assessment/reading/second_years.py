"""Refuse a second column of years that differ from the table's, since an index may go by it."""

import re

import numpy as np

from lakevic.assessment.options import Choices
from lakevic.assessment.reading import vocabulary as v
from lakevic.assessment.reading.columns import Column, Layout, counts_rows, flags
from lakevic.assessment.reading.numerals import Cell, value_of
from lakevic.assessment.reading.years import dated, year_of
from lakevic.assessment.wording import one_line, quoted
from lakevic.errors import InputError

# Dates that we know to be no index's: years of publication and the like, and the two ends of a fishing year.
_OTHER_DATES = re.compile(
    r"(?i)(?!.*(?:survey|index|cpue)).*(?:publi|source|referen|report|assess|updat|revis|enter|note|class|start|end)"
)


def check_in_step(layout: Layout, choices: Choices) -> None:
    """Refuse such a column. One that only looks like years passes once --year has named the true ones."""
    for column in _suspects(layout):
        theirs = np.array([year_of(cell) or value_of(cell, ".") for cell in column.cells]) // 1
        is_certain = column.role == "year" and any(theirs >= 1800)
        if (choices.year and not is_certain) or not _run_as_years(column, theirs):
            continue
        for year, cell, their_year in zip(layout.year.cells, column.cells, theirs, strict=True):
            if _are_apart(year, cell, their_year):
                cure = "" if is_certain else f" Add {flags('--year', [layout.year])} if it holds no years."
                raise InputError(
                    f"column {quoted(column)} has {one_line(cell)} beside {one_line(year)} in "
                    f"{quoted(layout.year)}: put each value on its own year's row, and keep one such column."
                    + cure
                )


def _suspects(layout: Layout) -> list[Column]:
    """The columns whose years, if they hold any, may be those of a column that is used."""
    suspects = []
    for column, following in zip(layout.columns, layout.columns[1:] + layout.columns[:1], strict=True):
        dates_unused_index = following.role in ("cpue", "index") and following not in layout.measured
        numbers_rows = column.place < layout.year.place and counts_rows(column, layout.year)
        is_known = column in (layout.stock, *layout.catches) or _OTHER_DATES.match(column.header)
        if not (dates_unused_index or numbers_rows or is_known):
            suspects.append(column)
    return suspects


def _run_as_years(column: Column, values: np.ndarray) -> bool:
    """Whether most of a column's values step as years do: by 1 to 10, and between 1800 and 2200.

    Under a plain name for years, two digits will do, and any order.
    """
    is_named = column.role == "year" and bool(column.name.words & v.YEAR)
    earliest, longest_step = (0, np.inf) if is_named else (1800, 10)
    steps = np.abs(np.diff(values[(values >= earliest) & (values <= 2200)]))
    return bool(np.sum((steps > 0) & (steps <= longest_step)) > 0.5 * np.isfinite(values).sum())


def _are_apart(year: Cell, cell: Cell, their_year: float) -> bool:
    """Whether a cell's year is not the row's. 98 is 1998, and a season such as 1998/99 has either year."""
    gap = (their_year - (year_of(year) or 0)) % 100
    allowed = 1 if "season" in (dated(year)[1], dated(cell)[1]) else 0
    return min(gap, 100 - gap) > allowed
