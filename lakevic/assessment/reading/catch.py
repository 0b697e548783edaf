"""Which column is the catch. We never choose it past a column that we do not understand."""

import numpy as np

from lakevic.assessment.reading import vocabulary as v
from lakevic.assessment.reading.columns import Column, flags, having, offers
from lakevic.assessment.reading.names import WHOSE, bare, parse
from lakevic.assessment.reading.sums import is_copy, parts
from lakevic.assessment.wording import listed, quoted
from lakevic.errors import InputError

IS_THE_CATCH = "is the weight of this stock's whole catch"
# Each search for a sum is costly.
_MOST_TOTALS = 20
_SLIGHT = 0.02  # A share of the catch that would not matter.
_MAY_BE_CATCH = ("catch", "trawl", "")


def find_catch(numeric: list[Column]) -> Column:
    """The column that is plainly named as the catch, and has no rival among the `numeric` ones."""
    plain = having(numeric, "catch")
    in_doubt = set() if plain else {column for column in numeric if column.head in _MAY_BE_CATCH}
    for catch in sorted(plain, key=lambda column: column.name.is_part())[:_MOST_TOTALS]:
        rivals = _rivals(catch, [column for column in numeric if not _is_same(column, catch)])
        if not rivals:
            return catch
        in_doubt.update([catch, *rivals])

    doubtful = [column for column in numeric if column in in_doubt]
    cure = _cures([column for column in doubtful if column.head in _MAY_BE_CATCH])
    raise InputError(f"no column among {listed(doubtful or numeric)} is plainly the catch.{cure}")


def _cures(candidates: list[Column]) -> str:
    """The flag for each of the `candidates`, and for their sum if they are in one unit and of one species."""
    cure = offers("--catch", candidates, IS_THE_CATCH)
    shares = []
    for column in candidates:
        is_total = column.name.words & (v.TOTAL | v.PRODUCTION) and not column.name.is_part()
        if not is_total and (len(candidates) > _MOST_TOTALS or not _parts(column, candidates)):
            shares.append(column)
    if len(shares) > 1 and len({(column.mass, column.name.words & v.SPECIES) for column in shares}) == 1:
        condition = "each is a separate part of the weight caught from this one wild stock"
        cure += f" Add {flags('--catch', shares)} to sum them, if {condition}."
    return cure or " Name it with --catch."


def _is_same(column: Column, catch: Column) -> bool:
    """Whether a column is the catch, or a copy in another unit. Another country's may only look like one."""
    same_owner = column.name.words & WHOSE == catch.name.words & WHOSE
    other_unit = same_owner and column.mass != catch.mass
    return column is catch or (other_unit and is_copy(column.sample, catch.sample))


def _rivals(catch: Column, others: list[Column]) -> list[Column]:
    """The columns beside which `catch` may be only part of the stock's catch, or more than it."""
    summed = _parts(catch, others)
    return [other for other in others if _is_rival(other, catch, other in summed)]


def _is_rival(other: Column, catch: Column, adds_up: bool) -> bool:
    """Whether `other` puts `catch` in doubt. It `adds_up` if it is among the columns whose sum that is."""
    name, own = other.name, catch.name.own_words()
    own_kinds = [kind for kind in (v.PLACES, v.FLEETS) if own & kind]
    is_catch = other.head == "catch" and not name.per
    # What lies within the catch must be a gear's or a place's share of the same fish.
    if adds_up or (is_catch and catch.name.words & v.TOTAL) or _may_be_within(other, catch):
        return not name.is_part() or name.differs(own, v.SPECIES, *own_kinds)
    if is_catch:
        return True
    # Beside Kenya's catch, Uganda's index says that the lake has more. A survey has a gear of its own.
    if other.role == "index":
        return bool(own & v.PLACES) and name.differs(own, v.PLACES)
    # And a column of which we know nothing may be Rwanda's catch.
    if own_kinds and _may_be_fish(other) and not name.words & own:
        return True
    return name.differs(own, *own_kinds)


def _may_be_fish(column: Column) -> bool:
    """Whether a column of no role may be a weight: it counts no boats, and gives no unit of another kind."""
    in_brackets = column.name.words - parse(bare(column.header)).words
    has_other_unit = in_brackets and not in_brackets & v.MASS
    return not (column.head or column.name.is_count() or has_other_unit)


def _may_be_within(column: Column, catch: Column) -> bool:
    """Whether a column of no role may be fish that `catch` includes, or the weight that it values."""
    its_words, catch_words = column.name.words, catch.name.words
    if column.head or column.name.per or column.header == "t":  # A bare "t" is a time.
        return False
    if its_words & v.OF_WHICH:  # "of which farmed"
        return True
    if (its_words - catch_words) & v.SPECIES:  # "Tilapia" is within "Landings", but not "Perch landings".
        return not catch_words & v.SPECIES
    is_total = bool(catch_words & (v.TOTAL | v.PRODUCTION))
    if its_words & v.WEIGHTS:  # "Cages (t)", but not "Mean weight (kg)" beside "Catch (t)".
        return is_total or not catch_words & v.WEIGHTS or column.mass == catch.mass
    # "Aquaculture", if its numbers would fit within a total and would matter.
    with np.errstate(all="ignore"):
        share = column.sample / catch.sample
    fits_in = np.any(share > _SLIGHT) and np.sum(share <= 1) > np.sum(share > 1)
    return is_total and bool(fits_in) and not column.name.is_count()


def _parts(total: Column, columns: list[Column]) -> set[Column]:
    return parts(total.sample, {column: column.sample for column in _amounts(columns)})


def _amounts(columns: list[Column]) -> list[Column]:
    """No CPUE or effort is the catch again, however it may look."""
    return [column for column in columns if column.role not in ("cpue", "effort")]


def catch_again(catches: list[Column], others: list[Column]) -> set[Column]:
    """The columns that are the catch in another unit, or its parts or percentages."""
    for column in catches[-_MOST_TOTALS:]:
        twice = _parts(column, catches)
        if twice:
            its_parts = listed(part for part in catches if part in twice)
            raise InputError(f"{quoted(column)} is already the sum of {its_parts}: give --catch it or them")
    catch = np.nansum([column.sample for column in catches], axis=0)
    samples = {column: column.sample for column in _amounts(others)}
    shares = parts(catch, samples) | parts(np.full_like(catch, 100), samples)
    return shares | {column for column in samples if is_copy(column.sample, catch)}
