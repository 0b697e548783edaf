"""The search for the best policy: several starts on a coarse mesh, and then finer meshes for the best."""

import contextlib
import functools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lakevic.domains import warn
from lakevic.solvers.collocation import PATIENT, ROUGH, NotConvergedError, Path, Programme, knots
from lakevic.solvers.field import Array
from lakevic.solvers.meshes import first_mesh, follow, refine
from lakevic.solvers.problem import Problem

_STARTS = (0.01, 0.1, 0.3, 0.6, 0.95)
# How far a guess lets a logarithm fall, since a stock or fleet that is all but gone shows no way back.
_DEPTH = 5
# A coarse mesh may misjudge which of two optima is the better, if they are this close.
_RIVAL = 0.02
_ACCURACY = 3e-3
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
        path = _best(problem, start, discount, sight, share)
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
    path = _best(problem, start, discount, horizon - begin, share)
    yield begin, path, len(path.mesh) - 1


def _waiting(after: Path, point: Array, share: Array, wait: float) -> Path:
    mesh = np.array([0, wait])
    return Path(after.problem, after.discount, mesh, np.tile(point, len(knots(mesh))), share)


def _best(problem: Problem, start: Array, discount: float, horizon: float, latest: Array | None) -> Path:
    """The best path from a start. A later leg counts for little, and first tries the `latest` controls."""
    mesh = first_mesh(problem, start, horizon)
    starts = _STARTS if latest is None else (latest, *_STARTS[::2])
    paths = [_constant(problem, start, discount, share, mesh) for share in starts]
    paths = sorted((path for path in paths if path.turnover < math.inf), key=lambda each: each.turnover)
    if not paths:
        raise ValueError("the reward has no finite value from this start, under any constant policy tried")
    worth = paths[len(paths) // 2].turnover or paths[-1].turnover or 1.0
    programme = Programme(min(paths, key=lambda each: np.log(each.sizes).sum()), worth, ROUGH)
    optima: list[Path] = []
    failures: list[str] = []
    floors = np.where(problem.logged[:, None], start - _DEPTH, -np.inf)
    for path in paths:
        with _noting(failures):
            optima.append(programme.solve(replace(path, points=np.maximum(path.points, floors))))
    sure = _sure(optima, failures) or bool(optima and latest is not None)
    refined = _with_rivals([], optima, worth, failures) if sure else []
    if not refined:
        followed = _through_bursts(paths, worth, failures)
        untried = [] if sure else [each for each in optima if each.converged or not followed]
        refined, sure = _with_rivals(followed, untried, worth, failures), _agree(followed)
    if not refined:
        raise ArithmeticError(
            f"the search for an optimal path did not converge ({'; '.join(dict.fromkeys(failures))}): "
            "check that some policy within the bounds keeps every state finite and no stock below zero, "
            "or try a shorter horizon"
        )
    best = max(refined, key=lambda each: each.value)
    if not sure:
        warn(
            "the search for an optimal path had trouble, and no two starts agree: there may be a better path"
        )
    if latest is None and best.gain_from_pulses() > _ACCURACY * max(best.turnover, 1e-6 * worth):
        warn("fast pulses would earn more than this path, since a control has increasing returns")
    return best


def _sure(optima: list[Path], failures: list[str]) -> bool:
    """Whether every start converged, or at least two reached the best value."""
    return (not failures and all(each.converged for each in optima)) or _agree(optima)


def _agree(optima: list[Path]) -> bool:
    top = max((each.value - (not each.converged) * _RIVAL * each.turnover for each in optima), default=0)
    return sum(top - each.value <= _ACCURACY * each.turnover for each in optima) > 1


def _through_bursts(paths: list[Path], worth: float, failures: list[str]) -> list[Path]:
    """Refined optima from these constant policies, until two agree, on meshes that follow each true path.

    That is slow, but a coarse mesh cannot show a fleet that all but dies and then returns in a burst.
    """
    refined: list[Path] = []
    # A fleet that never returns gives the search no hint of its worth, so the liveliest paths come first.
    for path in sorted(paths, key=lambda each: -each.points[each.problem.logged, -1].sum()):
        held = functools.partial(
            _constant, path.problem, path.points[:, :1], path.discount, path.shares[:, :1]
        )
        guess = follow(held, path.mesh)
        with _noting(failures):
            refined.append(refine(Programme(guess, worth, PATIENT).solve(guess), worth))
        if _agree(refined):
            break
    return refined


def _with_rivals(refined: list[Path], optima: list[Path], worth: float, failures: list[str]) -> list[Path]:
    """Add each coarse optimum that might be the best, refined. One that is unfinished must clearly lead."""
    tried: list[Path] = []
    for optimum in sorted(optima, key=lambda each: (not each.converged, -each.value)):
        behind = max((each.value for each in refined), default=-math.inf) - optimum.value
        hopeful = behind <= (_RIVAL if optimum.converged else -_RIVAL) * optimum.turnover
        if hopeful and not any(_alike(optimum, other) for other in tried):
            tried.append(optimum)
            with _noting(failures):
                refined = [*refined, refine(optimum, worth)]
    return refined


@contextlib.contextmanager
def _noting(failures: list[str]) -> Iterator[None]:
    try:
        yield
    except NotConvergedError as failure:
        failures.append(str(failure))


def _alike(first: Path, second: Path) -> bool:
    """Whether two paths on one mesh earn nearly the same throughout."""
    return bool(np.abs(np.cumsum(first.earnings - second.earnings)).max() <= 1e-3 * first.turnover)


def _constant(problem: Problem, start: Array, discount: float, share: float | Array, mesh: Array) -> Path:
    """The path under constant controls. If that blows up or empties a stock, the states stand still."""
    times, shares = knots(mesh), np.full((len(problem.low), len(mesh) - 1), share)
    points = np.tile(start, len(times))
    with contextlib.suppress(RuntimeError):
        later = problem.integrate(start, shares[:, 0], times)
        if (later[problem.floored] > 0).all():
            points[:, 1:] = later
    return Path(problem, discount, mesh, points, shares)
