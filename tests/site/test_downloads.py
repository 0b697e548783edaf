"""The downloaded notebooks, as someone reads them who has no site."""

import csv
import re
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from lakevic import __version__, display, papers
from lakevic.ledger import Ledger, marks
from lakevic.site import notebooks
from lakevic.site.exports.pointers import Pointers
from lakevic.site.exports.standalone import standalone

ROOT = Path(__file__).resolve().parents[2]
# What only a web page has, unless the sentence says that it is there.
OF_THE_SITE = r"(?i)\b(explorers?|sliders?|menu|sidebar|click\w*|hover\w*|links? to|link)\b"
ELSEWHERE = r"\b(web page|site|website)\b"
MYST_OR_A_MARKER = r"<!--|href=|\{\w+\}`|```\{|:::|\$\$ *\(|\]\((?!https?:)[^)\s]+\)"
POINTER = r"<sup>\[(\d+)\]</sup>"


@pytest.fixture(scope="module")
def downloads(site):
    found = {file.stem: nbformat.read(file, 4) for file in site.glob("downloads/*.ipynb")}
    assert len(found) > 3 * len(papers.keys())
    return found


def prose(notebook):
    """The page's own Markdown."""
    cells = (cell for cell in notebook.cells if cell.cell_type == "markdown")
    return "\n\n".join(cell.source for cell in cells if cell.id not in ("about", "notes"))


def shown(notebook):
    return BeautifulSoup("".join(data["text/html"] for data in notebooks.html_outputs(notebook)), "lxml")


def with_a_mark(html):
    return {mark.find_previous_sibling("a")["data-claim"] for mark in html.select("[aria-label=differs]")}


def test_each_is_valid_says_what_it_is_and_has_nothing_that_needs_a_build(downloads):
    for name, notebook in downloads.items():
        nbformat.validate(notebook)
        install, about, *_ = notebook.cells
        assert f'VERSION = "{__version__}"' in install.source
        assert all(words in about.source for words in (__version__, "CC BY 4.0", "AI models"))
        assert re.findall(MYST_OR_A_MARKER, prose(notebook)) == [], name
        html = shown(notebook)
        ids = {f"#{element['id']}" for element in html.select("[id]")}
        links = {link["href"] for link in html.select("a[href]")}
        assert [link for link in links - ids if not link.startswith("http")] == [], name


def test_no_sentence_speaks_of_what_only_the_site_has(downloads):
    found = set()
    for name, notebook in downloads.items():
        said = [paragraph.get_text() for paragraph in shown(notebook).select("p, dd")]
        for paragraph in [*prose(notebook).split("\n\n"), *said]:
            for sentence in re.split(r"(?<=[.?!])\s+", " ".join(paragraph.split())):
                points = re.search(rf"{ELSEWHERE}|{POINTER}|\]\(http", sentence)
                if re.search(OF_THE_SITE, sentence) and not points:
                    found.add((name.removesuffix("-student"), sentence))
    assert sorted(found) == []


def test_a_redrawn_figures_card_says_where_the_drawing_is_and_it_is_there(downloads):
    elsewhere = 0
    for key in papers.keys():
        captions = shown(downloads[key]).get_text()
        for card in shown(downloads[f"{key}-checks"]).select("div.claim-redrawn"):
            assert "Our drawing is" in card.get_text(), card["id"]
            for sentence in card.select("[data-figure]"):
                number = re.search(r"\d+", sentence["data-figure"])[0]
                assert re.search(rf"Fig\. {number}[ab]?\. ", captions), card["id"]
                elsewhere += 1
    assert elsewhere


def test_each_link_of_a_page_is_still_a_link_or_has_a_note_that_names_a_file_of_the_site(downloads, site):
    assert re.search(rf"{POINTER}|\]\(http", prose(downloads["mayengo2014"]))
    for name, notebook in downloads.items():
        stem, _, kind = name.partition("-")
        page = notebooks.read(ROOT / "book" / ("checks" if kind == "checks" else "") / f"{stem}.md")
        links = re.findall(r"\]\([^)\s]+\)|<a href|<!-- explorer", prose(page))
        text, last = prose(notebook), notebook.cells[-1]
        assert len(re.findall(rf"{POINTER}|\]\(http", text)) == len(links), name
        notes = dict(re.findall(r"(?m)^(\d+)\. (.+)", last.source if last.id == "notes" else ""))
        assert set(re.findall(POINTER, text)) == set(notes), name
        for note in notes.values():
            assert note.endswith("of this notebook.") or (site / note.split("`")[-2]).is_file(), note


@pytest.mark.parametrize("key", papers.keys())
def test_a_table_marks_just_the_numbers_that_differ_and_does_so_when_run_again(
    downloads, site, key, monkeypatch
):
    with (site / "ledger.csv").open(encoding="utf-8", newline="") as file:
        differ = {
            row["id"] for row in csv.DictReader(file) if (row["paper"], row["verdict"]) == (key, "differs")
        }
    html = shown(downloads[key])
    ids = [number["data-claim"] for number in html.select("a[data-claim]")]
    assert ids and with_a_mark(html) == differ.intersection(ids)
    assert ("✗ marks" in html.get_text()) == bool(with_a_mark(html))
    assert with_a_mark(html) or "✗" not in prose(downloads[key])

    drawn = []
    monkeypatch.setattr(marks, "_differing", {})
    monkeypatch.setattr(display, "emit", lambda html, *_, **__: drawn.append(html))
    exec("".join(cell.source for cell in downloads[key].cells if cell.id == "marks"), {})
    Ledger(papers.load(key)).beside(pd.DataFrame({"n": ids}), pd.DataFrame({"n": [1.0] * len(ids)}), "All")
    assert with_a_mark(BeautifulSoup(str(*drawn), "lxml")) == with_a_mark(html)


@pytest.mark.parametrize(
    ("address", "command"),
    [
        ("", f"pip install lakevic-{__version__}-py3-none-any.whl"),
        ("https://example.org/", "pip install -r https://example.org/downloads/lakevic-requirements.txt"),
    ],
)
def test_the_step_that_installs_has_its_command(monkeypatch, address, command):
    monkeypatch.setenv("LAKEVIC_SITE_URL", address)
    page = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell("Install it.\n\n<!-- install -->")])
    assert f"\n```sh\n{command}\n```" in standalone(ROOT, "book/assess", page, []).cells[-1].source


def test_with_no_address_a_link_becomes_a_note_that_names_its_place(tmp_path, monkeypatch):
    monkeypatch.delenv("LAKEVIC_SITE_URL", raising=False)
    (tmp_path / "book" / "checks").mkdir(parents=True)
    (tmp_path / "book" / "eel.md").write_text("# Eels\n\n## The eel's year\n", encoding="utf-8")
    (tmp_path / "book" / "checks" / "eel.md").write_text("# Checks\n\n## Last\n", encoding="utf-8")
    pointers = Pointers(tmp_path, "book/checks/eel")
    text = "[a](../eel.md) [b](../eel.md#the-eels-year) [c](#claim-eel-eq-3) [d](#last) [e](../eel.ipynb) "
    text += '<a href="../../data/f.csv">f</a>'
    assert re.findall(rf"(\w){POINTER}", pointers.rewrite(text)) == list(zip("abcdef", "123415", strict=True))
    assert pointers.notes == [
        "The page “Eels”, `book/eel.html`.",
        "The section “The eel's year” of “Eels”, `book/eel.html`.",
        "The claim `eq-3` in “Checks”, `book/checks/eel.html`.",
        "The section “Last” of this notebook.",
        "The file `data/f.csv`.",
    ]
