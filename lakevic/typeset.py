"""Symbols, expressions and text with $inline mathematics$, as LaTeX and as HTML."""

import html
import re

import sympy
from markupsafe import Markup
from sympy.printing.latex import greek_letters_set

__all__ = ["expression_tex", "symbol_tex"]

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
_NESTING = {"{": 1, r"\begin": 1, r"\left": 1, "}": -1, r"\end": -1, r"\right": -1}
_BREAK_BEFORE = {"+", "-", "=", "<", ">", r"\leq", r"\geq"}
_SHORTEST_PIECE = 12


def symbol_tex(name: str) -> str:
    """LaTeX for a name: `tau1`, `x_msy`, `E1_delta`, `x_star`, `dx_dt`, `ddH_ddx` (partial) and the like."""
    if partial := re.fullmatch(r"dd(\w+)_dd(\w+)", name):
        return rf"\frac{{\partial {symbol_tex(partial[1])}}}{{\partial {symbol_tex(partial[2])}}}"
    if derivative := re.fullmatch(r"d([A-Za-z]\w*)_d([A-Za-z]\d?)", name):
        return rf"\frac{{d {symbol_tex(derivative[1])}}}{{d {symbol_tex(derivative[2])}}}"
    if name.endswith("_star"):
        return f"{{{symbol_tex(name.removesuffix('_star'))}^{{*}}}}"
    head, *subscripts = re.findall(r"[^\W\d_]+|\d+", name) or [name]
    return _word_tex(head) + (f"_{{{' '.join(map(_word_tex, subscripts))}}}" if subscripts else "")


def _word_tex(word: str) -> str:
    if len(word) == 1 or word.isdigit():
        return word
    is_greek = word == "lamda" or word.lower() in greek_letters_set
    return sympy.latex(sympy.Symbol(word)) if is_greek else rf"\mathrm{{{word}}}"


def expression_tex(expression: sympy.Basic) -> str:
    """LaTeX for a SymPy expression, equation or matrix, with this book's names for symbols."""
    names = {symbol: symbol_tex(symbol.name) for symbol in expression.atoms(sympy.Symbol)}
    return sympy.latex(expression, symbol_names=names, ln_notation=True, inv_trig_style="full", mat_delim="(")


def place_label(where: str) -> str:
    """A place as readers know it: "eq 37b;table 3" becomes "(37b), Table 3"."""
    labels = (re.sub(r"^eq (.*)", r"(\1)", place).replace("fig", "fig.") for place in where.split(";"))
    return ", ".join(label.capitalize() for label in labels)


def anchor_of(label: str) -> str:
    """The id in a page of what has this label: "Fig. 1a" becomes "fig-1a"."""
    return "-".join(re.findall(r"[a-z0-9]+", label.lower()))


def text_html(text: object) -> Markup:
    """Escape text for HTML, and mark what stands between dollar signs as mathematics."""
    return Markup(
        re.sub(r"\$([^$]+)\$", r'<span class="math">\\(\1\\)</span>', html.escape(str(text), quote=False))
    )


def formula_html(tex: str) -> Markup:
    """A displayed formula that wraps like text. JupyterLab cannot break one, so we hand it pieces."""
    spans = (rf'<span class="math">\(\displaystyle {html.escape(piece)}\)</span>' for piece in _pieces(tex))
    return Markup(f'<div class="formula">{"<wbr>".join(spans)}</div>')


def _pieces(tex: str) -> list[str]:
    pieces, depth = [""], 0
    for token in _TOKEN.findall(tex):
        if depth == 0 and token in _BREAK_BEFORE and _may_end(pieces[-1]):
            pieces.append("{}")
        depth += _NESTING.get(token, 0)
        pieces[-1] += token
    return pieces


def _may_end(piece: str) -> bool:
    return len(piece) > _SHORTEST_PIECE and not piece.rstrip().endswith(("(", "=", "<", ">", "^", "_"))
