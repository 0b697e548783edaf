"""Small SymPy tools that the models and the notebooks share."""

import functools
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np
import sympy
from sympy.printing.numpy import NumPyPrinter
from sympy.printing.pycode import PythonCodePrinter

from lakevic.domains import by_name

__all__ = ["evaluate", "is_positive", "solve_linear"]

_CONSTANTS = {"E": "2.718", "I": "the complex unit"}
_PRINTERS = {"math": PythonCodePrinter, "numpy": NumPyPrinter}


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


def evaluate(expression: sympy.Expr | float, values: Mapping[Any, Any]) -> Any:
    """An expression's value, with its symbols looked up by name: a float, or an array if a value is one.

    Raises
    ------
    ValueError
        If a value is missing, or is for an `E` or `I` that SymPy has read as its constant.
    ArithmeticError
        If the values are single numbers, and the expression has no real value there.

    Examples
    --------
    >>> r, K = sympy.symbols("r K")
    >>> evaluate(r * K / 4, {"r": 0.4, "K": 1000})
    100.0
    """
    expression, values = sympy.sympify(expression, strict=True), by_name(values)
    refuse_constants_as_names(expression, values)
    names, function = _compiled(expression)
    if missing := [name for name in names if name not in values]:
        raise ValueError(f"the expression needs a value for {', '.join(missing)}")
    arguments = [np.asarray(values[name], dtype=float) for name in names]
    with np.errstate(all="ignore"):
        (result,) = function(arguments)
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


def refuse_constants_as_names(expression: sympy.Expr, names: Collection[str]) -> None:
    """Raise if `E` or `I` is one of `names`, and the expression holds that constant but no such symbol."""
    for name in _constants(expression):
        if name in names:
            raise ValueError(
                f"{name} is given a value, but SymPy read the {name} in {expression} as its constant, "
                f'{_CONSTANTS[name]}: write Symbol("{name}") there, or a number if you mean the constant'
            )


def as_function(
    table: list[Any], *arguments: Sequence[sympy.Symbol], module: str = "math"
) -> Callable[..., Any]:
    """A table of expressions as a function, which takes a sequence of numbers for each of the `arguments`.

    A symbol is written as its place, so that one called `pi` or `exp` cannot hide the constant or function.
    """
    places: dict[str, str] = {}
    for number, symbols in enumerate(arguments):
        places |= {str(symbol): f"given{number}[{at}]" for at, symbol in enumerate(symbols)}
    printer = _PRINTERS[module]({"fully_qualified_modules": False, "allow_unknown_functions": True})
    printer._print_Symbol = printer._print_Dummy = lambda symbol: places[str(symbol)]
    names = sympy.symbols(f"given:{len(arguments)}")
    return sympy.lambdify(names, table, module, printer, use_imps=False, docstring_limit=0)


@functools.lru_cache(maxsize=1024)
def _compiled(expression: sympy.Expr) -> tuple[list[str], Callable[..., Any]]:
    symbols = sorted(expression.free_symbols, key=str)
    return list(map(str, symbols)), as_function([expression], symbols, module="numpy")


@functools.lru_cache(maxsize=1024)
def _constants(expression: sympy.Expr) -> list[str]:
    # SymPy writes E**2 as exp(2).
    powers = [power for power in expression.atoms(sympy.exp) if power.is_number]
    held = {"E": powers or expression.has(sympy.E), "I": expression.has(sympy.I)}
    return [name for name in held if held[name] and name not in map(str, expression.free_symbols)]
