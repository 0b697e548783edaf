"""Mark the terms in which two formulas differ.

Terms are compared by their value at an arbitrary point, so order, grouping and rounding are never marked.
What is left unmarked is the same in both. Where the two have too little in common, nothing is marked.
"""

import cmath
import itertools
import math
import zlib
from xml.etree.ElementTree import Element

from lakevic.site.mathml import lines, tree
from lakevic.site.mathml.tree import Row

_MOST_TERMS = 8
_APPLIED = "\N{FUNCTION APPLICATION}"
_SYMBOLS = ("mi", "mo", "mtext", "msub", "msup", "msubsup", "mover")
_FUNCTIONS = {"ln": cmath.log, "log": cmath.log, "exp": cmath.exp}


def mark(printed: Element, ours: Element) -> bool:
    """Wrap the terms that differ, in both trees, and say whether there were any."""
    try:
        spans = _in_relation(tree.row_of(printed), tree.row_of(ours))
    except (ArithmeticError, ValueError):
        return False
    parents = {child: parent for root in (printed, ours) for parent in root.iter() for child in parent}
    for span in spans:
        parent = parents[span[0]]
        start = list(parent).index(span[0])
        if start and tree.operator(span[0]) in tree.SIGNS and tree.starts_term(parent[start - 1], span[0]):
            span[0].set("form", "infix")
        parent[start : start + len(span)] = [tree.element("mrow", span, **{"class": tree.DIFFERS})]
    return bool(spans)


def _in_relation(one: Row, other: Row) -> list[Row]:
    (signs, sides), (other_signs, other_sides) = _sides(one), _sides(other)
    relations = [[sign.text for sign in row] for row in (signs, other_signs)]
    if len(sides) != len(other_sides):
        # One is a chain of equations with a step that the other leaves out.
        if not (signs and other_signs and {*relations[0], *relations[1]} == {"="}):
            return []
        pairs = itertools.product(sides[1:], other_sides[1:]) if _same(sides[0], other_sides[0]) else ()
        return next(filter(None, itertools.starmap(_in_sum, pairs)), [])
    unlike = [pair for pair in zip(sides, other_sides, strict=True) if not _same(*pair)]
    if relations[0] != relations[1]:
        changed = [pair for pair in zip(signs, other_signs, strict=True) if pair[0].text != pair[1].text]
        return [] if unlike else [[sign] for pair in changed for sign in pair]
    if signs and len(unlike) == len(sides):
        return []
    return [span for pair in unlike for span in _in_sum(*pair) or _whole(*pair)]


def _sides(row: Row) -> tuple[Row, list[Row]]:
    first, *others = tree.cut(row, lambda _, node: tree.operator(node) in tree.RELATIONS)
    return [side[0] for side in others], [first, *(side[1:] for side in others)]


def _whole(one: Row, other: Row) -> list[Row]:
    """Two short terms with nothing in common are still worth a mark."""
    short = all(len(_terms(row)) == 1 and lines.width(row) < lines.WIDEST for row in (one, other))
    return [one, other] if short and one and other else []


def _terms(row: Row) -> list[Row]:
    return tree.cut(row, tree.starts_term)


def _in_sum(one: Row, other: Row) -> list[Row]:
    """The terms that differ, as deep as they can be traced. Empty if that is all of them."""
    terms = _terms(one), _terms(other)
    left, right = _unmatched(*terms)
    if max(len(left), len(right)) > _MOST_TERMS:
        return []
    left, right = _without_equal_sums(left, right)
    if len(left) == len(right) and all(deeper := list(map(_in_product, left, right))):
        return [span for spans in deeper for span in spans]
    return [] if (left, right) == terms else [term for term in left + right if term]


def _unmatched(ones: list[Row], others: list[Row]) -> tuple[list[Row], list[Row]]:
    left, right = [], list(others)
    for one in ones:
        twin = next((other for other in right if _same(one, other)), None)
        if twin is None:
            left.append(one)
        else:
            right.remove(twin)
    return left, right


def _without_equal_sums(left: list[Row], right: list[Row]) -> tuple[list[Row], list[Row]]:
    """Drop terms that one formula has gathered and the other has multiplied out."""
    for (ones, total), (others, other_total) in itertools.product(_subsets(left), _subsets(right)):
        if total and cmath.isclose(total, other_total, rel_tol=1e-11):
            return _without_equal_sums(
                [term for term in left if term not in ones], [term for term in right if term not in others]
            )
    return left, right


