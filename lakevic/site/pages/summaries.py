"""The whole ledger and the errata as HTML. The book's pages call these as `summaries.NAME`."""

from collections.abc import Iterable, Mapping, Sequence

from lakevic.datafiles import NUMBER
from lakevic.ledger.counts import count as count
from lakevic.ledger.numbers import for_a_reader
from lakevic.ledger.result import Result
from lakevic.ledger.row import VERDICTS, Cause
from lakevic.site.pages.templating import render
from lakevic.templating import cards

link = cards.link


def ledger(results: Sequence[Result], titles: Mapping[str, str]) -> str:
    """Every result in one table, under its filters."""
    return render("ledger.html", results=results, titles=titles, verdicts=VERDICTS)


def conclusions(results: Iterable[Result], key: str) -> str:
    """One paper's conclusions, under whether they stand. Those that fall by one slip are one entry."""
    return render("conclusions.html", results=results, key=key, corrected=_corrected)


def overview(results: Sequence[Result], titles: Mapping[str, str]) -> str:
    """How many slips of each weight these papers have, and a line for each that changes a conclusion."""
    return render("overview.html", titles=titles, slips={key: _slips(results, key) for key in titles})


def errata(results: Iterable[Result], key: str) -> str:
    """One paper's corrections, the weightiest first. Empty if it has none."""
    return render("errata.html", slips=_slips(results, key), corrected=_corrected)


def _slips(results: Iterable[Result], key: str) -> dict[Cause, list[Result]]:
    slips: dict[Cause, list[Result]] = {}
    for result in results:
        if result.paper == key and result.cause:
            slips.setdefault(result.cause, []).append(result)
    return slips


def _corrected(result: Result) -> str:
    """What we obtain as HTML, with a number rounded for a reader."""
    if result.kind != "number":
        return cards.computed(result)
    # A damaged number has no value to tell ours apart from.
    return for_a_reader(float(result.computed), result.printed if NUMBER.fullmatch(result.printed) else "0")
