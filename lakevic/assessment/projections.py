"""Ten years ahead under constant catches."""

import numpy as np

from lakevic.assessment.bootstrap import Replicates
from lakevic.assessment.records import Fit, Projection
from lakevic.assessment.series import Floats
from lakevic.models.nakiyende2015 import bmsy, next_biomass

YEARS = 10
SHARES_OF_MSY = (0.5, 0.75, 1.0, 1.25)


def project(fit: Fit, replicates: Replicates | None) -> tuple[Projection, ...]:
    """No catch, shares of the estimated MSY, and the last catch, in order of catch."""
    labels = {float(fit.series.catch[-1]): "last catch", 0.0: "no catch"}
    labels |= {share * fit.MSY: f"{share:.0%} of MSY" for share in SHARES_OF_MSY}
    return tuple(_projection(fit, replicates, catch, labels[catch]) for catch in sorted(labels))


def _projection(fit: Fit, replicates: Replicates | None, catch: float, label: str) -> Projection:
    years = fit.series.years[-1] + 1 + np.arange(YEARS + 1)
    path = _paths(fit.biomass[-1:], catch, fit.r, fit.K)[:, 0]
    risk = collapse = None
    if replicates is not None:
        r, K = replicates.estimates["r"], replicates.estimates["K"]
        ends = _paths(replicates.B_next, catch, r, K)[-1]
        risk, collapse = float(np.mean(ends < bmsy(K))), float(np.mean(ends == 0))
    return Projection(catch, label, years, path, float(path[-1] / fit.BMSY), risk, collapse)


def _paths(start: Floats, catch: float, r: Floats | float, K: Floats | float) -> Floats:
    paths = [start]
    for _ in range(YEARS):
        paths.append(np.maximum(next_biomass(paths[-1], catch, r, K), 0))
    return np.array(paths)
