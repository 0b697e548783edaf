"""The folder that a build works in, and how its site takes the place of the last one."""

import contextlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from lakevic.errors import InputError
from lakevic.site import record

_RECORD = ".lakevic-site.json"
_WORK = ".work-"
_PREVIOUS = "previous"
# "stage" is the first release's.
_IN_A_WORK_FOLDER = {"_build", "stage", _PREVIOUS}


@contextlib.contextmanager
def work_folder(site: Path) -> Iterator[Path]:
    """A new folder beside `site`, locked while in use. Those that killed builds left are cleared first."""
    site.parent.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        with _locked(site.parent, wait=True):
            for left in site.parent.glob(f"{_WORK}*/"):
                with _locked(left, wait=False) as abandoned:
                    if abandoned and {path.name for path in left.iterdir()} <= _IN_A_WORK_FOLDER:
                        _clear(left, site)
            work = Path(tempfile.mkdtemp(prefix=_WORK, dir=site.parent))
            stack.enter_context(_locked(work, wait=False))
            stack.callback(_clear, work, site)
        yield work


def replace(site: Path, new: Path, work: Path, data: Path) -> None:
    """Put the `new` site in the place of the last one, with whatever the reader had put in that."""
    built = {name: record.checksum(new / name) for name in _names(new) if (new / name).is_file()}
    record.write(new / _RECORD, built)
    with _locked(site.parent, wait=True):
        if site.exists():
            last = record.read(site / _RECORD) or _unrecorded(site, built, data)
            for name in list(_readers_own(site, last, new, built)):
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


def _names(site: Path) -> list[str]:
    return sorted({path.relative_to(site).as_posix() for path in site.rglob("*")} - {_RECORD})


def _readers_own(site: Path, last: Mapping[str, str], new: Path, built: Mapping[str, str]) -> Iterator[str]:
    """The files, links and empty folders that no build wrote. One in the way of `new` is an error."""
    for name in _names(site):
        path, in_the_way = site / name, (new / name).exists()
        if path.is_dir() and not path.is_symlink():
            if not in_the_way and not any(path.iterdir()):
                yield name
        elif not path.is_file() or record.checksum(path) not in (last.get(name), built.get(name)):
            if in_the_way:
                raise InputError(f"{path} is not as a build wrote it, and the site would replace it: move it")
            yield name


def _unrecorded(site: Path, built: Mapping[str, str], data: Path) -> dict[str, str]:
    """The record that a site of the first release lacks, from what its files hold and its pages link to."""
    ledger = site / "ledger.csv"
    if not ledger.is_file() or not ledger.read_bytes().startswith(b"paper,id,where,"):
        return {}
    files = [name for name in _names(site) if (site / name).is_file()]
    pages = {name: (site / name).read_bytes() for name in files if name.endswith(".html")}
    ours = {name: text for name, text in pages.items() if _is_built_page(name, text)}
    links = b"".join(ours.values())

    def was_built(name: str) -> bool:
        if name in pages:
            return name in ours
        # That release published all of data/, and its PDF would be out of date.
        copied = name.startswith("data/") and (data / name.removeprefix("data/")).exists()
        linked = any(os.fsencode(f"../{name}{end}") in links for end in '"?')
        return name in built or copied or linked or name == "lakevic.pdf"

    return {name: record.checksum(site / name) for name in files if was_built(name)}


def _is_built_page(name: str, text: bytes) -> bool:
    """Whether the theme wrote this page under this name. A reader's copy of a page has another."""
    mark = os.fsencode(f"DOCUMENTATION_OPTIONS.pagename = '{name.removesuffix('.html')}'")
    return mark in text or (name == "index.html" and b'"Refresh" content="0; url=book/index.html"' in text)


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
