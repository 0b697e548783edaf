"""Which column of a table is the year, the catch, the effort, the stock or an index."""

import re
from dataclasses import dataclass

from lakevic.assessment.options import Choices
from lakevic.assessment.reading.cells import Row
from lakevic.assessment.reading.names import Role, bare, rank, role_of, roles_of
from lakevic.assessment.reading.numerals import (
    Cell,
    is_calendar_year,
    is_missing,
    is_number,
    whole_number,
    without_unit,
    year_of,
)
from lakevic.assessment.reading.table import Table
from lakevic.assessment.reading.wording import listed, one_line, quoted
from lakevic.errors import InputError

MOST_INDICES = 100
MOST_YEARS = 1000


class LimitError(InputError):
    """Too many years or indices, which no further row can mend."""


@dataclass(frozen=True)
class Columns:
    """The places of the columns that are read, and the rows that have a year."""

    year: int
    catch: int
    indices: list[int]
    effort: int | None
    stock: int | None
    unused: list[int]
    """Other columns of numbers, apart from row numbers."""
    hollow: list[int]
    """Columns named as indices that hold no numbers, or just the rows' own."""
    rows: list[Row]


def matches(wanted: str, candidates: list[str]) -> list[int]:
    """The places of the names that a user means: the exact one, or the same but for case and unit."""
    for form in (str, str.casefold, lambda name: bare(name).casefold()):
        if found := [place for place, name in enumerate(candidates) if name and form(name) == form(wanted)]:
            return found
    return []


def assign(table: Table, choices: Choices) -> Columns:
    """Give each column its role, by the user's choices first and by its name otherwise."""
    flags = {
        "year": choices.year,
        "catch": choices.catch,
        "effort": choices.effort,
        "stock": choices.stock_column,
    }
    chosen = {role: _named(table, name, _flag(role)) for role, name in flags.items() if name is not None}
    roles = {place: role for place, role in enumerate(roles_of(table.names)) if place not in chosen.values()}
    asked = _asked_indices(table, choices, roles, chosen)
    if len({*chosen.values(), *asked}) < len(chosen) + len(asked):
        twice = next(place for place in chosen.values() if [*chosen.values(), *asked].count(place) > 1)
        raise InputError(f"column {quoted(table.name(twice))} is given two roles")
    free = {place: role for place, role in roles.items() if place not in {*asked, *chosen.values()}}

    year = chosen["year"] if "year" in chosen else _year(table, free)
    rows = _dated_rows(table, year)
    free.pop(year, None)
    cells = {place: [row.at(place) for row in rows] for place in free}
    numeric = [place for place in free if _holds_numbers(cells[place])]
    numeric = [place for place in numeric if not _counts_rows(table.names[place], cells[place], place < year)]

    def having(*wanted: str) -> list[int]:
        return [place for place in numeric if free[place] in wanted]

    catch = chosen["catch"] if "catch" in chosen else _best(table, having("catch"), "catch")
    if catch is None:
        raise InputError(f"no catch column with numbers is among {_headers(table)}: name it with --catch")
    indices = asked if choices.index else having("cpue", "index")
    effort = chosen.get("effort")
    if effort is None and not choices.index and not having("cpue"):
        effort = _best(table, having("effort"), "effort")
    labels = [place for place in free if free[place] == "stock" and _labels_groups(cells[place])]
    stock = chosen["stock"] if "stock" in chosen else _best(table, labels, "stock")
    unused = [place for place in numeric if place not in {catch, effort, stock, *indices}]
    _check_indices(table, indices, effort, unused)
    for place in (
        place for place in free if free[place] == "year" and place + 1 in {catch, effort, *indices}
    ):
        _check_same_years(table, rows, year, place)
    hollow = [place for place in free if free[place] in ("cpue", "index") and place not in numeric]
    return Columns(year, catch, indices, effort, stock, unused, hollow, rows)


def _flag(role: str) -> str:
    return "--stock-column" if role == "stock" else f"--{role}"


def _headers(table: Table) -> str:
    return listed(filter(None, table.names))


