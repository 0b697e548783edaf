"""Every non-negative equilibrium at given values, each once, and any reason to doubt that they are all."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
import sympy

from lakevic.solvers import exact
from lakevic.solvers.branches import Branch, Reduction, eliminate, faces, per_capita
from lakevic.solvers.field import ROUNDING, Array, Field, Rates

_NOT_RATIONAL = "the rates are not ratios of polynomials, so these come from a numerical search"
_NOT_ISOLATED = "there may be a continuum of them, which a table cannot hold"
_HAS_RULES = "the rates switch at a threshold, and a state may also rest on the threshold itself"


@dataclass
class _Finds:
    """States that solve the equations, states that may do within rounding, and why some may be missing."""

    roots: list[Array]
    guesses: list[Array]
    doubts: set[str]


def equilibria(field: Field, values: Sequence[float]) -> tuple[list[Array], set[str]]:
    """The equilibria in ascending order, and the reasons why there may be others."""
    # Each value is read as the decimal that was typed, so that 0.1 + 0.2 - 0.3 is zero.
    known = {name: Fraction(repr(value)) for name, value in zip(field.parameters, values, strict=True)}
    shaping = tuple((name, known[name]) for name in _shaping(field) if known[name].denominator == 1)
    shaping = tuple((name, number) for name, number in shaping if number in _shaping(field)[name])
    settled, forms = _forms(field, shaping)
    _require_defined(field, known)
    finds = _Finds([], [np.zeros(len(field.states))], {_HAS_RULES} if len(forms) > 1 else set())
    for face in itertools.chain.from_iterable(forms):
        face.solve(known, values, finds)
    if len(forms) > 1:  # A piece's root counts only where that piece applies.
        finds.roots = [state for state in finds.roots if settled.is_at_rest(state, values, 1e-12)]
    return sorted(_distinct(settled, values, finds), key=tuple), finds.doubts


class _Face:
    """The equations of some states while the rest are zero."""

    def __init__(self, equations: Rates, whole: Field) -> None:
        self.equations, self.states, self.parameters = equations, whole.states, whole.parameters
        self.is_rational = all(rate.is_rational_function(*self.states) for rate in equations.values())

    def solve(self, known: exact.Known, values: Sequence[float], finds: _Finds) -> None:
        """Add this face's equilibria to `finds`."""
        branches = self._branches(known) if self.is_rational else None
        if branches is None:
            finds.doubts.add(_NOT_ISOLATED if self.is_rational else _NOT_RATIONAL)
            finds.roots += self._search(values)
        for branch in branches or []:
            finds.roots += map(np.array, exact.points(branch, known))
            # Rounding the values may have split a double root, or made it complex.
            finds.guesses += map(np.array, exact.points(branch, known, turning=True))

    def _branches(self, known: exact.Known) -> list[Branch] | None:
        """The general formulas where they hold, which is fast, or else a solution for these values alone."""
        if self._general and all(exact.value(proviso, known) for proviso in self._general.provisos):
            if not (branch := self._general.branch):
                return []
            if any(exact.value(coefficient, known) for coefficient in branch.coefficients):
                return [branch]
        return exact.triangulate(self.equations, self.states, known)

    @cached_property
    def _general(self) -> Reduction | None:
        reduction = eliminate(self.equations, self.states, exact.ROOT)
        # A proviso that holds a state could be zero at an equilibrium, which would be lost.
        sound = reduction and not any(proviso.has(*self.states) for proviso in reduction.provisos)
        return reduction if sound else None

    def _search(self, values: Sequence[float]) -> Iterator[Array]:
        from lakevic.solvers.search import search

        for found in search(self._field, values):
            matrix, sizes = self._field.jacobian(found, values) * found
            matrix /= np.maximum(sizes.max(axis=1, keepdims=True), np.finfo(float).tiny)
            # The points of a continuum are singular, and would fill the table.
            if np.isfinite(matrix).all() and (len(found) == 1 or np.linalg.svd(matrix)[1][-1] > 1e-10):
                state = np.zeros(len(self.states))
                state[[name in self.equations for name in self.states]] = found
                yield state

    @cached_property
    def _field(self) -> Field:
        return Field(self.equations, self.parameters)


