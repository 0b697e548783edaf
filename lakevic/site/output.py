"""The folder that a build works in, and how its site takes the place of the last one."""

import contextlib
import filecmp
import functools
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from lakevic.errors import InputError

_WORK = ".work-"
_PREVIOUS = "previous"
_OUR_FOLDERS = ("_static", "_images", "_downloads", "_sphinx_design_static", "data", "downloads")


@contextlib.contextmanager
def work_folder(site: Path) -> Iterator[Path]:
    """A new folder beside `site`, locked while in use. Those that killed builds left are cleared first."""
    site.parent.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        with _locked(site.parent, wait=True):
            for left in site.parent.glob(f"{_WORK}*/"):
                with _locked(left, wait=False) as abandoned:
                    if abandoned:
                        _clear(left, site)
            work = Path(tempfile.mkdtemp(prefix=_WORK, dir=site.parent))
            stack.enter_context(_locked(work, wait=False))
            stack.callback(_clear, work, site)
        yield work


def replace(site: Path, new: Path, work: Path, data: Path) -> None:
    """Put the `new` site in the place of the last one, with whatever the reader had put in that."""
    with _locked(site.parent, wait=True):
        if site.exists():
            for name in _LastSite(site, data).readers_own(new):
                _carry_over(site / name, new / name)
            site.rename(work / _PREVIOUS)
        new.rename(site)


def _clear(work: Path, site: Path) -> None:
    # A build that ends between its two renames has the last site here.
    if (work / _PREVIOUS).exists() and not site.exists():
        (work / _PREVIOUS).rename(site)
    shutil.rmtree(work, ignore_errors=True)


@contextlib.contextmanager
def _locked(folder: Path, *, wait: bool) -> Iterator[bool]:
    """Whether this process holds the folder's lock, which ends with it. Windows and some disks have none."""
    with contextlib.ExitStack() as stack:
        held = False
        if sys.platform != "win32":
            import fcntl

            with contextlib.suppress(OSError):
                handle = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
                held = True
        yield held


class _LastSite:
    """Tells our files from the reader's by what they hold, as Jupyter Book alone keeps no list of them."""

    def __init__(self, folder: Path, data: Path) -> None:
        self._folder, self._data = folder, data
        ledger = folder / "ledger.csv"
        self._is_ours = ledger.is_file() and ledger.read_bytes().startswith(b"paper,id,where,")

    def readers_own(self, new: Path) -> Iterator[Path]:
        """The files, links and empty folders that no build wrote. One in the way of `new` is an error."""
        for path in sorted(self._folder.rglob("*")):
            name = path.relative_to(self._folder)
            if path.is_dir() and not path.is_symlink():
                if not (new / name).exists() and not any(path.iterdir()):
                    yield name
            elif not (new / name).exists():
                if not self._was_built(name):
                    yield name
            elif not self._gives_way(name) and not filecmp.cmp(path, new / name, shallow=False):
                raise InputError(
                    f"{path} is not of this book's making, and the site would replace it: move it"
                )

    def _gives_way(self, name: Path) -> bool:
        path = self._folder / name
        if not self._is_ours or not path.is_file():
            return False
        if name.suffix != ".html" or name.parts[0] in _OUR_FOLDERS:
            return True
        return self._is_page(name) or path.read_bytes().startswith(b'<meta http-equiv="Refresh"')

    def _was_built(self, name: Path) -> bool:
        if not self._is_ours:
            return False
        if name.parts[0] not in _OUR_FOLDERS:
            return self._is_page(name) or name == Path("lakevic.pdf")
        copied = name.parts[0] == "data" and self._data.joinpath(*name.parts[1:]).exists()
        return (
            copied
            or os.fsencode(name.as_posix()) in self._pages
            or os.fsencode(f"/{name.name}") in self._styles
        )

    def _is_page(self, name: Path) -> bool:
        """Whether the theme wrote this page under this name. A reader's copy of a page has another."""
        mark = os.fsencode(f"DOCUMENTATION_OPTIONS.pagename = '{name.with_suffix('').as_posix()}'")
        path = self._folder / name
        return name.suffix == ".html" and path.is_file() and mark in path.read_bytes()

    @functools.cached_property
    def _pages(self) -> bytes:
        return b"".join(text for name, text in self._read("**/*.html") if self._is_page(name))

    @functools.cached_property
    def _styles(self) -> bytes:
        sheets = self._read("_static/**/*.css")
        return b"".join(text for name, text in sheets if os.fsencode(name.as_posix()) in self._pages)

    def _read(self, pattern: str) -> Iterator[tuple[Path, bytes]]:
        files = filter(Path.is_file, self._folder.glob(pattern))
        return ((path.relative_to(self._folder), path.read_bytes()) for path in files)


def _carry_over(old: Path, new: Path) -> None:
    """Link or copy, and do not move, so that the last site is whole until it is replaced."""
    new.parent.mkdir(parents=True, exist_ok=True)
    if old.is_symlink():
        new.symlink_to(old.readlink())
    elif old.is_dir():
        new.mkdir()
    else:
        try:
            new.hardlink_to(old)
        except OSError:
            shutil.copy2(old, new)
