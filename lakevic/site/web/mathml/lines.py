"""A MathML tree as HTML that wraps. Browsers do not break a formula, so a long one becomes many short ones.

A part that is too long is a box of smaller parts, so a line breaks inside a term only if it must.
"""

from html import escape
from xml.etree.ElementTree import Element

from lakevic.site.pages import templating
from lakevic.site.web.mathml import tree
from lakevic.site.web.mathml.tree import Row

WIDEST = 13.0
"""The estimated width, in ems, of the longest part that is left whole. It fits a card on a phone."""

_SHORT = 4.0
_SCRIPT = 0.75
_SCRIPTED = ("msub", "msup", "msubsup")


def html(root: Element, *, display: bool) -> str:
    """A formula as one `math` element, or as several between which a line may break."""
    row = tree.row_of(root)
    if display and len(row) == 1 and row[0].tag == "mtable" and row[0].get("displaystyle") == "true":
        return _aligned(row[0])
    return _parts(row, display or any(node.get("displaystyle") == "true" for node in root[:1]))


def width(row: Row) -> float:
    """Roughly how many ems wide a row is set."""
    return sum(map(_width, row))


def _width(node: Element) -> float:
    if node.tag == "mspace":
        return float(node.get("width", "0").removesuffix("em")) if "em" in node.get("width", "")[-2:] else 0
    if not len(node):
        return 1.2 if node.text in tree.SIGNS or node.text in tree.RELATIONS else 0.52 * len(node.text or "")
    if node.tag == "mtable":
        return max(width(list(line)) + 0.8 * len(line) for line in node)
    widths = list(map(_width, node))
    if node.tag in _SCRIPTED:
        return widths[0] + _SCRIPT * max(widths[1:])
    if node.tag in ("mfrac", "mover", "munder", "munderover"):
        return max(widths) + 0.2
    return sum(widths) + (node.tag == "msqrt")


def _parts(row: Row, display: bool) -> str:
    if width(row) > WIDEST:
        for before in (_starts_statement, _starts_side, tree.starts_term):
            parts = tree.cut(row, before)
            if len(parts) > 1 and not (before is _starts_side and _names_one_term(parts)):
                return _sequence(parts, display, boxed=before is not _starts_side)
        if opened := _opened(row, display):
            return opened
    return _math(row, display)


def _names_one_term(sides: list[Row]) -> bool:
    """Whether this is "y =" and one term, where a break would leave the "y" alone."""
    return len(sides) == 2 and width(sides[0]) < _SHORT / 2 and len(tree.cut(sides[1], tree.starts_term)) == 1


def _starts_statement(previous: Element, _node: Element) -> bool:
    return previous.tag == "mspace" and _width(previous) >= 1


def _starts_side(previous: Element, node: Element) -> bool:
    return tree.operator(node) in tree.RELATIONS or (previous.tag == "mo" and previous.text in (",", ";"))


def _sequence(parts: list[Row], display: bool, *, boxed: bool = True) -> str:
    joined: list[Row] = []
    for part in parts:
        if joined and tree.operator(part[0]) in tree.SIGNS | tree.RELATIONS:
            _infix(part[0])
        if joined and min(width(joined[-1]), width(part)) < _SHORT and width(joined[-1] + part) < WIDEST / 2:
            joined[-1] = joined[-1] + part
        else:
            joined.append(part)
    # A box would leave a short first part, such as "x =", on a line of its own.
    return "<wbr>".join(
        f'<span class="part">{_parts(part, display)}</span>'
        if boxed and index and width(part) > WIDEST
        else _parts(part, display)
        for index, part in enumerate(joined)
    )


def _infix(node: Element) -> None:
    (node if node.tag == "mo" else node[0]).set("form", "infix")


def _opened(row: Row, display: bool) -> str:
    """One long term, broken inside its widest factor or else between factors. Empty if it cannot be."""
    widest = max(row, key=_width)
    before, after = row[: row.index(widest)], row[row.index(widest) + 1 :]
    if _width(widest) < WIDEST - _SHORT or width(before) > _SHORT or width(after) > _SHORT:
        if width(before) >= max(width(after), _SHORT / 2):
            return _sequence([before, [widest, *after]], display)
        if width(after) > _SHORT / 2:
            return _sequence([[*before, widest], after], display)
    if inside := _unbracketed(widest):
        inside[0][:0] = before
        inside[-1] += after
        return _sequence(inside, display)
    if widest.tag == "mrow" and not widest.get("class"):
        return _parts([*before, *widest, *after], display)
    if drawn := _drawn(widest, display):
        ends = [_math(end, display) if end else "" for end in (before, after)]
        return f'<span class="held">{ends[0]}{drawn}{ends[1]}</span>'
    return ""


def _unbracketed(node: Element) -> list[Row]:
    """The terms in a bracket, the first and the last with a half of it. Empty for anything else."""
    bracket = node[0] if node.tag in _SCRIPTED else node
    if not tree.is_bracket(bracket) or bracket.get("class") or bracket.find(".//mtable") is not None:
        return []
    size = "1.2em" if bracket.find(".//mfrac") is None else "2em"
    first, last = bracket[0], bracket[-1]
    for half, form in ((first, "prefix"), (last, "postfix")):
        half.attrib = {"form": form, "stretchy": "true", "minsize": size, "maxsize": size}
    if bracket is not node:
        last = tree.element(node.tag, [tree.element("mrow", [last, Element("mspace")]), *node[1:]])
    terms = tree.cut(bracket[1:-1], tree.starts_term)
    terms[0].insert(0, first)
    terms[-1].append(last)
    return terms


def _drawn(node: Element, display: bool) -> str:
    """A fraction, a root or a mark that the style sheet draws around parts that wrap."""
    if node.get("class") == tree.DIFFERS:
        return f'<span class="{tree.DIFFERS}">{_parts(list(node), display)}</span>'
    if node.tag == "msqrt":
        return str(templating.parts.root(_parts(tree.row_of(tree.element("mrow", node)), display)))
    if node.tag == "mfrac" and not node.attrib:
        return str(templating.parts.fraction(*(_parts(tree.row_of(part), False) for part in node)))
    return ""


def _aligned(table: Element) -> str:
    """Equations one under another, as a grid whose cells wrap."""
    tagged = "width" in table.get("style", "")
    if len(table) == 1 and len(table[0]) == 1:
        return _parts(tree.row_of(table[0][0]), True)
    lines = [line[1:-1] if tagged else line[:] for line in table]
    columns = max(map(len, lines))
    cells = []
    for line, whole in zip(lines, table, strict=True):
        for column, cell in enumerate([*line, *[Element("mtd")] * (columns - len(line))]):
            row = tree.row_of(cell)
            if column and row and tree.operator(row[0]) in tree.SIGNS | tree.RELATIONS:
                _infix(row[0])
            side = next((side for side in ("left", "right") if f"align: {side}" in cell.get("style", "")), "")
            cells.append(f'<span style="text-align:{side or "center"}">{_parts(row, True)}</span>')
        if tagged:
            cells.append(f'<span class="tag">{escape("".join(whole[-1].itertext()))}</span>')
    return f'<span class="aligned" style="--columns:{columns + tagged}">{"".join(cells)}</span>'


def _math(row: Row, display: bool) -> str:
    return _markup(tree.element("math", row, **({"displaystyle": "true"} if display else {})))


def _markup(node: Element) -> str:
    attributes = "".join(f' {name}="{escape(value)}"' for name, value in node.items())
    return f"<{node.tag}{attributes}>{escape(node.text or '')}{''.join(map(_markup, node))}</{node.tag}>"
