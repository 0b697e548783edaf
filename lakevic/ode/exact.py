"""The real solutions of rational equations, in exact arithmetic, so that no scale can hide one."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import sympy
from sympy.polys.rings import PolyElement

from lakevic.ode.branches import ROOT, Branch, divisors_of
from lakevic.ode.field import Rates

Known = dict[sympy.Expr, Fraction]

_POLYNOMIALS, _UNKNOWN = sympy.ring("root", sympy.QQ)


def value(expression: sympy.Expr, known: Known) -> Fraction:
    """An expression's value, given those of its symbols. `known` also keeps the values of its parts."""
    if (result := known.get(expression)) is not None:
        return result
    if expression.is_Rational:
        result = Fraction(expression.p, expression.q)
    elif expression.is_Add:
        result = sum((value(term, known) for term in expression.args), Fraction(0))
    elif expression.is_Mul:
        result = math.prod((value(factor, known) for factor in expression.args), start=Fraction(1))
    elif expression.is_Pow and expression.exp.is_Integer:
        result = value(expression.base, known) ** int(expression.exp)
    else:
        number = expression.xreplace({name: sympy.Rational(known[name]) for name in expression.free_symbols})
        if not number.is_real:
            raise ZeroDivisionError(f"{expression} has no real value")
        result = Fraction(str(number if number.is_Rational else number.evalf(40)))
    known[expression] = result
    return result


def expanded(polynomial: sympy.Expr, known: Known) -> PolyElement:
    """A polynomial in `ROOT` at these values. With numbers for coefficients, it is quick to multiply out."""
    if not polynomial.has_free(ROOT):
        return _POLYNOMIALS(sympy.QQ(*value(polynomial, known).as_integer_ratio()))
    if polynomial.is_Pow:
        return expanded(polynomial.base, known) ** int(polynomial.exp)
    parts = [expanded(part, known) for part in polynomial.args]
    return sum(parts) if polynomial.is_Add else math.prod(parts) if parts else _UNKNOWN


def points(branch: Branch, known: Known, *, turning: bool = False) -> Iterator[list[float]]:
    """The branch's state at each real root of its polynomial, or with `turning` at each turning point."""
    if not any(state.has(ROOT) for state in branch.state):
        if not turning:
            yield [float(value(state, known)) for state in branch.state]
        return
    _, whole = expanded(branch.polynomial, known).clear_denoms()
    polynomial = sympy.Poly(list(map(int, whole.to_dense())), ROOT)
    simple = (polynomial.diff() if turning else polynomial).sqf_part()
    for low, high in simple.intervals(sqf=True, fast=True):
        try:
            yield _state_at(branch.state, known, simple, value(low, {}), value(high, {}))
        except (ZeroDivisionError, OverflowError):
            continue  # Clearing the fractions made a root of a pole.


def triangulate(face: Rates, states: Sequence[sympy.Symbol], known: Known) -> list[Branch] | None:
    """A face's solutions at these values by a Gröbner basis, or None if they are not isolated."""
    equations = [_with_values(equation, states, known) for equation in face.values()]
    unknowns = list(face)
    system = [sympy.numer(sympy.together(equation)) for equation in equations]
    divisors = {sympy.numer(sympy.together(base)) for rate in equations for base in divisors_of(rate)}
    for divisor in sorted(divisors, key=str):  # An inverse for each keeps the poles out.
        unknowns.insert(0, sympy.Dummy())
        system.append(unknowns[0] * divisor - 1)
    basis = sympy.groebner(system, *unknowns, order="grevlex", domain=sympy.QQ)
    if basis.exprs == [1]:
        return []
    if not basis.is_zero_dimensional:
        return None
    solved, polynomial = _shape(basis.exprs, unknowns)
    return [Branch([solved.get(state, sympy.S.Zero) for state in states], polynomial)]


def _with_values(expression: sympy.Expr, states: Sequence[sympy.Symbol], known: Known) -> sympy.Expr:
    if not expression.has(*states):
        return sympy.Rational(value(expression, known))
    if expression.is_Symbol:
        return expression
    return expression.func(*(_with_values(part, states, known) for part in expression.args))


def _shape(
    system: list[sympy.Expr], unknowns: list[sympy.Symbol]
) -> tuple[dict[sympy.Symbol, sympy.Expr], sympy.Expr]:
    """Each unknown as a polynomial in `ROOT`, and the polynomial whose roots give the solutions.

    By the shape lemma these exist once no solution is repeated, and `ROOT` tells the solutions apart.
    """
    weight = 0
    while True:
        mixture = sum(weight**power * name for power, name in enumerate(reversed(unknowns)))
        *rows, last = _lexical([*system, ROOT - mixture], [*unknowns, ROOT])
        solved = {name: sympy.expand(name - row) for name, row in zip(unknowns, rows, strict=False)}
        if len(rows) == len(unknowns) and not any(row.has(*unknowns) for row in solved.values()):
            return solved, last
        if weight == 1:  # Seidenberg's lemma: these make every solution simple.
            orders = ([*unknowns[:at], *unknowns[at + 1 :], name] for at, name in enumerate(unknowns))
            system = system + [sympy.sqf_part(_lexical(system, order)[-1]) for order in orders]
        weight += 1


def _lexical(system: list[sympy.Expr], unknowns: list[sympy.Symbol]) -> list[sympy.Expr]:
    return sympy.groebner(system, *unknowns, order="grevlex", domain=sympy.QQ).fglm("lex").exprs


def _state_at(
    formulas: list[sympy.Expr], known: Known, polynomial: sympy.Poly, low: Fraction, high: Fraction
) -> list[float]:
    """The formulas at the root between `low` and `high`, narrowed until both ends give the same floats."""
    for bits in (80, 320, 1280):
        low, high = _narrow(polynomial, low, high, bits)
        first, second = (
            [float(value(formula, at)) for formula in formulas]
            for at in (known | {ROOT: low}, known | {ROOT: high})
        )
        if first == second:
            break
    return [a if math.isclose(a, b) else 0.0 for a, b in zip(first, second, strict=True)]


def _narrow(polynomial: sympy.Poly, low: Fraction, high: Fraction, bits: int) -> tuple[Fraction, Fraction]:
    """Bisect until the ends share so many bits. Whole numbers are ten times as fast as fractions."""
    scale = low.denominator * high.denominator
    left, right = int(low * scale), int(high * scale)
    coefficients = list(map(int, polynomial.all_coeffs()))
    # An end may be the neighbouring root, and then the slope gives the sign just inside.
    sign = _sign(coefficients, left, scale) or int(sympy.sign(polynomial.diff().eval(low)))
    while (right - left) << bits > abs(left):
        middle, left, right, scale = left + right, 2 * left, 2 * right, 2 * scale
        side = _sign(coefficients, middle, scale) * sign
        left, right = middle if side >= 0 else left, middle if side <= 0 else right
    return Fraction(left, scale), Fraction(right, scale)


def _sign(polynomial: list[int], numerator: int, denominator: int) -> int:
    total, power = 0, 1
    for coefficient in polynomial:
        total, power = total * numerator + coefficient * power, power * denominator
    return (total > 0) - (total < 0)
