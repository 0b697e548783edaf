"""Read and run the paired notebooks. `python -m lakevic.site.notebooks [NAME...]` syncs them."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from lakevic.site.notebooks import kernels, pairs
from lakevic.site.notebooks.pairs import Pair as Pair

_NOTEBOOK_FRONT_MATTER = re.compile(r"---\n((?!---).*\n)*kernelspec:")


def is_notebook(page: Path) -> bool:
    """Whether a Markdown file is one half of a notebook. If it is missing, the other half says so."""
    if page.exists():
        return bool(_NOTEBOOK_FRONT_MATTER.match(pairs.decode(page, page.read_bytes())))
    return pairs.is_paired(page.with_suffix(".ipynb"))


def find(book: Path) -> list[Path]:
    """The Markdown halves of the notebooks in the book's folder and among its checks."""
    files = [*book.glob("*"), *book.glob("checks/*")]
    pages = {file.with_suffix(".md") for file in files if file.suffix in (".md", ".ipynb")}
    return sorted(filter(is_notebook, pages))


def read(page: Path) -> NotebookNode:
    """A notebook with no outputs, from whichever half of its pair holds the edits."""
    return Pair(page).notebook()


def title(notebook: NotebookNode) -> str:
    """A notebook's first heading."""
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    return next(iter(re.findall(r"^# (.+)", text, re.MULTILINE)), "")


def outputs(notebook: NotebookNode) -> Iterator[Any]:
    """Every output of a notebook, in order."""
    return (output for cell in notebook.cells for output in cell.get("outputs", []))


def html_outputs(notebook: NotebookNode) -> Iterator[Any]:
    """The data of each output that has HTML."""
    return (output.data for output in outputs(notebook) if "text/html" in output.get("data", {}))


def code(notebook: NotebookNode) -> str:
    """The text of a notebook's code cells."""
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")


def run_all(pages: list[Path], forgiven: Collection[Path] = ()) -> dict[Path, NotebookNode]:
    """Run notebooks, each in a kernel of its own. If one cannot be read, none is run."""
    notebooks = {page: read(page) for page in pages}
    kernels.execute(notebooks, forgiven)
    return notebooks
