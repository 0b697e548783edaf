"""What a column's numbers show that it holds, whatever its name says."""

from collections.abc import Mapping, Sequence
from itertools import combinations, product

import numpy as np

from lakevic.assessment.reading.numerals import Cell, is_missing, rough_values, year_of
from lakevic.assessment.series import Floats

_FEWEST_ROWS = 5
_UNITS = (1, 1e3, 1e-3, 1e6, 1e-6)
# A sum may miss its total by this share on average. No one row counts for more than the second share.
_ROUNDING, _SLIP = 0.008, 0.03


def proportional(values: Floats, other: Floats) -> bool:
    """Whether a series is the other again, up to its unit and its rounding."""
    both = (values > 0) & (other > 0)
    ratios = np.log(values[both]) - np.log(other[both])
    return len(ratios) >= _FEWEST_ROWS and bool(np.ptp(ratios) < 0.05)


@np.errstate(all="ignore")
def in_step(values: Floats, other: Floats) -> float:
    """The correlation of two series' relative changes from row to row; 0 if they are too short to tell."""
    both = (values > 0) & (other > 0)
    if both.sum() < 2 * _FEWEST_ROWS:
        return 0
    return float(np.nan_to_num(np.corrcoef(np.diff(np.log([values[both], other[both]])))[0, 1]))


@np.errstate(all="ignore")
def is_copy(values: Floats, other: Floats) -> bool:
    """Whether a series is the other in any unit, or in a larger one and coarsely rounded."""
    both = np.isfinite(values + other)
    rounded = ((other[both] * unit).round(digits) for unit in _UNITS for digits in range(3))
    if len(set(values[both])) >= _FEWEST_ROWS and any(np.array_equal(values[both], r) for r in rounded):
        return True
    return proportional(values, other) and in_step(values, other) > 0.99


def is_share(values: Floats, total: Floats) -> bool:
    """Whether a series is never above a total, and at times a twentieth of it or more."""
    return not (values > total * (1 + _SLIP)).any() and bool((values > total / 20).any())


@np.errstate(all="ignore")
def parts(total: Floats, columns: Mapping[int, Floats]) -> set[int]:
    """The columns that belong to any set which adds up to `total`, in tonnes, kilograms or the like."""
    rows, found = total > 0, set[int]()
    if rows.sum() < _FEWEST_ROWS:
        return found
    for unit in _UNITS:
        every = {place: np.fmax(values[rows], 0) * unit / total[rows] for place, values in columns.items()}
        places = [place for place, share in every.items() if np.mean(share > 1 + _SLIP) < 0.2][:100]
        shares = np.reshape([every[place] for place in places], (-1, rows.sum()))
        sets = _sets(len(places))
        misses = _misses(sets, shares)
        for best in misses.argsort()[: min((misses < _ROUNDING).sum(), 50)]:
            # A small index hides in the rounding of any sum. A real part is missed when it is taken out.
            needed = _misses(sets[best] * (1 - np.eye(len(places))), shares) > 2 * misses[best] + 1e-9
            found |= {places[k] for k in np.flatnonzero(needed)}
    return found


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


def runs_like_years(cells: Sequence[Cell], *, named: bool) -> bool:
    """Whether a column steps through years, which may have fractions. A name for years lowers the bar."""
    given = [cell for cell in cells if not is_missing(cell)]
    years = np.array([year_of(cell) or value for cell, value in zip(given, rough_values(given), strict=True)])
    steps = np.diff(years[(years >= (0 if named else 1800)) & (years <= 2200)])
    if len(steps) < max(1, 0.7 * (len(given) - 1)):
        return False
    if named:
        return bool(np.mean(steps != 0) > 0.5)
    return any(np.mean((way * steps > 0) & (way * steps <= 10)) > 0.7 for way in (1, -1))
