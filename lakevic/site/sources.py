"""Write the book's sources into a reader's folder, without touching what the reader has edited."""

import hashlib
from pathlib import Path

from lakevic.datafiles import shipped_sources
from lakevic.site import atomic, record
from lakevic.site.published import book_files, files
from lakevic.site.record import checksum

__all__ = ["checksum", "edited", "files", "write"]

_RECORD = ".lakevic-sources.json"


def edited(root: Path) -> list[str]:
    """The sources under `root` that the installed release lacks, or has with other content."""
    shipped = shipped_sources()
    return [
        name
        for name in book_files(root)
        if not (shipped / name).is_file() or checksum(shipped / name) != checksum(root / name)
    ]


def write(folder: Path) -> list[str]:
    """Bring the sources in `folder` up to date, and return the names of those kept because they were edited.

    A record of checksums tells an edit from a file that an earlier release wrote. Without it, every file that
    differs counts as edited.
    """
    shipped = shipped_sources()
    kept = [] if folder == shipped else _upgrade(folder, shipped)
    for twin in (folder / name for name in kept if name.endswith(".ipynb")):
        if not twin.with_suffix(".md").exists():
            from lakevic.site import pairs  # Jupytext is slow to import, and seldom needed here.

            pairs.Pair(twin.with_suffix(".md")).store_markdown()
    return kept


def _upgrade(folder: Path, shipped: Path) -> list[str]:
    written = record.read(folder / _RECORD)
    current = {name: checksum(shipped / name) for name in book_files(shipped)}
    found = {name: content for name in current if (content := atomic.content(folder / name)) is not None}
    kept = [
        name
        for name in found
        if hashlib.sha256(found[name]).hexdigest() not in (current[name], written.get(name))
    ]
    # A fresh half of a notebook's pair would count as an edit, and clash with the reader's in the other.
    held = {Path(name).with_suffix(end).as_posix() for name in kept for end in _twins(name)}
    for name in sorted(current.keys() - held):
        atomic.write(folder / name, (shipped / name).read_bytes(), over=found.get(name))
        written[name] = current[name]
    for name in written.keys() - current.keys() - held:
        _remove_if_unedited(folder, name, written)
    record.write(
        folder / _RECORD,
        {name: known for name, known in written.items() if name in current or (folder / name).exists()},
    )
    return kept


def _remove_if_unedited(folder: Path, name: str, written: dict[str, str]) -> None:
    """Remove a file that the release has dropped, unless it or the other half of its pair was edited."""
    pair = [Path(name).with_suffix(end).as_posix() for end in _twins(name)]
    present = [half for half in pair if (folder / half).is_file()]
    inside = name in files(folder)
    if inside and all(checksum(folder / half) == written.get(half) for half in present):
        (folder / name).unlink()


def _twins(name: str) -> tuple[str, ...]:
    return (".md", ".ipynb") if name.endswith((".md", ".ipynb")) else (Path(name).suffix,)
