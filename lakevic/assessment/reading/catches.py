"""Tell the catch from its parts and its copies, which are neither the whole catch nor indices."""

from collections.abc import Mapping

import numpy as np

from lakevic.assessment.reading.evidence import follows, is_copy, is_share, parts
from lakevic.assessment.reading.names import is_fleet, is_qualified
from lakevic.assessment.reading.table import Table
from lakevic.assessment.series import Floats
from lakevic.assessment.wording import quoted
from lakevic.errors import InputError

Values = Mapping[int, Floats]
"""The columns of numbers, by their places."""

# Each search for a sum is costly.
_MOST_TOTALS = 20
_REMEDY = "name the whole catch with --catch, by name or number, or repeat --catch to sum several"


def find_catch(table: Table, values: Values) -> int:
    """The column that is named as the catch, unless the table suggests that it holds only some of it."""
    best = table.plainest(table.having(values, "catch"))
    if not best:
        raise InputError(f"no catch column with numbers is among {table.listed()}: {_REMEDY}")
    whole = [p for p in best[-_MOST_TOTALS:] if best == [p] or {*best} <= {p, *parts(values[p], values)}]
    if len(whole) != 1:
        raise InputError(f"the catch could be any of the columns {table.listed(best)}: {_REMEDY}")
    catch, name = whole[0], table.names[whole[0]]
    others = table.having(values, "other")[:_MOST_TOTALS] if is_qualified(name) else []
    totals = [p for p in others if {catch} < parts(values[p], values)]
    fleets = [p for p in others if is_fleet(name) and is_fleet(table.names[p])]
    if totals or (fleets and {*fleets} - parts(values[catch], values)):
        beside = table.listed(totals or fleets)
        raise InputError(f"{quoted(name)} may be only part of the catch, beside {beside}: {_REMEDY}")
    return catch


def total(table: Table, summed: Values) -> Floats:
    """The sum of the columns of catch, unless one of them is the sum of others."""
    for place in list(summed)[-_MOST_TOTALS:]:
        if len(twice := sorted(parts(summed[place], summed))) > 1:
            name = quoted(table.name(place))
            raise InputError(f"{name} is already the sum of {table.listed(twice)}: give --catch it or them")
    return np.nansum(list(summed.values()), axis=0)


def catch_again(table: Table, catch: Floats, values: Values) -> set[int]:
    """The columns that are the catch in another unit, or parts of it. CPUE at a steady effort is not."""
    amounts = {place: v for place, v in values.items() if table.roles[place] not in ("cpue", "effort")}
    percentages = {p for p in parts(np.full(len(catch), 100), amounts) if is_fleet(table.names[p])}
    return {place for place, v in amounts.items() if is_copy(v, catch)} | parts(catch, amounts) | percentages


def like_parts(table: Table, catch: Floats, indices: list[int], values: Values) -> list[int]:
    """The indices that may be parts of the catch, though no sum shows it. A likely gear is refused."""
    shares = [place for place in table.having(indices, "index") if is_share(values[place], catch)]
    sure = [values[place] for place in indices if place not in shares]
    following = [place for place in shares if follows(values[place], catch, sure)]
    fleets = [p for p, column in values.items() if is_fleet(table.names[p]) and is_share(column, catch)]
    together = bool(fleets) and follows(np.nansum([values[place] for place in fleets], axis=0), catch, sure)
    if gears := [place for place in shares if place in fleets and (together or place in following)]:
        raise InputError(
            f"{table.listed(gears)} rises and falls with the catch, so it may be one gear's catch "
            "and not a survey: name each index with --index"
        )
    # A gear's code may look like an index's, as BT does. Its fellows then make up the rest of the catch.
    rest = [values[place] for place in table.having(values, "other") if is_share(values[place], catch)]
    sums = {place: np.nansum([values[place], *rest], axis=0) for place in shares if rest}
    completing = [p for p, whole in sums.items() if is_share(whole, catch) and follows(whole, catch, sure)]
    return [place for place in shares if place in following + fleets + completing]
