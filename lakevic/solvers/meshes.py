"""The meshes of times on which a policy is sought: a coarse one first, and then as fine as its path needs."""

import contextlib
import math
from collections.abc import Mapping

import numpy as np
from scipy.ndimage import maximum_filter1d

from lakevic.solvers.collocation import Path, Programme
from lakevic.solvers.field import Array
from lakevic.solvers.ipopt import DAMPED, WARM, NotConvergedError
from lakevic.solvers.problem import Problem

_COARSE_INTERVALS, _SKETCH_INTERVALS, _MOST_INTERVALS = 20, 50, 3000
_PATIENCE, _MOST_ROUNDS = 3, 9
_LENGTHENING, _FEW_CUTS = 1.5, 1.15
_DEFECT, _REGRET, _SETTLED = 3e-3, 3e-4, 1e-4


def first_mesh(problem: Problem, start: Array, horizon: float) -> Array:
    """Intervals that lengthen from each end, where a path leaves its start and its turnpike."""
    paces = [1 / horizon]
    for share in (0.01, 0.99):
        matrix = problem.jacobian(start, share).full()
        speeds = problem.flow(start, share)[0].full()
        paces += np.abs(speeds / np.where(problem.logged[:, None], 1, start)).ravel().tolist()
        paces += np.abs(np.linalg.eigvals(np.nan_to_num(matrix, posinf=0, neginf=0))).tolist()
    longest = horizon / _COARSE_INTERVALS
    shortest = np.clip(0.5 / max(filter(math.isfinite, paces)), 1e-7 * longest, longest / 2)
    ramp = np.cumsum(shortest * _LENGTHENING ** np.arange(math.log(longest / shortest, _LENGTHENING)))
    middle = np.linspace(ramp[-1], horizon - ramp[-1], round((horizon - 2 * ramp[-1]) / longest) + 1)
    return np.hstack([0, ramp[:-1], middle, horizon - ramp[-2::-1], horizon])


def graded(mesh: Array, discount: float) -> Array:
    """A coarse mesh, cut finer where the discount leaves most weight."""
    weights = np.diff(mesh) * np.exp(-discount * mesh[:-1] / 3)
    return _cut(mesh, np.ceil(_SKETCH_INTERVALS * weights / weights.sum()).astype(int))


def around_turns(sketch: Path) -> Path:
    """The same path, on a mesh that is split at its sharp turns and beside them."""
    pieces = np.ceil(np.sqrt(sketch.defects()).clip(1, 5)).astype(int)
    return sketch.on(_cut(sketch.mesh, maximum_filter1d(pieces, 3)))


def refine(path: Path, worth: float, effort: Mapping[str, float]) -> Path:
    """The optimum near `path`, on a mesh that is split until the rates hold and little more can be won."""
    least, trouble, before = 1e-9 * worth, not path.converged, math.inf
    for done in range(_MOST_ROUNDS):
        scaled, worth = worth, max(path.turnover, least)
        # Regrets overstate the loss while a stock is held at zero, so trust a value that has settled.
        settled, before = done > 1 and abs(path.value - before) < _SETTLED * worth, path.value
        pieces = _pieces(path.defects(), np.nan_to_num(path.regrets()) * (not settled) / worth)
        if done and path.converged and pieces.max() == 1 and worth / 3 < scaled < 3 * worth:
            return path
        if done >= _PATIENCE:  # A sharp turn keeps moving to where the mesh is coarse, so cut ahead of it.
            pieces = maximum_filter1d(pieces, 2 * done + 1)
        if pieces.sum() > _MOST_INTERVALS:
            break
        warm = WARM if done and pieces.mean() < _FEW_CUTS else {}
        path = path.on(_cut(path.mesh, pieces))
        if not trouble:
            with contextlib.suppress(NotConvergedError):
                path = Programme(path, worth, {**effort, **warm}).solve(path)
        if trouble := not path.converged:
            path = Programme(path, worth, DAMPED).solve(path)
    raise NotConvergedError("the path changes too often for so long a horizon, or blows up")


def _cut(mesh: Array, pieces: Array) -> Array:
    steps = np.hstack([np.arange(count) / count + at for at, count in enumerate(pieces)] + [len(pieces)])
    return np.interp(steps, np.arange(len(mesh)), mesh)


def _pieces(defects: Array, regrets: Array) -> Array:
    """Into how many pieces to cut each interval: all ones if the mesh is fine enough."""
    defects, regrets = defects / _DEFECT, regrets / _REGRET
    if defects.max() <= 1 and regrets.sum() <= 1:
        return np.ones(len(defects), dtype=int)
    # A defect falls as the fourth power of the step, and a regret as the square. Aim well under each limit.
    roots = np.cbrt(regrets)
    wanted = np.maximum((5 * defects) ** 0.25, roots * np.sqrt(3 * roots.sum()))
    return np.ceil(wanted.clip(1, 6)).astype(int)
