"""Which column of a table is the year, the catch, the effort, the stock or an index."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from lakevic.assessment.options import Choices
from lakevic.assessment.reading import catches, names, years
from lakevic.assessment.reading.cells import Row
from lakevic.assessment.reading.numerals import (
    Cell,
    is_calendar_year,
    is_missing,
    is_number,
    rough_values,
    whole_number,
    without_unit,
    year_of,
)
from lakevic.assessment.reading.table import Table
from lakevic.assessment.reading.wording import listed, one_line, quoted
from lakevic.errors import InputError

MOST_INDICES = 100
MOST_YEARS = 1000
# Enough rows to show how the columns are related.
_SAMPLED_ROWS = 300


class LimitError(InputError):
    """Too many years or indices, which no further row can mend."""


@dataclass
class Columns:
    """The places of the columns that are read, and the rows that have a year."""

    year: int
    catches: list[int]
    """One column, or several to be summed."""
    indices: list[int]
    effort: int | None
    stock: int | None
    realigned: dict[int, int]
    """For an index with years of its own, their column."""
    rows: list[Row]
    warnings: list[str]
    numeric: list[int] = field(default_factory=list)
    """The columns of numbers that no flag names, apart from row numbers."""

    @property
    def measured(self) -> list[int]:
        """The columns whose numbers are used."""
        return [*self.catches, *self.indices, *([] if self.effort is None else [self.effort])]


def matches(wanted: str, candidates: list[str]) -> list[int]:
    """The places of the names that a user means: the exact one, or the same but for case, unit and marks."""
    for form in (str, str.casefold, lambda name: names.bare(name).casefold()):
        if found := [place for place, name in enumerate(candidates) if name and form(name) == form(wanted)]:
            return found
    return []


def assign(table: Table, choices: Choices) -> Columns:
    """Give each column its role: by the user's choices first, and then by its name and its numbers."""
    columns = _chosen(table, choices)
    taken = {columns.year, columns.stock, *columns.measured, *columns.realigned.values()}
    free = {p: [row.at(p) for row in columns.rows] for p in range(len(table.names)) if p not in taken}
    if columns.stock is None:
        columns.stock = _stock(table, free, choices.stock)
    columns.numeric = [
        place
        for place, cells in free.items()
        if _holds_numbers(cells) and not _counts_rows(table.names[place], cells, place < columns.year)
    ]
    _check_count(len(columns.indices or _having(table, columns.numeric, "cpue", "index")))
    if hollow := [place for place in _having(table, free, "cpue", "index") if place not in columns.numeric]:
        columns.warnings.append(
            f"Columns left out, as they hold no numbers or only count the rows: {table.listed(hollow)}."
        )
    other_years = years.other_years(table, [place for place in free if table.roles[place] != "catch"])
    _measure(table, columns, choices, other_years)
    if undated := {*columns.measured} - {*columns.realigned, *columns.catches}:
        years.check_in_step(table, columns.rows, columns.year, other_years, [*columns.catches, *undated])
    return columns


def _chosen(table: Table, choices: Choices) -> Columns:
    """The year, and the columns that flags give."""
    flags = {"--year": choices.year, "--stock-column": choices.stock_column, "--effort": choices.effort}
    year, stock, effort = (
        None if name is None else _named(table, name, flag) for flag, name in flags.items()
    )
    summed = [_named(table, name, "--catch") for name in choices.catch or ()]
    asked, effort = _asked_indices(table, choices, effort, [year, stock, *summed])
    own_years = {
        _named(table, index, "--index-year"): _named(table, own, "--index-year")
        for index, own in (choices.index_years or {}).items()
    }
    chosen = [place for place in (year, stock, effort, *summed, *asked) if place is not None]
    if twice := [place for place in chosen if chosen.count(place) > 1]:
        raise InputError(f"column {quoted(table.name(twice[0]))} is given two roles, or one role twice")
    if year is None:
        free = [place for place in range(len(table.names)) if place not in chosen]
        others = [place for place in free if place not in own_years.values()]
        year = _year(table, others if _having(table, others, "year") else free)
    rows = _dated_rows(table, year)
    warnings = [text for index, own in own_years.items() for text in years.realign(table, year, index, own)]
    return Columns(year, summed, asked, effort, stock, own_years, rows, warnings)


