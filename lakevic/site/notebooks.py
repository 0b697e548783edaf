"""Read, run and store the paired notebooks. `python -m lakevic.site.notebooks [NAME...]` syncs them."""

import re
import sys
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from lakevic.errors import BuildError, InputError
from lakevic.site import halves, interrupts, kernels, pairs

_NOTEBOOK_FRONT_MATTER = re.compile(r"---\n((?!---).*\n)*kernelspec:")


def is_notebook(page: Path) -> bool:
    """Whether a Markdown file is one half of a notebook."""
    return bool(_NOTEBOOK_FRONT_MATTER.match(halves.decode(page, page.read_bytes())))


def find(book: Path) -> list[Path]:
    """The Markdown halves of the notebooks in the book's folder and among its checks."""
    return list(filter(is_notebook, sorted([*book.glob("*.md"), *book.glob("checks/*.md")])))


def cells(notebook: NotebookNode) -> list[tuple[str, str, list[str]]]:
    """What both halves of a pair must share."""
    return [(cell.cell_type, cell.source, cell.metadata.get("tags", [])) for cell in notebook.cells]


def read(page: Path) -> NotebookNode:
    """A notebook with no outputs, from whichever half of its pair holds the edits."""
    return pairs.Pair(page).notebook()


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
    return run_all([page])[page]


def run_all(pages: list[Path], forgiven: Collection[Path] = ()) -> dict[Path, NotebookNode]:
    """Run notebooks. If one cannot be read, none is run."""
    with kernels.prepared(len(pages)) as launch:
        notebooks = {page: read(page) for page in pages}
        kernels.execute(launch, notebooks, forgiven)
    return notebooks


def store(page: Path, notebook: NotebookNode) -> None:
    """Write both halves of a pair, unless one was edited after `notebook` was read from it."""
    pairs.Pair(page).store(notebook)


def sync(names: list[str]) -> None:
    """Rerun and store the notebooks of ./book that are given by name or by path, or else all."""
    faults = []
    try:
        with interrupts.as_exceptions():
            for page, notebook in run_all(_named(Path("book"), names)).items():
                try:
                    store(page, notebook)
                except InputError as error:
                    faults.append(str(error))
    except (InputError, BuildError, OSError) as error:
        faults.append(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
    if faults:
        sys.exit("\n".join(faults))


def _named(book: Path, names: list[str]) -> list[Path]:
    pages = {
        page.relative_to(book).with_suffix("").as_posix(): page
        for page in [*find(book), *pairs.missing_pages(book)]
    }
    if not pages:
        raise InputError("there is no notebook in ./book: run this in the book's folder")
    chosen = []
    for name in names:
        path = Path(re.sub(r"\.(md|ipynb)$", "", name) + ".md")
        meant = (path.resolve(), (book / path).resolve())
        if not (found := [page for page in pages.values() if page.resolve() in meant]):
            raise InputError(f"there is no notebook {name!r} in ./book; the names are {', '.join(pages)}")
        chosen += found
    return chosen or list(pages.values())


if __name__ == "__main__":
    sync(sys.argv[1:])
