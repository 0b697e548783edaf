"""The package's wheel and source archive, so that whoever has the site can install and rebuild it."""

import re
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from lakevic import __version__
from lakevic.datafiles import shipped_sources
from lakevic.errors import BuildError
from lakevic.site.pages.templating import raw_html, render

_OF_THIS_MACHINE = r"^\.\.|\.pyc$|direct_url\.json$|INSTALLER$|REQUESTED$"


def write(folder: Path) -> None:
    """Build both into `folder`. An installed package has no archive, and its wheel is packed again."""
    checkout = shipped_sources()
    if not (checkout / "pyproject.toml").exists():
        with ZipFile(folder / f"lakevic-{__version__}-py3-none-any.whl", "w") as wheel:
            for file in metadata.files("lakevic") or []:
                if not re.search(_OF_THIS_MACHINE, file.as_posix()):
                    wheel.writestr(ZipInfo(file.as_posix()), file.read_binary(), ZIP_DEFLATED)
        return
    command = [sys.executable, "-P", "-m", "hatchling", "build", "--directory", str(folder.resolve())]
    run = subprocess.run(command, cwd=checkout, capture_output=True, encoding="utf-8", errors="replace")
    if run.returncode:
        raise BuildError(f"the package's archives could not be built:\n{run.stderr}")


def install(site: Path, page: str) -> str:
    """Links to the archives for the page of this name, and the line that installs one."""
    return raw_html(render("install.html", page=page, folder=site / "downloads"))
