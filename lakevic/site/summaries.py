"""The whole ledger as HTML. The pages' templates reach the errata through this module too."""

from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path

from lakevic.display import table_html
from lakevic.ledger import markup
from lakevic.ledger.markup import count, link
from lakevic.ledger.result import Result
from lakevic.ledger.row import VERDICTS
from lakevic.site.errata import conclusions, errata
from lakevic.typeset import place_label, text_html

__all__ = ["conclusions", "count", "errata", "ledger", "link"]


def ledger(results: Sequence[Result], titles: Mapping[str, str]) -> str:
    """Every result in one table, under its filters."""
    filters = _filter("paper", titles) + _filter("verdict", {verdict: verdict for verdict in VERDICTS})
    rows = [_ledger_row(result, titles[result.paper]) for result in results]
    table = table_html(["Claim", "The paper prints", "We obtain", "Verdict"], rows, "", "ledger")
    form = f'<form class="ledger-filters" autocomplete="off" hidden>{filters}<output></output></form>'
    script = Path(__file__).with_name("templates").joinpath("filters.js").read_text(encoding="utf-8")
    return f"{form}<script>{script}</script>{table}"


def _filter(name: str, choices: Mapping[str, str]) -> str:
    options = "".join(
        f'<option value="{escape(value)}">{escape(text)}</option>' for value, text in choices.items()
    )
    return (
        f'<span><label for="filter-{name}">{name.capitalize()}</label> '
        f'<select id="filter-{name}" name="{name}"><option value="">all</option>{options}</select></span>'
    )


def _ledger_row(result: Result, title: str) -> str:
    if result.verdict == "not checkable":
        obtained = markup.aside(result.remark)
    else:
        obtained = "the same" if markup.proved(result) else markup.computed_html(result)
    printed = markup.printed_html(result) + markup.aside(result.unit)
    proviso = result.proviso and f'<p class="proviso">{text_html(result.proviso)}</p>'
    anchor = escape(f"row-{result.paper}-{result.id}")
    origin = result.origin and f"origin: {result.origin}"
    return (
        f'<tr id="{anchor}" data-paper="{result.paper}" data-verdict="{result.verdict}">'
        f"<td>{link(result, result.about)}{markup.aside(f'{title}: {place_label(result.where)}')}"
        f'<a class="row-link" href="#{anchor}" title="A link to this row">{escape(result.id)}</a></td>'
        f'<td data-label="{markup.printed_label(result)}">{printed}</td>'
        f'<td data-label="We obtain">{obtained}{markup.aside(result.explanation)}{proviso}</td>'
        f"<td>{markup.badge(result)}{markup.aside(result.gap)}{markup.aside(origin)}</td></tr>"
    )