@functools.lru_cache(maxsize=64)
def _shaping(field: Field) -> dict[sympy.Symbol, range]:
    """The parameters that change the form of a rate at some values: a whole exponent, or 0 in x/(A + x)."""
    shaping = {}
    powers = [power for rate in field.rates.values() for power in rate.atoms(sympy.Pow)]
    for power in (power for power in powers if power.base.has(*field.states)):
        if power.exp.is_negative and power.base.is_Add:
            shaping |= dict.fromkeys(power.base.free_symbols - shaping.keys(), range(1))
        shaping |= dict.fromkeys(power.exp.free_symbols, range(9))
    return {name: shaping[name] for name in field.parameters if name in shaping}


@functools.lru_cache(maxsize=64)
def _forms(
    field: Field, shaping: tuple[tuple[sympy.Symbol, Fraction], ...]
) -> tuple[Field, list[list[_Face]]]:
    """The field with those values put in, and the faces of each smooth form that its rules can take."""
    if shaping:
        numbers = {name: sympy.Rational(number) for name, number in shaping}
        field = Field(
            {state: rate.xreplace(numbers) for state, rate in field.rates.items()}, field.parameters
        )
    return field, [[_Face(face, field) for face in _all_faces(form)] for form in _smooth_forms(field.rates)]


def _smooth_forms(rates: Rates) -> Iterator[Rates]:
    rules = [rule for rate in rates.values() for rule in rate.atoms(sympy.Piecewise)]
    if not (rules := [rule for rule in rules if rule.has(*rates)]):
        yield rates
        return
    rule = max(rules, key=sympy.default_sort_key)
    for piece, _ in rule.args:
        yield from _smooth_forms({state: rate.xreplace({rule: piece}) for state, rate in rates.items()})


def _all_faces(rates: Rates) -> Iterator[Rates]:
    """The faces on which the rates are defined, or have a limit, as x log(K/x) has."""
    if all(rate.is_rational_function(*rates) for rate in rates.values()):
        yield from (face for face in faces(rates) if not _is_undefined(face))
        return
    # The search keeps inside a face, so every face is searched that a state could stay on.
    for zero in itertools.product((False, True), repeat=len(rates)):
        known = dict.fromkeys(itertools.compress(rates, zero), sympy.S.Zero)
        face = {
            state: (per_capita(rate, state) or rate).xreplace(known)
            for state, rate in rates.items()
            if state not in known
        }
        if not _is_undefined(face):
            yield face


def _is_undefined(face: Rates) -> bool:
    return any(rate.has(sympy.nan, sympy.zoo) for rate in face.values())


def _require_defined(field: Field, known: exact.Known) -> None:
    for part in _constant_parts(field):
        try:
            exact.value(part, known)
        except ZeroDivisionError:
            given = ", ".join(
                f"{name} = {float(known[name]):g}" for name in sorted(part.free_symbols, key=str)
            )
            raise ValueError(f"the rates hold {part}, which has no value at {given}") from None


@functools.lru_cache(maxsize=64)
def _constant_parts(field: Field) -> list[sympy.Expr]:
    parts = set().union(*(rate.atoms(sympy.Pow, sympy.log) for rate in field.rates.values()))
    return sorted((part for part in parts if not part.has(*field.states)), key=str)


def _distinct(field: Field, values: Sequence[float], finds: _Finds) -> list[Array]:
    """The non-negative finds that are at rest, with those that only rounding parts counted once."""
    within = 1e-12 if _NOT_RATIONAL in finds.doubts else ROUNDING
    guesses = [np.maximum(state, 0.0) for state in finds.guesses + [s for s in finds.roots if s.min() < 0]]
    found = [state for state in guesses if field.is_at_rest(state, values)]
    found += [state for state in finds.roots if state.min() >= 0 and field.is_at_rest(state, values, 1e-9)]
    kept: list[Array] = []
    for state in sorted(found, key=np.count_nonzero):
        if not any(_are_one(field, values, state, other, within) for other in kept):
            kept.append(state + 0.0)
    return kept


def _are_one(field: Field, values: Sequence[float], first: Array, second: Array, within: float) -> bool:
    """Whether the rates are zero within rounding on the way from one equilibrium to the other."""
    pairs = list(zip(first.tolist(), second.tolist(), strict=True))
    if any(a and b and abs(a - b) > 1e-3 * a for a, b in pairs):
        return False
    # The share is no simple fraction, lest it land on a third equilibrium.
    return field.is_at_rest(first + 0.381966 * (second - first), values, within)
