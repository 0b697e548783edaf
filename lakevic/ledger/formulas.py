"""A transcribed formula, such as "x_msy = k1/(2*r1)*(r1 - q1*E1)", as SymPy and as LaTeX.

Both come from one syntax tree, so what a reader sees is what was checked. SymPy's own parser and printer
would reorder and merge the printed terms.
"""

import ast
import math
import operator
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import sympy
from sympy.printing.latex import greek_letters_set

from lakevic.typeset import symbol_tex

__all__ = ["parse", "sides"]

_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_RELATIONS: dict[type, str] = {ast.Eq: "=", ast.Lt: "<", ast.Gt: ">", ast.LtE: r"\leq", ast.GtE: r"\geq"}
_FUNCTIONS: dict[str, tuple[Callable[..., Any], str]] = {
    "exp": (sympy.exp, "e^{%s}"),
    "sqrt": (sympy.sqrt, r"\sqrt{%s}"),
    "ln": (sympy.log, r"\ln\left(%s\right)"),
    "arctan": (sympy.atan, r"\arctan\left(%s\right)"),
    "artanh": (sympy.atanh, r"\operatorname{artanh}\left(%s\right)"),
    "abs": (sympy.Abs, r"\left|%s\right|"),
    **{
        name: (getattr(sympy, name), rf"\{name}\left(%s\right)")
        for name in ("log", "sin", "cos", "tan", "sinh", "cosh", "tanh")
    },
}


def parse(text: str) -> ast.Compare:
    """The syntax tree of an equation or inequality. Raises ValueError if it is neither."""
    if stray := re.search(r"[^\w\s=<>+\-*/^(),.\[\]]", text):
        raise ValueError(f"cannot read {stray[0]!r} in the formula")
    source = re.sub(r"(?<![<>=])=(?!=)", "==", " ".join(text.split())).replace("^", "**")
    try:
        tree = ast.parse(re.sub(r"\blambda\b", "lamda", source), mode="eval").body
    except SyntaxError as error:
        raise ValueError(f"cannot read the formula: {error.msg}") from None
    if not isinstance(tree, ast.Compare) or any(type(relation) not in _RELATIONS for relation in tree.ops):
        raise ValueError("a formula needs =, <, >, <= or >=")
    for side in (tree.left, *tree.comparators):
        _tex(side)
    return tree


def sides(tree: ast.Compare) -> list[Any]:
    """Each side of a formula, from left to right, in plain SymPy symbols.

    Raises ValueError for a function that cannot be read rightly.
    """
    check_calls(tree)
    return [expression(side) for side in (tree.left, *tree.comparators)]


def to_tex(tree: ast.Compare) -> str:
    """A formula in LaTeX, term by term as it was transcribed. A node that is `boxed` gets a box."""
    rest = (
        f"{_RELATIONS[type(op)]} {_tex(side)}" for op, side in zip(tree.ops, tree.comparators, strict=True)
    )
    return " ".join([_tex(tree.left), *rest])


def check_calls(tree: ast.Compare) -> None:
    """A paper's own function, such as h(t), is read as the symbol h. Refuse a call where that is wrong."""
    written: dict[str, str] = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and (name := ast.unparse(node.func)) not in (*_FUNCTIONS, "integral"):
            if _is_mathematical(name):
                raise ValueError(f"the function {name} is not known; those known are {', '.join(_FUNCTIONS)}")
            if written.setdefault(name, call := ast.unparse(node)) != call:
                raise ValueError(f"{written[name]} and {call} would be taken as equal: name them apart")


def _is_mathematical(name: str) -> bool:
    """Whether a name has a meaning of its own, which a symbol would lose. Papers name things by letters."""
    if len(name) == 1 or name.lower() in (*greek_letters_set, "det", "trace"):
        return False
    known = {other.lower() for other in (*dir(sympy.functions), *dir(math))}
    return re.sub(r"^arc?(?=sin|cos|tan|cot|sec|csc)", "a", name.lower()) in {*known, "lg", "sgn"}


