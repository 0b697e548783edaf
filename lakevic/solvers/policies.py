"""The search for the best policy: several starts on a coarse mesh, and then finer meshes for the best."""

import contextlib
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from lakevic.solvers.collocation import NotConvergedError, Path, Programme, knots
from lakevic.solvers.field import Array
from lakevic.solvers.problem import Problem

# The states at some times, from a start and under constant controls.
Simulator = Callable[[Array, Array, Array], Array]

_STARTS = (0.01, 0.1, 0.3, 0.6, 0.95)
_COARSE_INTERVALS, _MOST_INTERVALS, _MOST_ROUNDS = 20, 3000, 12
_LENGTHENING = 1.5
# A coarse mesh may misjudge which of two optima is the better, if they are this close.
_RIVAL = 0.02
_DEFECT, _REGRET = 3e-3, 3e-4
# Beyond this many times 1/discount, the reward is too faint to steer the controls.
_SIGHT = 20
_EVEN_ROWS = 1001


class Plan(NamedTuple):
    """The best value, and the states and controls (rows) at a series of times (columns)."""

    value: float
    times: Array
    states: Array
    controls: Array


def best_plan(problem: Problem, simulate: Simulator, initial: Array, discount: float, horizon: float) -> Plan:
    """The best plan found from several starts."""
    even = np.linspace(0, horizon, _EVEN_ROWS)
    value, times, points, shares = 0.0, [], [], []
    with np.errstate(all="ignore"):  # A start that overflows is dropped.
        start = problem.coordinates(initial[:, None])
        for begin, path, kept in _legs(problem, simulate, start, discount, horizon):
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
    problem: Problem, simulate: Simulator, start: Array, discount: float, horizon: float
) -> Iterator[tuple[float, Path, int]]:
    """Each leg's first time, its path, and how many of its intervals to keep.

    A horizon that is out of sight is reached by planning as far as can be seen, and going half the way.
    """
    begin, sight = 0.0, _SIGHT / discount if discount else math.inf
    starts: tuple[float | Array, ...] = _STARTS
    while horizon - begin > 1.001 * sight:
        path = _best(problem, simulate, start, discount, sight, starts)
        kept = int(np.searchsorted(path.mesh, 0.49 * sight))
        if not begin and np.abs(path.earnings[path.mesh[1:] > 0.75 * sight]).sum() > 1e-4 * path.turnover:
            break  # The reward grows nearly as fast as it is discounted.
        yield begin, path, kept
        begin += path.mesh[kept]
        start, share = path.points_at(path.mesh[[kept]]), path.shares[:, [kept]]
        starts = (share, *_STARTS[::2])
        drift = problem.states(path.points_at(path.mesh[[kept]] / 2)) - problem.states(start)
        at_rest = (np.abs(drift) <= 1e-4 * np.abs(problem.states(path.points)).max(axis=1)[:, None]).all()
        if at_rest and (wait := horizon - sight - begin) > 0.001 * sight:
            yield begin, _waiting(path, start, share, wait), 1
            begin += wait
    path = _best(problem, simulate, start, discount, horizon - begin, starts)
    yield begin, path, len(path.mesh) - 1


def _waiting(after: Path, point: Array, share: Array, wait: float) -> Path:
    mesh = np.array([0, wait])
    return Path(after.problem, after.discount, mesh, np.tile(point, len(knots(mesh))), share)


def _best(
    problem: Problem,
    simulate: Simulator,
    start: Array,
    discount: float,
    horizon: float,
    starts: tuple[float | Array, ...],
) -> Path:
    mesh = _first_mesh(problem, start, horizon)
    guesses = [_constant(problem, simulate, start, discount, mesh, share) for share in starts]
    usable = sorted((guess for guess in guesses if guess.turnover < math.inf), key=lambda each: each.turnover)
    if not usable:
        raise ValueError("the reward has no finite value from this start, under any constant policy tried")
    typical = usable[len(usable) // 2]
    worth = typical.turnover or usable[-1].turnover or 1.0
    programme = Programme(min(usable, key=lambda each: np.log(each.sizes).sum()), worth, rough=True)
    optima, refined, failures = [], [], []
    for guess in usable:
        try:
            optima.append(programme.solve(guess))
        except NotConvergedError as failure:
            failures.append(str(failure))
    tried: list[Path] = []
    for optimum in sorted(optima, key=lambda each: -each.value):
        if refined and optimum.value < max(each.value for each in refined) - _RIVAL * optimum.turnover:
            break
        if not any(_alike(optimum, other) for other in tried):
            tried.append(optimum)
            try:
                refined.append(_refined(optimum, worth))
            except NotConvergedError as failure:
                failures.append(str(failure))
    if not refined:
        raise ArithmeticError(
            f"the search for an optimal path did not converge ({'; '.join(dict.fromkeys(failures))}): "
            "check that some policy within the bounds keeps every state finite and no stock below zero"
        )
    return max(refined, key=lambda each: each.value)


def _alike(first: Path, second: Path) -> bool:
    """Whether two paths on one mesh earn nearly the same throughout."""
    return bool(np.abs(np.cumsum(first.earnings - second.earnings)).max() <= 1e-3 * first.turnover)


def _first_mesh(problem: Problem, start: Array, horizon: float) -> Array:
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


def _constant(
    problem: Problem, simulate: Simulator, start: Array, discount: float, mesh: Array, share: float | Array
) -> Path:
    """The path under constant controls. If that blows up or empties a stock, the states stand still."""
    times, shares = knots(mesh), np.full((len(problem.low), len(mesh) - 1), share)
    points, initial = np.tile(start, len(times)), problem.states(start)
    with contextlib.suppress(ArithmeticError, ValueError, TypeError):  # TypeError is a complex result.
        states = simulate(initial[:, 0], problem.controls(shares)[:, 0], times)
        if (states[problem.floored, 1:] > 0).all():
            least = np.where(problem.logged[:, None], 1e-9 * initial, -np.inf)
            points[:, 1:] = problem.coordinates(np.maximum(states, least))[:, 1:]
    return Path(problem, discount, mesh, points, shares)


def _refined(path: Path, worth: float) -> Path:
    """The optimum near `path`, on a mesh that is split until the rates hold and little more can be won."""
    least, exact = 1e-9 * worth, False
    for _ in range(_MOST_ROUNDS):
        scaled, worth = worth, max(path.turnover, least)
        pieces = _pieces(path, worth)
        if exact and pieces.max() == 1 and worth / 3 < scaled < 3 * worth:
            return path
        if pieces.sum() > _MOST_INTERVALS:
            break
        steps = np.hstack([np.arange(count) / count + at for at, count in enumerate(pieces)] + [len(pieces)])
        guess = path.on(np.interp(steps, np.arange(len(path.mesh)), path.mesh))
        path, exact = Programme(guess, worth, rough=False).solve(guess), True
    raise NotConvergedError("the path changes too often for so long a horizon, or blows up")


def _pieces(path: Path, worth: float) -> Array:
    """Into how many pieces to cut each interval: all ones if the mesh is fine enough."""
    defects, regrets = path.defects() / _DEFECT, np.nan_to_num(path.regrets()) / (_REGRET * worth)
    if defects.max() <= 1 and regrets.sum() <= 1:
        return np.ones(len(defects), dtype=int)
    # A defect falls as the fourth power of the step, and a regret as the square. Aim well under each limit.
    roots = np.cbrt(regrets)
    wanted = np.maximum((5 * defects) ** 0.25, roots * np.sqrt(3 * roots.sum()))
    return np.ceil(wanted.clip(1, 6)).astype(int)
