"""Read, run and store the paired notebooks. `python -m lakevic.site.notebooks [NAME...]` syncs them."""

import os
import re
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

from lakevic.errors import BuildError, InputError

# Small arrays gain nothing from threads, and two kernels run at once.
_KERNEL_SETTINGS = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
_NOTEBOOK_FRONT_MATTER = re.compile(r"---\n((?!---).*\n)*kernelspec:")


def is_notebook(page: Path) -> bool:
    """Whether a Markdown file is one half of a notebook."""
    return bool(_NOTEBOOK_FRONT_MATTER.match(page.read_text(encoding="utf-8-sig")))


def find(book: Path) -> list[Path]:
    """The Markdown halves of the notebooks in the book's folder and among its checks."""
    return list(filter(is_notebook, sorted([*book.glob("*.md"), *book.glob("checks/*.md")])))


def cells(notebook: NotebookNode) -> list[tuple[str, str, list[str]]]:
    """What both halves of a pair must share."""
    return [(cell.cell_type, cell.source, cell.metadata.get("tags", [])) for cell in notebook.cells]


def read(page: Path) -> NotebookNode:
    """A notebook with no outputs, from whichever half of its pair was edited last."""
    notebook = jupytext.reads(page.read_text(encoding="utf-8-sig"), "md:myst")
    twin = page.with_suffix(".ipynb")
    if twin.exists() and twin.stat().st_mtime > page.stat().st_mtime:
        edited = jupytext.reads(jupytext.writes(nbformat.read(twin, 4), "md:myst"), "md:myst")
        notebook = notebook if cells(edited) == cells(notebook) else edited
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
    return notebook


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


def run(page: Path) -> NotebookNode:
    """Run a notebook in a kernel of its own. A failed cell or a warning is an error."""
    notebook = read(page)
    client = NotebookClient(
        notebook, timeout=300, record_timing=False, resources={"metadata": {"path": page.parent}}
    )
    client.extra_arguments = ["--log-level=ERROR"]
    try:
        client.execute(env=os.environ | _KERNEL_SETTINGS)
    except CellExecutionError as error:
        if error.ename == InputError.__name__:
            raise InputError(error.evalue) from None
        raise BuildError(f"{page.name}: a cell failed\n{error}") from None
    for output in outputs(notebook):
        if output.get("name") == "stderr":
            raise BuildError(f"{page.name}: a cell gave a warning\n{output.text}")
    return notebook


def run_all(pages: list[Path]) -> dict[Path, NotebookNode]:
    """Run notebooks two at a time, which keeps a build within 1 GB."""
    pool = ThreadPoolExecutor(2)
    # With the longest first, the two kernels finish together.
    pages = sorted(pages, key=lambda page: -page.stat().st_size)
    try:
        return dict(zip(pages, pool.map(run, pages), strict=True))
    finally:
        pool.shutdown(cancel_futures=True)


def store(page: Path, notebook: NotebookNode) -> None:
    """Write both halves of a pair. Versions are left out, so that the bytes repeat."""
    notebook.metadata.pop("language_info", None)
    if cells(jupytext.reads(page.read_text(encoding="utf-8-sig"), "md:myst")) != cells(notebook):
        page.write_text(jupytext.writes(notebook, "md:myst"), encoding="utf-8", newline="\n")
    notebook.metadata.jupytext.pop("text_representation", None)
    page.with_suffix(".ipynb").write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")


def sync(names: list[str]) -> None:
    """Rerun and store the named notebooks of ./book, or all of them."""
    pages = [Path("book", f"{name}.md") for name in names] or find(Path("book"))
    try:
        for page, notebook in run_all(pages).items():
            store(page, notebook)
    except (InputError, BuildError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    sync(sys.argv[1:])
