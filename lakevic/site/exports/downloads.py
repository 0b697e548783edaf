"""The files that the site offers: the ledger, the references, the notebooks and the models."""

from collections.abc import Mapping
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from lakevic.ledger.collect import to_csv
from lakevic.ledger.result import Result
from lakevic.site import edits
from lakevic.site.exports import spreadsheet
from lakevic.site.exports.sbml import sbml_files
from lakevic.site.exports.standalone import for_students, standalone
from lakevic.site.pages import citations
from lakevic.site.pages.templating import section


def write(
    root: Path,
    site: Path,
    books: Mapping[str, NotebookNode],
    results: list[Result],
    explorers: Mapping[str, Path],
) -> None:
    """Write them all.

    Parameters
    ----------
    root, site
        The book's folder, and the site's.
    books
        The notebooks as they ran, by page. Those that list their downloads are written.
    results
        The ledger.
    explorers
        By paper, the book whose explorer defines its SBML files.
    """
    folder = site / "downloads"
    folder.mkdir(parents=True, exist_ok=True)
    (site / "references.bib").write_text(citations.references(root), encoding="utf-8")
    (site / "ledger.csv").write_text(to_csv(results), encoding="utf-8", newline="")
    spreadsheet.write(results, site / "ledger.xlsx")
    for name, notebook in books.items():
        if any("<!-- downloads -->" in cell.source for cell in notebook.cells):
            alone = standalone(notebook, name, edits.edited_data(root))
            nbformat.write(alone, folder / _notebook_file(name))
            students = for_students(alone)
            if students.cells != alone.cells:
                nbformat.write(students, folder / _notebook_file(name, "-student"))
    for key, book in explorers.items():
        for file, text in sbml_files(key, book).items():
            (folder / file).write_text(text, encoding="utf-8")


def listing(site: Path, name: str, is_chapter: bool) -> str:
    """The section of the page `name` that links to its downloads, which must have been written."""

    def files(pattern: str) -> list[str]:
        return sorted(path.relative_to(site).as_posix() for path in site.glob(pattern))

    return section(
        "Downloads", "downloads.html", page=name, is_chapter=is_chapter, files=files, notebook=_notebook_file
    )


def _notebook_file(name: str, ending: str = "") -> str:
    """Such as "mayengo2014.ipynb", or "mayengo2014-checks.ipynb"."""
    return "-".join(reversed(name.removeprefix("book/").split("/"))) + f"{ending}.ipynb"
