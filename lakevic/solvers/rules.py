"""Rates that switch at thresholds, and how a state moves along a threshold that it cannot leave.

On such a threshold the rates of its two sides mix in the share that keeps the state there: a fishery that
opens and closes ever faster (Filippov's solution).
"""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from lakevic.solvers.branches import per_capita
from lakevic.solvers.field import Array, Rates, as_pieces, derivative, size

# The side of each threshold that the state is on: above, below, or None for on it.
Sides = tuple[bool | None, ...]


class Rules:
    """A model's rates, with each inequality in them replaced by the side of a threshold."""

    def __init__(self, rates: Rates, parameters: Sequence[sympy.Symbol]) -> None:
        self.states, self.parameters = tuple(rates), tuple(parameters)
        jumps = any(rate.has(sympy.Piecewise, sympy.Heaviside, sympy.sign) for rate in rates.values())
        self._rates = [as_pieces(rate) if jumps else rate for rate in rates.values()]
        tests = set().union(*(rate.atoms(sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge) for rate in self._rates))
        # Each inequality's height, which is zero on its threshold, and the side on which it is true.
        self._tests = {test: _height(test) for test in sorted(tests, key=str) if test.has(*self.states)}
        self.thresholds = list(dict.fromkeys(height for height, _ in self._tests.values()))
        self._compiled: dict[Sides, Callable[..., Any]] = {}

    @cached_property
    def never_reach_zero(self) -> list[bool]:
        """For each state, whether its rate is in proportion to it."""
        shares = (per_capita(rate, state) for state, rate in zip(self.states, self._rates, strict=True))
        return [
            share is not None and not share.xreplace({state: sympy.S.Zero}).has(sympy.zoo, sympy.nan)
            for state, share in zip(self.states, shares, strict=True)
        ]

    @cached_property
    def heights(self) -> Callable[..., Any]:
        """How far the state is above each threshold, and the sizes of those sums."""
        return self._compile([self.thresholds, list(map(size, self.thresholds))])

    @cached_property
    def gradients(self) -> Callable[..., Any]:
        """The derivatives of each height by the states, then by the parameters."""
        names = self.states + self.parameters
        return self._compile([[derivative(height, name) for name in names] for height in self.thresholds])

    def sides(self, state: list[float], values: list[float]) -> Sides:
        """Where a state is. Exactly on a threshold, it is on the side that the rule gives that point."""
        ties = {
            height: above == (test.rel_op in ("<=", ">=")) for test, (height, above) in self._tests.items()
        }
        heights = zip(self.thresholds, self.heights(state, values)[0], strict=True)
        return tuple(level > 0 or (level == 0 and ties[height]) for height, level in heights)

    def rate(self, sides: Sides) -> Callable[..., Any]:
        """The smooth rates that hold on these sides."""
        if sides not in self._compiled:
            side_of = dict(zip(self.thresholds, sides, strict=True))
            truth = {
                test: sympy.sympify(side_of[height] == above) for test, (height, above) in self._tests.items()
            }
            self._compiled[sides] = self._compile([rate.xreplace(truth) for rate in self._rates])
        return self._compiled[sides]

    def _compile(self, table: list[Any]) -> Callable[..., Any]:
        return sympy.lambdify([self.states, self.parameters], table, "math", docstring_limit=0)


def corners(sides: Sides) -> list[Sides]:
    """Each way of stepping off the thresholds that the state is on."""
    return list(itertools.product(*((False, True) if side is None else (side,) for side in sides)))


def mix(rates: Array, normals: Array, drifts: Array) -> Array:
    """The mixture of the corners' `rates` (rows) that keeps to thresholds, which move by `drifts`."""
    speeds = rates @ normals.T + drifts
    if len(normals) == 1:
        below, above = speeds[:, 0]
        return rates[0] + (rates[1] - rates[0]) * (below / (below - above) if below != above else 0.5)
    speeds /= np.maximum(np.abs(speeds).max(axis=0), np.finfo(float).tiny)
    shares = np.full(len(normals), 0.5)
    for _ in range(20):  # Newton's method. One step is exact if the rules add up.
        miss = _weights(shares) @ speeds
        if np.abs(miss).max() < 1e-15:
            break
        slopes = [_weights(shares + unit) @ speeds - miss for unit in np.eye(len(shares))]
        shares -= np.linalg.lstsq(np.transpose(slopes), miss, rcond=1e-12)[0]
    return _weights(shares) @ rates


def _weights(shares: Array) -> Array:
    return np.array(list(map(math.prod, itertools.product(*((1 - s, s) for s in shares.tolist())))))


def _height(test: sympy.Rel) -> tuple[sympy.Expr, bool]:
    height = test.gts - test.lts
    return (-height, False) if height.could_extract_minus_sign() else (height, True)
