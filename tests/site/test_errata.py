"""What an author finds in the errata, made from the stored checks."""

import csv
import re
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup

from lakevic import papers
from lakevic.ledger.collect import collect, shown
from lakevic.site import notebooks
from lakevic.site.pages import summaries

ROOT = Path(__file__).resolve().parents[2]
CHECKS = ROOT / "book" / "checks"


def results_of(key):
    return collect(shown(notebooks.outputs(nbformat.read(CHECKS / f"{key}.ipynb", 4))), [key])


def linked(element, kind="claim"):
    return [link["href"].partition("#")[2] for link in element.select(f'a[href*="#{kind}-"]')]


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
            "stand": lambda r: r.verdict in ("agrees", "within rounding", "premise") and not r.proviso,
            "stand with a condition": lambda r: r.proviso,
            "fall": lambda r: r.verdict == "differs",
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


def test_nyakinda_s_objective_falls_with_its_own_catch_and_no_worked_stock_is_a_conclusion():
    groups = standings("nyakinda2015")
    assert linked(groups["These fall"]) == ["claim-nyakinda2015-text-predicts-harvest"]
    assert all(words in groups["These fall"].text for words in ("20.8", "122.8", "treat it as the stock"))
    assert not any("199" in anchor for items in groups.values() for anchor in linked(items))


def test_the_counterexample_to_the_hyacinth_policy_says_what_is_ours():
    page = BeautifulSoup(summaries.errata(results_of("mpele2014_hyacinth"), "mpele2014_hyacinth"), "lxml")
    text = page.select_one('.pair:has(a[href$="text-optimal"])').text
    assert "are ours" in text and "uncaught fish" in text


def test_a_minor_number_has_its_unit_and_one_correction():
    page = BeautifulSoup(summaries.errata(results_of("nyakinda2015"), "nyakinda2015"), "lxml")
    row = page.select_one("#slip-nyakinda2015-text-h-repeated")
    assert "0.170341985 for 0.1703441985 (per year)" in row.text
    assert len(re.findall(r"0\.17", row.text)) == 2


@pytest.mark.parametrize("key", papers.keys())
def test_the_overview_counts_the_conclusions_and_has_a_line_for_each_that_falls(key):
    results = results_of(key)
    overview = BeautifulSoup(summaries.overview(results, {key: "It"}), "lxml")
    counts = [len(linked(items)) for items in standings(key).values()]
    assert [int(cell.text) for cell in overview.select("tbody td")] == counts
    premises = [result for result in results if result.conclusion and result.kind == "premise"]
    said = [sum(counts), counts[0], *([len(premises)] if premises else []), *counts[1:]]
    assert list(map(int, re.findall(r"\d+", summaries.totals(results, [key])))) == said
    assert len(overview.select(".weighty li")) == counts[2]

    weights = [cause.weight for cause in {result.cause for result in results} if cause]
    page = BeautifulSoup(summaries.errata(results, key), "lxml")
    cards = [card["id"] for card in page.select("li.claim")]
    assert sorted(linked(overview, "slip")) == sorted(cards[: weights.count("conclusion")])
    assert len(cards) == len(weights) - weights.count("minor")
    assert len(page.select("details.minor:not([open]) tbody tr")) == weights.count("minor")


def test_four_slips_strike_the_hyacinth_policy_in_one_line():
    key = "mpele2014_hyacinth"
    lines = BeautifulSoup(summaries.overview(results_of(key), {key: "It"}), "lxml").select(".weighty li")
    assert [len(linked(line, "slip")) for line in lines] == [1, 4]


def test_the_tally_of_figures_is_that_of_the_checks_wherever_it_stands():
    method = (ROOT / "book" / "method.md").read_text(encoding="utf-8")
    with (ROOT / "data" / "inventory.csv").open(encoding="utf-8") as file:
        inventory = [row for row in csv.DictReader(file) if row["where"].startswith("fig ")]
    totals = [0] * 4
    for key, *cells in re.findall(r"(?m)^\| .*\((\w+)\.md\) \|" + r"([^|]*)\|" * 4, method):
        groups = [{f"fig {number}" for number in re.findall(r"\d+[ab]?", cell)} for cell in cells]
        totals = [total + len(group) for total, group in zip(totals, groups, strict=True)]
        figures = {row["where"] for row in inventory if row["paper"] == key}
        assert sorted(figure for group in groups for figure in group) == sorted(figures)
        drawn = {result.where for result in results_of(key) if result.verdict == "redrawn"}
        assert groups[3] == figures - drawn - {place.rstrip("ab") for place in drawn}
    assert "| All {} figures | {} | {} | {} | {} |".format(sum(totals), *totals) in method
    for name in ("README.md", "CITATION.cff", "book/index.md"):
        text = " ".join((ROOT / name).read_text(encoding="utf-8").split())
        sentence = re.search(r"papers' \d+ figures.*?absent", text)[0]
        assert list(map(int, re.findall(r"\d+", sentence))) == [sum(totals), *totals], name
