"""A model's rates, taken apart at the thresholds where they switch, and where they depend on time alone."""

import functools
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from lakevic.algebra import as_function
from lakevic.ode.branches import growth_per_head
from lakevic.ode.field import UNDEFINED, Array, Compiled, Field, Rates, derivative, limit, size
from lakevic.ode.schedules import Schedule, Steps

# The side of each threshold that the state is on: above, below, or None for on it.
Sides = tuple[bool | None, ...]


class Rules(Field):
    """A vector field in which each inequality in the states is the side of a threshold, h(x) = 0."""

    def __init__(self, rates: Rates, parameters: Sequence[sympy.Symbol]) -> None:
        super().__init__(rates, parameters)
        # Each inequality's height h, and whether it is true above its threshold.
        self._tests = {}
        for test in sorted(self.formulas.atoms(sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge), key=str):
            if test.has(*self.states):
                height = test.gts - test.lts
                self._tests[test] = (-height, False) if height.could_extract_minus_sign() else (height, True)
        self.thresholds = list(dict.fromkeys(height for height, _ in self._tests.values()))
        self._pieces: dict[Sides, Callable[..., Any]] = {}
        waves = sympy.Tuple(*self.thresholds).atoms(sympy.sin, sympy.cos, sympy.tan)
        for part in waves | self.formulas.atoms(sympy.floor, sympy.ceiling):
            if part.has(*self.states):
                raise ValueError(
                    f"a rate switches again and again with {part}. A season, Mod, frac or floor can be "
                    "followed only in time: give it a clock, which is a state whose rate is a constant"
                )

    @cached_property
    def can_reach_zero(self) -> Array:
        """For each state, whether its rate is out of proportion to it, as under a quota."""
        return np.array([growth_per_head(rate, state) is None for state, rate in self.rates.items()])

    @cached_property
    def heights(self) -> Compiled:
        """How far the state is above each threshold, and the sizes of those sums."""
        return self.compile([self.thresholds, list(map(size, self.thresholds))])

    @cached_property
    def normals(self) -> Compiled:
        """The gradient of each height."""
        return self.compile([[derivative(height, x) for x in self.states] for height in self.thresholds])

    def sides(self, state: Array, values: list[float]) -> Sides:
        """Where a state is. Exactly on a threshold, it is on the side that the rule gives that point."""
        ties = {}
        for test, (height, above) in self._tests.items():
            ties[height] = above == (test.rel_op in ("<=", ">="))
        levels = zip(self.thresholds, limit(self.heights, state, values)[0].tolist(), strict=True)
        return tuple(level > 0 if level else ties[height] for height, level in levels)

    def rate_on(self, sides: Sides, state: Array, values: list[float]) -> Array:
        """The smooth rates that hold on these sides, or NaN if they have no value."""
        try:
            return np.array(self._piece(sides)(state.tolist(), values), dtype=float)
        except UNDEFINED:
            # A step may overshoot the threshold of a piece such as sqrt(x - c); and x log(x) needs its limit.
            rates = limit(self.rate, state, values)[0]
            return np.where((state == 0) & (np.abs(rates) < 1e-75), 0.0, rates)

    def schedules(self, values: Mapping[str, Any], clocks: Mapping[str, Schedule]) -> dict[str, Schedule]:
        """The parameters that change with time, then the parts of the rates that follow those or a clock."""
        found = {name: value for name, value in values.items() if callable(value)}
        flowing = {*clocks, *(name for name in found if not isinstance(found[name], Steps))}
        values = {**values, **clocks}
        for part, (names, function) in self._stateless_parts.items():
            if flowing.intersection(names):
                found[str(part)] = functools.partial(_part_at, function, [values[name] for name in names])
        return found

    @cached_property
    def _stateless_parts(self) -> dict[sympy.Basic, tuple[list[str], Callable[..., Any]]]:
        """Each function, power or inequality that holds no state, the innermost first."""
        parts = {}
        for part in sympy.postorder_traversal(self.formulas):
            if isinstance(part, sympy.Rel | sympy.Function | sympy.Pow) and not part.has(*self.states):
                symbols = list(part.free_symbols)
                parts[part] = list(map(str, symbols)), as_function([part], symbols)
        return parts

    def _piece(self, sides: Sides) -> Callable[..., Any]:
        if sides not in self._pieces:
            side_of = dict(zip(self.thresholds, sides, strict=True))
            truth = {test: side_of[height] == above for test, (height, above) in self._tests.items()}
            rates = [rate.xreplace(truth) for rate in self.formulas]
            self._pieces[sides] = as_function(rates, self.states, self.parameters)
        return self._pieces[sides]


def _part_at(function: Callable[..., Any], given: list[Any], time: float) -> float:
    now = [float(value(time)) if callable(value) else value for value in given]
    try:
        return float(function(now)[0])
    except UNDEFINED:  # It lies in a piece that does not apply at this time.
        return 0.0
