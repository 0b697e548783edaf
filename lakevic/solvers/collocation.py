"""A control problem on one mesh of times, by Radau collocation and IPOPT.

On each interval the controls are constant, and the states are cubics that obey the rates at three stages.
The scheme is implicit, so an interval may be far longer than the model's quickest response.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import casadi
import numpy as np
from numpy.typing import NDArray

from lakevic.solvers.chain import Interval
from lakevic.solvers.field import Array
from lakevic.solvers.ipopt import Maximiser
from lakevic.solvers.problem import Problem, evaluate

_KNOTS = np.array([0, (4 - 6**0.5) / 10, (4 + 6**0.5) / 10, 1])
_WEIGHTS = np.array([16 - 6**0.5, 16 + 6**0.5, 4]) / 36
_STAGES = len(_WEIGHTS)
_BASIS = np.linalg.inv(np.vander(_KNOTS, increasing=True))
_PROBES = np.array([0.05, 0.4, 0.85])


@dataclass(frozen=True)
class Path:
    """The states' coordinates at the `knots` of a mesh, and the controls' on its intervals."""

    problem: Problem
    discount: float
    mesh: Array
    points: Array
    shares: Array
    prices: Array | None = None
    """What a rise in each rate at each stage would add to the value."""
    converged: bool = False

    @cached_property
    def earnings(self) -> Array:
        """The discounted reward of each interval."""
        rewards = evaluate(self.problem.flow, self.points[:, 1:], self._stage_shares)[1]
        return _by_interval(rewards * _weights(self.mesh, self.discount))[0].sum(axis=-1)

    @property
    def value(self) -> float:
        """The discounted reward."""
        return float(self.earnings.sum())

    @property
    def turnover(self) -> float:
        """The discounted gains and losses together, against which errors are judged."""
        return float(np.abs(self.earnings).sum())

    @property
    def sizes(self) -> Array:
        """A large change in each coordinate."""
        largest = np.abs(self.points).max(axis=1)
        return np.where(self.problem.logged | (largest == 0), 1.0, largest)[:, None]

    def points_at(self, times: Array) -> Array:
        """The states' coordinates at any times."""
        at = self._intervals(times)
        basis = _basis((times - self.mesh[at]) / np.diff(self.mesh)[at])
        return np.einsum("stk,tk->st", self._cubics[:, at], basis)

    def shares_at(self, times: Array) -> Array:
        """The controls' coordinates from each of these times on."""
        return self.shares[:, self._intervals(times)]

    def on(self, mesh: Array) -> "Path":
        """The same path on another mesh."""
        middles = (mesh[:-1] + mesh[1:]) / 2
        return Path(self.problem, self.discount, mesh, self.points_at(knots(mesh)), self.shares_at(middles))

    def defects(self) -> Array:
        """For each interval, how far the cubics stray from the rates between stages, against `sizes`."""
        points = (self._cubics @ _basis(_PROBES).T).reshape(len(self.points), -1)
        floors = np.where(self.problem.floored[:, None], self.points.min(axis=1, keepdims=True), -np.inf)
        speeds = evaluate(self.problem.flow, np.maximum(points, floors), self._stage_shares)[0]
        gaps = _by_interval(speeds) * np.diff(self.mesh)[:, None] - self._cubics @ _slopes(_PROBES).T
        return (np.nan_to_num(np.abs(gaps), nan=np.inf).max(axis=-1) / self.sizes).max(axis=0)

    def regrets(self) -> Array:
        """For each interval, what the maximum principle says is lost by holding the controls constant."""
        slopes, bends = self._hamiltonian_slopes
        apart = _best_gain(slopes, bends, self.shares[:, :, None]).sum(axis=-1)
        together = _best_gain(slopes.sum(axis=-1), bends.sum(axis=-1), self.shares)
        return np.maximum(apart - together, 0).sum(axis=0)

    def gain_from_pulses(self) -> float:
        """What darting between a control's bounds would add, where the Hamiltonian is convex in it."""
        slopes, bends = self._hamiltonian_slopes
        moves = np.array([-self.shares, 1 - self.shares])[..., None]
        gains = (moves * (slopes + bends * moves / 2)).sum(axis=-1).max(axis=0)
        return float(gains[(bends.sum(axis=-1) > 0) & (gains > 0)].sum())

    @cached_property
    def _hamiltonian_slopes(self) -> list[Array]:
        """Its first and second derivatives by each control, for each interval and stage."""
        assert self.prices is not None
        arguments = self.points[:, 1:], self._stage_shares, self.prices, _weights(self.mesh, self.discount)
        return [_by_interval(each) for each in evaluate(self.problem.hamiltonian_slopes, *arguments)]

    @property
    def _stage_shares(self) -> Array:
        return np.repeat(self.shares, _STAGES, axis=1)

    @property
    def _cubics(self) -> Array:
        return self.points[:, _STAGES * np.arange(len(self.mesh) - 1)[:, None] + np.arange(_STAGES + 1)]

    def _intervals(self, times: Array) -> NDArray[np.intp]:
        return np.clip(np.searchsorted(self.mesh, times, side="right") - 1, 0, len(self.mesh) - 2)


