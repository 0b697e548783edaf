"""The folder that a build works in, and how its site takes the place of the last one."""

import atexit
import contextlib
import shutil
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path

from filelock import FileLock

from lakevic.errors import InputError
from lakevic.site.folder import record

_WORK = ".lakevic-work-"
_PREVIOUS = "previous"


@contextlib.contextmanager
def work_folder(site: Path) -> Iterator[Path]:
    """A new folder beside `site`. Builds of one site take turns, and clear what a killed one left."""
    site.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(site.parent / ".lakevic-lock"):
        _clear_work(site)
        try:
            yield Path(tempfile.mkdtemp(prefix=_WORK, dir=site.parent))
        finally:
            _clear_work(site)


def replace(site: Path, new: Path, work: Path) -> None:
    """Put the `new` site in the place of the last one, with whatever the reader had put in that."""
    _record(new)
    for name in _readers_own(site):
        old, path = site / name, new / name
        if not path.exists():
            _carry_over(old, path)
        elif record.checksum(old) != record.checksum(path):
            raise _in_the_way(old)
    if site.exists():
        site.rename(work / _PREVIOUS)
    new.rename(site)


def build_in_place(site: Path) -> None:
    """Make way for Jupyter Book alone, which would leave a file that is no longer to be published."""
    own = _readers_own(site)
    built = record.read(site / record.OF_SITE)
    for name in built.keys() & own:
        raise _in_the_way(site / name)
    for name in names(site) & built.keys():
        (site / name).unlink()
    atexit.register(_record, site, own)


def names(site: Path) -> set[str]:
    """The files, links and empty folders of a site."""
    leaves = (path for path in site.rglob("*") if path.is_symlink() or not any(path.glob("*")))
    return {path.relative_to(site).as_posix() for path in leaves} - {record.OF_SITE}


def _record(site: Path, readers_own: Collection[str] = ()) -> None:
    built = {name: record.checksum(site / name) for name in names(site).difference(readers_own)}
    record.write(site / record.OF_SITE, {name: checksum for name, checksum in built.items() if checksum})


def _readers_own(site: Path) -> list[str]:
    built = record.read(site / record.OF_SITE)
    return sorted(name for name in names(site) if record.checksum(site / name) != built.get(name))


def _in_the_way(path: Path) -> InputError:
    return InputError(f"{path} is not as a build wrote it, and the site would replace it: move it")


def _clear_work(site: Path) -> None:
    for work in site.parent.glob(f"{_WORK}*"):
        # A build that ends between its two renames has the last site here.
        if (work / _PREVIOUS).exists() and not site.exists():
            (work / _PREVIOUS).rename(site)
        shutil.rmtree(work, ignore_errors=True)


def _carry_over(old: Path, new: Path) -> None:
    """Copy, and do not move, so that the last site is whole until it is replaced."""
    new.parent.mkdir(parents=True, exist_ok=True)
    if old.is_dir() and not old.is_symlink():
        new.mkdir()
    else:
        shutil.copy2(old, new, follow_symlinks=False)
