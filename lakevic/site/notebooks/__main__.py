"""The command that reruns notebooks, and stores both halves of each pair."""

import re
import sys
from pathlib import Path

from lakevic.errors import BuildError, InputError
from lakevic.site import interrupts, notebooks
from lakevic.site.folder import migration


def sync(names: list[str]) -> None:
    """Rerun and store the notebooks of ./book that are given by name or by path, or else all."""
    faults = []
    try:
        with interrupts.as_exceptions():
            left = migration.chapters_not_to_run(Path())
            pages = [page for page in _named(Path("book"), names) if page not in left]
            for page, notebook in notebooks.run_all(pages).items():
                try:
                    notebooks.Pair(page).store(notebook)
                except InputError as error:
                    faults.append(str(error))
    except (InputError, BuildError, OSError) as error:
        faults.append(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
    if faults:
        sys.exit("\n".join(faults))


def _named(book: Path, names: list[str]) -> list[Path]:
    pages = notebooks.find(book)
    if not pages:
        raise InputError("there is no notebook in ./book: run this in the book's folder")
    chosen = []
    for name in names:
        path = Path(re.sub(r"\.(md|ipynb)$", "", name) + ".md")
        found = [page for page in pages if page.resolve() in (path.resolve(), (book / path).resolve())]
        if not found:
            known = ", ".join(page.relative_to(book).with_suffix("").as_posix() for page in pages)
            raise InputError(f"there is no notebook {name!r} in ./book; the names are {known}")
        chosen += found
    return chosen or pages


if __name__ == "__main__":
    sync(sys.argv[1:])