class Programme:
    """The nonlinear programme on the mesh of `like`, scaled for such paths and a value near `worth`."""

    def __init__(self, like: Path, worth: float, effort: Mapping[str, float]) -> None:
        self.like, self.worth, self.sizes = like, worth, like.sizes
        mesh, sizes = like.mesh, casadi.DM(np.tile(self.sizes, _STAGES))
        self.steps = np.repeat(np.diff(mesh), _STAGES)[None, :]
        before, stages = casadi.SX.sym("before", len(self.sizes)), casadi.SX.sym("stages", *sizes.shape)
        held, constants = casadi.SX.sym("held", len(like.shares)), casadi.SX.sym("constants", 1 + _STAGES)
        speeds, rewards = like.problem.flow.map(_STAGES)(stages * sizes, held)
        gaps = casadi.horzcat(before, stages) @ _slopes(_KNOTS[1:]).T - constants[0] * speeds / sizes
        interval = Interval(before, stages, held, constants, casadi.vec(gaps), rewards @ constants[1:])
        steps_and_weights = np.vstack(
            [np.diff(mesh), _by_interval(_weights(mesh, like.discount))[0].T / worth]
        )
        start, discounts = like.points[:, :1] / self.sizes, np.exp(-like.discount * mesh)
        self.maximiser = Maximiser(interval, start, steps_and_weights, discounts, effort)

    def solve(self, guess: Path) -> Path:
        """The local optimum that IPOPT reaches from a path on this mesh, or how far it got."""
        like = self.like
        found = self.maximiser.solve(guess.points[:, 1:] / self.sizes, guess.shares, like.problem.floored)
        return replace(
            like,
            points=np.hstack([like.points[:, :1], found.points * self.sizes]),
            shares=found.shares,
            prices=found.prices * self.steps / self.sizes * self.worth,
            converged=found.converged,
        )


def knots(mesh: Array) -> Array:
    """The first time, and the times of every interval's stages."""
    stages = mesh[:-1, None] * (1 - _KNOTS[1:]) + mesh[1:, None] * _KNOTS[1:]
    return np.append(mesh[0], stages)


def _weights(mesh: Array, discount: float) -> Array:
    """The weight of the reward at each stage in the value, as a row."""
    return (np.outer(np.diff(mesh), _WEIGHTS).ravel() * np.exp(-discount * knots(mesh)[1:]))[None, :]


def _basis(fractions: Array) -> Array:
    """The weights of an interval's knots (columns) in a cubic's height, at fractions of the way through."""
    return np.vander(fractions, _STAGES + 1, increasing=True) @ _BASIS


def _slopes(fractions: Array) -> Array:
    """The same for its slope."""
    return (np.vander(fractions, _STAGES, increasing=True) * np.arange(1, _STAGES + 1)) @ _BASIS[1:]


def _by_interval(stages: Array) -> Array:
    return stages.reshape(len(stages), -1, _STAGES)


def _best_gain(slope: Array, bend: Array, share: Array) -> Array:
    """The most that a parabola rises, from `share` to anywhere between 0 and 1."""
    bend = np.minimum(bend, -1e-9 * np.abs(slope) - np.finfo(float).tiny)
    move = np.clip(-slope / bend, -share, 1 - share)
    return move * (slope + bend * move / 2)
