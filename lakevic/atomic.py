"""Write a reader's file whole or not at all."""

import os
import secrets
import shutil
from pathlib import Path

from lakevic.errors import InputError


def content(path: Path) -> bytes | None:
    """A file's bytes, or None if there is no such file."""
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return None


def write(path: Path, new: bytes, *, over: bytes | None) -> None:
    """Replace a file that was read as `over`, unless it has been saved since. Its mode and symlinks stay."""
    if new == over:
        return
    target = path.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(new)
            file.flush()
            os.fsync(file.fileno())
        if content(target) != over:
            raise saved_meanwhile(path)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}, so it stays as it was: {error.strerror or error}") from None
    finally:
        draft.unlink(missing_ok=True)


def saved_meanwhile(path: Path) -> InputError:
    """The error for a file that the reader saved while we worked on it."""
    return InputError(f"{path} was edited during this run. The edit is kept: run again to take it in")
