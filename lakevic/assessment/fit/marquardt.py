"""Levenberg-Marquardt within bounds, for many small problems at once. The last axis runs over problems."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from lakevic.assessment.series import Floats

Flags = NDArray[np.bool_]
Integers = NDArray[np.intp]
Quadratic = tuple[Floats, Floats, Floats]
"""The sum of squares e'e, with J'e and J'J, where J is the Jacobian of the fitted values."""

LONGEST_STEP = 2.0
# A sum of squares below this is rounding error.
EXACT = 1e-22


def minimise(
    objective: Callable[[Floats, Integers], Quadratic],
    start: Floats,
    lower: Floats,
    upper: Floats,
    *,
    iterations: int,
    tolerance: float,
) -> tuple[Floats, Floats, Flags]:
    """Minimise each problem's sum of squares, and stop working on each as it converges.

    Parameters
    ----------
    objective
        Takes parameters and the positions of their problems. The sum is infinite where they are infeasible.
    start, lower, upper
        Parameters by problems, on scales where 1 is a long step. Equal bounds fix a parameter.
    iterations
        The most steps to try.
    tolerance
        A problem has converged when a step promises less than this share of its sum of squares.

    Returns
    -------
    The parameters, their sums of squares, and whether each problem converged.
    """
    best, least = start.copy(), np.full(start.shape[1], np.inf)
    converged = np.zeros(start.shape[1], dtype=bool)
    active = np.arange(start.shape[1])
    theta, damping = start, np.full(active.size, 1e-2)
    cost, slope, curvature = objective(theta, active)
    for remaining in range(iterations, -1, -1):
        best[:, active], least[active] = theta, cost
        step, promise = _step(slope, curvature, damping * cost, lower - theta, upper - theta)
        settled = np.isfinite(cost) & (promise <= tolerance * cost + EXACT)
        # A step that is small only because it is heavily damped has stalled.
        converged[active] = settled & ((damping < 1e3) | (cost < 1e6 * EXACT))
        going = np.flatnonzero(np.isfinite(cost) & np.isfinite(promise) & ~settled)
        if not (going.size and remaining):
            break
        if going.size < active.size:
            active = active[going]
            state = (theta, step, damping, cost, slope, curvature, lower, upper)
            theta, step, damping, cost, slope, curvature, lower, upper = (
                part.take(going, axis=-1) for part in state
            )
        trial = np.clip(theta + step, lower, upper)
        new = objective(trial, active)
        expected = (step * (2 * slope - np.einsum("pql,ql->pl", curvature, step))).sum(axis=0)
        better = new[0] < cost
        gain = (cost - new[0]) / expected
        damping = damping * np.where(better, np.clip(1 - (2 * gain - 1) ** 3, 0.1, 2), 8)
        theta, cost, slope, curvature = (
            np.where(better, after, before)
            for after, before in zip((trial, *new), (theta, cost, slope, curvature), strict=True)
        )
    return best, least, converged


def _step(
    slope: Floats, curvature: Floats, damping: Floats, down: Floats, up: Floats
) -> tuple[Floats, Floats]:
    """The damped step that stays between `down` and `up`, and the gain that it promised before any cut."""
    diagonal = np.arange(len(slope))
    damped = curvature.copy()
    damped[diagonal, diagonal] = curvature[diagonal, diagonal] * (1 + 1e-14) + damping + EXACT
    held = ((down >= 0) & (slope <= 0)) | ((up <= 0) & (slope >= 0))
    step = _solve(damped, slope, held, np.zeros_like(slope))
    promise = np.abs((step * slope).sum(axis=0))
    cut = np.clip(step, down, up)
    if (crossing := cut != step).any():
        # The other parameters must make up for one that stops at its bound.
        step = np.clip(_solve(damped, slope, held | crossing, cut), down, up)
    return step / np.maximum(1, np.abs(step).max(axis=0) / LONGEST_STEP), promise


def _solve(matrix: Floats, target: Floats, known: Flags, values: Floats) -> Floats:
    """Solve positive definite systems in which the `known` unknowns have the given `values`.

    Gauss-Jordan elimination along the last axis is several times faster than `numpy.linalg.solve` on
    systems this small, and one singular system does not stop the rest.
    """
    size = len(target)
    rows = np.concatenate([matrix, target[:, None]], axis=1)
    if known.any():
        rows = np.where(known[:, None], np.eye(size, size + 1)[..., None], rows)
        rows[:, size] += np.where(known, values, 0)
    for k in range(size):
        pivot = rows[k, k:] / rows[k, k]
        rows[:, k:] -= rows[:, k, None] * pivot
        rows[k, k:] = pivot
    return np.where(known, values, rows[:, size])
