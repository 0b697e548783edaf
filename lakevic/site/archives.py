"""The package's wheel and source archive, so that whoever has the site can install and rebuild it."""

import contextlib
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from html import escape
from pathlib import Path

from lakevic.datafiles import shipped_sources
from lakevic.errors import BuildError
from lakevic.site import addresses

_NONE = (
    "<p>This site was built from an installed copy of <code>lakevic</code>, so it holds no archive of the "
    "code. Install it from where that copy came.</p>"
)


@contextlib.contextmanager
def writing(folder: Path) -> Iterator[None]:
    """Build both on another core while the block runs."""
    with ThreadPoolExecutor(1) as pool:
        written = pool.submit(write, folder)
        yield
        written.result()


def write(folder: Path) -> None:
    """Build both into `folder`, if the package runs from a checkout."""
    checkout = shipped_sources()
    if not (checkout / "pyproject.toml").exists():
        return
    command = [sys.executable, "-P", "-m", "hatchling", "build", "--directory", str(folder.resolve())]
    run = subprocess.run(command, cwd=checkout, capture_output=True, encoding="utf-8", errors="replace")
    if run.returncode:
        raise BuildError(f"the package's archives could not be built:\n{run.stderr}")


def install_html(site: Path, up: str, extra: str = "") -> str:
    """Links to the archives from a page that is `up` from the site's root, and the line that installs one."""
    wheel, source = (next(site.glob(f"downloads/lakevic-*{end}"), None) for end in (".whl", ".tar.gz"))
    if not wheel or not source:
        return _NONE
    wheel_link, source_link = (
        f'<a href="{up}downloads/{path.name}" download>{path.name}</a>' for path in (wheel, source)
    )
    extras, public = extra and f"[{extra}]", addresses.site(f"downloads/{wheel.name}")
    wanted = f"lakevic{extras} @ {public}" if public else f"{wheel.name}{extras}"
    first = "With Python 3.11 or later, this installs" if public else "With Python 3.11 or later, download"
    then = "" if public else ", and run this in its folder"
    return (
        f"<p>{first} {wheel_link}{then}:</p>"
        f'<div class="highlight"><pre>pip install "{escape(wanted)}"</pre></div>'
        f"<p>The source archive, {source_link}, installs in the same way, and has the tests too.</p>"
    )
