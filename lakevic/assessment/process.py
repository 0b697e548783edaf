"""Widen the bootstrap for good and bad years of the stock, which the fit assumes away.

Each year's biomass is multiplied by a log-normal shock of an assumed size. The model is linearised about the
fit, and the shocks are carried through the least-squares estimate: the delta method.
"""

from functools import lru_cache

import numpy as np

from lakevic.assessment.paths import carried
from lakevic.assessment.records import Band, Bootstrap, Findings, Fit, Interval
from lakevic.assessment.series import Floats

NORMAL_95 = 1.96
# Where the shocks alone move an estimate by more than this factor, the linear model says nothing.
FARTHEST = 100


@lru_cache(maxsize=1)
def effects(fit: Fit) -> Floats:
    """The error that each year's shock (columns) leaves in the logarithms of r, K and each biomass (rows)."""
    B, r, K, years = fit.biomass[:-1], fit.r, fit.K, np.arange(len(fit.series.years))
    # The shock that a change in each logarithm implies.
    implied = np.zeros((len(B), len(B) + 3))
    implied[:, 0], implied[:, 1] = r * (1 - B / K), r * B / K
    implied[years, years + 2] = carried(B, r, K)
    implied = np.eye(*implied.shape, 3) - implied * (B / fit.biomass[1:])[:, None]
    if fit.options.b0 == "K":
        implied = np.vstack([implied, np.append([0, 1, -1], np.zeros(len(B)))])
    # An orthogonal basis stays exact on a knife-edge, where shocks that are run forward grow without bound.
    Q, R = np.linalg.qr(implied.T, mode="complete")
    shocked = np.linalg.solve(R[: len(implied)], Q[:, : len(implied)].T)[years].T
    unshocked = Q[:, len(implied) :]
    # The fit is the unshocked change that the indices, each with a free q, can least tell from the true one.
    pull, path = 0, unshocked[2:-1]
    for name, residuals in fit.residuals.items():
        weight = np.isfinite(residuals) * fit.options.weight(name)
        weight = weight * fit.fitted[name] ** 2 if fit.options.residuals == "raw" else weight
        pull += weight[:, None] * (path - np.average(path, axis=0, weights=weight))
    fitted = unshocked @ np.linalg.pinv(np.transpose(pull) @ path) @ (np.transpose(pull) @ shocked[2:-1])
    return fit.options.process_error * (fitted - shocked)


def factors(fit: Fit, count: int, rng: np.random.Generator) -> Floats:
    """Draws of the factors by which the shocks leave r, K and the last two biomasses wrong."""
    root = np.linalg.qr(effects(fit)[[0, 1, -2, -1]].T).R
    # Rounding can decide a row's sign, and one seed would then give other draws on another processor.
    root *= np.copysign(1, root.diagonal())[:, None]
    return np.exp(root.T @ rng.standard_normal((len(root), count)))


def intervals(result: Findings) -> dict[str, Interval]:
    """The bootstrap's intervals, widened. An open end stays open."""
    r, K, B0, last = effects(result)[[0, 1, 2, -2]]
    errors = {"r": r, "K": K, "B0": B0, "MSY": r + K, "BMSY": K, "uMSY": r}
    errors |= {"B_last": last, "u_last": last, "B_BMSY": last - K, "u_uMSY": last + r}
    wide = {}
    for name, ends in result.intervals.items():
        band = _widened(result.estimates[name], Band(*np.array(ends, float)), errors[name])
        low, high = (float(end) if 0 < end < np.inf else None for end in (band.low, band.high))
        wide[name] = ends if ends == (0, 0) else (low, high)  # The harvest rate of a year without a catch.
    return wide


def spread(result: Findings) -> Bootstrap | None:
    """The bootstrap's bands and its replicates of the last year, widened."""
    if (narrow := result.bootstrap) is None:
        return None
    B = _widened(result.biomass, narrow.biomass, effects(result)[2:])
    r, K, last, _ = factors(result, narrow.replicates, np.random.default_rng(result.options.seed))
    cloud = narrow.B_BMSY * last / K, narrow.u_uMSY / last / r
    return Bootstrap(narrow.replicates, narrow.runaways, B, B.rates(result.series.catch), *cloud)


@np.errstate(all="ignore")
def _widened(estimate: Floats | float, band: Band, errors: Floats) -> Band:
    """The two sources are independent, so their squares add, on each side of the estimate's logarithm."""
    reach = NORMAL_95 * np.linalg.norm(errors, axis=-1)
    reach = np.where(reach < np.log(FARTHEST), reach, np.inf)
    below, above = np.log([estimate / band.low, band.high / estimate]).clip(min=0)
    return Band(estimate / np.exp(np.hypot(below, reach)), estimate * np.exp(np.hypot(above, reach)))
