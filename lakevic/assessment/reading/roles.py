"""Give each column its role: by the user's flags first, and then by its name."""

from collections.abc import Collection

from lakevic.assessment.options import Choices, as_names
from lakevic.assessment.reading import rows
from lakevic.assessment.reading.catch import catch_again, find_catch
from lakevic.assessment.reading.columns import (
    Column,
    Layout,
    counts_rows,
    find_stock,
    find_year,
    having,
    holds_numbers,
    matches,
    named,
    offers,
    own_words,
    the_one,
)
from lakevic.assessment.reading.indices import IS_THE_EFFORT, cures, take_plain
from lakevic.assessment.reading.numerals import without_unit
from lakevic.assessment.reading.table import Table
from lakevic.assessment.wording import listed, quoted
from lakevic.errors import InputError

MOST_INDICES = 100


def lay_out(table: Table, choices: Choices) -> Layout:
    """Find the year and the stock, then the catch, and then what measures the stock."""
    columns = [Column(place, name, table.names.count(name) == 1) for place, name in enumerate(table.names)]

    def given(flag: str, wanted: object) -> list[Column]:
        return [named(columns, name, flag) for name in as_names(wanted)]

    years, stocks = given("--year", choices.year), given("--stock-column", choices.stock_column)
    catches, efforts = given("--catch", choices.catch), given("--effort", choices.effort)
    indices, efforts = _asked_indices(columns, choices, catches, efforts)
    chosen = years + stocks + catches + efforts + indices
    for column in chosen:
        if chosen.count(column) > 1:
            raise InputError(f"column {quoted(column)} is given two roles, or one role twice")
    free = [column for column in columns if column not in chosen]

    year = years[0] if years else find_year(free, table.rows)
    dated = rows.with_a_year(table, year)
    for column in columns:
        column.cells = [row.at(column.place) for row in dated]
    stock = stocks[0] if stocks else find_stock(free)
    rows.check_repeats(year, stock)
    free = [column for column in free if column not in (year, stock)]
    for column in free + catches + efforts + indices:
        column.cells, column.unit = without_unit(column.cells)

    layout = Layout(columns, dated, year, stock, catches, indices, efforts)
    numeric = [column for column in free if holds_numbers(column) and not counts_rows(column, year)]
    count = len(indices or having(numeric, "cpue", "index"))
    if count > MOST_INDICES:
        raise rows.LimitError(f"the table has {count} indices, and the limit is 100")
    blank = [column for column in having(free, "cpue", "index") if column not in numeric]
    _warn(layout, "Columns left out, as they hold no numbers or only count the rows", blank)
    _choose(layout, numeric, choices)
    return layout


def _asked_indices(
    columns: list[Column], choices: Choices, catches: list[Column], efforts: list[Column]
) -> tuple[list[Column], list[Column]]:
    """The columns of --index, and the effort, whose CPUE may be asked for by its name or as "cpue"."""
    may_be_effort = efforts or [column for column in columns if column.head == "effort"]
    indices = []
    for name in as_names(choices.index):
        column = None
        if name.casefold() == "cpue" and not matches(name, [column.header for column in columns]):
            column = the_one(may_be_effort, "--effort", IS_THE_EFFORT)
        column = column or named(columns, name, "--index")
        if column not in may_be_effort:
            indices.append(column)
        elif column in efforts or column.name.role(own_words(catches)) == "effort":
            efforts = may_be_effort = [column]
        else:  # One reading would turn the other upside down.
            raise InputError(
                f"{quoted(column)} may be the effort or an index. As an index, it needs another name."
                + offers("--effort", [column], IS_THE_EFFORT)
            )
    return indices, efforts


def _choose(layout: Layout, numeric: list[Column], choices: Choices) -> None:
    """Take the catch, the indices and the effort from the `numeric` columns, where no flag gave them."""
    layout.catches = layout.catches or [find_catch(numeric)]
    spare = [column for column in numeric if column not in layout.catches]
    again = catch_again(layout.catches, spare + layout.indices)
    reason = "they are the catch again or add up to it"
    _warn(layout, f"Fitted as indices, though {reason}", again & {*layout.indices})
    _warn(layout, f"Columns left out, as {reason}", again & {*spare})
    if not choices.index:
        take_plain(layout, spare, again)
    layout.unused = [column for column in spare if column not in again and column not in layout.measured]

    if not layout.indices + layout.efforts:
        raise InputError(
            f"among {listed(layout.columns)}, no column but the catch or its parts is plainly an index of "
            f"this stock or its effort, and catches alone cannot be fitted.{cures(layout.unused, [])}"
        )
    headers = list(map(str, layout.indices))
    for name in headers:
        if headers.count(name) > 1:
            raise InputError(f"two index columns are named {quoted(name)}: rename one, or give its number")


def _warn(layout: Layout, note: str, columns: Collection[Column]) -> None:
    if columns:
        layout.warnings.append(f"{note}: {listed(filter(columns.__contains__, layout.columns))}.")
