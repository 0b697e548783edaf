"""Replace the TeX in a page by MathML. Only what Sphinx or `lakevic.typeset` has marked is read."""

import re
from collections.abc import Mapping
from html import escape, unescape
from xml.etree.ElementTree import Element

from lakevic.site.web.mathml import lines, tree
from lakevic.typeset import text_html

_SPAN = r'<span class="math\b[^"]*">\s*\\\(([^<]*?)\\\)\s*</span>'
_FORMULA = r'<div class="formula">(?:<span class="math">[^<]*</span>|<wbr>)+</div>'
_INLINE = re.compile(rf"(?P<before>\(|US)?{_SPAN}(?P<after>[,.;:)]+|\d)?")
_DISPLAYED = re.compile(
    r'(<div class="[^"]*\bmath\b[^"]*"[^>]*>)\s*(<span class="eqno">.*?</span>)?\s*'
    r"(?:\\\[([^<]*)\\\]|(\\begin[^<]*))\s*</div>"
)


def typeset(html: str, macros: Mapping[str, str] | None = None) -> tuple[str, list[str]]:
    """A page with its mathematics set, and a message for each formula that had to stay as TeX."""
    page = _Page(macros or {})
    return page.typeset(html), list(dict.fromkeys(page.faults))


class _Page:
    def __init__(self, macros: Mapping[str, str]) -> None:
        self.reader = tree.Reader(macros)
        self.faults: list[str] = []

    def typeset(self, html: str) -> str:
        if "newcommand" in html:
            # Definitions go first, since the kinds of formula are not set in the page's order.
            html = _DISPLAYED.sub(lambda m: self._displayed(m) if "newcommand" in m[0] else m[0], html)
            html = _INLINE.sub(lambda m: self._inline(m) if "newcommand" in m[0] else m[0], html)
        html = re.sub(r"<title>[^<]*", lambda m: re.sub(r"\\\((.*?)\\\)", self._plain, m[0]), html, count=1)
        html = re.sub(_FORMULA, lambda match: _formula(self._read(_joined(match[0]), display=True)), html)
        return _INLINE.sub(self._inline, _DISPLAYED.sub(self._displayed, html))

    def _read(self, tex: str, *, display: bool = False) -> Element:
        try:
            return self.reader.read(tex, display=display)
        except tree.TexError as error:
            return self._as_text(tex, error)

    def _as_text(self, tex: str, error: Exception) -> Element:
        self.faults.append(f"cannot set the formula {' '.join(tex.split())}: {error}")
        text = Element("mtext")
        text.text = tex
        return tree.element("math", [tree.element("merror", [text])])

    def _plain(self, match: re.Match[str]) -> str:
        return escape("".join(self._read(unescape(match[1])).itertext()))

    def _displayed(self, match: re.Match[str]) -> str:
        opening, number, tex = match[1], match[2] or "", unescape(match[3] or match[4] or "")
        try:
            root, tag = self.reader.displayed(tex)
        except tree.TexError as error:
            root, tag = self._as_text(tex, error), ""
        if "amsmath" in opening and r"\tag" in tex:
            number = ""
        if tag:
            number += f'<span class="eqno">{text_html(tag)}</span>'
        return f"{opening}{_formula(root)}{number}</div>"

    def _inline(self, match: re.Match[str]) -> str:
        before, tex, after = match["before"] or "", unescape(match[2]), match["after"] or ""
        if _is_money(before, tex, after):
            return f"{before}${match[2]}${after}"
        markup = lines.html(self._read(tex), display=False)
        whole = f'{before}<span class="math">{markup}</span>{after}'
        # A line may break beside a formula, which would leave its comma or bracket alone.
        held = (before or after) and markup.count("<math") == 1
        return f'<span class="unbroken">{whole}</span>' if held else whole


def _is_money(before: str, tex: str, after: str) -> bool:
    """Whether the two dollar signs around `tex` were those of prices, as in "$5 or $6"."""
    starts_with_amount = re.match(r"\s*\d", tex) is not None
    lopsided = tex[:1].isspace() != tex[-1:].isspace()
    return before == "US" or (starts_with_amount and (lopsided or after.isdigit()))


def _joined(formula: str) -> str:
    """The TeX that `typeset.formula_html` cut into pieces for JupyterLab."""
    pieces = (unescape(piece).removeprefix(r"\displaystyle ") for piece in re.findall(_SPAN, formula))
    return "".join(piece.removeprefix("{}") for piece in pieces)


def _formula(root: Element) -> str:
    return f'<div class="formula">{lines.html(root, display=True)}</div>'
