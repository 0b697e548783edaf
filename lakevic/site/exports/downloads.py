"""The files that the site offers: the ledger, the references, the notebooks and the models."""

from collections.abc import Mapping
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from lakevic.ledger.collect import to_csv
from lakevic.ledger.result import Result
from lakevic.site.exports import archives, spreadsheet
from lakevic.site.exports.sbml import sbml_files
from lakevic.site.exports.standalone import for_students, standalone
from lakevic.site.pages import addresses, citations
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
            alone = standalone(root, name, notebook, results)
            nbformat.write(alone, folder / _notebook_file(name))
            students = for_students(alone)
            if students.cells != alone.cells:
                nbformat.write(students, folder / _notebook_file(name, "-student"))
    for key, book in explorers.items():
        for file, text in sbml_files(key, book).items():
            (folder / file).write_text(text, encoding="utf-8")


def listing(site: Path, name: str, is_chapter: bool) -> str:
    """The section of the page `name` that links to its downloads, which must have been written."""
    key = Path(name).name
    when = "if its first cell asks" if addresses.site() else "before you run it"
    patterns = {
        "The notebook, whose first cell installs what it needs": f"downloads/{_notebook_file(name)}",
        "A student's copy, without the solutions": f"downloads/{_notebook_file(name, '-student')}",
        "Its checks, as a notebook": f"downloads/{_notebook_file(name, '-checks')}",
        f"The package, to save beside a notebook {when}": f"downloads/{archives.WHEEL}",
        "The data": "data/samples/*" if key == "assess" else f"data/{key}/*",
        "The model in SBML, a format that many simulators read": f"downloads/{key}-*.xml",
    }
    offered = {
        label: sorted(path.relative_to(site) for path in site.glob(pattern))
        for label, pattern in patterns.items()
    }
    return section(
        "Downloads",
        "downloads.html",
        up="../" * name.count("/"),
        supplement=Path(addresses.supplement(key)) if is_chapter and addresses.has_pdf() else None,
        offered=offered,
        binder=addresses.binder(f"{name}.ipynb"),
    )


def _notebook_file(name: str, ending: str = "") -> str:
    """Such as "mayengo2014.ipynb", or "mayengo2014-checks.ipynb"."""
    return "-".join(reversed(name.removeprefix("book/").split("/"))) + f"{ending}.ipynb"
