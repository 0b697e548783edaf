"""A path on a mesh of times, by Radau IIA collocation.

On each interval the controls are constant, and the states are polynomials p that obey dp/dt = f(p, u) at
each stage. The scheme is implicit, so an interval may be far longer than the model's quickest response.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import exprel

from lakevic.control.problem import Problem, evaluate
from lakevic.ode.field import Array

_PROBES = np.array([0.05, 0.4, 0.85])


class Scheme:
    """Radau IIA, with its stages at these fractions of an interval, and these weights of quadrature."""

    def __init__(self, fractions: list[float], weights: list[float]) -> None:
        self.fractions, self.weights, self.stages = np.array(fractions), np.array(weights), len(weights)
        self._coefficients = np.linalg.inv(np.vander([0, *fractions], increasing=True))

    def knots(self, mesh: Array) -> Array:
        """The first time, and the times of every interval's stages."""
        return np.append(
            mesh[0], np.outer(mesh[:-1], 1 - self.fractions) + np.outer(mesh[1:], self.fractions)
        )

    def heights(self, fractions: Array) -> Array:
        """The Lagrange basis: the weight of each knot (columns) in p, at fractions of an interval (rows)."""
        return np.vander(fractions, self.stages + 1, increasing=True) @ self._coefficients

    def slopes(self, fractions: Array) -> Array:
        """The same for the slope of p, on an interval of length 1."""
        powers = np.vander(fractions, self.stages, increasing=True) * np.arange(1, self.stages + 1)
        return powers @ self._coefficients[1:]


RADAU = Scheme([(4 - 6**0.5) / 10, (4 + 6**0.5) / 10, 1], [(16 - 6**0.5) / 36, (16 + 6**0.5) / 36, 1 / 9])
"""Three stages, of order five."""

EULER = Scheme([1], [1])
"""One stage, which is the backward Euler method: x1 = x0 + h f(x1, u)."""


@dataclass(frozen=True)
class Path:
    """The states' coordinates at the knots of a mesh, and the scaled controls on its intervals."""

    problem: Problem
    discount: float
    mesh: Array
    points: Array
    scaled: Array
    scheme: Scheme = RADAU
    costates: Array | None = None
    """λ at each stage: what a rise in each coordinate is worth then. Only a solved path has them."""
    converged: bool = False

    @cached_property
    def weights(self) -> Array:
        """The weight of the reward at each stage (columns) of each interval (rows) in the value."""
        steps = np.diff(self.mesh)[:, None]
        weights = self.scheme.weights * np.exp(-self.discount * steps * self.scheme.fractions)
        # Each interval's weights add up to its exact ∫ exp(-discount t) dt.
        exact = np.exp(-self.discount * self.mesh[:-1, None]) * steps * exprel(-self.discount * steps)
        return weights * exact / weights.sum(axis=1, keepdims=True)

    @cached_property
    def earnings(self) -> Array:
        """The discounted reward of each interval."""
        rewards = evaluate(self.problem.flow, self.points[:, 1:], self.at_stages)[1]
        return (rewards.reshape(self.weights.shape) * self.weights).sum(axis=1)

    @property
    def value(self) -> float:
        """The discounted reward."""
        return float(self.earnings.sum())

    @property
    def turnover(self) -> float:
        """The discounted gains and losses together."""
        return float(np.abs(self.earnings).sum())

    @property
    def sizes(self) -> Array:
        """A large change in each coordinate."""
        largest = np.abs(self.points).max(axis=1)
        return np.where(self.problem.logged | (largest == 0), 1.0, largest)[:, None]

    @property
    def at_stages(self) -> Array:
        """The scaled controls at each stage."""
        return np.repeat(self.scaled, self.scheme.stages, axis=1)

    def points_at(self, times: Array) -> Array:
        """The states' coordinates at any times."""
        at = self._intervals(times)
        basis = self.scheme.heights((times - self.mesh[at]) / np.diff(self.mesh)[at])
        return np.einsum("stk,tk->st", self._polynomials[:, at], basis)

    def scaled_at(self, times: Array) -> Array:
        """The scaled controls from each of these times on."""
        return self.scaled[:, self._intervals(times)]

    def on(self, mesh: Array, scheme: Scheme = RADAU) -> "Path":
        """The same path on another mesh."""
        points, middles = self.points_at(scheme.knots(mesh)), (mesh[:-1] + mesh[1:]) / 2
        return Path(self.problem, self.discount, mesh, points, self.scaled_at(middles), scheme)

    def residuals(self) -> Array:
        """For each interval, the greatest h |dp/dt - f(p, u)| between the stages, against `sizes`."""
        points = self._polynomials @ self.scheme.heights(_PROBES).T
        floors = np.where(self.problem.floored, self.points.min(axis=1), -np.inf)[:, None]
        inside = np.maximum(points.reshape(len(points), -1), floors)
        speeds = evaluate(self.problem.flow, inside, np.repeat(self.scaled, len(_PROBES), axis=1))[0]
        changes = speeds.reshape(points.shape) * np.diff(self.mesh)[:, None]
        gaps = np.abs(changes - self._polynomials @ self.scheme.slopes(_PROBES).T)
        return (np.nan_to_num(gaps, nan=np.inf).max(axis=-1) / self.sizes).max(axis=0)

    @property
    def _polynomials(self) -> Array:
        """Each coordinate's values at the knots (last axis) of each interval."""
        stages = self.scheme.stages
        return self.points[:, stages * np.arange(len(self.mesh) - 1)[:, None] + np.arange(stages + 1)]

    def _intervals(self, times: Array) -> NDArray[np.intp]:
        return np.clip(np.searchsorted(self.mesh, times, side="right") - 1, 0, len(self.mesh) - 2)
