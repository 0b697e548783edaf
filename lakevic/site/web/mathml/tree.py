"""TeX as a MathML tree, and the sides and terms of a row in that tree."""

import itertools
import re
from collections.abc import Callable, Iterable, Mapping
from xml.etree.ElementTree import Element, ParseError, fromstring

from math_core import LatexError, LatexToMathML

Row = list[Element]

RELATIONS = frozenset("=<>≤≥≠≈≡∼∝→⟶⇒⟹⇔⟺")
SIGNS = frozenset("+−±∓")
DIFFERS = "differs"
"""The class of an `mrow` around terms in a box."""

_BRACKETS = {"(": ")", "[": "]", "{": "}", "|": "|"}
_MACROS = {"mbox": r"\text{#1}", "hbox": r"\text{#1}"}
_OTHER_NAMES = {"split": "aligned", "eqnarray": "align", "flalign": "align"}
_WHOLE_DISPLAY = r"\\begin\{(align|alignat|gather|multline|equation|eqnarray|flalign)\*?\}"
_TEXT = re.compile(r"\\text\{(?:[^{}]|\{[^{}]*\})*\}")
_TAG = re.compile(r"\\tag(\*?)\s*\{((?:[^{}]|\{[^{}]*\})*)\}")


class TexError(ValueError):
    """TeX that cannot be converted."""


class Reader:
    """Converts the formulas of one page, which may use the commands that earlier ones define."""

    def __init__(self, macros: Mapping[str, str]) -> None:
        try:
            self._converter = LatexToMathML(
                macros={**_MACROS, **macros},
                global_group=True,
                allow_unreliable_rendering=True,
                fancy_error=False,
            )
        except LatexError as error:
            raise TexError(str(error)) from None

    def read(self, tex: str, *, display: bool) -> Element:
        """The tree of a formula."""
        # The converter takes no mathematics inside text.
        tex = _TEXT.sub(lambda text: re.sub(r"(?<!\\)\$([^$]*)\$", r"}\1\\text{", text[0]), tex)
        try:
            markup = self._converter.convert_with_global_state(tex, displaystyle=display)
            root = fromstring(markup.replace("&ApplyFunction;", "\N{FUNCTION APPLICATION}"))
        except (LatexError, ParseError) as error:
            raise TexError(re.sub(r"^\d+: ", "", str(error))) from None
        for parent in list(root.iter()):
            if parent.tag in ("math", "mrow", "msqrt", "mtd"):
                parent[:] = [node for child in parent for node in _unpadded(child)]
                _group_brackets(parent)
        for box in root.findall(".//menclose[@notation='box']"):
            # Browsers draw no `menclose`. An empty group before a sign says that it joins two terms.
            box.tag, box.attrib, box[:] = "mrow", {"class": DIFFERS}, row_of(box[0])
            if box[1:] and box[0].tag == "mrow" and not len(box[0]):
                del box[0]
                box[0].set("form", "infix")
        return root

    def displayed(self, tex: str) -> tuple[Element, str]:
        """The tree of a displayed formula, and its tag. Rows with a tag each keep them in the tree."""
        tex = re.sub(r"\\label\{[^{}]*\}", "", tex).strip()
        # Sphinx puts `split` around whatever has two lines, even an environment that cannot stand in one.
        tex = re.sub(rf"(?s)^\\begin\{{split\}}\s*({_WHOLE_DISPLAY}.*)\\end\{{split\}}$", r"\1", tex)
        tex = re.sub(r"\\(begin|end)\{equation\*?\}", "", tex)
        tex = re.sub(r"(\\(?:begin|end)\{)(\w+)", lambda m: m[1] + _OTHER_NAMES.get(m[2], m[2]), tex)
        # Sphinx does the numbering.
        tex = re.sub(r"(\\(?:begin|end)\{(?:align|alignat|gather|multline))\}", r"\1*}", tex)
        tags = list(_TAG.finditer(tex))
        if len(tags) != 1 or re.search(_WHOLE_DISPLAY, tex):
            return self.read(tex, display=True), ""
        starred, label = tags[0].groups()
        return self.read(_TAG.sub("", tex), display=True), label if starred else f"({label})"


def element(tag: str, children: Iterable[Element] = (), **attributes: str) -> Element:
    """A new element."""
    made = Element(tag, attributes)
    made.extend(children)
    return made


def operator(node: Element) -> str:
    """An operator's character, also at the start of marked terms; empty for anything else."""
    if node.get("class") == DIFFERS:
        return operator(node[0])
    return node.text or "" if node.tag == "mo" else ""


def is_bracket(node: Element) -> bool:
    """Whether this is a pair of brackets with what stands between them."""
    ends = [child.text for child in (node[:1] + node[-1:]) if child.tag == "mo"]
    return node.tag == "mrow" and len(node) > 2 and len(ends) == 2 and _BRACKETS.get(ends[0] or "") == ends[1]


def row_of(node: Element) -> Row:
    """What stands in a row, such as a numerator, without the groups that only wrap it."""
    if node.tag not in ("math", "mtd", "mrow") or is_bracket(node) or node.get("class"):
        return [node]
    return row_of(node[0]) if len(node) == 1 else list(node)


def cut(row: Row, before: Callable[[Element, Element], bool]) -> list[Row]:
    """A row in parts. `before` takes two neighbours, and says whether the second starts a part."""
    parts = [row[:1]]
    for previous, node in itertools.pairwise(row):
        if before(previous, node):
            parts.append([])
        parts[-1].append(node)
    return parts


def starts_term(previous: Element, node: Element) -> bool:
    """Whether `node` is a sign between two terms, as opposed to the sign of a first one."""
    return operator(node) in SIGNS and (previous.tag != "mo" or previous.text in (")", "]", "}", "!"))


def _unpadded(node: Element) -> Row:
    """The converter pads a power of a bracket, which would hide it from whatever looks for one."""
    padding = re.fullmatch(r"padding-right:([\d.]+em);", node.get("style", ""))
    return [*node, Element("mspace", width=padding[1])] if node.tag == "mpadded" and padding else [node]


def _group_brackets(parent: Element) -> None:
    """Give plain brackets the group that `\\left` and `\\right` get, and their exponent with it."""
    if is_bracket(parent) and parent[0].get("stretchy") != "false" and "minsize" not in parent[0].attrib:
        first, inner, last = parent[:1], parent[1:-1], parent[-1:]
    else:
        first, inner, last = [], parent[:], []
    row: Row = []
    opened: list[int] = []
    for node in inner:
        end = node[0] if node.tag in ("msup", "msub", "msubsup") else node
        if operator(node) in ("(", "[", "{"):
            opened.append(len(row))
        elif opened and operator(end) == _BRACKETS[operator(row[opened[-1]])]:
            start = opened.pop()
            row[start:], group = [], element("mrow", [*row[start:], end])
            if end is node:
                node = group
            else:
                node[0] = group
        row.append(node)
    parent[:] = [*first, *row, *last]
