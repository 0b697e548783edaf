"""Results as HTML: a card for a formula or a statement, and a table for a run of numbers."""

import itertools
from collections.abc import Iterable, Sequence
from html import escape

from lakevic.display import table_html
from lakevic.ledger.row import VERDICTS, WEIGHTS, Row
from lakevic.typeset import formula_html, place_label, text_html

_MARKS = dict(zip(VERDICTS, "✓≈✗?•✎", strict=True))
# JupyterLab has none of the book's styles, and its cards would run together.
_GAP = 'style="margin-bottom:1em"'
_BLOCK = 'style="display:block"'


def results_html(results: Sequence[Row]) -> str:
    """The results in full, each under its anchor."""
    runs = itertools.groupby(results, lambda result: result.kind == "number")
    return "\n".join(_numbers(list(run)) if numbers else "\n".join(map(_card, run)) for numbers, run in runs)


def badge(result: Row) -> str:
    """A verdict, told apart by its word and its mark as well as its colour."""
    mark = f'<span aria-hidden="true">{_MARKS[result.verdict]}</span>'
    style = "conditional" if result.proviso else result.verdict.replace(" ", "-")
    words = f"{result.verdict}, with a condition" if result.proviso else result.verdict
    return f'<span class="verdict verdict-{style}">{mark}&nbsp;{words}</span>'


def link(result: Row, text: str) -> str:
    """A link to a result's evidence, from a page beside the chapters."""
    return f'<a href="{escape(result.address)}">{text_html(text)}</a>'


def aside(text: str) -> str:
    """Text in small print, on a line of its own."""
    return f'<small class="aside" {_BLOCK}>{text_html(text)}</small>' if text else ""


def figure_marker(label: str) -> str:
    """The place in a figure's card where the site puts the drawing."""
    return f"<!-- figure {escape(label)} -->"


def tally(results: Sequence[Row]) -> str:
    """How many results have each verdict, in words."""
    present = {result.verdict for result in results}
    return ", ".join(f"{verdict}: {count(results, verdict)}" for verdict in VERDICTS if verdict in present)


def count(results: Sequence[Row], verdict: str) -> str:
    """How many results have one verdict, with how many have a condition, or the slips that they come from."""
    found = [result for result in results if result.verdict == verdict]
    conditions = sum(bool(result.proviso) for result in found)
    detail = f"{conditions} with a condition" if conditions else slips_by_weight(found)
    return f"{len(found)} ({detail})" if detail else str(len(found))


def slips_by_weight(results: Sequence[Row]) -> str:
    """How many slips of each weight lie behind the results, in words. Empty if none differs."""
    weights = [cause.weight for cause in {result.cause for result in results} if cause]
    counts = [f"{weights.count(name)} {name or 'not weighed'}" for name in (*WEIGHTS, "") if name in weights]
    return f"slips by weight: {', '.join(counts)}" if counts else ""


def summary_html(results: Sequence[Row]) -> str:
    """One line a result, each linked to its evidence on the same page."""
    rows = [
        f'<tr><td><a href="#{escape(result.anchor)}">{place_label(result.where)}</a></td>'
        f"<td>{text_html(result.about)}{aside(result.proviso)}</td><td>{badge(result)}</td><td>{result.origin}</td></tr>"
        for result in results
    ]
    table = table_html(["Place", "Claim", "Verdict", "Origin"], rows, "")
    return f"<p>{len(results)} claims. {tally(results).capitalize()}.</p>{folded('Every claim', table)}"


def folded(title: str, markup: str) -> str:
    """Markup that stays closed until the reader opens it."""
    return f'<details class="folded"><summary>{text_html(title)}</summary>\n{markup}\n</details>'


def proved(result: Row) -> bool:
    """Whether this is a formula that agrees, and so needs no second copy beside it."""
    return result.verdict == "agrees" and result.kind in ("equation", "condition")


def printed_label(result: Row) -> str:
    """Numbers and formulas are as printed, but we put a paper's statements in our own words."""
    return "Printed" if result.printed_tex or result.kind == "number" else "Paraphrased"


def printed_html(result: Row) -> str:
    """What the paper prints, typeset."""
    return "".join(map(formula_html, result.printed_tex)) or text_html(result.printed)


def computed_html(result: Row) -> str:
    """What we obtain, typeset."""
    boxed = r"\boxed" in "".join(result.printed_tex + result.computed_tex)
    key = aside("Boxes mark the terms that differ.") if boxed else ""
    return "".join(map(formula_html, result.computed_tex)) + key or text_html(result.computed)


def definition_list(items: Iterable[tuple[str, str]]) -> str:
    """Pairs of a term and its markup, without the empty ones."""
    body = "".join(f"<dt>{term}</dt><dd>{markup}</dd>" for term, markup in items if markup)
    return f'<dl class="claim-body">{body}</dl>' if body else ""


def _name(result: Row) -> str:
    return f'<a class="claim-id" href="#{escape(result.anchor)}"><code>{escape(result.id)}</code></a>'


def _card(result: Row) -> str:
    items = [
        (printed_label(result), printed_html(result)),
        ("We obtain", "The same." if proved(result) else computed_html(result)),
        ("Condition", text_html(result.proviso)),
        ("Counterexample", text_html(result.counterexample)),
        *_cause(result),
        ("Note", text_html(result.remark)),
    ]
    place = result.place and f"<strong>{result.place}</strong> "
    return (
        f'<div class="claim claim-{result.verdict.replace(" ", "-")}" id="{escape(result.anchor)}" {_GAP}>'
        f'<p class="claim-head"><span>{place}{text_html(result.about)} {_name(result)}'
        f"</span> {badge(result)}</p>\n{definition_list(items)}{_drawing(result)}</div>"
    )


def _drawing(result: Row) -> str:
    if result.drawn_here:
        return "<p>Our drawing is above.</p>"
    return figure_marker(place_label(result.where)) if result.verdict == "redrawn" else ""


def _cause(result: Row) -> list[tuple[str, str]]:
    cause = result.cause
    if cause is None:
        return []
    if result.inherits:
        anchor = escape(f"claim-{result.paper}-{result.inherits}")
        link = f'<a href="#{anchor}">{text_html(result.inherits_where)}</a>'
        why, origin = ("Cause", f"It inherits the slip in {link}, and is not charged again."), result.origin
    else:
        why = (cause.heading, text_html(cause.why))
        origin = f"paper. {cause.evidence}" if cause.evidence else "uncertain: our copy may be at fault."
    return [why, ("Origin", text_html(origin)), ("Weight", cause.weight)]


def _numbers(results: list[Row]) -> str:
    # A link may land on any row, far below a header, so each value has its own label.
    rows = [
        f'<tr id="{escape(result.anchor)}"><td>{text_html(result.about)} {_name(result)}'
        f"{aside(f'{place_label(result.where)}; {result.unit}')}</td>"
        f"<td>{aside('Printed')}{escape(result.printed)}</td>"
        f"<td>{aside('We obtain')}{escape(result.computed) or '–'}</td>"
        f"<td>{badge(result)}{aside(result.gap)}{aside(result.proviso)}</td></tr>"
        for result in results
    ]
    notes: dict[str, list[str]] = {}
    for result in results:
        for items in (_cause(result), [("Note", text_html(result.remark))]):
            notes.setdefault(definition_list(items), []).append(text_html(result.about))
    boxes = (
        '<div class="claim"><p class="claim-head"><span>'
        f"{'All of these' if len(names) == len(rows) > 1 else '; '.join(names)}</span></p>{note}</div>"
        for note, names in notes.items()
        if note
    )
    return table_html([], rows, "", "numbers") + "".join(boxes)
