"""The first release's notebooks, explorers, pages and settings, as a reader edited them, on this package."""

import csv
import hashlib
import json

import pytest

from lakevic import papers
from lakevic.site import build, sources

EDIT = "My own remark."
# The later forms of these two pages link to sections that the edited pages lack.
LEFT_ALONE = ("data/", "book/rerun.md", "book/sixth-paper.md")
COMMENTS = {
    ".md": f"\n{EDIT}\n",
    ".py": "\n# mine\n",
    ".yml": "\n# mine\n",
    ".css": "\n/**/",
    ".js": "\n// mine\n",
}

pytestmark = pytest.mark.xdist_group("release")


@pytest.fixture(scope="module")
def folder(release):
    """A folder that the first release wrote, with nearly every page and setting edited, after an upgrade."""
    folder = release()
    written = {
        name: hashlib.sha256((folder / name).read_bytes()).hexdigest() for name in sources.files(folder)
    }
    (folder / ".lakevic-sources.json").write_text(
        json.dumps({"format": 1, "sha256": written}), encoding="utf-8"
    )
    for path in (folder / name for name in written if not name.startswith(LEFT_ALONE)):
        if path.suffix in COMMENTS:
            path.write_text(path.read_text(encoding="utf-8") + COMMENTS[path.suffix], encoding="utf-8")
    toc = folder / "_toc.yml"
    toc.write_text(toc.read_text(encoding="utf-8").replace("About the book", "My part"), encoding="utf-8")
    assert build(folder) == 0
    return folder


def page(folder, name):
    return (folder / "_build" / "html" / name).read_text(encoding="utf-8")


def test_every_edit_shows(folder):
    for name in [*papers.keys(), "assess", "index", "errata"]:
        assert EDIT in page(folder, f"book/{name}.html")
    assert "My part" in page(folder, "book/index.html")


def test_each_released_claim_is_judged_once_and_keeps_its_link(folder, released_claims):
    rows = list(csv.DictReader(page(folder, "ledger.csv").splitlines(keepends=True)))
    assert sorted((row["paper"], row["id"]) for row in rows) == sorted(released_claims)
    chapters = {key: page(folder, f"book/{key}.html") for key in papers.keys()}
    assert all(f'id="claim-{key}-{name}"' in chapters[key] for key, name in released_claims)


def test_the_released_explorers_and_exports_work(folder):
    for key in papers.keys():
        assert 'class="explorer"' in page(folder, f"book/{key}.html")
    assert "<sbml" in page(folder, "downloads/mayengo2014-1a.xml")
