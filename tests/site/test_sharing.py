"""Finding, citing and sharing a place in the built site, in a real Chromium."""

import csv
import re
from urllib.parse import urlencode, urlsplit

import pytest

from lakevic import __version__, papers

SCREEN = {"viewport": {"width": 1280, "height": 900}}
CLAIM = "claim-mpele2014_taxation-eq-37b"
CHECKS = "book/checks/mpele2014_taxation.html"
ROWS = "table.ledger tbody tr:visible"


def settled(page):
    page.wait_for_selector("html[data-ready]", state="attached")
    return page


def in_view(element):
    return element.is_visible() and 0 <= element.bounding_box()["y"] < SCREEN["viewport"]["height"]


@pytest.fixture
def open_file(visit, site):
    """Open a page from a file. Nothing may go wrong on it by the end of the test."""
    opened = []

    def open_file(url):
        opened.append(visit(url, site.as_uri(), SCREEN))
        return opened[-1][0]

    yield open_file
    assert [fault for _, faults in opened for fault in faults] == []


@pytest.fixture
def search(open_file):
    return lambda query: open_file(f"search.html?{urlencode({'q': query})}")


def found(page):
    return [urlsplit(link.get_attribute("href")) for link in page.locator("ol.search a").all()]


def test_a_word_leads_to_its_passage_marked(search):
    page = search("Lyapunov")
    assert found(page)[0].path == "book/mpele2014_taxation.html"
    assert page.locator("ol.search li").first.locator(".context mark").first.inner_text() == "Lyapunov"
    page.locator("ol.search a").first.click()
    page.wait_for_url("**/mpele2014_taxation.html*")
    assert any(in_view(mark) for mark in settled(page).locator("article mark").all())


@pytest.mark.parametrize(
    ("query", "anchor"),
    [
        ("equation 37b", CLAIM),
        ("eq-37b", CLAIM),
        ("Eq. (37b)", CLAIM),
        ("90.05722268", "claim-mpele2014_taxation-table-3-tau3"),
        ("nyakinda equation 3.2.2", "claim-nyakinda2015-eq-3-2-2"),
        ("hyacinth table 4", "table-4-the-harvest"),
        ("Luboobi equation 28", "claim-mayengo2014-eq-28"),
        ("Mayengo et al. (2014) eq. 28", "claim-mayengo2014-eq-28"),
    ],
)
def test_a_place_or_a_printed_number_comes_first(search, query, anchor):
    assert found(search(query))[0].fragment == anchor


@pytest.mark.parametrize(
    ("query", "page"),
    [
        ("errata", "errata"),
        ("ledger", "ledger"),
        ("taxation", "mpele2014_taxation"),
        ("Ongati 2015", "nyakinda2015"),
        ("Mpele 2014b Table 3", "mpele2014_taxation"),
        ("Mpele 2014a Table 3", "mpele2014_hyacinth"),
    ],
)
def test_a_page_or_a_paper_is_found_by_its_name(search, query, page):
    results = search(query)
    assert found(results)[0].path == f"book/{page}.html"
    title = results.locator("ol.search a").first.inner_text()
    assert (
        title.startswith("Table 3")
        if "Table" in query
        else title in results.locator("ol.search small").first.inner_text()
    )


def test_no_title_in_the_index_holds_tex(search):
    titles = search("x").evaluate(
        "bookIndex.flatMap(({ passages }) => passages.map(({ heading }) => heading))"
    )
    assert [title for title in titles if re.search(r"[$\\{}]|mathrm|lambda|beta", title)] == []
    assert any("x_msy" in title for title in titles)


def test_the_search_box_is_in_sight_on_the_last_page(visit, site):
    page, _ = visit("book/references.html", site.as_uri(), {"viewport": {"width": 1280, "height": 600}})
    page.locator(".bd-sidebar-primary").evaluate("menu => menu.scrollTo(0, 9999)")
    on_top = """(box) => {
      const { x, y, width, height } = box.getBoundingClientRect();
      return y >= 0 && box.contains(document.elementFromPoint(x + width / 2, y + height / 2));
    }"""
    assert page.locator(".search-button-field:visible").evaluate(on_top)


def test_the_chapters_come_before_the_functions(search):
    chapters = [f"book/{key}.html" for key in papers.keys()]
    pages = [address.path for address in found(search("MSY"))]
    assert set(pages[:4]) <= set(chapters)


def test_a_query_stays_text(search):
    query = '<img src=x> "(['
    page = search(query)
    assert query in page.locator("#search-results [role=status]").inner_text()
    assert page.locator("#search-results img").count() == 0


def test_the_search_box_of_a_page_leads_to_the_results(visit, hosted):
    page, faults = visit(CHECKS, hosted, SCREEN)
    page.locator(".search-button-field:visible").click()
    page.keyboard.type("eq-37b\n")
    page.locator("ol.search a").first.click()
    page.wait_for_url(f"**#{CLAIM}")
    assert in_view(settled(page).locator(f"#{CLAIM}"))
    assert faults == []


