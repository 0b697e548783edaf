"""What the build makes of data that a reader has edited."""

import pytest

from lakevic.errors import BuildError
from lakevic.site import edits, notebooks, sources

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
