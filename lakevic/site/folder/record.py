"""The records of what a build wrote, by which a later one tells a reader's files and edits from its own."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from lakevic import atomic

OF_SOURCES = ".lakevic-sources.json"
OF_SITE = ".lakevic-site.json"


def checksum(path: Path) -> str:
    """A file's SHA-256; empty if there is no such file."""
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else ""


def read(record: Path) -> dict[str, str]:
    """Each file's SHA-256 by its name; empty if the record is missing or spoilt."""
    try:
        return dict(json.loads(record.read_text(encoding="utf-8"))["sha256"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return {}


def write(record: Path, checksums: Mapping[str, str]) -> None:
    """Replace the record."""
    text = json.dumps({"format": 2, "sha256": checksums}, indent=1, sort_keys=True)
    atomic.write(record, text.encode(), over=atomic.content(record))
