"""Make sure that no row of data is lost, that each is a whole year, and that no cell has slipped."""

import re
from collections import Counter
from itertools import zip_longest

from lakevic.assessment.options import Choices
from lakevic.assessment.reading.cells import Row
from lakevic.assessment.reading.columns import Column, Layout
from lakevic.assessment.reading.names import mass_of, parse, words
from lakevic.assessment.reading.numerals import is_number
from lakevic.assessment.reading.table import Table
from lakevic.assessment.reading.years import dated, year_of
from lakevic.assessment.wording import one_line, quoted
from lakevic.errors import InputError

# The labels of rows that we know to hold no year's data.
_STATISTIC = re.compile(
    r"(?i)\b(?:(?:sub)?tot(?:al|als|ale|ales|aux)?|sum|somme|gesamt|jumla"
    r"|mean|average|avg|median|min|max|minimum|maximum|sd|moyenne|wastani)\b"
)


def check_widths(table: Table, layout: Layout) -> None:
    """Refuse text whose cells have slipped sideways, as an unquoted 1,083 makes them."""
    if not table.separator:
        return
    width, last = len(table.names), max(column.place for column in [layout.year, *layout.measured])
    shortest = min(len(row.cells) for row in layout.rows)
    for row in layout.rows:
        spare = row.cells[width:] if len(row.cells) == shortest else row.cells[last + 1 :]
        if len(row.cells) > width and any(map(is_number, spare)):
            advice = f"a number that holds {table.separator!r} needs quotation marks, and each column a name"
        elif table.separator == " " and len(row.cells) < width:
            advice = "write NA for a missing value, and put a name of two words in quotation marks"
        else:
            continue
        raise InputError(
            f"{table.noun} {row.number} ({one_line(row.at(layout.year.place))}) has {len(row.cells)} cells "
            f"for {width} columns: {advice}"
        )


def check_undated(table: Table, layout: Layout, choices: Choices) -> None:
    """Refuse, or warn of, rows that hold data but no year. Totals, notes and repeated headers just go."""
    for row in table.rows:
        cell, where = row.at(layout.year.place), f"{table.noun} {row.number}"
        if year_of(cell) is not None or _is_statistic(row, one_line(cell), layout.years):
            continue
        is_inside = layout.rows[0].number < row.number < layout.rows[-1].number
        numbers = sum(is_number(row.at(column.place)) for column in layout.measured)
        # A span of years labels a total.
        label = re.sub(r"^\d{4} ?[-–] ?\d{2,4}$", "", one_line(cell))
        if not numbers:
            if is_inside and _starts_anew(row, table, layout):
                raise InputError(f"{where} starts a second table, or another unit: keep one")
            # A row typed with another separator looks like a note, and at the end would not be missed.
            if re.match(r"\d{4}(?: ?[,;\t|] ?| +)\d[\d.,;\s|]*$", str(row.cells[0])):
                raise InputError(f"{where} ({quoted(row.cells[0])}) is not separated like the other rows")
        elif is_inside or re.search(r"\d", label) or (label and numbers > 1):
            _refuse_year(where, one_line(cell), layout.year, choices)
        else:
            layout.warnings.append(f"{where.capitalize()} has numbers but no year, and is left out.")


def _is_statistic(row: Row, label: str, years: set[int | None]) -> bool:
    """Whether a row is a total, a mean or the like. "2021 total to June" is none, if no other row is 2021."""
    is_new_year = re.match(r"\d{4}", label) and int(label[:4]) not in years
    return not is_new_year and _STATISTIC.search(str([label, row.cells[:3]])) is not None


def _starts_anew(row: Row, table: Table, layout: Layout) -> bool:
    """Whether a row of text gives a column that is used another role, or a unit that the header lacks."""
    in_header = set(words(" ".join(table.names)))
    for column in layout.measured:
        cell = str(row.at(column.place))
        news = set(words(f"{row.at(layout.year.place)} {cell}")) - in_header
        if parse(cell).role() not in ("", column.head) or mass_of(" ".join(news)):
            return True
    return False


def check_whole_years(table: Table, layout: Layout, choices: Choices) -> None:
    """Refuse a year whose form, day or month is not that of most others, as 31/03/2021 after 31/12/2020."""
    year = layout.year
    forms = (re.findall(r"\w+", dated(cell)[1]) for cell in year.cells)
    for parts in zip_longest(*forms):
        usual, count = Counter(parts).most_common(1)[0]
        for row, cell, part in zip(layout.rows, year.cells, parts, strict=True):
            if part != usual and 2 * count > len(parts):
                _refuse_year(f"{table.noun} {row.number}", one_line(cell), year, choices)


def _refuse_year(where: str, label: str, year: Column, choices: Choices) -> None:
    """Unless the row is outside the chosen years, where faults do not matter."""
    digits = re.search(r"\d{4}", label)
    if digits and not choices.includes(int(digits[0])):
        return
    found = f"{quoted(label)} for a year in column {quoted(year)}" if label else "no year"
    is_last = digits and all(int(digits[0]) >= (year_of(cell) or 0) for cell in year.cells)
    cure = f", or end before it with --to {int(digits[0]) - 1}" if digits and is_last else ""
    raise InputError(f"{where} has {found}. A row must be one whole year: correct it or delete it{cure}")
