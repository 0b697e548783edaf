"""A table's columns, the flags that name them, and the two that label the rows: the year and the stock."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from lakevic.assessment.reading import names, numerals
from lakevic.assessment.reading import vocabulary as v
from lakevic.assessment.reading.cells import Row
from lakevic.assessment.reading.numerals import Cell, is_missing, is_value
from lakevic.assessment.reading.years import is_calendar_year, year_of
from lakevic.assessment.series import Floats
from lakevic.assessment.wording import listed, one_line, quoted
from lakevic.errors import InputError

# Enough rows to show how the columns are related.
_SAMPLED_ROWS = 300
_MOST_OFFERS = 6


@dataclass(eq=False)
class Column:
    """One column. As text it is its name, or its number if it has none."""

    place: int
    header: str
    is_unique: bool
    """Whether no other column has this header."""
    cells: list[Cell] = field(default_factory=list)
    """One for each row that has a year."""
    unit: str = ""
    """The unit that each cell had after its number, if any."""
    decimal: str = "."

    def __str__(self) -> str:
        return self.header or f"column {self.place + 1}"

    @property
    def name(self) -> names.Name:
        """The words of its header, and of any unit in its cells."""
        return names.parse(f"{self.header} ({self.unit})")

    @property
    def role(self) -> str:
        """The role of which it has a plain name, or ""."""
        return self.name.role()

    @property
    def head(self) -> str:
        """The role that its name speaks of, plainly or not, or ""."""
        return self.name.head()

    @property
    def mass(self) -> str:
        """Its unit of mass, spelt one way, or ""."""
        return names.mass_of(self.unit or self.header)

    @cached_property
    def sample(self) -> Floats:
        """The numbers in some of the rows, the same ones for every column."""
        return numerals.rough_values(self.cells[:: 1 + len(self.cells) // _SAMPLED_ROWS])

    def value(self, row: int, year: int) -> float:
        """The number in a row, or NaN if it is marked as missing."""
        cell = self.cells[row]
        value = numerals.value_of(cell, self.decimal)
        if math.isnan(value) and not is_missing(cell):
            fault = numerals.fault_of(cell)
            raise InputError(f"column {quoted(self)} has {quoted(cell)} in {year}, which is {fault}")
        return value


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
    unused: list[Column] = field(default_factory=list)
    """The columns of numbers that are left out, but for the catch's parts and copies."""
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def years(self) -> set[int | None]:
        """The years of all the rows, whatever their stock."""
        return set(map(year_of, self.year.cells))

    @property
    def measured(self) -> list[Column]:
        """The columns whose numbers are used."""
        return self.catches + self.indices + self.efforts

    @property
    def used(self) -> list[Column]:
        """Those, and the columns that label the rows."""
        return [self.year, *self.measured] + ([self.stock] if self.stock else [])


def having(columns: Iterable[Column], *roles: str) -> list[Column]:
    """Those columns that have a plain name for one of the roles."""
    return [column for column in columns if column.role in roles]


def own_words(catches: list[Column]) -> names.Words:
    """The words that say whose catch this is. They make "Cod CPUE" plain, once --catch names "Cod catch"."""
    each = [column.name.own_words() for column in catches]
    return names.Words.intersection(*each) if each else names.Words()


def _plainest(columns: list[Column]) -> list[Column]:
    """The year before the season or the date, the stock before the species, and then the shortest name."""

    def rank(column: Column) -> tuple[bool, bool, int]:
        words = column.name.words
        return not words & (v.YEAR | v.STOCK), not words & v.SEASON, len(words)

    lowest = min(map(rank, columns), default=None)
    return [column for column in columns if rank(column) == lowest]


def the_one(columns: list[Column], flag: str, condition: str) -> Column | None:
    """The only one of some columns, if there is any. Among several, `flag` must choose."""
    if len(columns) > 1:
        raise InputError(f"{listed(columns)} have equal claims.{offers(flag, columns, condition)}")
    return columns[0] if columns else None


