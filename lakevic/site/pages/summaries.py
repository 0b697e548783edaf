"""The whole ledger and the errata as HTML. The book's pages call these as `summaries.NAME`."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from lakevic.datafiles import NUMBER
from lakevic.ledger import findings
from lakevic.ledger.counts import count as count
from lakevic.ledger.numbers import as_a_correction
from lakevic.ledger.result import Result
from lakevic.ledger.row import VERDICTS, WEIGHTS
from lakevic.site.pages.templating import render
from lakevic.templating import cards

link = cards.link
_CONDITIONAL = "agrees with a condition"


def ledger(results: Sequence[Result], titles: Mapping[str, str]) -> str:
    """Every result in one table, under its filters."""
    agrees, *others = VERDICTS
    filters = {
        "paper": titles,
        "verdict": {name: name for name in (agrees, _CONDITIONAL, *others)},
        "weight": {name: name for name in WEIGHTS},
    }
    slip_numbers = {result.cause: number for number, result in enumerate(results)}
    return render(
        "ledger.html", results=results, filters=filters, slip_numbers=slip_numbers, conditional=_CONDITIONAL
    )


def conclusions(results: Iterable[Result], key: str) -> str:
    """One paper's conclusions, under whether they stand."""
    return render("conclusions.html", groups=findings.conclusions(_of(key, results)), corrected=_corrected)


def overview(results: Sequence[Result], names: Mapping[str, str]) -> str:
    """How the conclusions of the papers in `names` stand, and a line for each one that falls."""
    by_paper = {key: findings.conclusions(_of(key, results)) for key in names}
    return render("overview.html", names=names, by_paper=by_paper, totals=_counted(by_paper.values()))


def totals(results: Sequence[Result], keys: Iterable[str]) -> str:
    """How the conclusions of these papers stand, in words."""
    by_paper = [findings.conclusions(_of(key, results)) for key in keys]
    stand, conditional, fall, unchecked = counts = _counted(by_paper).values()
    premises = sum(found.result.verdict == "premise" for paper in by_paper for found in paper["stand"])
    of_them = f" ({premises} of them only say what is set up, and could not fail)" if premises else ""
    return (
        f"Of the {sum(counts)} conclusions that the papers draw, AI models working from OCR copies found "
        f"that {stand} follow from the papers' own models and values{of_them}, {conditional} follow only "
        f"with a condition, {fall} do not follow as printed, and {unchecked} cannot be checked."
    )


def _counted(by_paper: Collection[Mapping[str, list[findings.Conclusion]]]) -> dict[str, int]:
    return {name: sum(len(paper[name]) for paper in by_paper) for name in findings.STANDINGS}


def errata(results: Iterable[Result], key: str) -> str:
    """One paper's corrections, the weightiest first. Empty if it has none."""
    slips = findings.slips(_of(key, results))
    minor = slips.pop("minor")
    in_full = {WEIGHTS.get(weight, "are not weighed"): found for weight, found in slips.items() if found}
    return render("errata.html", in_full=in_full, minor=minor, corrected=_corrected)


def _of(key: str, results: Iterable[Result]) -> list[Result]:
    return [result for result in results if result.paper == key]


def _corrected(result: Result) -> str:
    """What we obtain as HTML, with a number rounded for a reader."""
    if result.kind != "number":
        return cards.computed(result)
    # A damaged number has no value to tell ours apart from.
    printed = result.printed if NUMBER.fullmatch(result.printed) else "0"
    return as_a_correction(float(result.computed), printed)
