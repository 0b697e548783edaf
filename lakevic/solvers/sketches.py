"""First guesses at an optimal path, by backward Euler steps and IPOPT.

A fleet that all but dies returns in a burst, and then rings. A coarse mesh cannot show that, and on a fine
one IPOPT takes hundreds of steps to calm it. Backward Euler swallows a burst in one interval and damps the
ringing, so the best policy's outline is quickly found, though its value is only roughly right.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import casadi
import numpy as np

from lakevic.solvers.chain import Interval
from lakevic.solvers.collocation import Path, knots
from lakevic.solvers.field import Array
from lakevic.solvers.ipopt import Maximiser
from lakevic.solvers.problem import evaluate

_NEWTON = {"abstol": 1e-8, "max_iter": 200, "error_on_fail": False, "show_eval_warnings": False}


@dataclass(frozen=True)
class Sketch(Path):
    """Euler's steps, with straight lines between them."""

    @cached_property
    def earnings(self) -> Array:
        """The discounted reward of each interval, as the steps reckon it."""
        rewards = evaluate(self.problem.flow, self.points_at(self.mesh[1:]), self.shares)[1]
        return (rewards * _weights(self))[0]


class Sketcher:
    """The nonlinear programme on the mesh of `like`, scaled for such paths and a value near `worth`."""

    def __init__(self, like: Path, worth: float, effort: Mapping[str, float]) -> None:
        self.like, self.sizes = like, like.sizes
        self.start, self.steps = like.points[:, :1] / self.sizes, np.diff(like.mesh)
        before, after = (casadi.SX.sym(name, len(self.sizes)) for name in ("before", "after"))
        held, step, weight = (
            casadi.SX.sym("held", len(like.shares)),
            casadi.SX.sym("step"),
            casadi.SX.sym("weight"),
        )
        speed, reward = like.problem.flow(after * self.sizes, held)
        gap = after - before - step * speed / self.sizes
        euler = casadi.Function("euler", [after, before, held, step], [gap])
        self.stepper = casadi.rootfinder("stepper", "newton", euler, _NEWTON)
        interval = Interval(before, after, held, casadi.vertcat(step, weight), gap, weight * reward)
        constants, discounts = (
            np.vstack([self.steps, _weights(like) / worth]),
            np.exp(-like.discount * like.mesh),
        )
        self.maximiser = Maximiser(interval, self.start, constants, discounts, effort)

    def solve(self, held: Array) -> Sketch:
        """The local optimum that IPOPT reaches from these constant controls, or how far it got."""
        problem, mesh, points = self.like.problem, self.like.mesh, [self.start]
        # IPOPT is several times as quick from the steps' own path as from the true one.
        for step in self.steps:
            points.append(self.stepper(points[-1], points[-1], held, step).full())
        found = self.maximiser.solve(np.hstack(points[1:]), np.tile(held, len(self.steps)), problem.floored)
        corners = np.hstack([self.start, found.points]) * self.sizes
        lines = np.array([np.interp(knots(mesh), mesh, row) for row in corners])
        return Sketch(problem, self.like.discount, mesh, lines, found.shares, converged=found.converged)


def _weights(path: Path) -> Array:
    """The weight of each interval's reward in the value, as a row."""
    return (np.diff(path.mesh) * np.exp(-path.discount * (path.mesh[1:] + path.mesh[:-1]) / 2))[None, :]
