"""Which column of a table is the year, the catch, the effort, the stock or an index."""

import re
from dataclasses import dataclass

from lakevic.assessment.options import Choices
from lakevic.assessment.reading import catches, names, numerals, years
from lakevic.assessment.reading.cells import Row
from lakevic.assessment.reading.numerals import Cell, is_calendar_year, is_missing, is_number, year_of
from lakevic.assessment.reading.table import Table
from lakevic.assessment.wording import listed, one_line, quoted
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
    rows: list[Row]
    warnings: list[str]
    numeric: list[int]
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
    flags = {"--year": choices.year, "--stock-column": choices.stock_column, "--effort": choices.effort}
    year, stock, effort = (
        None if name is None else _named(table, name, flag) for flag, name in flags.items()
    )
    summed = [_named(table, name, "--catch") for name in choices.catch or ()]
    asked, effort = _asked_indices(table, choices, effort, [year, stock, *summed])
    chosen = [place for place in (year, stock, effort, *summed, *asked) if place is not None]
    if twice := [place for place in chosen if chosen.count(place) > 1]:
        raise InputError(f"column {quoted(table.name(twice[0]))} is given two roles, or one role twice")
    places = [place for place in range(len(table.names)) if place not in chosen]
    if not summed and not table.having(places, "catch") and (taken := table.having(asked, "catch")):
        raise InputError(
            f"--index {table.listed(taken)} names the catch; if another column is that, give --catch"
        )
    year = _year(table, places) if year is None else year
    rows = _dated_rows(table, year)
    free = {place: [row.at(place) for row in rows] for place in places if place != year}
    stock = _stock(table, free, choices.stock) if stock is None else stock
    numeric = [
        p
        for p, cells in free.items()
        if _holds_numbers(cells) and not _counts_rows(table.names[p], cells, p < year)
    ]
    named = table.having(free, "cpue", "index")
    _check_count(len(asked or {*named} & {*numeric}))
    dates = [place for place in free if table.roles[place] != "catch" and years.holds_years(table, place)]
    columns = Columns(year, summed, asked, effort, stock, rows, [], numeric)
    notes = {"Columns left out, as they hold no numbers or only count the rows": {*named} - {*numeric}}
    notes |= _measure(table, columns, choices, dates)
    columns.warnings = [
        f"{note}: {table.listed(sorted(places))}." for note, places in notes.items() if places
    ]
    years.check_in_step(table, rows, year, dates, columns.measured)
    return columns


def _measure(table: Table, columns: Columns, choices: Choices, dates: list[int]) -> dict[str, set[int]]:
    """Enter the catch, the indices and the effort where no flag gave them, and say what is in doubt."""
    sample, asked = columns.rows[:: 1 + len(columns.rows) // _SAMPLED_ROWS], columns.indices
    values = {
        p: numerals.rough_values([row.at(p) for row in sample]) for p in columns.numeric + columns.measured
    }
    spare = {place: values[place] for place in columns.numeric if place not in (columns.stock, *dates)}
    summed = columns.catches = columns.catches or [catches.find_catch(table, spare)]
    catch = catches.total(table, {place: values[place] for place in summed})
    again = catches.catch_again(table, catch, {p: values[p] for p in [*spare, *asked] if p not in summed})
    left = [place for place in spare if place not in {*summed, *again}]
    if not choices.index:
        columns.indices = table.having(left, "cpue", "index")
        if columns.effort is None and not table.having(left, "cpue"):
            columns.effort = _best(table, table.having(left, "effort"), "effort")
    unused = {*columns.numeric} - {columns.stock, *columns.measured, *again}
    _check_indices(table, columns, sorted(unused), sorted(again))
    like = [] if choices.index else catches.like_parts(table, catch, columns.indices, values)
    more = {place for place in unused if names.may_add_to(table.names[summed[0]], table.names[place])}
    return {
        "Columns of numbers left out (--index chooses the indices)": unused,
        "Columns left out, as they are the catch again or add up to it": again - {*asked},
        "Fitted as indices, though they are the catch again or add up to it": again & {*asked},
        "Fitted as indices, though they may be parts of the catch (--index chooses the indices)": {*like},
        "Not counted in the catch (repeat --catch to sum columns)": set() if choices.catch else more,
    }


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
    efforts = table.having((place for place in range(len(table.names)) if place not in taken), "effort")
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
    named = table.having(places, "year")
    unnamed = [
        place for place in places if table.names[place] in ("", "index") and 2 * count[place] > len(top)
    ]
    year = _best(table, [place for place in named if count[place]] or named or unnamed[:1], "year")
    if year is None:
        raise InputError(f"no year column is among {table.listed()}: name it with --year")
    return year


def _stock(table: Table, cells: dict[int, list[Cell]], wanted: str | None) -> int | None:
    """The column named for stocks, or else the one that holds the stock that is asked for."""
    named = [place for place in table.having(cells, "stock") if _labels_groups(cells[place])]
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
    return any(is_number(cell) or str(cell).startswith("=") for cell in numerals.without_unit(cells)[0])


def _counts_rows(name: str, cells: list[Cell], before_year: bool) -> bool:
    """Whether a column numbers the rows, even under the name "index", as pandas saves it."""
    if names.role_of(name) != "other" and name.casefold() not in ("index", "idx", "indice"):
        return False
    numbers = sorted({number for cell in cells if (number := numerals.whole_number(cell)) is not None})
    if len(numbers) < len(cells):
        return False
    in_order = numbers == [numerals.whole_number(cell) for cell in cells]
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


def _check_indices(table: Table, columns: Columns, unused: list[int], again: list[int]) -> None:
    _check_count(count := len(columns.indices) + (columns.effort is not None))
    if not count and unused:
        raise InputError(
            f"no column is named as an index or as effort; the other columns of numbers are "
            f"{table.listed(unused)}: choose with --index or --effort"
        )
    if not count:
        why = f" (the numbers in {table.listed(again)} are the catch or its parts)" if again else ""
        raise InputError(
            f"no index or effort column with numbers is among {table.listed()}{why}, "
            "and catches alone cannot be fitted"
        )
    used = [table.name(place) for place in columns.indices]
    if twice := [name for name in used if used.count(name) > 1]:
        raise InputError(
            f"two index columns are named {quoted(twice[0])}: rename one, or give --index its number"
        )
