"""The real solutions of rational equations, in exact arithmetic, so that no scale can hide one."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
import sympy
from sympy.core.rules import Transform
from sympy.polys.rings import PolyElement

from lakevic.ode.branches import ROOT, Branch, divisors_of
from lakevic.ode.field import Array, Rates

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


def points(branches: list[Branch] | None, known: Known, *, turning: bool = False) -> Iterator[Array]:
    """Each branch's state at each real root of its polynomial, or with `turning` at each turning point."""
    for formulas, equation in branches or []:
        if not any(formula.has(ROOT) for formula in formulas):
            if not turning:
                yield _floats(formulas, known)
            continue
        _, whole = expanded(equation, known).clear_denoms()
        polynomial = sympy.Poly(list(map(int, whole.to_dense())), ROOT)
        simple = (polynomial.diff() if turning else polynomial).sqf_part()
        for ends in simple.intervals(sqf=True, fast=True):
            try:
                yield _state_at(formulas, known, simple, ends)
            except (ZeroDivisionError, OverflowError):
                continue  # Clearing the fractions made a root of a pole.


def triangulate(face: Rates, states: Sequence[sympy.Symbol], known: Known) -> list[Branch] | None:
    """A face's solutions at these values by a Gröbner basis, or None if they are not isolated."""
    numbers = Transform(lambda part: sympy.Rational(value(part, known)), lambda part: not part.has(*states))
    equations = [equation.xreplace(numbers) for equation in face.values()]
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


def _shape(
    system: list[sympy.Expr], unknowns: list[sympy.Symbol]
) -> tuple[dict[sympy.Symbol, sympy.Expr], sympy.Expr]:
    """Each unknown as a polynomial in `ROOT`, and the polynomial whose roots give the solutions.

    `ROOT` is a mixture of the unknowns. By the shape lemma, these polynomials exist once it tells the
    solutions apart and none is repeated. By Seidenberg's lemma, none is repeated once the system holds a
    square-free polynomial in each of n independent mixtures.
    """
    weight = 0
    while True:
        mixture = sum(weight**power * name for power, name in enumerate(reversed(unknowns)))
        basis = sympy.groebner([*system, ROOT - mixture], *unknowns, ROOT, order="grevlex", domain=sympy.QQ)
        *rows, last = basis.fglm("lex").exprs
        solved = {name: name - row for name, row in zip(unknowns, rows, strict=False)}
        if not any(row.has(*unknowns) for row in solved.values()):
            return solved, last
        system = [*system, sympy.sqf_part(last).xreplace({ROOT: mixture})]
        weight += 1


def _state_at(
    formulas: list[sympy.Expr], known: Known, polynomial: sympy.Poly, ends: tuple[sympy.Expr, sympy.Expr]
) -> Array:
    """The formulas at the root between two ends, which are narrowed until they give the same floats."""
    for steps in (50, 150, 500):
        ends = polynomial.refine_root(*ends, steps=steps, fast=True)
        first, second = (_floats(formulas, known | {ROOT: value(end, {})}) for end in ends)
        if (first == second).all():
            break
    return np.where(np.isclose(first, second, 1e-9, 0), first, 0)


def _floats(formulas: list[sympy.Expr], known: Known) -> Array:
    return np.array([float(value(formula, known)) for formula in formulas])
