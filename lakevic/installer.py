"""Install lakevic from a downloaded notebook's first cell, and replace none of a student's packages unasked.

That cell runs this file from the wheel, before anything is installed. So it imports only the standard
library, and must load on a Python that is too old, in order to say so. Saved notebooks call `install`.
"""

import json
import os
import re
import site
import subprocess
import sys
from importlib import invalidate_caches, metadata, util
from pathlib import Path
from tempfile import TemporaryDirectory

_PYTHON = (3, 11)
# A variable of the environment lasts as long as the kernel, whichever copy of this file set it.
_STALE = "LAKEVIC_REPLACED_PACKAGES"


def install(version: str, requirements: str = "", *, upgrade: bool = False) -> None:
    """Install lakevic and what its notebooks need, unless they are here already.

    Parameters
    ----------
    version
        The earliest release that will do.
    requirements
        The address of a file that tells pip where the latest release is. A wheel in the working directory is
        taken instead, if it is recent enough.
    upgrade
        Whether installed packages may be replaced.

    Raises
    ------
    RuntimeError
        With one sentence that says what to do.
    """
    if sys.version_info < _PYTHON:
        raise RuntimeError("lakevic needs Python 3.11 or later: use a new environment (see below).")
    if _release(_installed("lakevic")) < _release(version) or not util.find_spec("casadi"):
        _install(_wanted(version, requirements), upgrade)
    if _STALE in os.environ:
        raise RuntimeError("Packages were replaced: restart the kernel (in Colab, the session), and run all.")
    print(f"lakevic {_installed('lakevic')} is ready.")


def _wanted(version: str, requirements: str) -> list[str]:
    """What to ask pip for."""
    wheel = max((file.name for file in Path().glob("lakevic-*-any.whl")), key=_release, default="")
    if _release(wheel) >= _release(version):
        return [f"{wheel}[notebook]"]
    if requirements:
        return ["-r", requirements]
    raise RuntimeError(f"Save the .whl file, from this chapter's web page, in {Path.cwd()}")


def _install(wanted: list[str], upgrade: bool) -> None:
    print("Asking pip what lakevic needs.")
    with TemporaryDirectory() as folder:
        _pip("--dry-run", f"--report={folder}/plan", *wanted)
        plan = [item["metadata"] for item in json.loads(Path(folder, "plan").read_bytes())["install"]]
    old = ", ".join(f"{new['name']} {_installed(new['name'])}" for new in plan if _installed(new["name"]))
    if old and not upgrade:
        advice = "use a new environment (see below), or allow it with UPGRADE = True"
        raise RuntimeError(f"This would replace your {old}, which your other work may need: {advice}.")
    print("Installing", ", ".join(f"{new['name']} {new['version']}" for new in plan))
    _pip(*wanted)
    if old:
        os.environ[_STALE] = old
    if site.ENABLE_USER_SITE:  # Where Python is read-only, pip installs in a folder of the user's.
        site.addsitedir(site.getusersitepackages())
    invalidate_caches()


def _pip(*words: str) -> None:
    command = [sys.executable, "-m", "pip", "install", "--only-binary=:all:", *words]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        print(done.stderr)
        raise RuntimeError("pip failed, as above: check your network, or use a new environment (see below).")


def _release(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)]


def _installed(package: str) -> str:
    """The package's version, or ""."""
    return next((found.version for found in metadata.distributions(name=package)), "")
