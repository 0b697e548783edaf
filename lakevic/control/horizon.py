"""The best policy over a whole horizon, planned in legs if the discount hides its end."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lakevic.control.collocation import RADAU, Path
from lakevic.control.problem import Problem
from lakevic.control.search import best_path
from lakevic.ode.field import Array

# Beyond this many times 1/discount, the reward is too faint to steer the controls.
_SIGHT = 15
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
    value, times, points, scaled = 0.0, [], [], []
    with np.errstate(all="ignore"):  # A start that overflows is dropped.
        start = problem.coordinates(initial[:, None])
        for begin, path, kept in _legs(problem, start, discount, horizon):
            value += math.exp(-discount * begin) * path.earnings[:kept].sum()
            rows = _rows(path.mesh[: kept + 1], even - begin)
            times.append(begin + rows)
            points.append(path.points_at(rows))
            scaled.append(path.scaled_at(rows))
    states = problem.states(np.hstack([*points, path.points[:, -1:]]))
    states[:, 0] = initial
    controls = problem.controls(np.hstack([*scaled, path.scaled[:, -1:]]))
    return Plan(
        float(value), np.append(np.hstack(times), horizon), states, controls.clip(problem.low, problem.high)
    )


def _rows(mesh: Array, even: Array) -> Array:
    """The mesh's knots but the last, and those of the `even` times that fall clear between them."""
    times = RADAU.knots(mesh)
    even = even[(even > times[0]) & (even < times[-1])]
    after = np.searchsorted(times, even)
    clear = np.minimum(times[after] - even, even - times[after - 1]) > 1e-9 * times[-1]
    return np.union1d(times[:-1], even[clear])


def _legs(
    problem: Problem, start: Array, discount: float, horizon: float
) -> Iterator[tuple[float, Path, int]]:
    """A receding horizon: each leg's first time, its path, and how many of its intervals to keep.

    A horizon that is out of sight is reached by planning as far as can be seen, and going half the way.
    """
    begin, sight = 0.0, _SIGHT / discount if discount else math.inf
    peaks = np.zeros_like(start)
    while horizon - begin > 1.001 * sight:
        path = best_path(problem, start, discount, sight)
        kept = int(np.searchsorted(path.mesh, 0.49 * sight))
        if not begin and np.abs(path.earnings[path.mesh[1:] > 0.75 * sight]).sum() > 1e-3 * path.turnover:
            break  # The reward grows nearly as fast as it is discounted.
        yield begin, path, kept
        begin += path.mesh[kept]
        start = path.points_at(path.mesh[[kept]])
        drift = problem.states(path.points_at(path.mesh[[kept]] / 2)) - problem.states(start)
        peaks = np.maximum(peaks, np.abs(problem.states(path.points)).max(axis=1, keepdims=True))
        wait = horizon - sight - begin
        if (np.abs(drift) <= 1e-4 * peaks).all() and wait > 0.001 * sight:
            # The path is on its turnpike, and stays there until the horizon is in sight.
            points = np.tile(start, RADAU.stages + 1)
            yield begin, Path(problem, discount, np.array([0, wait]), points, path.scaled[:, [kept]]), 1
            begin += wait
    path = best_path(problem, start, discount, horizon - begin)
    yield begin, path, len(path.mesh) - 1