def expression(node: ast.expr) -> Any:
    """One part of a formula, in plain SymPy symbols."""
    match node:
        case ast.Constant(value):
            return sympy.Rational(str(value))
        case ast.Name("oo"):
            return sympy.oo
        case ast.Name(name):
            return sympy.Symbol(name)
        case ast.UnaryOp(ast.USub(), operand):
            return -expression(operand)
        case ast.BinOp(left, op, right):
            return _OPERATORS[type(op)](expression(left), expression(right))
        case ast.List(items):
            entries = [item.elts if isinstance(item, ast.List) else [item] for item in items]
            return sympy.ImmutableMatrix([[expression(entry) for entry in row] for row in entries])
        case ast.Call(ast.Name("integral"), [integrand, *limits]):
            return sympy.Integral(expression(integrand), tuple(map(expression, limits)))
        case ast.Call(ast.Name(name), arguments):
            return _FUNCTIONS[name][0](expression(arguments[0])) if name in _FUNCTIONS else sympy.Symbol(name)
    raise _unreadable(node)


def _tex(node: ast.expr) -> str:
    return _boxed(node, _bare_tex(node))


def _boxed(node: ast.expr, tex: str) -> str:
    return rf"\boxed{{{tex}}}" if hasattr(node, "boxed") else tex


def _bare_tex(node: ast.expr) -> str:
    match node:
        case ast.Constant(int() | float() as value) if not isinstance(value, bool):
            return format(Decimal(str(value)), "f")
        case ast.Name(name):
            return r"\infty" if name == "oo" else symbol_tex(name)
        case ast.UnaryOp(ast.USub(), operand):
            return f"-{_factor(operand)}"
        case ast.BinOp(left, ast.Add() | ast.Sub() as op, right):
            sign = "+" if isinstance(op, ast.Add) else "-"
            if hasattr(right, "boxed"):
                return f"{_tex(left)} {_boxed(right, f'{{}}{sign} {_bracketed(right)}')}"
            return f"{_tex(left)} {sign} {_factor(right)}"
        case ast.BinOp(left, ast.Mult(), right):
            first, second = _tex(left) if isinstance(left, ast.UnaryOp) else _factor(left), _factor(right)
            return rf"{first} \cdot {second}" if second[0].isdigit() else f"{first} {second}"
        case ast.BinOp(left, ast.Div(), right):
            return rf"\frac{{{_tex(left)}}}{{{_tex(right)}}}"
        case ast.BinOp(left, ast.Pow(), right):
            base = _tex(left) if isinstance(left, ast.Name | ast.Constant) else rf"\left({_tex(left)}\right)"
            return f"{base}^{{{_tex(right)}}}"
        case ast.List(items) if items:
            rows = (
                " & ".join(map(_tex, item.elts)) if isinstance(item, ast.List) else _tex(item)
                for item in items
            )
            return r"\begin{pmatrix}" + r" \\ ".join(rows) + r"\end{pmatrix}"
        case ast.Call(ast.Name("integral"), [integrand, ast.Name(variable), *limits], []) if len(limits) in (
            0,
            2,
        ):
            span = f"_{{{_tex(limits[0])}}}^{{{_tex(limits[1])}}}" if limits else ""
            return rf"\int{span} {_factor(integrand)} \, d {symbol_tex(variable)}"
        case ast.Call(ast.Name(name), [argument], []) if name in _FUNCTIONS:
            return _FUNCTIONS[name][1] % _tex(argument)
        # The arguments of f(x) or h1(t) are only shown. Anything longer is likelier a lost "*".
        case ast.Call(ast.Name(name), arguments, []) if name not in _FUNCTIONS and _all_names(arguments):
            return f"{symbol_tex(name)}({', '.join(map(_tex, arguments))})"
    raise _unreadable(node)


def _factor(node: ast.expr) -> str:
    return _boxed(node, _bracketed(node))


def _bracketed(node: ast.expr) -> str:
    is_sum = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)
    tex = _bare_tex(node)
    return rf"\left({tex}\right)" if is_sum or tex.startswith("-") else tex


def _all_names(nodes: list[ast.expr]) -> bool:
    return all(isinstance(node, ast.Name) for node in nodes)


def _unreadable(node: ast.expr) -> ValueError:
    return ValueError(f"cannot read {ast.unparse(node)!r} in the formula")
