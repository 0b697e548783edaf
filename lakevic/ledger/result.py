"""A judged claim as a notebook shows it. The output carries the verdict to the site's ledger."""

from lakevic import display
from lakevic.ledger.counts import tally
from lakevic.ledger.row import Row
from lakevic.templating import cards

RESULTS_MIME = "application/vnd.lakevic.ledger+json"


class Result(Row):
    """A claim with its verdict. As the last line of a cell, or given to `show`, it displays itself."""

    def _ipython_display_(self) -> None:
        show(self)


def show(*results: Result, fold: str = "") -> None:
    """Display results together, closed under the title `fold` if one is given.

    The site's ledger is gathered from what the notebooks display, so show each result exactly once.
    """
    html = cards.in_full(results)
    display.emit(
        cards.folded(f"{fold} ({tally(results)})", html) if fold else html,
        "\n".join(f"{result.id}: {result.verdict} {result.proviso}".strip() for result in results),
        {RESULTS_MIME: {"results": [result.to_json() for result in results]}},
    )
