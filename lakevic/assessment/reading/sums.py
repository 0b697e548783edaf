"""Two exact tests of a column's numbers: is it a part of a total, and is it the catch in another unit?"""

from collections.abc import Mapping
from itertools import combinations, compress, product
from typing import TypeVar

import numpy as np

from lakevic.assessment.series import Floats

Key = TypeVar("Key")

_FEWEST_ROWS = 5
_UNITS = (1, 1e3, 1e-3, 1e6, 1e-6)
# A sum may miss its total by this share on average. No one row counts for more than the second share.
_ROUNDING, _SLIP = 0.008, 0.03


def proportional(values: Floats, other: Floats) -> bool:
    """Whether a series is the other again, up to its unit and 5% of rounding."""
    both = (values > 0) & (other > 0)
    with np.errstate(all="ignore"):
        return bool(both.sum() >= _FEWEST_ROWS and np.ptp(np.log(values / other)[both]) < 0.05)


@np.errstate(all="ignore")
def is_copy(values: Floats, catch: Floats) -> bool:
    """Whether a series is the catch in any unit, or in a larger one and coarsely rounded.

    That a steady index matches a steady catch shows nothing.
    """
    both = np.isfinite(values + catch)
    rounded = ((catch[both] * unit).round(digits) for unit, digits in product(_UNITS, range(3)))
    same = proportional(values, catch) or any(np.array_equal(values[both], other) for other in rounded)
    return same and both.sum() >= _FEWEST_ROWS and values[both].max() > 1.2 * values[both].min()


@np.errstate(all="ignore")
def parts(total: Floats, columns: Mapping[Key, Floats]) -> set[Key]:
    """The other columns that belong to any set which adds up to `total`, in tonnes, kilograms or the like."""
    rows, found = total > 0, set[Key]()
    if rows.sum() < _FEWEST_ROWS:
        return found
    for unit in _UNITS:
        shares: dict[Key, Floats] = {}
        for key, values in columns.items():
            share = np.fmax(values[rows], 0) * unit / total[rows]
            if values is not total and np.mean(share > 1 + _SLIP) < 0.2 and len(shares) < 100:
                shares[key] = share
        sets, matrix = _sets(len(shares)), np.reshape(list(shares.values()), (-1, rows.sum()))
        misses = _misses(sets, matrix)
        for best in np.flatnonzero(misses < _ROUNDING)[:200]:
            # A small index hides in the rounding of any sum. A real part is missed when it is taken out.
            needed = _misses(sets[best] * (1 - np.eye(len(shares))), matrix) > 2 * misses[best] + 1e-9
            found.update(compress(shares, needed))
    # One part alone is a copy, which `is_copy` judges.
    return found if len(found) > 1 else set()


def _sets(count: int) -> Floats:
    """A row of ones and zeros for every set of a few columns, or for every run of neighbours among many."""
    if count <= 12:
        return np.array(list(product((0.0, 1.0), repeat=count)))
    leading = np.tri(count + 1, count, -1)
    return np.array([longer - shorter for shorter, longer in combinations(leading, 2)])


def _misses(sets: Floats, shares: Floats) -> Floats:
    """How far each set's sum is from the whole, in the rows for which it gives anything."""
    sums = sets @ shares
    given = (sums > 0).sum(axis=1)
    miss = (np.abs(sums - 1).clip(max=_SLIP) * (sums > 0)).sum(axis=1) / given
    return np.where(given >= _FEWEST_ROWS, miss, _SLIP)