def _subsets(terms: list[Row]) -> list[tuple[list[Row], complex]]:
    subsets: list[tuple[list[Row], complex]] = [([], 0)]
    for term, value in zip(terms, map(_sum, terms), strict=True):
        subsets += [([*chosen, term], total + value) for chosen, total in subsets]
    return subsets


def _in_product(one: Row, other: Row) -> list[Row]:
    """Look inside the factors in which two terms differ."""
    factors = ([[node] for node in term if _value(node) != 1] for term in (one, other))
    left, right = _unmatched(*factors)
    if len(left) != len(right):
        return []
    pairs = list(zip(left, right, strict=True))
    deeper = [_in_factor(factor[0], other_factor[0]) for factor, other_factor in pairs]
    # Two factors with nothing in common might be one product that is split in two ways.
    if not any(deeper) or deeper.count([]) > 1:
        return []
    return [span for spans, pair in zip(deeper, pairs, strict=True) for span in spans or pair]


def _in_factor(one: Element, other: Element) -> list[Row]:
    inside, other_inside = _inside(one), _inside(other)
    if one.tag != other.tag or len(inside) != len(other_inside):
        return []
    unlike = [pair for pair in zip(inside, other_inside, strict=True) if not _same(*pair)]
    if one.tag == "mtable":
        return [span for pair in unlike for span in _in_sum(*pair) or filter(None, pair)]
    return _in_sum(*unlike[0]) if len(unlike) == 1 else []


def _inside(node: Element) -> list[Row]:
    if tree.is_bracket(node):
        return [node[1:-1]]
    if node.tag == "mtable":
        return [tree.row_of(cell) for line in node for cell in line]
    if node.tag in ("mrow", "msqrt"):
        return [list(node)]
    return [tree.row_of(child) for child in node] if node.tag in ("mfrac", "msup") else []


def _same(one: Row, other: Row) -> bool:
    """Equal, to the digits that their decimals have."""
    # In a long row, the slack of one decimal would hide a difference elsewhere.
    nodes = [node for node in one + other if node.tag == "mn"] if len(_terms(one)) == 1 else []
    decimals = [node.text or "" for node in nodes if "." in (node.text or "") and _value(node)]
    slack = sum(0.5 / int(text.replace(".", "").replace(",", "")) for text in decimals)
    return cmath.isclose(_sum(one), _sum(other), rel_tol=slack + 1e-6 if decimals else 1e-11)


def _sum(row: Row) -> complex:
    return sum(math.prod(map(_value, term)) for term in _terms(row))


def _value(node: Element) -> complex:
    text = "".join(node.itertext())
    if not text or text in ("+", "⋅", "·", "×", _APPLIED):
        return 1
    if text == "−":
        return -1
    if node.tag == "mn":
        return float(text.replace(",", ""))
    if node.tag == "mrow" and len(node) == 3 and node[1].text == _APPLIED:
        name, argument = "".join(node[0].itertext()), _value(node[2])
        return _FUNCTIONS[name](argument) if name in _FUNCTIONS else _arbitrary(f"{name} {argument:.9g}")
    values = [_sum(row) for row in _inside(node)]
    if node.tag == "mfrac":
        return values[0] / values[1]
    if node.tag == "msup" and node[1].tag != "mo":
        return complex(values[0]) ** values[1]
    if node.tag == "msqrt":
        return cmath.sqrt(values[0])
    if node.tag == "mrow":
        return abs(values[0]) if node[0].text == "|" else values[0]
    if node.tag == "mtable":
        return sum(value * _arbitrary(f"entry {place}") for place, value in enumerate(values))
    if node.tag == "msubsup" and node[2].tag != "mo":
        return complex(_arbitrary("".join([*node[0].itertext(), *node[1].itertext()]))) ** _value(node[2])
    if text == "|" or node.tag not in _SYMBOLS:
        raise ValueError(f"{text} has no value, so two forms of it cannot be told to be the same")
    return _arbitrary(text)


def _arbitrary(name: str) -> float:
    """A value between 1 and 2 that is the same in every build."""
    return 1 + math.sin(zlib.crc32(name.encode())) ** 2
