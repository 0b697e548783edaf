"""Columns of years besides the table's own: an index that has one would be read out of step."""

import re

from lakevic.assessment.reading.cells import Row
from lakevic.assessment.reading.evidence import runs_like_years
from lakevic.assessment.reading.names import is_about_records, is_statistic, names_an_index
from lakevic.assessment.reading.numerals import Cell, is_number, is_season, rough_values, year_of
from lakevic.assessment.reading.table import Table
from lakevic.assessment.reading.wording import listed_years, one_line, quoted
from lakevic.errors import InputError

_SAMPLED_ROWS = 2000


def other_years(table: Table, places: list[int]) -> list[int]:
    """Those of some columns that hold years."""
    rows = table.rows[: _SAMPLED_ROWS if len(places) < 20 else 100]
    return [
        place
        for place in places
        if runs_like_years([row.at(place) for row in rows], named=table.roles[place] == "year")
    ]


def check_in_step(table: Table, rows: list[Row], year: int, others: list[int], used: list[int]) -> None:
    """Refuse a table in which one of the `used` columns may go by one of the `others`, and not by `year`."""
    ends = sorted([year, *others, len(table.names)])
    blocks = {other: range(other + 1, ends[ends.index(other) + 1]) for other in others}
    # Where each stands before an index, it is plain which columns it dates.
    leading = all({"cpue", "index"} & {table.roles[place] for place in block} for block in blocks.values())
    for other, block in blocks.items():
        name = table.names[other]
        if (is_about_records(name) and not names_an_index(name)) or (leading and not {*block} & {*used}):
            continue
        leads = [_lead(row.at(year), row.at(other), name) for row in rows]
        # The two ends of a fishing year, side by side before the data.
        beside = abs(other - year) == 1 and other < min(used) and not re.search(r"\d", name)
        if beside and {*leads} in ({1}, {-1}) and not names_an_index(name):
            continue
        for row in (row for row, lead in zip(rows, leads, strict=True) if lead):
            raise InputError(
                f"column {quoted(table.name(other))} has {one_line(row.at(other))} beside "
                f"{one_line(row.at(year))} in {quoted(table.name(year))}: put each value on the row of its "
                f"year, or give an index these years with --index-year INDEX={other + 1}"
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


def realign(table: Table, year: int, index: int, own: int) -> list[str]:
    """Move each value of an index from the row of its `own` year to that of `year`, and warn of any lost."""
    values = {}
    for row in table.rows:
        when = year_of(row.at(own))
        if when is not None and when not in values:
            values[when] = row.at(index)
        elif is_number(row.at(index)) and not any(is_statistic(str(cell)) for cell in row.cells):
            fault = "no whole year" if when is None else f"{when} again"
            raise InputError(f"{table.place(row)} has {fault} in column {quoted(table.name(own))}")
    for row in table.rows:
        row.cells.extend([""] * (index + 1 - len(row.cells)))
        row.cells[index] = values.pop(year_of(row.at(year)) or -1, "")
    lost = listed_years(when for when, value in values.items() if is_number(value))
    return [f"Left out {quoted(table.name(index))} in {lost}: there is no catch then."] if lost else []
