"""What the build makes of data that a reader has edited."""

import shutil

import nbformat
import pytest

from lakevic import papers
from lakevic.errors import BuildError
from lakevic.ledger.collect import collect
from lakevic.site import assembly, edits, links, notebooks, sources
from lakevic.site.pages import Filler

KEY = "mpele2014_taxation"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    sources.write(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def pages_of(folder):
    return {
        page.relative_to(folder).with_suffix("").as_posix(): page for page in notebooks.find(folder / "book")
    }


def edit(file):
    file.write_bytes(file.read_bytes().replace(b'"0.', b'"1.', 1))


def test_just_the_pages_that_rest_on_an_edited_file_say_so(folder):
    def warned():
        notices, pages = edits.Notices(folder, []), pages_of(folder)
        found = {name for name, page in pages.items() if notices.for_notebook(name, notebooks.read(page))}
        return found, notices.for_summary()

    file = folder / "data" / KEY / "parameters.toml"
    file.write_bytes(b"\xef\xbb\xbf" + file.read_bytes().replace(b"\n", b"\r\n"))
    assert warned() == (set(), "")
    edit(file)
    assert warned()[0] == {f"book/{KEY}", f"book/checks/{KEY}", "book/python"}
    assert f"data/{KEY}/parameters.toml" in warned()[1]


def test_only_an_unedited_lesson_is_forgiven_a_failed_cell(folder):
    pages = pages_of(folder)
    assert edits.lessons_on_edited_data(folder, pages) == []
    edit(folder / "data" / KEY / "parameters.toml")
    with pages["book/python"].open("a", encoding="utf-8") as page:
        page.write("\nMy remark.\n")
    assert edits.lessons_on_edited_data(folder, pages) == [pages[f"book/{KEY}"]]


def test_a_forgiven_notebook_says_what_failed_and_goes_on(folder):
    page = folder / "book" / "mine.md"
    front_matter = (folder / "book" / "python.md").read_text(encoding="utf-8").split("\n# ")[0]
    cells = "".join(f"\n```{{code-cell}}\n{code}\n```\n" for code in ("1 / 0", "print('on')"))
    page.write_text(front_matter + cells, encoding="utf-8")
    failed, after = notebooks.outputs(notebooks.run_all([page], forgiven=[page])[page])
    assert "edited data. ZeroDivisionError" in failed.text
    assert after.text == "on\n"
    with pytest.raises(BuildError, match="ZeroDivisionError"):
        notebooks.run(page)


def test_an_explorer_that_the_edited_data_do_not_suit_says_so(folder):
    file = folder / "data" / KEY / "parameters.toml"
    file.write_bytes(file.read_bytes().replace(b'"0.99"', b'"0.099"'))
    assert "edited data: no optimal steady state" in assembly._explorer(folder, folder / "site", KEY)


def test_every_page_can_be_filled_from_the_first_releases_data(folder, release):
    shutil.copytree(release() / "data", folder / "data", dirs_exist_ok=True)
    stored = (nbformat.read(twin, 4) for twin in folder.glob("book/checks/*.ipynb"))
    results = collect((output for twin in stored for output in notebooks.outputs(twin)), papers.keys())
    fill = Filler(folder, results, {key: key for key in papers.keys()}, [], pdf=True)
    pages = [page for page in folder.glob("book/*.md") if not notebooks.is_notebook(page)]
    assert len(pages) > 10
    assert all("\n# " in f"\n{links.resolved(fill(page), 'book/page', results)}" for page in pages)
