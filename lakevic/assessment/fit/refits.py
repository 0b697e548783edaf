"""Refits to less data: without the last years, and without one index at a time."""

from dataclasses import dataclass, replace

import numpy as np

from lakevic.assessment.fit.marquardt import Flags
from lakevic.assessment.fit.paths import restretched
from lakevic.assessment.fit.search import refine, search
from lakevic.assessment.fit.solution import Solution, estimates
from lakevic.assessment.records import Peel
from lakevic.assessment.series import FEWEST_OBSERVATIONS, Floats

PEELS = 5
# With more observations than this over all refits, each starts from the full fit alone.
LARGEST_SEARCH = 200_000


@dataclass(frozen=True)
class Refits:
    """Only those for which enough observations remain."""

    peels: tuple[Peel, ...]
    forecasts: list[Floats]
    """For each peel, its value of each index in the following year, on the scale of `Problem.observed`."""
    without: dict[str, dict[str, Floats]]
    """The estimates without each index."""


@np.errstate(all="ignore")
def refits(solution: Solution) -> Refits:
    """Search for all the refits as one batch."""
    problem, series = solution.problem, solution.fit.series
    year, names = np.arange(len(series.years)), np.array(list(series.indices))

    def enough(kept: Flags) -> bool:
        counts = (kept * problem.weight[..., 0] > 0).sum(axis=1)
        counts = counts[counts > 1]
        return int(counts.sum()) >= max(FEWEST_OBSERVATIONS, len(counts) + problem.parameters + 1)

    # To peel years after the last observation would change nothing, and so would hide any pattern.
    last = year[solution.fit.observed][-1]
    ends = [end for end in range(last, last - PEELS, -1) if enough(year < end) and series.catch[:end].any()]
    dropped = [name for name in series.indices if enough((names != name)[:, None])]
    if not ends and not dropped:
        return Refits((), [], {})
    # Without catches, the years after a peel's end put no constraint on it.
    years_kept = year[:, None] < [*ends, *[len(year)] * len(dropped)]
    indices_kept = np.array([np.ones(len(names), bool)] * len(ends) + [names != name for name in dropped]).T
    reduced = replace(
        problem,
        catch=problem.catch * years_kept,
        weight=problem.weight * (years_kept & indices_kept[:, None]),
    )
    reduced = reduced.normalised()

    start = solution.best.for_each(np.arange(len(reduced)))
    path = problem.biomass(start)[0]
    path[1:][~years_kept] = np.nan
    start = restretched(start, path)
    if reduced.weight.size > LARGEST_SEARCH:
        best = refine(reduced, start, tolerance=1e-10)
    else:
        best = search(reduced, profile=False, also=start)[0]
    B = reduced.biomass(best)[0]
    values = estimates(best.theta, B, series.catch)
    return Refits(
        tuple(Peel(series.years[:end], B[:end, k] * series.catch.max()) for k, end in enumerate(ends)),
        [reduced.fitted(B[:, [k]], best.data[[k]])[:, end, 0] for k, end in enumerate(ends)],
        {name: {key: values[key][k] for key in values} for k, name in enumerate(dropped, len(ends))},
    )
