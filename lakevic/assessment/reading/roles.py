"""Which columns are fitted: the catch, the effort and the indices. What is in doubt is refused."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from lakevic.assessment.options import Choices, as_names
from lakevic.assessment.reading import names, rows
from lakevic.assessment.reading.cells import Row
from lakevic.assessment.reading.columns import (
    Column,
    counts_rows,
    find_stock,
    find_year,
    flags,
    having,
    holds_numbers,
    matches,
    named,
    plainest,
    the_one,
)
from lakevic.assessment.reading.numerals import without_unit
from lakevic.assessment.reading.sums import is_copy, parts
from lakevic.assessment.reading.table import Table
from lakevic.assessment.series import Floats
from lakevic.assessment.wording import listed, quoted
from lakevic.errors import InputError

MOST_INDICES = 100
# Each search for a sum is costly.
_MOST_TOTALS = 20
_NAME_THE_CATCH = "name the whole catch with --catch, by name or number, or repeat --catch to sum several"


@dataclass
class Layout:
    """A table's columns by what they are read as."""

    columns: list[Column]
    """All of them."""
    rows: list[Row]
    """Those that have a year."""
    year: Column
    stock: Column | None
    catches: list[Column]
    """One column, or several to be summed."""
    indices: list[Column]
    efforts: list[Column]
    """One column, or none."""
    warnings: list[str]

    @property
    def measured(self) -> list[Column]:
        """The columns whose numbers are used."""
        return self.catches + self.indices + self.efforts


def lay_out(table: Table, choices: Choices) -> Layout:
    """Give each column its role: by the user's flags first, and then by its name."""
    columns = [Column(place, name, names.role_of(name)) for place, name in enumerate(table.names)]

    def given(flag: str, wanted: object) -> list[Column]:
        return [named(columns, name, flag) for name in as_names(wanted)]

    years, stocks = given("--year", choices.year), given("--stock-column", choices.stock_column)
    catches, efforts = given("--catch", choices.catch), given("--effort", choices.effort)
    indices, efforts = _asked_indices(columns, choices, efforts)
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

    layout = Layout(columns, dated, year, stock, catches, indices, efforts, [])
    numeric = [column for column in free if holds_numbers(column) and not counts_rows(column, year)]
    count = len(indices or having(numeric, "cpue", "index"))
    if count > MOST_INDICES:
        raise rows.LimitError(f"the table has {count} indices, and the limit is 100")
    blank = [column for column in having(free, "cpue", "index") if column not in numeric]
    _warn(layout, "Columns left out, as they hold no numbers or only count the rows", blank)
    _choose(layout, numeric, choices)
    return layout


def _asked_indices(
    columns: list[Column], choices: Choices, efforts: list[Column]
) -> tuple[list[Column], list[Column]]:
    """The columns of --index, and the effort, whose CPUE may be asked for by its name or as "cpue"."""
    indices = []
    for name in as_names(choices.index):
        column = None
        if name.casefold() == "cpue" and not matches(name, [column.header for column in columns]):
            column = the_one(efforts or having(columns, "effort"), "--effort")
        column = column or named(columns, name, "--index")
        if column in efforts or (column.role == "effort" and not efforts):
            efforts = [column]
        else:
            indices.append(column)
    return indices, efforts


def _choose(layout: Layout, numeric: list[Column], choices: Choices) -> None:
    """Take the catch, the indices and the effort from the `numeric` columns, where no flag gave them."""
    layout.catches = layout.catches or [_find_catch(numeric)]
    spare = [column for column in numeric if column not in layout.catches]
    again = _catch_again(layout.catches, spare + layout.indices)
    _warn(
        layout,
        "Fitted as indices, though they are the catch again or add up to it",
        again & {*layout.indices},
    )
    _warn(layout, "Columns left out, as they are the catch again or add up to it", again & {*spare})
    spare = [column for column in spare if column not in again]
    if not choices.catch:
        _check_whole(layout.catches[0], spare)
    if not choices.index:
        _find_indices(layout, spare)
    unused = [column for column in spare if column not in layout.measured]
    _warn(layout, "Columns of numbers left out (--index chooses the indices; --catch sums catches)", unused)

    if not layout.indices + layout.efforts:
        raise InputError(
            f"among {listed(layout.columns)}, no column but the catch or its parts is named as an index or "
            "as effort, and holds numbers. Catches alone cannot be fitted: choose with --index or --effort"
        )
    headers = list(map(str, layout.indices))
    for name in headers:
        if headers.count(name) > 1:
            raise InputError(f"two index columns are named {quoted(name)}: rename one, or give its number")


