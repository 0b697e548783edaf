"""A whole assessment of one series."""

from typing import Any

from lakevic.assessment.bootstrap import Replicates, interval, replicate
from lakevic.assessment.cautions import cautions, start_is_unseen
from lakevic.assessment.diagnostics import diagnose
from lakevic.assessment.fit import Solution, solve
from lakevic.assessment.options import Options
from lakevic.assessment.projections import project
from lakevic.assessment.records import Interval
from lakevic.assessment.refits import refits
from lakevic.assessment.result import Assessment
from lakevic.assessment.series import Series


def assess_series(series: Series, **keywords: Any) -> Assessment:
    """Fit `series` with these `Options`, and add intervals, diagnostics, projections and warnings."""
    options = Options(**keywords)
    (solution,) = solve([series], options)
    fit, reduced = solution.fit, refits(solution)
    replicates = replicate(solution, options.bootstrap, options.seed) if options.bootstrap else None
    diagnostics = diagnose(solution, reduced)
    return Assessment(
        **vars(fit),
        remedies=solution.verdict.remedies,
        intervals=intervals(solution, replicates) if replicates else {},
        bootstrap=replicates.spread if replicates else None,
        diagnostics=diagnostics,
        retrospective=reduced.peels,
        projections=tuple(project(fit, replicates)) if fit.status == "ok" else (),
        warnings=(*fit.series.warnings, *cautions(solution, diagnostics, replicates)),
    )


def intervals(solution: Solution, replicates: Replicates) -> dict[str, Interval]:
    """The bootstrap's intervals, opened wherever they shut out a fit at a limit that the data allow."""
    ends = {}
    for name, unbounded in solution.estimates_of(solution.verdict.unbounded).items():
        low, high = interval(replicates.estimates[name], replicates.runaway)
        ends[name] = (
            None if low is None or (unbounded <= low).any() else low,
            None if high is None or (unbounded >= high).any() else high,
        )
    if start_is_unseen(solution):
        ends["B0"] = (None, None)
    return ends
