"""A model's rates, taken apart at the thresholds where they switch."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from lakevic.solvers.branches import per_capita
from lakevic.solvers.field import UNDEFINED, Array, Rates, as_pieces, derivative, size
from lakevic.solvers.seasons import Schedule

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
    def waves(self) -> bool:
        """Whether a rate holds a periodic function of the states, as of a clock."""
        periodic = sympy.sin, sympy.cos, sympy.tan, sympy.Mod, sympy.floor, sympy.ceiling, sympy.frac
        return any(part.has(*self.states) for rate in self._rates for part in rate.atoms(*periodic))

    @cached_property
    def never_reach_zero(self) -> list[bool]:
        """For each state, whether its rate is in proportion to it."""
        return list(map(_is_proportional, self._rates, self.states))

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

    def schedules(self, values: Mapping[str, float | Schedule]) -> dict[str, Schedule]:
        """The parameters that change with time, and the parts of the rates that follow from those alone."""
        varying = {name: value for name, value in values.items() if callable(value)}

        def schedule(part: Callable[..., Any]) -> Schedule:
            def level(time: float) -> float:
                now = [float(value(time)) if callable(value) else value for value in values.values()]
                try:
                    return float(part(self.states, now)[0])
                except UNDEFINED:  # It lies in a piece that does not apply at this time.
                    return 0.0

            return level

        return varying | {
            str(part): schedule(compiled)
            for part, compiled in (self._stateless_parts.items() if varying else ())
            if any(name.name in varying for name in part.free_symbols)
        }

    def rate(self, sides: Sides, state: list[float], values: list[float]) -> Array:
        """The smooth rates that hold on these sides, or NaN if they have no value."""
        try:
            return np.array(self._piece(sides)(state, values), dtype=float)
        except UNDEFINED:
            pass
        # A step may overshoot the threshold of a piece such as sqrt(x - c); and x log(x) needs its limit.
        try:
            piece = self._piece(self.sides(state, values))
            rates = np.array(piece([level or 1e-200 for level in state], values), dtype=float)
        except UNDEFINED:
            return np.full(len(state), np.nan)
        return np.where(np.abs(rates) < 1e-150, 0.0, rates)

    @cached_property
    def _stateless_parts(self) -> dict[sympy.Basic, Callable[..., Any]]:
        parts = set().union(*(rate.atoms(sympy.Rel, sympy.Function) for rate in self._rates))
        return {part: self._compile([part]) for part in parts if not part.has(*self.states)}

    def _piece(self, sides: Sides) -> Callable[..., Any]:
        if sides not in self._compiled:
            side_of = dict(zip(self.thresholds, sides, strict=True))
            truth = {
                test: sympy.sympify(side_of[height] == above) for test, (height, above) in self._tests.items()
            }
            self._compiled[sides] = self._compile([rate.xreplace(truth) for rate in self._rates])
        return self._compiled[sides]

    def _compile(self, table: list[Any]) -> Callable[..., Any]:
        return sympy.lambdify([self.states, self.parameters], table, "math", docstring_limit=0)


def _height(test: sympy.Rel) -> tuple[sympy.Expr, bool]:
    height = test.gts - test.lts
    return (-height, False) if height.could_extract_minus_sign() else (height, True)


def _is_proportional(rate: sympy.Expr, state: sympy.Symbol) -> bool:
    if (share := per_capita(rate, state)) is None:
        return False
    try:
        return not share.xreplace({state: sympy.S.Zero}).has(sympy.zoo, sympy.nan)
    except UNDEFINED:  # SymPy cannot compare a pole with anything, as in Max(0, 1 - c / x).
        return False
