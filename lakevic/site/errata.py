"""One paper's errata as HTML: whether its conclusions stand, and a correction for each slip."""

from collections.abc import Iterable, Sequence
from html import escape

from lakevic.datafiles import NUMBER
from lakevic.display import table_html
from lakevic.ledger import markup
from lakevic.ledger.numbers import for_a_reader
from lakevic.ledger.result import Result
from lakevic.ledger.row import Cause
from lakevic.typeset import place_label, text_html

_STANDINGS = ("stand", "stand with a condition", "do not stand", "cannot be checked")
_CARRIED = '<p class="carried"><strong>The slip carries into:</strong></p>'
_DOUBT = "This may be a fault of our copy: check it against the published pages."


def conclusions(results: Sequence[Result], key: str) -> str:
    """One paper's conclusions, under whether they stand. Those that fall by one slip are one entry."""
    groups: dict[str, dict[object, list[Result]]] = {standing: {} for standing in _STANDINGS}
    for result in results:
        if result.paper == key and result.conclusion:
            groups[_standing(result)].setdefault(result.cause or result.id, []).append(result)
    return "".join(
        f'<p class="standing"><strong>These {standing}</strong></p>'
        f"<ul>{''.join(map(_conclusion, entries.values())) or '<li>None.</li>'}</ul>"
        for standing, entries in groups.items()
    )


def errata(results: Sequence[Result], key: str, origin: str = "") -> str:
    """One paper's corrections, the weightiest first: all of them, or those of one origin. Empty if none."""
    by_cause: dict[Cause, list[Result]] = {}
    for result in results:
        if result.paper == key and result.cause and origin in ("", result.origin):
            by_cause.setdefault(result.cause, []).append(result)
    entries = (_erratum(cause, by_cause[cause]) for cause in sorted(by_cause, key=lambda cause: cause.rank))
    return f'<ol class="errata">{"".join(entries)}</ol>' if by_cause else ""


def _standing(result: Result) -> str:
    stands, conditional, falls, unknown = _STANDINGS
    return {"differs": falls, "not checkable": unknown}.get(
        result.verdict, conditional if result.proviso else stands
    )


def _conclusion(results: list[Result]) -> str:
    """The paper's statements, and what an author needs to know of each."""
    lines = []
    for result in results:
        finding = text_html(result.proviso or (result.remark if result.verdict == "not checkable" else ""))
        if result.cause:
            finding = f"We obtain: {_ours(result)}"
        finding = finding and f'<div class="finding">{finding}</div>'
        lines.append(
            f"<div>{markup.link(result, result.about)}. {markup.printed_html(result)}{finding}</div>"
        )
    cause = results[0].cause
    shared = f"<div>One slip is behind these. {text_html(cause.why)}</div>" if cause and results[1:] else ""
    doubt = markup.aside(_DOUBT) if results[0].origin == "uncertain" else ""
    return f"<li>{''.join(lines)}{shared}{doubt}</li>"


def _ours(result: Result) -> str:
    if result.kind != "number":
        return markup.computed_html(result)
    # A damaged number has no value to tell ours apart from.
    return for_a_reader(float(result.computed), result.printed if NUMBER.fullmatch(result.printed) else "0")


def _erratum(cause: Cause, results: list[Result]) -> str:
    numbers = [result for result in results if result.kind == "number"]
    slips = [result for result in results if result.kind != "number" and not result.inherits]
    heirs = [result for result in results if result.kind != "number" and result.inherits]
    first = [result for result in results if not result.inherits]
    account = [
        (cause.heading, text_html(cause.why)),
        ("Correction", text_html(cause.fix)),
        ("Conclusions", text_html(cause.effect)),
        ("Origin", text_html(f"The paper. {cause.evidence}" if cause.evidence else f"Uncertain. {_DOUBT}")),
    ]
    title = text_html(cause.title) or _places(first)
    carried = "".join(map(_pair, heirs))
    return (
        f'<li class="claim"><p class="claim-head"><strong>{title}</strong></p>'
        f"{markup.definition_list(account)}{''.join(map(_pair, slips))}{_numbers(numbers)}"
        f"{carried and _CARRIED}{carried}</li>"
    )


def _pair(result: Result) -> str:
    """A formula or a statement as printed, and as corrected."""
    place = "" if result.where == "text" else place_label(result.where)
    place += " " if place.endswith(")") else ": " * bool(place)
    items = [(markup.printed_label(result), markup.printed_html(result)), ("We obtain", _ours(result))]
    head = markup.link(result, place + result.about)
    return f'<div class="pair"><p>{head}</p>{markup.definition_list(items)}</div>'


def _numbers(results: list[Result]) -> str:
    rows = [
        f"<tr><td>{markup.link(result, result.about)}"
        f"{markup.aside(f'{place_label(result.where)}; {result.unit}')}</td>"
        f'<td data-label="Printed">{escape(result.printed)}</td>'
        f'<td data-label="Corrected">{_ours(result)}</td></tr>'
        for result in results
    ]
    return table_html(["Number that changes", "Printed", "Corrected"], rows, "", "numbers") if rows else ""


def _places(results: Iterable[Result]) -> str:
    """Each place once."""
    labels = (result.about if result.where == "text" else place_label(result.where) for result in results)
    return text_html("; ".join(dict.fromkeys(labels)))
