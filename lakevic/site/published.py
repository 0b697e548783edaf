"""Which data files are part of the book. Any other file in `data/` is the reader's own, and stays private."""

import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path

from lakevic.datafiles import read_text

_PARTS = ("_config.yml", "_toc.yml", "book", "data")
_OF_A_PAPER = ("parameters.toml", "claims.toml", "causes.toml", "tables.toml")
_OF_THE_SAMPLES = ("README.md", "recipe.toml", "simulate.py")
_OF_THE_BOOK = ("inventory.csv", "lake_victoria.geojson", "published_fits.csv")


def files(root: Path, parts: tuple[str, ...] = _PARTS) -> Iterator[str]:
    """The sources under `root` by relative name, private ones too, without hidden files and caches."""
    for part in parts:
        for path in sorted([root / part, *(root / part).rglob("*")], key=Path.as_posix):
            relative = path.relative_to(root)
            if path.is_file() and not any(name.startswith((".", "__pycache__")) for name in relative.parts):
                yield relative.as_posix()


def book_files(root: Path) -> list[str]:
    """All that a copy of the book at `root` needs."""
    names = list(files(root, _PARTS[:-1]))
    return [*names, *data_files(root, (root / name for name in names if name.endswith(".md")))]


def data_files(root: Path, pages: Iterable[Path] = ()) -> list[str]:
    """The files that the book reads, and those that one of `pages` links to, by their names under `root`."""
    data = root / "data"
    found = {data / name for name in _OF_THE_BOOK} | _listed(data / "samples", _OF_THE_SAMPLES, "recipe.toml")
    for claims in data.glob("*/claims.toml"):
        found |= _listed(claims.parent, _OF_A_PAPER, "tables.toml")
    text = "".join(page.read_text(encoding="utf-8-sig", errors="replace") for page in pages)
    found |= {path for path in data.rglob("*") if f'../{path.relative_to(root).as_posix()}"' in text}
    return sorted(path.relative_to(root).as_posix() for path in found if path.is_file())


def _listed(folder: Path, files: Iterable[str], index: str) -> set[Path]:
    """The named files of a folder, and the CSV file of each entry in its index."""
    entries = tomllib.loads(read_text(folder / index)) if (folder / index).exists() else {}
    return {folder / name for name in (*files, *(f"{entry}.csv" for entry in entries))}
