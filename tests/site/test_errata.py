"""What an author finds in the errata, made from the stored checks."""

import re
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup

from lakevic import papers
from lakevic.ledger.collect import collect, shown
from lakevic.site import notebooks
from lakevic.site.pages import summaries

CHECKS = Path(__file__).resolve().parents[2] / "book" / "checks"


def results_of(key):
    return collect(shown(notebooks.outputs(nbformat.read(CHECKS / f"{key}.ipynb", 4))), [key])


def linked(element):
    return [link["href"].partition("#")[2] for link in element.select("a")]


def standings(key):
    page = BeautifulSoup(summaries.conclusions(results_of(key), key), "lxml")
    return {heading.text: heading.find_next("ul") for heading in page.select(".standing")}


@pytest.mark.parametrize("key", papers.keys())
def test_each_conclusion_stands_under_its_verdict_with_its_condition(key):
    conclusions = [result for result in results_of(key) if result.conclusion]
    groups = standings(key)
    assert {heading: sorted(linked(items)) for heading, items in groups.items()} == {
        f"These {words}": sorted(result.anchor for result in conclusions if belongs(result))
        for words, belongs in {
            "stand": lambda r: r.verdict in ("agrees", "within rounding") and not r.proviso,
            "stand with a condition": lambda r: r.proviso,
            "do not stand": lambda r: r.verdict == "differs",
            "cannot be checked": lambda r: r.verdict == "not checkable",
        }.items()
    }
    conditional = groups["These stand with a condition"]
    assert len(conditional.select(".finding")) == len(linked(conditional))


@pytest.mark.parametrize("key", papers.keys())
def test_every_difference_is_there_once_and_rounded(key):
    results = results_of(key)
    page = BeautifulSoup(summaries.errata(results, key), "lxml")
    assert sorted(linked(page)) == sorted(result.anchor for result in results if result.verdict == "differs")
    ours = [cell.text for cell in page.select('[data-label="Corrected"]')]
    assert [text for text in ours if re.search(r"\.\d*00000", text)] == []


def test_the_tax_on_dagaa_is_printed_beside_corrected():
    page = BeautifulSoup(summaries.errata(results_of("mpele2014_taxation"), "mpele2014_taxation"), "lxml")
    row = page.select('a[href$="table-3-tau3"]')[0].find_parent("tr")
    assert [cell.text for cell in row.select("[data-label]")] == ["90.05722268", "100.53"]


def test_nyakinda_s_own_conclusions_are_listed():
    groups = standings("nyakinda2015")
    assert "claim-nyakinda2015-eq-3-2-8" in linked(groups["These stand"])
    assert linked(groups["These do not stand"]) == ["claim-nyakinda2015-text-constant-1991"]


@pytest.mark.parametrize("key", papers.keys())
def test_the_overview_counts_the_slips_and_the_corrections_follow_by_weight(key):
    results = results_of(key)
    weights = [cause.weight for cause in {result.cause for result in results} if cause]
    overview = BeautifulSoup(summaries.overview(results, {key: "It"}), "lxml")
    counts = [weights.count(weight) for weight in ("conclusion", "result", "minor")]
    assert [int(cell.text) for cell in overview.select("tbody td")] == counts
    assert sum(counts) == len(weights)
    page = BeautifulSoup(summaries.errata(results, key), "lxml")
    cards = [card["id"] for card in page.select("li.claim")]
    assert linked(overview.select_one(".weighty")) == cards[: counts[0]]
    assert (len(cards), len(page.select("details.minor:not([open]) tbody tr"))) == (
        sum(counts[:2]),
        counts[2],
    )
