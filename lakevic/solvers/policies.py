"""The best policy over a whole horizon, planned in legs if the discount hides its end."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lakevic.solvers.collocation import Path, knots
from lakevic.solvers.field import Array
from lakevic.solvers.problem import Problem
from lakevic.solvers.starts import best_path

# Beyond this many times 1/discount, the reward is too faint to steer the controls.
_SIGHT = 20
_EVEN_ROWS = 1001


class Plan(NamedTuple):
    """The best value, and the states and controls (rows) at a series of times (columns)."""

    value: float
    times: Array
    states: Array
    controls: Array


def best_plan(problem: Problem, initial: Array, discount: float, horizon: float) -> Plan:
    """The best plan found from several starts."""
    even = np.linspace(0, horizon, _EVEN_ROWS)
    value, times, points, shares = 0.0, [], [], []
    with np.errstate(all="ignore"):  # A start that overflows is dropped.
        start = problem.coordinates(initial[:, None])
        for begin, path, kept in _legs(problem, start, discount, horizon):
            value += math.exp(-discount * begin) * path.earnings[:kept].sum()
            rows = _rows(path.mesh[: kept + 1], even - begin)
            times.append(begin + rows)
            points.append(path.points_at(rows))
            shares.append(path.shares_at(rows))
    states = problem.states(np.hstack([*points, path.points[:, -1:]]))
    states[:, 0] = initial
    controls = problem.controls(np.hstack([*shares, path.shares[:, -1:]]))
    return Plan(
        float(value), np.append(np.hstack(times), horizon), states, controls.clip(problem.low, problem.high)
    )


def _rows(mesh: Array, even: Array) -> Array:
    """The mesh's knots but the last, and those of the `even` times that fall clear between them."""
    times = knots(mesh)
    even = even[(even > times[0]) & (even < times[-1])]
    after = np.searchsorted(times, even)
    clear = np.minimum(times[after] - even, even - times[after - 1]) > 1e-9 * times[-1]
    return np.union1d(times[:-1], even[clear])


def _legs(
    problem: Problem, start: Array, discount: float, horizon: float
) -> Iterator[tuple[float, Path, int]]:
    """Each leg's first time, its path, and how many of its intervals to keep.

    A horizon that is out of sight is reached by planning as far as can be seen, and going half the way.
    """
    begin, sight = 0.0, _SIGHT / discount if discount else math.inf
    share, peaks = None, np.zeros_like(start)
    while horizon - begin > 1.001 * sight:
        path = best_path(problem, start, discount, sight, share)
        kept = int(np.searchsorted(path.mesh, 0.49 * sight))
        if not begin and np.abs(path.earnings[path.mesh[1:] > 0.75 * sight]).sum() > 1e-4 * path.turnover:
            break  # The reward grows nearly as fast as it is discounted.
        yield begin, path, kept
        begin += path.mesh[kept]
        start, share = path.points_at(path.mesh[[kept]]), path.shares[:, [kept]]
        drift = problem.states(path.points_at(path.mesh[[kept]] / 2)) - problem.states(start)
        peaks = np.maximum(peaks, np.abs(problem.states(path.points)).max(axis=1, keepdims=True))
        if (np.abs(drift) <= 1e-4 * peaks).all() and (wait := horizon - sight - begin) > 0.001 * sight:
            yield begin, _waiting(path, start, share, wait), 1
            begin += wait
    path = best_path(problem, start, discount, horizon - begin, share)
    yield begin, path, len(path.mesh) - 1


def _waiting(after: Path, point: Array, share: Array, wait: float) -> Path:
    mesh = np.array([0, wait])
    return Path(after.problem, after.discount, mesh, np.tile(point, len(knots(mesh))), share)
