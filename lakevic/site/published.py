"""Which files the book reads. Any other in `book/` or `data/` is the reader's own, and stays private."""

import os
import re
import tomllib
from collections.abc import Iterable, Iterator
from fnmatch import fnmatch
from pathlib import Path

from lakevic.datafiles import read_text

_PARTS = ("_config.yml", "_toc.yml", "book", "data")
_OF_THE_SITE = ("_*.yml", "book/_static/*", "book/explorers/*.py", "book/references.bib")
_OF_A_PAPER = ("parameters.toml", "claims.toml", "causes.toml", "tables.toml")
_OF_THE_SAMPLES = ("README.md", "recipe.toml", "simulate.py")
_OF_THE_BOOK = ("inventory.csv", "lake_victoria.geojson", "published_fits.csv")
IF_SUPPLIED = ("data/nakiyende2015/indices.csv",)
"""Read where a reader has added them. They are not transcribed from a paper."""


def files(root: Path, parts: tuple[str, ...] = _PARTS) -> Iterator[str]:
    """The sources under `root` by relative name, private ones too, without hidden files and caches."""
    for part in parts:
        for path in sorted([root / part, *(root / part).rglob("*")], key=Path.as_posix):
            relative = path.relative_to(root)
            if path.is_file() and not any(name.startswith((".", "__pycache__")) for name in relative.parts):
                yield relative.as_posix()


def book_files(root: Path) -> list[str]:
    """All that a copy of the book at `root` needs."""
    # A package is built without a reader of YAML.
    entries = re.findall(r"""(?m)^[ -]*(?:file|root|glob): *["']?([^"'#\r\n]+)""", _text(root / "_toc.yml"))
    listed = [re.sub(r"\.(md|ipynb)$", "", entry.strip()) for entry in entries]
    names = list(files(root, _PARTS[:-1]))
    pages = [
        name
        for name in names
        if any(fnmatch(name, f"{entry}{end}") for entry in listed for end in (".md", ".ipynb"))
    ]
    texts = [root / name for name in pages if name.endswith(".md")]
    linked = _linked(root, texts)
    needed = (
        name
        for name in names
        if name in pages or root / name in linked or any(fnmatch(name, pattern) for pattern in _OF_THE_SITE)
    )
    return [*needed, *data_files(root, texts)]


def data_files(root: Path, pages: Iterable[Path] = ()) -> list[str]:
    """The files that the book reads, and those that one of `pages` links to, by their names under `root`."""
    data = root / "data"
    found = {data / name for name in _OF_THE_BOOK} | {root / name for name in IF_SUPPLIED}
    found |= _listed(data / "samples", _OF_THE_SAMPLES, "recipe.toml")
    for claims in data.glob("*/claims.toml"):
        found |= _listed(claims.parent, _OF_A_PAPER, "tables.toml")
    found |= {path for path in _linked(root, pages) if path.is_relative_to(data)}
    return sorted(path.relative_to(root).as_posix() for path in found if path.is_file())


def _linked(root: Path, pages: Iterable[Path]) -> set[Path]:
    """The sources whose path from a page stands in it: in quotes, in a link or after a directive."""
    sources, found = list(files(root, ("book", "data"))), set()
    for page in pages:
        text = _text(page)
        for path in (root / name for name in sources if name.rpartition("/")[2] in text):
            address = Path(os.path.relpath(path, page.parent)).as_posix()
            if address in text and re.search(
                rf"""(?m)(["'(<]|\}} +)(\./)?{re.escape(address)}(["')>]| *$)""", text
            ):
                found.add(path)
    return found


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8-sig", errors="replace")


def _listed(folder: Path, files: Iterable[str], index: str) -> set[Path]:
    """The named files of a folder, and the CSV file of each entry in its index."""
    entries = tomllib.loads(read_text(folder / index)) if (folder / index).exists() else {}
    return {folder / name for name in (*files, *(f"{entry}.csv" for entry in entries))}
