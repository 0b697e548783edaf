"""The unit of the catch, and columns that say that a unit changes from row to row."""

import re

from lakevic.assessment.reading.names import mass_of, spelling, unit_of, words
from lakevic.assessment.reading.numerals import is_missing, is_number
from lakevic.assessment.reading.roles import Layout
from lakevic.assessment.wording import listed, one_line, quoted
from lakevic.errors import InputError

_UNIT_WORDS = {
    "unit",
    "units",
    "unite",
    "unites",
    "unidad",
    "einheit",
    "kipimo",
    "uom",
    "scale",
    "multiplier",
}


def catch_unit(layout: Layout) -> str:
    """The unit in the catch's cells or its name. Columns that are summed must agree on it."""
    units = [column.unit or unit_of(column.header) for column in layout.catches]
    if len(set(map(mass_of, units)) - {""}) > 1:
        raise InputError(f"--catch cannot sum {listed(layout.catches)}: put them in one unit")
    return max(units)


def check_units(layout: Layout, rows: list[int]) -> None:
    """Refuse a stock's `rows` if they give two units, in a column named for units or among notes."""
    for column in layout.columns:
        kinds = spelling(column.header)
        if column in (layout.stock, layout.year, *layout.measured):
            continue
        # The unit of a price is no matter.
        for_units = _UNIT_WORDS & {*words(column.header)} and not re.search("[x/]", kinds)
        units = {}
        for cell in {one_line(column.cells[row]) for row in rows if not is_missing(column.cells[row])}:
            if for_units or (not is_number(cell) and re.fullmatch("[cqe]?m+(?:/?[ua])*", spelling(cell))):
                units[tuple(words(cell))] = cell
        # A unit that is given only where it departs from the header's.
        if units and column.cells[rows[0]] == "" and not re.search("[qibvte]", kinds):
            units[tuple(words(catch_unit(layout)))] = catch_unit(layout)
        if len(units) > 1:
            raise InputError(
                f"column {quoted(column)} gives more than one unit ({listed(sorted(units.values()))}): "
                "convert the values to one, and delete the column"
            )