def _named(table: Table, wanted: str, flag: str) -> int:
    """The column that a flag gives, by its name or by its number from 1."""
    found = matches(one_line(wanted), table.names)
    if not found and re.fullmatch(r"[0-9]{1,4}", wanted) and 1 <= int(wanted) <= len(table.names):
        return int(wanted) - 1
    if not found:
        raise InputError(f"{flag} {quoted(wanted)} is not a column; the columns are {_headers(table)}")
    if len(found) > 1:
        numbers = " and ".join(str(place + 1) for place in found[:5])
        raise InputError(f"{flag} {quoted(wanted)} names columns {numbers}: give the number of one")
    return found[0]


def _asked_indices(
    table: Table, choices: Choices, roles: dict[int, Role], chosen: dict[str, int]
) -> list[int]:
    """The columns of --index. Asking for the effort, or for a CPUE that it gives, enters it in `chosen`."""
    efforts = [place for place, role in roles.items() if role == "effort"]
    asked = []
    for name in choices.index or ():
        if name.casefold() == "cpue" and not matches(name, table.names) and (efforts or "effort" in chosen):
            if "effort" not in chosen:
                chosen["effort"] = _best(table, efforts, "effort") or efforts[0]
        elif (place := _named(table, name, "--index")) in efforts and "effort" not in chosen:
            chosen["effort"] = place
        elif place not in asked and place != chosen.get("effort"):
            asked.append(place)
    return asked


def _best(table: Table, places: list[int], role: str) -> int | None:
    """The one column that is plainly meant, among those whose names allow a role."""
    if not places:
        return None
    lowest = min(rank(table.names[place]) for place in places)
    best = [place for place in places if rank(table.names[place]) == lowest]
    if len(best) > 1:
        raise InputError(
            f"the {role} could be any of the columns {listed(table.name(place) for place in best)}: "
            f"choose one, by name or number, with {_flag(role)}"
        )
    return best[0]


def _year(table: Table, roles: dict[int, Role]) -> int:
    top = table.rows[:50]
    named = [place for place, role in roles.items() if role == "year"]
    dated = [place for place in named if any(is_calendar_year(row.at(place)) for row in top)]
    unnamed = [
        place
        for place in roles
        if table.names[place] in ("", "index")
        and 2 * sum(is_calendar_year(row.at(place)) for row in top) > len(top)
    ]
    year = _best(table, dated or named or unnamed[:1], "year")
    if year is None:
        raise InputError(f"no year column is among {_headers(table)}: name it with --year")
    return year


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


def _check_same_years(table: Table, rows: list[Row], year: int, other: int) -> None:
    """Two tables side by side, each with its own years, would be read out of step."""
    for row in rows:
        ours, theirs = year_of(row.at(year)) or 0, year_of(row.at(other)) or 0
        if is_calendar_year(row.at(other)) and abs(ours - theirs) > 1:
            raise InputError(
                f"column {quoted(table.name(other))} has {theirs} beside {ours}: "
                "put each value on the row of its year, with one column of years"
            )


def _holds_numbers(cells: list[Cell]) -> bool:
    """A formula counts, so that one with no stored result is refused by name."""
    return any(is_number(cell) or str(cell).startswith("=") for cell in without_unit(cells)[0])


def _counts_rows(name: str, cells: list[Cell], before_year: bool) -> bool:
    """Whether a column numbers the rows, even under the name "index", as pandas saves it."""
    if role_of(name) != "other" and name.casefold() not in ("index", "idx", "indice"):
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


def _check_indices(table: Table, indices: list[int], effort: int | None, unused: list[int]) -> None:
    count = len(indices) + (effort is not None)
    if count > MOST_INDICES:
        raise LimitError(f"the table has {count} indices, and the limit is {MOST_INDICES}")
    if not count and unused:
        raise InputError(
            f"no column is named as an index or as effort; the other columns of numbers are "
            f"{listed(table.name(place) for place in unused)}: choose with --index or --effort"
        )
    if not count:
        raise InputError(
            f"no index or effort column with numbers is among {_headers(table)}, "
            "and catches alone cannot be fitted"
        )
    used = [table.name(place) for place in indices]
    if twice := [name for name in used if used.count(name) > 1]:
        raise InputError(
            f"two index columns are named {quoted(twice[0])}: rename one, or give --index its number"
        )
