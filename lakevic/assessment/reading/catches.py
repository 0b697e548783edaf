"""Tell the catch from its parts and its copies, which are neither the whole catch nor indices."""

from collections.abc import Mapping

import numpy as np

from lakevic.assessment.reading import names
from lakevic.assessment.reading.evidence import in_step, is_copy, is_share, parts
from lakevic.assessment.reading.table import Table
from lakevic.assessment.reading.wording import quoted
from lakevic.assessment.series import Floats
from lakevic.errors import InputError

Values = Mapping[int, Floats]
"""The columns of numbers, by their places."""

_SUM = "repeat --catch to sum several"


def _parts(whole: Floats, values: Values) -> set[int]:
    """A catch that hardly changes shows nothing."""
    return parts(whole, values) if len(set(whole[whole > 0])) > 4 else set()


def _parts_of(whole: int, values: Values) -> set[int]:
    return _parts(values[whole], {place: column for place, column in values.items() if place != whole})


def find_catch(table: Table, values: Values, indices: list[int]) -> int:
    """The column that is named as the catch, unless the table suggests that it holds only some of it."""
    best = table.plainest([place for place in values if table.roles[place] == "catch"])
    if not best and (taken := [place for place in indices if table.roles[place] == "catch"]):
        raise InputError(
            f"--index {table.listed(taken)} names the catch, which is no index of abundance; "
            "if the catch is in another column, name that with --catch"
        )
    if not best:
        raise InputError(
            f"no catch column with numbers is among {table.listed()}: name it with --catch, or {_SUM}"
        )
    whole = [place for place in best[-20:] if len(best) == 1 or {*best} - {place} <= _parts_of(place, values)]
    if len(whole) != 1:
        raise InputError(
            f"the catch could be any of the columns {table.listed(best)}: "
            f"choose one, by name or number, with --catch, or {_SUM}"
        )
    (catch,) = whole
    if names.is_qualified(table.names[catch]):
        others = [place for place in values if table.roles[place] == "other"][:20]
        totals = [
            place for place in others if catch in (found := _parts_of(place, values)) and len(found) > 1
        ]
        fleets = [place for place in others if names.is_fleet(table.names[place])]
        if totals or (names.is_fleet(table.names[catch]) and {*fleets} - _parts_of(catch, values)):
            raise InputError(
                f"{quoted(table.name(catch))} may be only part of the catch, beside "
                f"{table.listed(totals or fleets)}: name the whole catch with --catch, or {_SUM}"
            )
    return catch


def total(table: Table, summed: Values) -> Floats:
    """The sum of the columns of catch, unless one of them is the sum of others."""
    for place in list(summed)[-20:]:
        if len(twice := _parts_of(place, summed)) > 1:
            raise InputError(
                f"{quoted(table.name(place))} is already the sum of {table.listed(sorted(twice))}: "
                "give --catch the total or its parts"
            )
    return np.nansum(list(summed.values()), axis=0)


def catch_again(table: Table, catch: Floats, values: Values) -> set[int]:
    """The columns that are the catch in another unit, or parts of it. CPUE at a steady effort is not."""
    amounts = {place: v for place, v in values.items() if table.roles[place] not in ("cpue", "effort")}
    fleets = {place: v for place, v in amounts.items() if names.is_fleet(table.names[place])}
    percentages = parts(np.full(len(catch), 100), amounts) & {*fleets} if fleets else set()
    return {place for place, v in amounts.items() if is_copy(v, catch)} | _parts(catch, amounts) | percentages


def like_parts(table: Table, catch: Floats, indices: list[int], values: Values) -> list[int]:
    """The indices that have the size and the moves of a part of the catch, though no sum shows it.

    Raises
    ------
    InputError
        If one has only a gear for its name, as "Trawl" does.
    """
    steps = {place: in_step(column, catch) for place, column in values.items() if is_share(column, catch)}
    fleets = [place for place, step in steps.items() if step > 0.5 and names.is_fleet(table.names[place])]
    like = [
        place
        for place in indices
        if table.roles[place] == "index" and (steps.get(place, 0) > 0.85 or {place} < {*fleets})
    ]
    if gears := [place for place in like if place in fleets]:
        raise InputError(
            f"{table.listed(gears)} rises and falls with the catch, so it may be one gear's catch "
            "and not a survey: name each index with --index"
        )
    return like