def matches(wanted: str, candidates: Sequence[str]) -> list[int]:
    """The places of the names that a user means: the exact one, or the same but for case, unit and marks."""
    for form in (str, str.casefold, lambda name: names.bare(name).casefold()):
        found = [
            place for place, name in enumerate(candidates) if name and form(name) == form(one_line(wanted))
        ]
        if found:
            return found
    return []


def named(columns: list[Column], wanted: str, flag: str) -> Column:
    """The column that a flag gives, by its name or by its number from 1."""
    found = matches(wanted, [column.header for column in columns])
    found = found or [column.place for column in columns if str(column.place + 1) == wanted]
    if not found:
        raise InputError(f"{flag} {quoted(wanted)} is not a column; the columns are {listed(columns)}")
    if len(found) > 1:
        numbers = listed((place + 1 for place in found), str)
        raise InputError(f"{flag} {quoted(wanted)} names columns {numbers}: give the number of one")
    return columns[found[0]]


def flags(flag: str, columns: Iterable[Column]) -> str:
    """Flags to paste. A column goes by its number if a shell might change its name, or another shares it."""
    pasted = []
    for column in columns:
        safe = column.is_unique and re.fullmatch(r"\w[\w ()\[\]/.,'-]*", column.header)
        pasted.append(f'{flag} "{column}"' if safe else f"{flag} {column.place + 1}")
    return " ".join(pasted)


def offers(flag: str, columns: list[Column], condition: str, beside: Sequence[Column] = ()) -> str:
    """Sentences to end a message: each column's flag, with those of any `beside` it, and its `condition`."""
    return "".join(
        f" Add {flags(flag, [*beside, column])} if {quoted(column)} {condition}."
        for column in columns[:_MOST_OFFERS]
    )


def find_year(columns: list[Column], rows: list[Row]) -> Column:
    """The column that is named for years, or else one without a name that holds them."""
    holding = [
        column for column in columns if any(is_calendar_year(row.at(column.place)) for row in rows[:50])
    ]
    unnamed = [column for column in holding if column.header.casefold() in {"", "index", *v.CORNER}]
    best = _plainest(having(holding, "year") or having(columns, "year") or unnamed[:1])
    year = the_one(best, "--year", "holds the years")
    if year is None:
        cure = offers("--year", holding[:1], "holds the years") or " Name it with --year."
        raise InputError(f"no column among {listed(columns)} is plainly the year.{cure}")
    return year


def find_stock(columns: list[Column]) -> Column | None:
    """The column that is named for stocks, if there is one."""
    best = _plainest(list(filter(_labels_groups, having(columns, "stock"))))
    # A code and a long name that sort the rows alike are no rivals.
    groups = len(set(zip(*(column.cells for column in best), strict=True)))
    alike = all(len(set(column.cells)) == groups for column in best)
    return the_one(best[:1] if alike else best, "--stock-column", "names separate stocks")


def _labels_groups(column: Column) -> bool:
    """Whether a column can name stocks. One called "stock" with a new number each year cannot."""
    given = set(column.cells) - {""}
    return bool(given) and not (holds_numbers(column) and 2 * len(given) > len(column.cells))


def holds_numbers(column: Column) -> bool:
    """A formula counts, so that one with no stored result is refused by name."""
    return any(map(is_value, column.cells))


def counts_rows(column: Column, year: Column) -> bool:
    """Whether a column numbers the rows, even under the name "index", as pandas saves it."""
    if not re.fullmatch(r"(?i)index|idx|indice|unnamed.*|row|no\.?|s/?n|id|time|#?", column.header):
        return False
    numbers = np.unique(numerals.rough_values(column.cells))
    # Rows may have been taken out since they were numbered in front of the year.
    steps = np.diff(numbers) == 1 if column.place > year.place else numbers % 1 == 0
    return len(numbers) == len(column.cells) and bool(steps.all())
