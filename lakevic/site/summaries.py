"""The whole ledger and the errata, as HTML."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from lakevic.display import table_html
from lakevic.ledger import markup
from lakevic.ledger.result import Result
from lakevic.ledger.row import VERDICTS, Cause
from lakevic.typeset import place_label, text_html

_MOST_SHOWN_IN_AN_ERRATUM = 2


def ledger(results: Sequence[Result], titles: Mapping[str, str]) -> str:
    """Every result in one table, with the filters that `book.js` brings to life."""
    filters = _filter("paper", titles) + _filter("verdict", {verdict: verdict for verdict in VERDICTS})
    rows = [_ledger_row(result, titles[result.paper]) for result in results]
    table = table_html(["Claim", "The paper prints", "We obtain", "Verdict"], rows, "", "ledger")
    return f'<form class="ledger-filters" hidden>{filters}<output></output></form>{table}'


def errata(results: Sequence[Result], key: str, origin: str) -> str:
    """One paper's slips of one origin, an entry a cause. Empty if there are none."""
    by_cause: dict[Cause, list[Result]] = {}
    for result in results:
        if result.paper == key and result.cause and result.origin == origin and not result.inherits:
            by_cause.setdefault(result.cause, []).append(result)
    heirs = [result for result in results if result.paper == key and result.inherits]
    entries = (
        _erratum(cause, slips, [heir for heir in heirs if heir.cause == cause])
        for cause, slips in by_cause.items()
    )
    return f'<ol class="errata">{"".join(entries)}</ol>' if by_cause else ""


def conclusions(results: Sequence[Result], key: str) -> str:
    """One paper's conclusions, under whether they stand."""
    groups = {
        "These stand": ("agrees", "within rounding"),
        "These do not follow": ("differs",),
        "These cannot be checked": ("not checkable",),
    }
    ours = [result for result in results if result.paper == key and result.conclusion]
    lists = {
        heading: "".join(_conclusion(result) for result in ours if result.verdict in verdicts)
        for heading, verdicts in groups.items()
    }
    return "".join(f"<p>{heading}:</p><ul>{items}</ul>" for heading, items in lists.items() if items)


def link(result: Result, text: str) -> str:
    """A link to a result's evidence in its chapter."""
    return f'<a href="{result.paper}.html#{escape(result.anchor)}">{text_html(text)}</a>'


def _conclusion(result: Result) -> str:
    doubt = " Our copy may be at fault." if result.origin == "uncertain" else ""
    return f"<li>{link(result, result.about)}. {markup.printed_html(result)}{doubt}</li>"


def _filter(name: str, choices: Mapping[str, str]) -> str:
    options = "".join(
        f'<option value="{escape(value)}">{escape(text)}</option>' for value, text in choices.items()
    )
    return (
        f'<span><label for="filter-{name}">{name.capitalize()}</label> '
        f'<select id="filter-{name}" name="{name}"><option value="">all</option>{options}</select></span>'
    )


def _aside(text: str) -> str:
    return f'<span class="aside">{text_html(text)}</span>' if text else ""


def _ledger_row(result: Result, title: str) -> str:
    if result.verdict == "not checkable":
        obtained = _aside(result.remark)
    else:
        obtained = "the same" if markup.proved(result) else markup.computed_html(result)
    printed = markup.printed_html(result) + _aside(result.unit)
    origin = result.origin and f"origin: {result.origin}"
    return (
        f'<tr data-paper="{result.paper}" data-verdict="{result.verdict}">'
        f"<td>{link(result, result.about)}{_aside(f'{title}: {place_label(result.where)}')}</td>"
        f'<td data-label="{markup.printed_label(result)}">{printed}</td>'
        f'<td data-label="We obtain">{obtained}{_aside(result.explanation)}</td>'
        f"<td>{markup.badge(result)}{_aside(result.gap)}{_aside(origin)}</td></tr>"
    )


def _places(results: Iterable[Result]) -> str:
    """Each place once, linked to its first claim."""
    first: dict[str, Result] = {}
    for result in results:
        first.setdefault(result.about if result.where == "text" else place_label(result.where), result)
    return "; ".join(link(result, label) for label, result in first.items())


def _erratum(cause: Cause, slips: list[Result], heirs: list[Result]) -> str:
    shown = slips if len(slips) <= _MOST_SHOWN_IN_AN_ERRATUM else slips[:1]
    items = []
    for slip in shown:
        named_above = len(slips) == 1 and slip.where == "text"
        more = "" if shown is slips else f"; the first of {len(slips)}"
        which = "" if named_above else _aside(slip.about + more)
        items += [
            (markup.printed_label(slip), markup.printed_html(slip) + which),
            ("We obtain", markup.computed_html(slip)),
        ]
    items += [
        (cause.heading, text_html(cause.why)),
        ("Correction", text_html(cause.fix)),
        ("Carries into", _places(heirs)),
        ("Conclusions", text_html(cause.effect)),
    ]
    head = f'<p class="claim-head"><strong>{_places(slips)}</strong></p>'
    return f'<li class="claim">{head}{markup.definition_list(items)}</li>'