def _samples(columns: list[Column]) -> dict[Column, Floats]:
    return {column: column.sample for column in columns}


def _find_catch(numeric: list[Column]) -> Column:
    """The column with the plainest name for a catch, or among equals the one that is the sum of the rest."""
    best = plainest(having(numeric, "catch"))
    if not best:
        raise InputError(f"no catch is among the columns of numbers {listed(numeric)}: {_NAME_THE_CATCH}")
    for column in best[-_MOST_TOTALS:]:
        if best == [column] or {*best} <= {column, *parts(column.sample, _samples(numeric))}:
            return column
    raise InputError(f"the catch could be any of the columns {listed(best)}: {_NAME_THE_CATCH}")


def _check_whole(catch: Column, others: list[Column]) -> None:
    """Refuse the catch of a place or a gear beside others of the kind, or beside a total that holds it."""
    kinds = names.spelling(catch.header)
    if "o" in kinds or not names.qualifiers(catch.header):
        return
    for other in others[:_MOST_TOTALS]:
        fellow = re.search("[pgt]", kinds) and re.fullmatch("m*[pg][pgom]*", names.spelling(other.header))
        if fellow or catch in parts(other.sample, _samples([catch, *others])):
            raise InputError(
                f"{quoted(catch)} may be only part of the catch, beside {quoted(other)}: {_NAME_THE_CATCH}"
            )


def _catch_again(catches: list[Column], others: list[Column]) -> set[Column]:
    """The columns that are the catch in another unit, or its parts or percentages. No CPUE is."""
    for column in catches[-_MOST_TOTALS:]:
        twice = parts(column.sample, _samples(catches))
        if twice:
            its_parts = listed(part for part in catches if part in twice)
            raise InputError(f"{quoted(column)} is already the sum of {its_parts}: give --catch it or them")
    catch = np.nansum([column.sample for column in catches], axis=0)
    amounts = [column for column in others if column.role not in ("cpue", "effort")]
    shares = parts(catch, _samples(amounts)) | parts(np.full_like(catch, 100), _samples(amounts))
    return shares | {column for column in amounts if is_copy(column.sample, catch)}


def _find_indices(layout: Layout, spare: list[Column]) -> None:
    """Take the columns whose names plainly measure this stock, and refuse if any other only might."""
    own = names.qualifiers(layout.catches[0].header)
    for column in having(spare, "doubtful"):
        # "Perch CPUE" is plain beside "Perch catch".
        role = names.role_of(column.header, own)
        column.role = role if role in ("cpue", "index") else column.role
    doubtful = having(spare, "doubtful")
    # Beside "Gillnet", a bare "Trawl" is as likely to be a gear's catch.
    if any("g" in names.spelling(column.header) for column in doubtful):
        doubtful += [column for column in spare if names.spelling(column.header) == "t"]
    layout.indices = [column for column in having(spare, "cpue", "index") if column not in doubtful]
    if not layout.efforts and not having(spare, "cpue"):
        effort = the_one(having(spare, "effort"), "--effort")
        if effort:
            # The whole catch over one country's or one gear's effort is no CPUE.
            (layout.efforts if names.qualifiers(effort.header) <= own else doubtful).append(effort)
    if doubtful:
        sure = layout.efforts + layout.indices
        without = flags("--index", sure, layout.columns)
        raise InputError(
            f"the name does not plainly say that this stock is measured by {listed(doubtful)}. "
            + f"To fit without, add: {without} . " * bool(sure)
            + f"To fit with, add: {flags('--index', sure + doubtful, layout.columns)}"
        )


def _warn(layout: Layout, note: str, columns: Collection[Column]) -> None:
    if columns:
        layout.warnings.append(f"{note}: {listed(filter(columns.__contains__, layout.columns))}.")
