"""The search for the best path: rough optima from several constant policies, and the best of them refined."""

import contextlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from lakevic.domains import warn
from lakevic.solvers.collocation import Path, Programme, knots
from lakevic.solvers.field import Array
from lakevic.solvers.ipopt import (
    CLOSE_SKETCH,
    EXACT,
    FREE_SKETCH,
    NEARLY_EXACT,
    PATIENT,
    ROUGH,
    NotConvergedError,
)
from lakevic.solvers.meshes import around_turns, first_mesh, graded, refine
from lakevic.solvers.problem import Problem
from lakevic.solvers.sketches import Sketcher

_STARTS = (0.01, 0.1, 0.3, 0.6, 0.95)
# How far a guess lets a logarithm fall, since a stock or fleet that is all but gone shows no way back.
_DEPTH = 5
# A coarse mesh may misjudge which of two optima is the better, if they are this close.
_RIVAL = 0.02
# A sketch can place a burst only to the nearest interval, which moves its value by up to this share.
_BLUR = 0.05
_ACCURACY, _TWIN = 3e-3, 1e-3
# A path that strays this far from its rates between a mesh's stages is not shown by that mesh.
_UNSHOWN = 3


def best_path(problem: Problem, start: Array, discount: float, horizon: float, latest: Array | None) -> Path:
    """The best path from a start. A later leg counts for little, and first tries the `latest` controls."""
    mesh = first_mesh(problem, start, horizon)
    starts = _STARTS if latest is None else (latest, *_STARTS[::2])
    paths = [_constant(problem, start, discount, share, mesh) for share in starts]
    paths = sorted((path for path in paths if path.turnover < math.inf), key=lambda each: each.turnover)
    if not paths:
        raise ValueError("the reward has no finite value from this start, under any constant policy tried")
    worth = paths[len(paths) // 2].turnover or paths[-1].turnover or 1.0
    search = _Search(paths, worth, thorough=latest is None)
    sure = search.run()
    if not search.refined:
        raise ArithmeticError(
            f"the search for an optimal path did not converge ({'; '.join(dict.fromkeys(search.failures))}): "
            "check that some policy within the bounds keeps every state finite and no stock below zero, "
            "or try a shorter horizon"
        )
    best = max(search.refined, key=lambda each: each.value)
    if not sure:
        warn(
            "the search for an optimal path had trouble, and no two starts agree: there may be a better path"
        )
    if latest is None and best.gain_from_pulses() > _ACCURACY * max(best.turnover, 1e-6 * worth):
        warn("fast pulses would earn more than this path, since a control has increasing returns")
    return best


@dataclass
class _Search:
    """Two routes from the paths of constant policies to `refined` optima. Each says if it is sure of them."""

    constants: list[Path]
    worth: float
    thorough: bool
    refined: list[Path] = field(default_factory=list)
    doubtful: list[Path] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def run(self) -> bool:
        """Take the likelier route, and the other if that leaves a doubt."""
        routes = self._on_coarse_mesh, self._from_sketches
        sure = any(route() for route in (reversed(routes) if _bursts(self.constants) else routes))
        self._refine([each for each in self.doubtful if each.converged or not self.refined], _TWIN, EXACT)
        return sure or _agree(self.refined, _ACCURACY)

    @property
    def _smallest(self) -> Path:
        """The path by which to scale the states."""
        return min(self.constants, key=lambda each: np.log(each.sizes).sum())

    def _on_coarse_mesh(self) -> bool:
        programme, optima = Programme(self._smallest, self.worth, ROUGH), []
        for path in self.constants:
            floors = np.where(path.problem.logged[:, None], path.points[:, :1] - _DEPTH, -np.inf)
            with self._noting_failure():
                optima.append(programme.solve(replace(path, points=np.maximum(path.points, floors))))
        all_converged = sum(each.converged for each in optima) == len(self.constants)
        if all_converged or _agree(optima, _ACCURACY) or not self.thorough:
            return self._refine(optima, _TWIN, EXACT)
        self.doubtful = optima
        return False

    def _from_sketches(self) -> bool:
        sketches, sure = self._sketches(), False
        tried: list[Path] = []
        optima: list[Path] = []
        for sketch in sketches:
            if sure and (not _near(tried[0], sketch) or any(_alike(each, sketch, _BLUR) for each in tried)):
                continue
            with self._noting_failure():
                guess = around_turns(sketch)
                optima.append(Programme(guess, self.worth, PATIENT).solve(guess))
                tried.append(sketch)
                seconded = sum(_near(tried[0], each) for each in sketches) > 1
                sure = seconded or _agree(optima, _RIVAL) or not self.thorough
        return self._refine(optima, _RIVAL, NEARLY_EXACT) and sure

    def _sketches(self) -> list[Path]:
        """A sketch from each start, the best first."""
        like = self._smallest.on(graded(self._smallest.mesh, self._smallest.discount))
        sketcher = Sketcher(like, self.worth, FREE_SKETCH)
        sketches: dict[int, Path] = {}
        for start, path in enumerate(self.constants):
            with self._noting_failure():
                sketches[start] = sketcher.solve(path.shares[:, :1])
        if sketches:
            start = min(sketches, key=lambda each: _rank(sketches[each]))
            with self._noting_failure():
                again = Sketcher(like, self.worth, CLOSE_SKETCH).solve(self.constants[start].shares[:, :1])
                sketches[start] = min(sketches[start], again, key=_rank)
        return sorted(sketches.values(), key=_rank)

    def _refine(self, optima: list[Path], twin: float, effort: Mapping[str, float]) -> bool:
        """Refine each optimum that might be the best, but not its twins, and say if there is now a path.

        One that is unfinished must clearly lead.
        """
        tried: list[Path] = []
        for optimum in sorted(optima, key=_rank):
            behind = max((each.value for each in self.refined), default=-math.inf) - optimum.value
            hopeful = behind <= (_RIVAL if optimum.converged else -_RIVAL) * optimum.turnover
            if hopeful and not any(_alike(optimum, other, twin) for other in tried):
                tried.append(optimum)
                with self._noting_failure():
                    self.refined.append(refine(optimum, self.worth, effort))
        return bool(optima and self.refined)

    @contextlib.contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except NotConvergedError as failure:
            self.failures.append(str(failure))


def _bursts(paths: list[Path]) -> bool:
    """Whether a state all but vanishes and returns on one of these paths, and their mesh cannot show them."""
    logs = np.vstack([path.points[path.problem.logged] for path in paths])
    earlier, later = (
        np.maximum.accumulate(logs, axis=1),
        np.maximum.accumulate(logs[:, ::-1], axis=1)[:, ::-1],
    )
    returns = (np.minimum(earlier, later) - logs > _DEPTH).any()
    return bool(returns and np.median([path.defects().max() for path in paths]) > _UNSHOWN)


def _rank(path: Path) -> tuple[bool, float]:
    return not path.converged, -path.value


def _agree(optima: list[Path], share: float) -> bool:
    """Whether at least two reached the best value, to this share of the turnover."""
    top = max((each.value - (not each.converged) * _RIVAL * each.turnover for each in optima), default=0)
    return sum(top - each.value <= share * each.turnover for each in optima) > 1


def _near(best: Path, sketch: Path) -> bool:
    return abs(best.value - sketch.value) <= _BLUR * best.turnover


def _alike(first: Path, second: Path, share: float) -> bool:
    """Whether two paths have earned the same, to this share, but for moments such as a shifted burst."""
    theirs = np.interp(first.mesh[1:], second.mesh[1:], np.cumsum(second.earnings))
    return bool(np.quantile(np.abs(np.cumsum(first.earnings) - theirs), 0.9) <= share * first.turnover)


def _constant(problem: Problem, start: Array, discount: float, share: float | Array, mesh: Array) -> Path:
    """The path under constant controls. If that blows up or empties a stock, the states stand still."""
    times, shares = knots(mesh), np.full((len(problem.low), len(mesh) - 1), share)
    points = np.tile(start, len(times))
    with contextlib.suppress(RuntimeError):
        later = problem.integrate(start, shares[:, 0], times)
        if (later[problem.floored] > 0).all():
            points[:, 1:] = later
    return Path(problem, discount, mesh, points, shares)
