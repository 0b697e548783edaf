# Run this cell first. It installs lakevic and what it needs, unless they are here already.
import subprocess
import sys
import zipfile
from importlib.util import find_spec
from pathlib import Path

UPGRADE = False  # True lets this cell replace packages that you already have.
VERSION = ""
# Where pip finds lakevic. If it is empty, the .whl file must be beside this notebook.
REQUIREMENTS = ""

try:
    from lakevic.installer import install
except ImportError:  # Then take the same installer from the package's .whl file.
    if not find_spec("pip"):
        raise RuntimeError(f'In a terminal, run: uv pip install pip --python "{sys.executable}"') from None
    if REQUIREMENTS:
        fetch = [sys.executable, "-m", "pip", "download", "--no-deps", "--ignore-requires-python"]
        print(subprocess.run([*fetch, "-r", REQUIREMENTS], capture_output=True, errors="replace").stderr)
    files = [zipfile.Path(wheel, "lakevic/installer.py") for wheel in Path().glob("lakevic-*-any.whl")]
    code = next((file.read_bytes() for file in files if file.exists()), None)
    if not code:
        raise RuntimeError(f"Save the .whl file, from this chapter's web page, in {Path.cwd()}") from None
    exec(code)
install(VERSION, REQUIREMENTS, upgrade=UPGRADE)