@pytest.mark.parametrize(
    "claim", ["mpele2014_taxation-table-3-tau3", "mayengo2014-fig-1a", "nyakinda2015-eq-3-2-2"]
)
def test_a_released_link_leads_to_its_claim_with_the_id_in_view(open_file, claim):
    key, name = claim.split("-", 1)
    page = open_file(f"book/{key}.html#claim-{claim}")
    page.wait_for_url(f"**/checks/{key}.html#claim-{claim}")
    card = settled(page).locator(f"#claim-{claim}")
    assert in_view(card.get_by_text(name, exact=True))
    if name.startswith("fig"):
        assert card.locator("img").evaluate("image => image.decode().then(() => image.naturalWidth)") > 0
    elif name.startswith("table"):
        assert all(words in card.inner_text() for words in ("Printed\n90.05722268", "We obtain\n100.5"))


def test_a_claim_gives_its_link_and_citation_to_copy(visit, hosted):
    page, _ = visit(
        f"{CHECKS}#{CLAIM}", hosted, SCREEN | {"permissions": ["clipboard-read", "clipboard-write"]}
    )
    page.get_by_label("Cite eq-37b", exact=True).click()
    copied = []
    for button in ("Copy the link", "Copy the citation"):
        page.get_by_role("button", name=button).click()
        page.get_by_text("Copied.").wait_for()
        copied.append(page.evaluate("navigator.clipboard.readText()"))
    assert copied[0].endswith(f"/{CHECKS}#{CLAIM}")
    assert "Claim eq-37b of Mpele, Nkansah-Gyekye and Makinde (2014b)" in copied[1]
    assert f"version {__version__}" in copied[1]


def test_the_ledgers_filters_are_in_its_address(open_file, site):
    with (site / "ledger.csv").open(encoding="utf-8", newline="") as file:
        wanted = [r for r in csv.DictReader(file) if (r["paper"], r["verdict"]) == ("mayengo2014", "differs")]
    page = open_file("book/ledger.html")
    page.get_by_label("Paper", exact=True).select_option("mayengo2014")
    page.get_by_label("Verdict", exact=True).select_option("differs")
    page.locator(ROWS).last.locator(".row-link").click()
    copy = open_file(page.url.removeprefix(f"{site.as_uri()}/"))
    assert copy.locator(ROWS).locator(".row-link").all_inner_texts() == [row["id"] for row in wanted]
    assert in_view(copy.locator(ROWS).last)


@pytest.mark.parametrize(
    ("query", "fits"),
    [
        ("weight=conclusion", lambda row: row["weight"] == "conclusion"),
        ("verdict=agrees+with+a+condition", lambda row: "Condition: " in row["note"]),
    ],
)
def test_a_shared_filter_opens_in_sight_on_a_phone(visit, site, query, fits):
    with (site / "ledger.csv").open(encoding="utf-8", newline="") as file:
        wanted = [row["id"] for row in csv.DictReader(file) if fits(row)]
    page, faults = visit(
        f"book/ledger.html?{query}", site.as_uri(), {"viewport": {"width": 375, "height": 667}}
    )
    assert page.locator(ROWS).locator(".row-link").all_inner_texts() == wanted != faults == []
    count = page.locator(".ledger-filters output")
    assert 0 < count.bounding_box()["y"] < 400
    assert ("0 result, 0 minor" in count.inner_text()) == query.startswith("weight")


def test_the_errata_open_with_one_screen(open_file):
    box = open_file("book/errata.html").locator(".weighty:visible").bounding_box()
    assert box["y"] + box["height"] < SCREEN["viewport"]["height"]


def test_a_malformed_address_shows_the_whole_ledger(open_file):
    page = open_file("book/ledger.html?paper=<b>x</b>&verdict=%E0%A4%A&find=(#%E0%A4%A")
    assert page.locator(ROWS).count() == page.locator("table.ledger tbody tr").count()


def test_a_link_to_a_row_outweighs_filters_that_would_hide_it(open_file):
    page = open_file("book/ledger.html?verdict=agrees#row-mpele2014_taxation-eq-37b")
    assert in_view(page.locator("#row-mpele2014_taxation-eq-37b"))


def test_back_returns_to_the_readers_place(open_file):
    page = open_file(f"{CHECKS}#{CLAIM}")
    page.evaluate("document.querySelector('article details:not([open])').open = true")
    page.evaluate("scrollBy({top: 2000, behavior: 'instant'})")
    page.wait_for_function("history.state?.open.length")
    place = f"document.getElementById('{CLAIM}').getBoundingClientRect().top"
    before = page.evaluate(place)
    page.evaluate("location.href = '../method.html'")
    page.wait_for_url("**/method.html")
    page.go_back()
    settled(page).wait_for_function(f"Math.abs({place} - {before}) < 40", timeout=10_000)
    assert before < -1500
