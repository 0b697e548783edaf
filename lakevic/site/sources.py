"""Write the book's sources into a reader's folder, without touching what the reader has edited."""

import hashlib
import json
import shutil
from collections.abc import Iterator
from pathlib import Path

from lakevic.datafiles import shipped_sources
from lakevic.site.published import data_files

_PARTS = ("_config.yml", "_toc.yml", "book", "data")
_RECORD = ".lakevic-sources.json"


def files(root: Path, parts: tuple[str, ...] = _PARTS) -> Iterator[str]:
    """The sources under `root` by relative name, without hidden files and caches."""
    for part in parts:
        for path in sorted([root / part, *(root / part).rglob("*")], key=Path.as_posix):
            relative = path.relative_to(root)
            if path.is_file() and not any(name.startswith((".", "__pycache__")) for name in relative.parts):
                yield relative.as_posix()


def checksum(path: Path) -> str:
    """A file's SHA-256."""
    return hashlib.sha256(path.read_bytes()).hexdigest()


def edited(root: Path) -> list[str]:
    """The sources under `root` that the installed release lacks, or has with other content."""
    shipped = shipped_sources()
    return [
        name
        for name in [*files(root, _PARTS[:-1]), *data_files(root)]
        if not (shipped / name).is_file() or checksum(shipped / name) != checksum(root / name)
    ]


def write(folder: Path) -> list[str]:
    """Bring the sources in `folder` up to date, and return the names of those kept because they were edited.

    A record of checksums tells an edit from a file that an earlier release wrote. Without it, every file that
    differs counts as edited.
    """
    shipped = shipped_sources()
    if folder == shipped:
        return []
    written = _read_record(folder)
    current = {name: checksum(shipped / name) for name in files(shipped)}
    found = {name: checksum(folder / name) for name in current if (folder / name).exists()}
    kept = [name for name in found if found[name] not in (current[name], written.get(name))]
    # A fresh half of a notebook's pair would be the newer one, and would hide an edit to the other.
    held = {Path(name).with_suffix(end).as_posix() for name in kept for end in _twins(name)}
    for name in current.keys() - held:
        if found.get(name) != current[name]:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(shipped / name, folder / name)
        written[name] = current[name]
    for name in written.keys() - current.keys() - held:
        _remove_if_unedited(folder, name, written)
    written = {name: known for name, known in written.items() if name in current or (folder / name).exists()}
    record = json.dumps({"format": 1, "sha256": written}, indent=1, sort_keys=True)
    (folder / _RECORD).write_text(record, encoding="utf-8")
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


def _read_record(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / _RECORD).read_text(encoding="utf-8"))["sha256"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return {}
