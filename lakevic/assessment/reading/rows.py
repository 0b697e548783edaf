"""Sort a table's rows into stocks, and make sure that no row of data is lost or misplaced."""

import re
import unicodedata
from collections import defaultdict
from functools import lru_cache

from lakevic.assessment.reading.cells import Row
from lakevic.assessment.reading.columns import Columns, matches
from lakevic.assessment.reading.names import is_statistic, role_of, unmarked
from lakevic.assessment.reading.numerals import is_number, year_of
from lakevic.assessment.reading.table import Table
from lakevic.assessment.wording import listed, one_line, quoted
from lakevic.errors import InputError


def check_widths(table: Table, columns: Columns) -> None:
    """Refuse text whose cells have slipped sideways, as an unquoted 1,083 makes them."""
    separator, width = table.grid.separator, len(table.names)
    if separator is None:
        return
    last = max(columns.year, *columns.measured)
    shortest = min(len(row.cells) for row in columns.rows)
    for row in columns.rows:
        spare = row.cells[width:] if len(row.cells) == shortest else row.cells[last + 1 :]
        if len(row.cells) > width and any(map(is_number, spare)):
            advice = f"a number that holds {separator!r} needs quotation marks, and each column a name"
        elif separator == " " and len(row.cells) <= last:
            advice = "write NA for a missing value"
        else:
            continue
        raise InputError(
            f"{table.place(row)} ({one_line(row.at(columns.year))}) has {len(row.cells)} cells "
            f"for {width} columns: {advice}"
        )


def undated_rows(table: Table, columns: Columns) -> list[str]:
    """Warn of, or refuse, rows that hold data but no year. Totals, notes and repeated headers just go."""
    measured = [*columns.catches, *columns.indices]
    first, last = columns.rows[0].number, columns.rows[-1].number
    warnings = []
    for row in table.rows:
        label = one_line(row.at(columns.year))
        if year_of(row.at(columns.year)) is not None or any(
            is_statistic(str(c)) for c in (label, *row.cells[:3])
        ):
            continue
        if _is_other_header(table, row, columns) and first < row.number < last:
            raise InputError(f"{table.place(row)} starts a second table with other columns: keep one table")
        if not any(is_number(row.at(place)) for place in measured):
            _check_uncut(table, row)
        elif first < row.number < last or re.search(r"\d", re.sub(r"\d{4} ?[-–] ?\d{2,4}", "", label)):
            found = f"{quoted(label)} for a year" if label else "no year"
            raise InputError(f"{table.place(row)} has {found} in column {quoted(table.name(columns.year))}")
        else:
            warnings.append(f"{table.place(row).capitalize()} has numbers but no year, and is left out.")
    return warnings


def _is_other_header(table: Table, row: Row, columns: Columns) -> bool:
    roles = [role_of(one_line(cell)) for cell in row.cells]
    used = [columns.year, *columns.catches, *columns.indices]
    repeats = all(
        matches(one_line(row.at(place)), [table.names[place]]) for place in used if table.names[place]
    )
    return "year" in roles and "catch" in roles and not repeats


def _check_uncut(table: Table, row: Row) -> None:
    """A row typed with another separator looks like a note, and at the table's end would not be missed."""
    if re.match(r"\d{4}(?: ?[,;\t|] ?| +)\d[\d.,;\s|]*$", str(row.cells[0])):
        raise InputError(f"{table.place(row)} ({quoted(row.cells[0])}) is not separated like the other rows")


def by_stock(table: Table, columns: Columns, wanted: str | None) -> dict[str | None, list[int]]:
    """The places in `columns.rows` of each stock's rows, or of the wanted stock's alone."""
    if columns.stock is None:
        if wanted is not None:
            raise InputError(
                f"--stock {quoted(wanted)} needs a column of stocks: name it with --stock-column"
            )
        return {None: list(range(len(columns.rows)))}
    spellings: dict[str, str] = {}
    stocks: dict[str, list[int]] = defaultdict(list)
    for place, label in enumerate(_labels(table, columns, columns.stock)):
        stocks[spellings.setdefault(_key(label), label)].append(place)
    if wanted is None:
        return dict(stocks.items())
    name = spellings.get(_key(one_line(wanted)))
    if name is None:
        raise InputError(f"there is no stock {quoted(wanted)}; the stocks are {listed(stocks)}")
    return {name: stocks[name]}


@lru_cache(maxsize=1024)
def _key(label: str) -> str:
    """A slip of case, a full stop or a footnote mark does not make another stock."""
    return unicodedata.normalize("NFKC", unmarked(label)).casefold().rstrip(". ")


def _labels(table: Table, columns: Columns, stock: int) -> list[str]:
    """Each row's stock. A name that is written once, as in merged cells, holds for the rows below it."""
    labels = [one_line(row.at(stock)) for row in columns.rows]
    given = [label for label in labels if label]
    for place, row in enumerate(columns.rows):
        if not labels[place]:
            if place == 0 or (
                labels[place - 1] and place == labels.index("") and len(set(given)) < len(given)
            ):
                raise InputError(
                    f"{table.place(row)} ({year_of(row.at(columns.year))}) has no name "
                    f"in column {quoted(table.name(stock))}"
                )
            labels[place] = labels[place - 1]
    return labels
