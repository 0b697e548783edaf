"""The best path over a whole horizon, planned in legs if the discount hides its end."""

import math

import numpy as np

from lakevic.control.collocation import RADAU, Path
from lakevic.control.problem import Problem
from lakevic.control.search import best_path

# Beyond this many times 1/discount, the reward is too faint to steer the controls.
_SIGHT = 15


def receding_horizon(problem: Problem, discount: float, horizon: float) -> Path:
    """A receding horizon: plan as far as can be seen, go half the way, and plan again."""
    sight = _SIGHT / discount if discount else math.inf
    whole = Path(problem, discount, np.zeros(1), problem.start, np.empty((len(problem.low), 0)))
    while horizon - whole.mesh[-1] > 1.001 * sight:
        leg = best_path(problem, whole.points[:, -1:], discount, sight)
        late = np.abs(leg.earnings[leg.mesh[1:] > 0.75 * sight]).sum()
        if whole.mesh[-1] == 0 and late > 1e-3 * leg.turnover:
            break  # The reward grows nearly as fast as it is discounted.
        kept = int(np.searchsorted(leg.mesh, 0.49 * sight))
        whole = whole.followed_by(leg, kept)
        end, wait = whole.points[:, -1:], horizon - sight - whole.mesh[-1]
        drift = problem.states(leg.points_at(leg.mesh[[kept]] / 2)) - problem.states(end)
        peaks = np.abs(problem.states(np.hstack([whole.points, leg.points]))).max(axis=1, keepdims=True)
        if (np.abs(drift) <= 1e-4 * peaks).all() and wait > 0.001 * sight:
            # The path is on its turnpike, and stays there until the horizon is in sight.
            stay = Path(
                problem, discount, np.array([0, wait]), np.tile(end, RADAU.stages + 1), leg.scaled[:, [kept]]
            )
            whole = whole.followed_by(stay, 1)
    leg = best_path(problem, whole.points[:, -1:], discount, horizon - whole.mesh[-1])
    return whole.followed_by(leg, len(leg.mesh) - 1)
