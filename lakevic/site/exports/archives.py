"""The package's wheel and source archive, so that whoever has the site can install and rebuild it."""

import subprocess
import sys
from pathlib import Path

from lakevic.datafiles import shipped_sources
from lakevic.errors import BuildError
from lakevic.site.pages.templating import raw_html, render


def write(folder: Path) -> None:
    """Build both into `folder`, if the package runs from a checkout."""
    checkout = shipped_sources()
    if not (checkout / "pyproject.toml").exists():
        return
    command = [sys.executable, "-P", "-m", "hatchling", "build", "--directory", str(folder.resolve())]
    run = subprocess.run(command, cwd=checkout, capture_output=True, encoding="utf-8", errors="replace")
    if run.returncode:
        raise BuildError(f"the package's archives could not be built:\n{run.stderr}")


def install(site: Path, page: str, extra: str = "") -> str:
    """Links to the archives for the page of this name, and the line that installs one with an `extra`."""
    wheel, source = (next(site.glob(f"downloads/lakevic-*{end}"), None) for end in (".whl", ".tar.gz"))
    return raw_html(
        render("install.html", up="../" * page.count("/"), wheel=wheel, source=source, extra=extra)
    )
