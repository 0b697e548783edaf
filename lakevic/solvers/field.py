"""A model's rates and their derivatives as numbers, each with a size that bounds its rounding error."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

Rates = Mapping[sympy.Symbol, sympy.Expr]
Array = NDArray[np.float64]
Compiled = Callable[[Array, Sequence[float]], Array]

ROUNDING = 2e-15
"""A sum is zero within rounding if it is under this share of its terms' sizes."""

UNDEFINED = ArithmeticError, ValueError, TypeError
"""What compiled rates raise where they have no value. The last is for a complex one."""

_ALMOST_ZERO = 1e-100


class Field:
    """The compiled functions take a state and the parameters' values, and give NaN where undefined."""

    def __init__(self, rates: Rates, parameters: Sequence[sympy.Symbol]) -> None:
        self.rates = {state: as_pieces(rate) for state, rate in rates.items()}
        self.states, self.parameters = tuple(rates), tuple(parameters)

    @cached_property
    def rate(self) -> Compiled:
        """The rates, and their sizes."""
        rates = list(self.rates.values())
        return self._compile([rates, list(map(size, rates))])

    @cached_property
    def jacobian(self) -> Compiled:
        """The Jacobian, and its entries' sizes."""
        rows = [[derivative(rate, state) for state in self.states] for rate in self.rates.values()]
        return self._compile([rows, [list(map(size, row)) for row in rows]])

    @cached_property
    def response(self) -> Compiled:
        """The derivative of each rate (rows) by the logarithm of each parameter (columns)."""
        return self._compile(
            [[name * derivative(rate, name) for name in self.parameters] for rate in self.rates.values()]
        )

    def is_at_rest(self, state: Array, values: Sequence[float], within: float = ROUNDING) -> bool:
        """Whether every rate is zero within rounding, or tends to zero, as x log(x) does at 0."""
        rate, sizes = self.rate(state, values)
        if np.isfinite(rate).all():
            return bool((np.abs(rate) <= within * sizes).all())
        # The limit must not depend on which state nears zero fastest, as that of y**2/x does.
        ways = just_inside(state) * np.where(np.diag(state == 0), _ALMOST_ZERO, 1)
        limits = (self.rate(way, values) for way in ways)
        return all(
            np.isfinite(rate).all() and (np.abs(rate) <= within * sizes + _ALMOST_ZERO**0.5).all()
            for rate, sizes in limits
        )

    def _compile(self, table: list[Any]) -> Compiled:
        function = sympy.lambdify([self.states, self.parameters], table, "math", docstring_limit=0)
        shape = np.shape(np.array(table, dtype=object))

        def compiled(state: Array, values: Sequence[float]) -> Array:
            try:
                return np.array(function(state.tolist(), values), dtype=float)
            except UNDEFINED:
                return np.full(shape, np.nan)

        return compiled


def just_inside(state: Array) -> Array:
    """The state with its zeros made barely positive, to take a limit."""
    return np.where(state == 0, _ALMOST_ZERO, state)


def as_pieces(rate: sympy.Expr) -> sympy.Expr:
    """The rate with each step or corner written as a `Piecewise`."""
    if not rate.has(sympy.Abs, sympy.sign, sympy.Heaviside, sympy.Max, sympy.Min):
        return rate
    rate = rate.replace(sympy.Abs, lambda u: sympy.Piecewise((u, u >= 0), (-u, True)))
    rate = rate.replace(sympy.sign, lambda u: sympy.Piecewise((1, u > 0), (-1, u < 0), (0, True)))
    return rate.replace(
        lambda part: isinstance(part, sympy.Heaviside | sympy.Max | sympy.Min),
        lambda part: part.rewrite(sympy.Piecewise),
    )


def derivative(expression: sympy.Expr, symbol: sympy.Symbol) -> sympy.Expr:
    """The derivative between the steps of any `floor`, `ceiling` or `Mod`."""
    if not expression.has(symbol):
        return sympy.S.Zero
    if not expression.has(sympy.Mod, sympy.floor, sympy.ceiling):
        return expression.diff(symbol)
    stepped = expression.replace(sympy.Mod, lambda a, b: a - b * sympy.floor(a / b))
    steps = {step: sympy.Dummy() for step in stepped.atoms(sympy.floor, sympy.ceiling)}
    return stepped.xreplace(steps).diff(symbol).xreplace({name: step for step, name in steps.items()})


def size(expression: sympy.Expr) -> sympy.Expr:
    """What the expression would come to if none of its terms cancelled."""
    if expression.is_Add or expression.is_Mul:
        return expression.func(*map(size, expression.args), evaluate=False)
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        base = expression.base
        lower = sympy.Abs(base ** (expression.exp - 1), evaluate=False)
        return sympy.Mul(size(base), lower, evaluate=False)
    if isinstance(expression, sympy.Piecewise):
        return sympy.Piecewise(*((size(piece), when) for piece, when in expression.args), evaluate=False)
    magnitude = sympy.Abs(expression, evaluate=False)
    # These are zero at a point where the rounding of their argument is not.
    if isinstance(expression, sympy.log):
        return sympy.Add(magnitude, 1, evaluate=False)
    if isinstance(expression, sympy.sin | sympy.cos | sympy.tan | sympy.tanh | sympy.atan):
        return sympy.Add(magnitude, size(expression.args[0]), evaluate=False)
    return magnitude
