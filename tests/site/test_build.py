"""The build as a reader meets it: their edits, their mistakes, and an upgrade."""

import csv
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from lakevic.cli import main
from lakevic.site import build, sources

ROOT = Path(__file__).resolve().parents[2]
LOAD_AND_JUDGE = """
from lakevic import papers
from lakevic.ledger import Ledger
paper = papers.load("toy")
Ledger(paper).number("msy", paper.parameters()["r"] * 1000 / 4)
"""


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def read(path):
    return path.read_text(encoding="utf-8")


@pytest.fixture
def shipped(tmp_path, monkeypatch):
    """A book of one small paper, in place of the installed one."""
    shipped = tmp_path / "shipped"
    front_matter = read(ROOT / "book" / "mayengo2014.md").split("\n# ")[0]
    write(shipped / "book" / "toy.md", f"{front_matter}\n# Toy\n\n```{{code-cell}}{LOAD_AND_JUDGE}```\n")
    write(shipped / "book" / "index.md", '# Front\n\nMSY is {{ claim("toy", "msy").computed }}.\n')
    write(shipped / "_toc.yml", "format: jb-book\nroot: book/index\nchapters:\n- file: book/toy\n")
    write(shipped / "data" / "inventory.csv", "paper,where\ntoy,text\n")
    entry = 'where = "text"\nabout = "Toy"\nunit = "t"\n'
    write(shipped / "data" / "toy" / "parameters.toml", f'[r]\n{entry}printed = "0.4"\n')
    write(shipped / "data" / "toy" / "claims.toml", f'[msy]\n{entry}kind = "number"\nprinted = "100"\n')
    shutil.copy(ROOT / "_config.yml", shipped)
    shutil.copytree(ROOT / "book" / "_static", shipped / "book" / "_static")
    shutil.copy(ROOT / "book" / "references.bib", shipped / "book")
    monkeypatch.setattr(sources, "shipped_sources", lambda: shipped)
    return shipped


def verdicts(site):
    return [
        (row["computed"], row["verdict"]) for row in csv.DictReader(read(site / "ledger.csv").splitlines())
    ]


def test_an_edit_shows_everywhere_and_a_fault_leaves_the_last_good_site(shipped, tmp_path, capsys):
    book = tmp_path / "my book"
    site, parameters = book / "_build" / "html", book / "data" / "toy" / "parameters.toml"
    assert main(["build", str(book)]) == 0
    assert verdicts(site) == [("100.0000000", "agrees")]

    write(parameters, read(parameters).replace("0.4", "0.5"))
    assert main(["build", str(book)]) == 0
    assert verdicts(site) == [("125.0000000", "differs")]
    assert all("125.0000000" in read(site / "book" / page) for page in ("index.html", "toy.html"))
    good = {path: path.read_bytes() for path in site.rglob("*") if path.is_file()}

    capsys.readouterr()
    write(parameters, read(parameters).replace("0.5", "half"))
    assert main(["build", str(book)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "data/toy/parameters.toml: r.printed" in line

    write(parameters, read(parameters).replace("half", "0.4"))
    write(book / "book" / "index.md", "# Front\n\n[A dead link](nowhere.md)\n")
    assert main(["build", str(book)]) == 1
    assert "nowhere" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in site.rglob("*") if path.is_file()} == good
    assert list(site.parent.iterdir()) == [site]


def test_an_upgrade_replaces_only_what_the_reader_left_alone(shipped, tmp_path):
    book = tmp_path / "book"
    write(shipped / "book" / "toy.ipynb", "old twin")
    assert sources.write(book) == []
    write(book / "book" / "toy.md", "my chapter")
    write(book / "book" / "notes.md", "my notes")
    (book / "_toc.yml").unlink()
    for name in ("index.md", "toy.md", "toy.ipynb"):
        write(shipped / "book" / name, "new release")

    for _ in range(2):
        assert sources.write(book) == ["book/toy.md"]
    texts = [read(book / "book" / name) for name in ("index.md", "toy.md", "toy.ipynb", "notes.md")]
    assert texts == ["new release", "my chapter", "old twin", "my notes"]
    assert (book / "_toc.yml").exists()


def test_an_upgrade_removes_a_dropped_file_unless_it_was_edited(shipped, tmp_path):
    book, dropped = tmp_path / "book", ["book/gone.md", "book/mine.md", "book/mine.ipynb", "data/gone.csv"]
    for name in dropped:
        write(shipped / name, "old release")
    sources.write(book)
    write(book / "book" / "mine.ipynb", "my notebook")
    for name in dropped:
        (shipped / name).unlink()
    for _ in range(2):
        sources.write(book)
        assert [name for name in dropped if (book / name).exists()] == ["book/mine.md", "book/mine.ipynb"]


def test_jupyter_book_alone_gives_the_same_site_and_nothing_stale(shipped, tmp_path):
    book = tmp_path / "book"
    site, parameters = book / "_build" / "html", book / "data" / "toy" / "parameters.toml"
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build", ".", "-W"]

    def files():
        return {path.relative_to(site): path.read_bytes() for path in site.rglob("*") if path.is_file()}

    assert main(["build", str(book)]) == 0
    ours = files()
    shutil.rmtree(book / "_build")
    subprocess.run(command, cwd=book, check=True)
    assert files() == ours

    write(parameters, read(parameters).replace("0.4", "0.5"))
    subprocess.run(command, cwd=book, check=True)
    assert all(
        "125.0000000" in read(site / name) for name in ("ledger.csv", "book/index.html", "book/toy.html")
    )


def test_the_pdf_is_printed_from_a_thread_with_an_event_loop(shipped, tmp_path, browser):
    # The browser fixture keeps a loop running here, as Jupyter does.
    assert build(tmp_path / "book", pdf=True) == 0
    assert (tmp_path / "book" / "_build" / "html" / "lakevic.pdf").read_bytes().startswith(b"%PDF")


def test_without_its_record_the_build_overwrites_nothing(shipped, tmp_path):
    write(tmp_path / "book" / "_config.yml", "mine")
    assert sources.write(tmp_path / "book") == ["_config.yml"]
    assert read(tmp_path / "book" / "_config.yml") == "mine"


def test_a_file_in_place_of_the_folder_is_one_line(shipped, tmp_path, capsys):
    write(tmp_path / "taken", "a file")
    assert main(["build", str(tmp_path / "taken")]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
