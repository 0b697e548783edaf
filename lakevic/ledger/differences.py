"""Put boxes round the terms in which a printed formula differs from its correction.

Both are syntax trees in the paper's layout, so they are followed down together to the smallest parts that
differ. Parts are compared once multiplied out, so the order and grouping of terms, and rounding, get no box.
"""

import ast
import functools
import math
from difflib import SequenceMatcher
from typing import Any

import sympy

from lakevic.ledger import formulas
from lakevic.ledger.numbers import AUTHORS_ARITHMETIC

_Part = tuple[Any, ast.expr]
"""A node with its role: its sign in a sum, or the operator or function that takes it."""


def mark(printed: list[ast.Compare], corrected: list[ast.Compare]) -> None:
    """Mark as `boxed` the nodes that differ, line by line."""
    for one, other in zip(printed, corrected, strict=False):
        for sides in _matching_sides(one, other):
            for node in _differing(*sides):
                node.boxed = True


def _matching_sides(one: ast.Compare, other: ast.Compare) -> list[tuple[ast.expr, ast.expr]]:
    if set(map(type, one.ops)) != set(map(type, other.ops)):
        return []
    if len(one.ops) == len(other.ops):
        return list(zip([one.left, *one.comparators], [other.left, *other.comparators], strict=True))
    # One is a chain of equations with a step that the other leaves out.
    pairs = [(side, other_side) for side in one.comparators for other_side in other.comparators]
    return [max(pairs, key=lambda pair: _likeness(*pair))]


def _likeness(one: ast.expr, other: ast.expr) -> float:
    return SequenceMatcher(None, ast.unparse(one), ast.unparse(other), autojunk=False).ratio()


def _differing(one: Any, other: Any) -> list[Any]:
    """The nodes of both trees that get a box."""
    if isinstance(one, ast.List) or isinstance(other, ast.List):
        parts = [[("entry", entry) for entry in getattr(tree, "elts", [])] for tree in (one, other)]
        return _in_pairs(*parts)
    if not _unequal(one, other):
        return []
    parts = [_terms(one), _terms(other)]
    if len(parts[0] + parts[1]) == 2:
        parts = [_operands(one), _operands(other)]
        inner = _in_pairs(*parts)
    else:
        left, right = _unmatched(*parts), _unmatched(*reversed(parts))
        # Where one formula has multiplied out a bracket, only some of the other terms are to blame.
        blamed = [node for _, node in left + right if _unequal(one, other) & _monomials(node).keys()]
        inner = _in_pairs(left, right) or blamed
    everything = all(node in inner for _, node in parts[0] + parts[1])
    return [one, other] if everything or not inner else inner


def _in_pairs(ones: list[_Part], others: list[_Part]) -> list[Any]:
    """What differs inside parts that answer to each other one by one. Empty if they do not."""
    if [role for role, _ in ones] != [role for role, _ in others]:
        return []
    pairs = zip(ones, others, strict=True)
    return [node for (_, one), (_, other) in pairs for node in _differing(one, other)]


def _unmatched(terms: list[_Part], others: list[_Part]) -> list[_Part]:
    return [
        (sign, term)
        for sign, term in terms
        if all(sign != other_sign or _unequal(term, other) for other_sign, other in others)
    ]


def _unequal(one: ast.expr, other: ast.expr) -> set[sympy.Expr]:
    """The products whose coefficients differ by more than rounding."""
    first, second = _monomials(one), _monomials(other)
    products = {*first, *second}
    return {
        key
        for key in products
        if not math.isclose(first.get(key, 0), second.get(key, 0), rel_tol=AUTHORS_ARITHMETIC)
    }


@functools.cache
def _monomials(node: ast.expr) -> dict[sympy.Expr, sympy.Number]:
    """The coefficient of each product in the node's expansion."""
    return sympy.expand(formulas.expression(node)).as_coefficients_dict()


def _terms(node: ast.expr) -> list[_Part]:
    """The terms of a sum, each with its sign."""
    match node:
        case ast.BinOp(left, ast.Add() | ast.Sub() as sign, right):
            return [*_terms(left), (type(sign), right)]
    return [(ast.Add, node)]


def _operands(node: ast.expr) -> list[_Part]:
    """What an operator or a function is applied to, each with that operator or function."""
    match node:
        case ast.BinOp(left, op, right):
            return [(type(op), left), (type(op), right)]
        case ast.UnaryOp(op, operand):
            return [(type(op), operand)]
        case ast.Call(ast.Name(name), [argument, *_]):
            return [(name, argument)]
    return []
