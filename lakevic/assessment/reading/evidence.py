"""What a column's numbers show of its tie to the catch, whatever its name says."""

from collections.abc import Iterable, Mapping
from itertools import combinations, product

import numpy as np

from lakevic.assessment.series import Floats

_FEWEST_ROWS = 5
_UNITS = (1, 1e3, 1e-3, 1e6, 1e-6)
# A sum may miss its total by this share on average. No one row counts for more than the second share.
_ROUNDING, _SLIP = 0.008, 0.03


def proportional(values: Floats, other: Floats) -> bool:
    """Whether a series is the other again, up to its unit and its rounding."""
    return bool(np.ptp(_log_ratios(values, other)) < 0.05)


@np.errstate(all="ignore")
def is_copy(values: Floats, catch: Floats) -> bool:
    """Whether a series is the catch in any unit, or in a larger one and coarsely rounded."""
    both = np.isfinite(values + catch)
    rounded = ((catch[both] * unit).round(digits) for unit in _UNITS for digits in range(3))
    same = proportional(values, catch) or any(np.array_equal(values[both], other) for other in rounded)
    return same and bool(np.ptp(_log_ratios(values, both * 1.0)) > 0.2)


def is_share(values: Floats, catch: Floats) -> bool:
    """Whether a series is never above the catch, and at times a twentieth of it or more."""
    return not (values > catch * (1 + _SLIP)).any() and bool((values > catch / 20).any())


def follows(values: Floats, catch: Floats, indices: Iterable[Floats]) -> bool:
    """Whether a series keeps a much steadier ratio to the catch than to a constant or to any index."""
    rivals = (np.std(_log_ratios(values, other)) for other in (np.ones(len(catch)), *indices))
    return bool(np.std(_log_ratios(values, catch)) < 0.7 * np.fmin.reduce(list(rivals)))


def _log_ratios(values: Floats, other: Floats) -> Floats:
    """NaN if they are too few to tell anything."""
    both = (values > 0) & (other > 0)
    return np.log(values[both]) - np.log(other[both]) if both.sum() >= _FEWEST_ROWS else np.array([np.nan])


@np.errstate(all="ignore")
def parts(total: Floats, columns: Mapping[int, Floats]) -> set[int]:
    """The other columns that belong to any set which adds up to `total`, in tonnes, kilograms or the like."""
    rows, found = total > 0, set[int]()
    for unit in _UNITS if rows.sum() >= _FEWEST_ROWS else ():
        every = {p: np.fmax(v[rows], 0) * unit / total[rows] for p, v in columns.items() if v is not total}
        places = [place for place, share in every.items() if np.mean(share > 1 + _SLIP) < 0.2][:100]
        shares = np.reshape([every[place] for place in places], (-1, rows.sum()))
        sets = _sets(len(places))
        misses = _misses(sets, shares)
        for best in misses.argsort()[: min((misses < _ROUNDING).sum(), 50)]:
            # A small index hides in the rounding of any sum. A real part is missed when it is taken out.
            needed = _misses(sets[best] * (1 - np.eye(len(places))), shares) > 2 * misses[best] + 1e-9
            found |= {places[k] for k in np.flatnonzero(needed)}
    # That a steady index matches a steady catch shows nothing.
    return found if len(found) > 1 or len(set(total[rows])) >= _FEWEST_ROWS else set()


def _sets(count: int) -> Floats:
    """A row of ones and zeros for every set of a few columns, or for every run of neighbours among many."""
    if count <= 12:
        return np.array(list(product((0.0, 1.0), repeat=count)))
    return np.array([[a <= k < b for k in range(count)] for a, b in combinations(range(count + 1), 2)], float)


def _misses(sets: Floats, shares: Floats) -> Floats:
    """How far each set's sum is from the whole, in the rows for which it gives anything."""
    sums = sets @ shares
    given = (sums > 0).sum(axis=1)
    miss = (np.abs(sums - 1).clip(max=_SLIP) * (sums > 0)).sum(axis=1) / given
    return np.where(given >= _FEWEST_ROWS, miss, _SLIP)
