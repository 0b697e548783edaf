"""The record, in a reader's folder, of each source as a build wrote it."""

import json
from collections.abc import Mapping
from pathlib import Path

from lakevic.site import atomic

_NAME = ".lakevic-sources.json"


def read(folder: Path) -> dict[str, str]:
    """Each file's SHA-256 by its name; empty if the record is missing or spoilt."""
    try:
        return dict(json.loads((folder / _NAME).read_text(encoding="utf-8"))["sha256"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return {}


def write(folder: Path, checksums: Mapping[str, str]) -> None:
    """Replace the record."""
    text = json.dumps({"format": 1, "sha256": checksums}, indent=1, sort_keys=True)
    atomic.write(folder / _NAME, text.encode(), over=atomic.content(folder / _NAME))