def _measure(table: Table, columns: Columns, choices: Choices, other_years: list[int]) -> None:
    """Enter the catch, the indices and the effort where no flag gave them, and say what is left out."""
    sample, asked = columns.rows[:: 1 + len(columns.rows) // _SAMPLED_ROWS], columns.indices
    values = {p: rough_values([row.at(p) for row in sample]) for p in columns.numeric + columns.measured}
    spare = {place: values[place] for place in columns.numeric if place not in (columns.stock, *other_years)}
    summed = columns.catches = columns.catches or [catches.find_catch(table, spare, asked)]
    catch = catches.total(table, {place: values[place] for place in summed})
    again = catches.catch_again(table, catch, {p: values[p] for p in [*spare, *asked] if p not in summed})
    left = [place for place in spare if place not in {*summed, *again}]
    if not choices.index:
        columns.indices = _having(table, left, "cpue", "index")
        if columns.effort is None and not _having(table, left, "cpue"):
            columns.effort = _best(table, _having(table, left, "effort"), "effort")
    unused = sorted({*columns.numeric} - {columns.stock, *columns.measured, *again})
    _check_indices(table, columns.indices, columns.effort, unused, again)
    like = [] if choices.index else catches.like_parts(table, catch, columns.indices, values)
    more = [place for place in unused if names.may_add_to(table.names[summed[0]], table.names[place])]
    notes = {
        "Columns of numbers left out (--index chooses the indices)": unused,
        "Columns left out, as they are the catch again or add up to it": sorted(again - {*asked}),
        "Fitted as indices, though they are the catch again or add up to it": sorted(again & {*asked}),
        "Fitted as indices, though they move like parts of the catch (--index chooses the indices)": like,
        "Not counted in the catch (repeat --catch to sum columns)": [] if choices.catch else more,
    }
    columns.warnings += [f"{note}: {table.listed(places)}." for note, places in notes.items() if places]


def _having(table: Table, places: Iterable[int], *roles: str) -> list[int]:
    return [place for place in places if table.roles[place] in roles]


def _named(table: Table, wanted: str, flag: str) -> int:
    """The column that a flag gives, by its name or by its number from 1."""
    found = matches(one_line(wanted), table.names)
    if not found and re.fullmatch(r"[0-9]{1,4}", wanted) and 1 <= int(wanted) <= len(table.names):
        return int(wanted) - 1
    if not found:
        raise InputError(f"{flag} {quoted(wanted)} is not a column; the columns are {table.listed()}")
    if len(found) > 1:
        numbers = " and ".join(str(place + 1) for place in found[:5])
        raise InputError(f"{flag} {quoted(wanted)} names columns {numbers}: give the number of one")
    return found[0]


def _asked_indices(
    table: Table, choices: Choices, effort: int | None, taken: list[int | None]
) -> tuple[list[int], int | None]:
    """The columns of --index, and the effort, which may be asked for by its name or as "cpue"."""
    efforts = _having(table, (place for place in range(len(table.names)) if place not in taken), "effort")
    asked: list[int] = []
    for name in choices.index or ():
        if name.casefold() == "cpue" and not matches(name, table.names) and (efforts or effort is not None):
            effort = _best(table, efforts, "effort") if effort is None else effort
        elif (place := _named(table, name, "--index")) in efforts and effort is None:
            effort = place
        elif place not in (*asked, effort):
            asked.append(place)
    return asked, effort


def _best(table: Table, places: list[int], role: str) -> int | None:
    """The one column that is plainly meant, among those whose names allow a role."""
    best = table.plainest(places)
    if len(best) > 1:
        raise InputError(
            f"the {role} could be any of the columns {table.listed(best)}: "
            f"choose one, by name or number, with --{role.replace('stock', 'stock-column')}"
        )
    return best[0] if best else None


def _year(table: Table, places: list[int]) -> int:
    top = table.rows[:50]
    count = {place: sum(is_calendar_year(row.at(place)) for row in top) for place in places}
    named = _having(table, places, "year")
    unnamed = [
        place for place in places if table.names[place] in ("", "index") and 2 * count[place] > len(top)
    ]
    year = _best(table, [place for place in named if count[place]] or named or unnamed[:1], "year")
    if year is None:
        raise InputError(f"no year column is among {table.listed()}: name it with --year")
    return year


def _stock(table: Table, cells: dict[int, list[Cell]], wanted: str | None) -> int | None:
    """The column named for stocks, or else the one that holds the stock that is asked for."""
    named = [place for place in _having(table, cells, "stock") if _labels_groups(cells[place])]
    best = table.plainest(named) or [place for place in cells if wanted and wanted in cells[place]]
    # A code and a long name that sort the rows alike are no rivals.
    groups = len(set(zip(*(cells[place] for place in best), strict=True)))
    alike = all(len(set(cells[place])) == groups for place in best)
    return _best(table, best[:1] if alike else best, "stock")


def _dated_rows(table: Table, year: int) -> list[Row]:
    rows, seen = [], set()
    for row in table.rows:
        if (value := year_of(row.at(year))) is not None:
            rows.append(row)
            seen.add(value)
            if len(seen) > MOST_YEARS:
                raise LimitError(f"column {quoted(table.name(year))} has more than the limit of 1,000 years")
    if not rows:
        examples = listed(cell for row in table.rows[:3] if (cell := row.at(year)) != "")
        raise InputError(f"column {quoted(table.name(year))} holds no years: {examples or 'it is blank'}")
    return rows


def _holds_numbers(cells: list[Cell]) -> bool:
    """A formula counts, so that one with no stored result is refused by name."""
    return any(is_number(cell) or str(cell).startswith("=") for cell in without_unit(cells)[0])


def _counts_rows(name: str, cells: list[Cell], before_year: bool) -> bool:
    """Whether a column numbers the rows, even under the name "index", as pandas saves it."""
    if names.role_of(name) != "other" and name.casefold() not in ("index", "idx", "indice"):
        return False
    numbers = sorted({number for cell in cells if (number := whole_number(cell)) is not None})
    if len(numbers) < len(cells):
        return False
    in_order = numbers == [whole_number(cell) for cell in cells]
    unbroken = numbers[-1] - numbers[0] == len(numbers) - 1
    return (unbroken and (numbers[0] in (0, 1) or before_year)) or (before_year and (in_order or not name))


def _labels_groups(cells: list[Cell]) -> bool:
    """Whether a column can name stocks. One called "stock" with a new number each year cannot."""
    given = [cell for cell in cells if cell != ""]
    measured = all(is_number(cell) or is_missing(cell) for cell in given) and 2 * len(set(given)) > len(cells)
    return bool(given) and not measured


def _check_count(count: int) -> None:
    if count > MOST_INDICES:
        raise LimitError(f"the table has {count} indices, and the limit is {MOST_INDICES}")


def _check_indices(
    table: Table, indices: list[int], effort: int | None, unused: list[int], again: set[int]
) -> None:
    _check_count(count := len(indices) + (effort is not None))
    if not count and unused:
        raise InputError(
            f"no column is named as an index or as effort; the other columns of numbers are "
            f"{table.listed(unused)}: choose with --index or --effort"
        )
    if not count:
        why = f" (the numbers in {table.listed(sorted(again))} are the catch or its parts)" if again else ""
        raise InputError(
            f"no index or effort column with numbers is among {table.listed()}{why}, "
            "and catches alone cannot be fitted"
        )
    used = [table.name(place) for place in indices]
    if twice := [name for name in used if used.count(name) > 1]:
        raise InputError(
            f"two index columns are named {quoted(twice[0])}: rename one, or give --index its number"
        )
