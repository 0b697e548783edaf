"""Columns of years besides the table's own: an index that has one would be read out of step."""

import re

import numpy as np

from lakevic.assessment.reading.cells import Row
from lakevic.assessment.reading.names import names_an_index
from lakevic.assessment.reading.numerals import Cell, is_missing, is_season, rough_values, year_of
from lakevic.assessment.reading.table import Table
from lakevic.assessment.wording import one_line, quoted
from lakevic.errors import InputError

_PAPERWORK = re.compile(r"(?i)publi|source|referen|report|assess|updat|revis|enter|note|class")


def holds_years(table: Table, place: int) -> bool:
    """Whether a column steps through years, which may have fractions. A name for years lowers the bar."""
    rows, named = table.rows[: 2000 if len(table.names) < 20 else 100], table.roles[place] == "year"
    given = [cell for row in rows if not is_missing(cell := row.at(place))]
    years = np.array([year_of(cell) or value for cell, value in zip(given, rough_values(given), strict=True)])
    steps = np.diff(years[(years >= (0 if named else 1800)) & (years <= 2200)])
    if len(steps) < max(1, 0.7 * (len(given) - 1)):
        return False
    steady = any(np.mean((way * steps > 0) & (way * steps <= 10)) > 0.7 for way in (1, -1))
    return steady or (named and bool(np.mean(steps != 0) > 0.5))


def check_in_step(table: Table, rows: list[Row], year: int, others: list[int], used: list[int]) -> None:
    """Refuse a table in which one of the `used` columns may go by one of the `others`, and not by `year`."""
    ends = sorted([year, *others, len(table.names)])
    blocks = {other: range(other + 1, ends[ends.index(other) + 1]) for other in others}
    # Where each stands before an index, it is plain which columns it dates.
    leading = all(table.having(block, "cpue", "index") for block in blocks.values())
    for other, block in blocks.items():
        name = table.names[other]
        leads = [_lead(row.at(year), row.at(other), name) for row in rows]
        # The two ends of a fishing year, side by side before the data.
        beside = abs(other - year) == 1 and other < min(used) and not re.search(r"\d", name)
        harmless = (_PAPERWORK.search(name) or (beside and {*leads} in ({1}, {-1}))) and not names_an_index(
            name
        )
        if any(leads) and not harmless and not (leading and {*block}.isdisjoint(used)):
            row = rows[np.flatnonzero(leads)[0]]
            raise InputError(
                f"column {quoted(table.name(other))} has {one_line(row.at(other))} beside "
                f"{one_line(row.at(year))} in {quoted(table.name(year))}: put each value on the row of its "
                "own year, and keep one column of years"
            )


def _lead(ours: Cell, theirs: Cell, name: str) -> int:
    """By how many years a row's other year is later. A season spans two."""
    year, value = year_of(ours) or 0, year_of(theirs) or rough_values([theirs])[0]
    lead = int(value) - year if 1800 <= value <= 2200 else 0
    # Small numbers are years of two digits, or counted from 1 as the table's own may be.
    if year_of(theirs) and value < 100 and (year < 100 or names_an_index(name)):
        lead = (int(value) - year) % 100
    spanned = is_season(ours) != is_season(theirs) and lead == (1 if is_season(ours) else -1)
    return 0 if spanned else lead
