"""The rules for a printed equation and a printed inequality: prove it, or find a counterexample."""

import ast
import itertools
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import sympy

from lakevic.ledger import formulas
from lakevic.typeset import symbol_tex

Values = Mapping[Any, Any]
Via = Callable[[Any, Any], tuple[Any, Any]]
_Pair = tuple[sympy.Expr, sympy.Expr]
_Point = dict[sympy.Symbol, sympy.Rational]

_DIGITS = 60
_NOISE = sympy.Float("1e-25")


class UndecidedError(ArithmeticError):
    """SymPy could show neither that a formula holds nor that it fails."""


def equation_counterexample(
    trees: Sequence[ast.Compare], derived: Values, given: Values, via: Via | None, at: Values
) -> str | None:
    """None if the equations hold once `derived` and `given` are put in; else a point where they fail."""
    pairs: list[_Pair] = []
    for tree in trees:
        if not all(isinstance(relation, ast.Eq) for relation in tree.ops):
            raise ValueError("an inequality is a condition, not an equation")
        for left, right in itertools.pairwise(_put(side, derived, given) for side in formulas.sides(tree)):
            pairs += _entries(
                *(_put(side, {}, given) for side in (via(left, right) if via else (left, right)))
            )
    pairs = [(left, right) for left, right in pairs if left != right]
    symbols = _symbols(itertools.chain.from_iterable(pairs))
    # A few points are far cheaper than a failing proof.
    if found := _unequal(pairs, _points(symbols, at, 2), real=True):
        return found
    if all(_is_zero(left - right) for left, right in pairs):
        return None
    for real in (True, False):
        if found := _unequal(pairs, _points(symbols, {}, 60), real=real):
            return found
    raise UndecidedError("the two sides match at every point tried, but SymPy cannot prove them equal")


def condition_counterexample(
    trees: Sequence[ast.Compare], derived: Sequence[sympy.Rel], given: Values, at: Values
) -> str | None:
    """None if each inequality matches a derived one for positive symbols; else a point that parts them."""
    printed = [
        _put(left - right if isinstance(relation, ast.Gt | ast.GtE) else right - left, {}, given)
        for tree in trees
        for relation, (left, right) in zip(tree.ops, itertools.pairwise(formulas.sides(tree)), strict=True)
    ]
    ours = [_put(relation.gts - relation.lts, {}, given) for relation in derived]
    if len(printed) == len(ours) and all(map(_same_sign, printed, ours)):
        return None
    for point in _points(_symbols([*printed, *ours]), at, 2000):
        margins = [[_evaluate(gap, point) for gap in gaps] for gaps in (printed, ours)]
        if all(gap.is_real and abs(gap) > _NOISE for gap in itertools.chain(*margins)):
            theirs, mine = (min(gaps) for gaps in margins)
            if bool(theirs > 0) != bool(mine > 0):
                return f"{_describe(point)} the printed condition {_margin(theirs)} and ours {_margin(mine)}."
    raise UndecidedError("the conditions match at every point tried, but SymPy cannot prove them equivalent")


def _by_symbol(values: Values) -> dict[sympy.Symbol, Any]:
    return {sympy.Symbol(str(name)): sympy.sympify(value, strict=True) for name, value in values.items()}


def _put(expression: Any, derived: Values, given: Values) -> Any:
    """Substitute `derived` once, and then the abbreviations in `given` until none is left."""
    result, abbreviations = (
        sympy.sympify(expression, strict=True).xreplace(_by_symbol(derived)),
        _by_symbol(given),
    )
    for _ in abbreviations:
        if not result.atoms(sympy.Symbol) & abbreviations.keys():
            break
        result = result.xreplace(abbreviations)
    if result.has(sympy.Float):
        raise TypeError("a formula is compared exactly: give fractions, not floats")
    return result


def _entries(left: Any, right: Any) -> list[_Pair]:
    if not (left.is_Matrix or right.is_Matrix):
        return [(left, right)]
    shape = (left if left.is_Matrix else right).shape
    sides = [side if side.is_Matrix else sympy.ones(*shape) * side for side in (left, right)]
    if sides[0].shape != sides[1].shape:
        raise ValueError(f"the sides have the shapes {sides[0].shape} and {sides[1].shape}")
    return list(zip(*sides, strict=True))


def _is_zero(difference: sympy.Expr) -> bool:
    numerator = sympy.expand(sympy.together(difference).as_numer_denom()[0])
    return bool(numerator == 0 or sympy.simplify(numerator) == 0)


def _same_sign(printed: sympy.Expr, ours: sympy.Expr) -> bool:
    return bool(sympy.posify(sympy.factor(sympy.cancel(printed / ours)))[0].is_positive)


def _symbols(expressions: Any) -> list[sympy.Symbol]:
    return sorted(sympy.Tuple(*expressions).free_symbols, key=str)


def _points(symbols: list[sympy.Symbol], at: Values, count: int) -> Iterator[_Point]:
    """Positive points with the values of `at`: small whole numbers at first, and then a wider spread."""
    fixed = {sympy.Symbol(str(name)): sympy.Rational(str(value)) for name, value in at.items()}
    draw = random.Random(0).random  # The one method whose sequence Python promises to keep.
    for trial in range(1 if fixed.keys() >= set(symbols) else count):
        point = {}
        for symbol in symbols:
            scale = sympy.Integer(10) ** (int(4 * draw()) - 2) if trial else 1
            point[symbol] = fixed.get(symbol, (2 + int(8 * draw())) * scale)
        yield point


def _evaluate(expression: sympy.Expr, point: _Point) -> sympy.Expr:
    values = {symbol: sympy.Float(value, _DIGITS) for symbol, value in point.items()}
    try:
        return expression.xreplace(values).evalf(_DIGITS, chop=1e-40)
    except ZeroDivisionError:
        return sympy.nan


def _unequal(pairs: list[_Pair], points: Iterator[_Point], *, real: bool) -> str | None:
    for point, pair in itertools.product(points, pairs):
        left, right = (_evaluate(side, point) for side in pair)
        usable = all(side.is_real if real else side.is_finite for side in (left, right))
        if usable and abs(left - right) > _NOISE * max(abs(left), abs(right), 1):
            used = {symbol: point[symbol] for symbol in _symbols(pair)}
            return (
                f"{_describe(used)} the left side is {_number(left)} and the right side is {_number(right)}."
            )
    return None


def _describe(point: _Point) -> str:
    values = ", ".join(f"${symbol_tex(symbol.name)}$ = {_number(value)}" for symbol, value in point.items())
    return f"At {values}," if values else "Everywhere"


def _margin(gap: sympy.Expr) -> str:
    return f"{'holds' if gap > 0 else 'fails'} by {_number(abs(gap))}"


def _number(value: sympy.Expr) -> str:
    number = complex(value)
    return f"{number if number.imag else number.real:z.9g}".replace("j", "i")
