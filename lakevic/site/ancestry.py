"""What the halves of a pair last had in common, and so which of them holds the edits. Times play no part."""

import contextlib
import difflib
import subprocess
from collections.abc import Mapping
from pathlib import Path

from lakevic.errors import InputError
from lakevic.site import halves

Cells = list[str]
"""The checksum of each cell."""

# The checksums of the first release's notebooks, which hold none themselves.
_FIRST_RELEASE = ("810b75e8df", "2900188ebb", "21b0360e53", "08835154f5", "48f24da25f", "4209ab2908")
_COMMITS_SEARCHED = 20


def edited_half(cells: Mapping[Path, Cells], synced: Cells | None) -> Path | None:
    """The half that has every change that the other has; None if neither has, or that is not known.

    An editor may save both halves at once, so both can differ from what was last `synced`.
    """
    common = synced if synced is not None else _as_released(cells) or _as_committed(*cells)
    if common is None:
        return None
    changes = {half: _changes(common, found) for half, found in cells.items()}
    return next((half for half in cells if all(other <= changes[half] for other in changes.values())), None)


def _changes(old: Cells, new: Cells) -> set[tuple[int, int, tuple[str, ...]]]:
    steps = difflib.SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    return {
        (start, end, tuple(new[first:last])) for kind, start, end, first, last in steps if kind != "equal"
    }


def _as_released(cells: Mapping[Path, Cells]) -> Cells | None:
    """The cells of a half that is still as the first release had it."""
    return next((found for found in cells.values() if halves.checksum(found) in _FIRST_RELEASE), None)


def _as_committed(*pair: Path) -> Cells | None:
    """The cells in the last commit in which the halves agreed."""

    def git(*arguments: str) -> bytes:
        return subprocess.run(["git", *arguments], cwd=pair[0].parent, capture_output=True, check=True).stdout

    with contextlib.suppress(OSError, subprocess.CalledProcessError, InputError):
        commits = git("rev-list", f"-{_COMMITS_SEARCHED}", "HEAD", "--", *(half.name for half in pair))
        for commit in commits.decode().split():
            one, other = (
                halves.checksums(halves.parse(half, git("show", f"{commit}:./{half.name}"))) for half in pair
            )
            if one == other:
                return one
    return None
