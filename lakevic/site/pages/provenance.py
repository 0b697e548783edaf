"""What built the site."""

import json
import platform
import subprocess
from importlib import metadata
from pathlib import Path

from lakevic import __version__
from lakevic.datafiles import shipped_sources

_PACKAGES = (
    *("lakevic", "numpy", "scipy", "sympy", "mpmath", "pandas", "matplotlib", "ipykernel", "jupytext"),
    *("jupyter-book", "sphinx", "myst-nb", "sphinx-book-theme", "math-core", "python-libsbml"),
)


def versions() -> dict[str, str]:
    """The versions of Python and of the packages that compute or typeset."""
    return {"Python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


def version(package: str) -> str:
    """One package's version. Conda installs a few without the record that holds it."""
    # The record of an editable install may be that of an earlier version.
    if package == "lakevic":
        return __version__
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "not recorded"


def commit() -> str:
    """The commit that lakevic runs from or was installed from; empty if that is not known."""
    checkout = shipped_sources()
    if (checkout / ".git").exists():
        head = _git(checkout, "rev-parse", "HEAD")
        return (
            f"{head}, with uncommitted changes" if head and _git(checkout, "status", "--porcelain") else head
        )
    origin = json.loads(metadata.distribution("lakevic").read_text("direct_url.json") or "{}")
    return origin.get("vcs_info", {}).get("commit_id", "")


def _git(checkout: Path, *arguments: str) -> str:
    try:
        run = subprocess.run(
            ["git", *arguments], cwd=checkout, capture_output=True, encoding="utf-8", check=True
        )
    except (OSError, subprocess.CalledProcessError):
        return ""
    return run.stdout.strip()
