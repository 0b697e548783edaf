"""Three small SymPy tools that the models and the notebooks share."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy

__all__ = ["evaluate", "is_positive", "solve_linear"]


def solve_linear(expression: sympy.Expr, unknown: sympy.Symbol) -> sympy.Expr:
    """The value of `unknown` at which `expression` is zero.

    Raises
    ------
    ValueError
        If the expression is not linear in `unknown`, even with its fractions cleared.

    Examples
    --------
    >>> x, r, K, h = sympy.symbols("x r K h")
    >>> solve_linear(r * (1 - x / K) - h, x)
    K*(-h + r)/r
    """
    linear = expression
    if linear.diff(unknown).has(unknown) or linear.xreplace({unknown: sympy.S.Zero}).has(
        sympy.zoo, sympy.nan
    ):
        linear = sympy.numer(sympy.cancel(expression))
    slope = sympy.factor_terms(linear.diff(unknown))
    if slope.has(unknown) or sympy.expand(slope) == 0:
        raise ValueError(f"{expression} is not linear in {unknown}")
    rest = linear.xreplace({unknown: sympy.S.Zero})
    return rest / -slope if slope.could_extract_minus_sign() else -rest / slope


def evaluate(expression: sympy.Expr | float, values: Mapping[str, Any]) -> Any:
    """An expression's value, with its symbols looked up by name: a float, or an array if a value is one.

    Raises
    ------
    ValueError
        If a value is missing.
    ArithmeticError
        If the values are single numbers, and the expression has no real value there.

    Examples
    --------
    >>> r, K = sympy.symbols("r K")
    >>> evaluate(r * K / 4, {"r": 0.4, "K": 1000})
    100.0
    """
    names, function = _compiled(sympy.sympify(expression, strict=True))
    if missing := [name for name in names if name not in values]:
        raise ValueError(f"the expression needs a value for {', '.join(missing)}")
    arguments = [np.asarray(values[name], dtype=float) for name in names]
    with np.errstate(all="ignore"):
        result = function(*arguments)
    if np.ndim(result):
        return result
    if np.iscomplexobj(result) or np.isnan(result):
        raise ArithmeticError(f"{expression} has no real value at these values")
    return float(result)


def is_positive(expression: sympy.Expr) -> bool:
    """Whether SymPy can prove `expression` positive wherever all its symbols are. False means unproved.

    Examples
    --------
    >>> a, b = sympy.symbols("a b")
    >>> is_positive(1 - a / (a + b)), is_positive(a - b)
    (True, False)
    """
    positive = sympy.posify(sympy.sympify(expression, strict=True))[0]
    # The cheapest form comes first, as factoring a large determinant takes seconds.
    return any(form(positive).is_positive for form in (sympy.sympify, sympy.cancel, sympy.factor))


@functools.lru_cache(maxsize=1024)
def _compiled(expression: sympy.Expr) -> tuple[list[str], Callable[..., Any]]:
    symbols = sorted(expression.free_symbols, key=str)
    return list(map(str, symbols)), sympy.lambdify(symbols, expression, "numpy", docstring_limit=0)
