"""A download's first cell, with the real pip, in the Pythons that students have.

The packages are empty stand-ins, so no test needs a network. `gills` stands for NumPy or chardet.
"""

import ast
import functools
import http.server
import os
import subprocess
import sys
import threading
import venv
import zipfile
from pathlib import Path

import pip
import pytest

from lakevic import __version__, installer
from lakevic.site.exports import archives
from lakevic.site.exports.standalone import install_cell

pytestmark = pytest.mark.slow
NEEDS = ["gills>=2", 'casadi; extra == "notebook"']
# As a kernel runs cells: in one namespace, which outlives an error.
KERNEL = """
import sys
cells = {"__name__": "__main__"}
for cell in sys.argv[1:]:
    try:
        exec(cell, cells)
    except RuntimeError as error:
        print("Stopped:", error)
"""
USE = "import casadi, gills, lakevic; print('Using', lakevic.__version__, gills.__version__)"


def wheel(folder, name, version, needs=()):
    """An empty package. One named lakevic has the real installer, unless it is older than that."""
    info, file = f"{name}-{version}.dist-info", folder / f"{name}-{version}-py3-none-any.whl"
    fields = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}", "Provides-Extra: notebook"]
    files = {
        f"{name}/__init__.py": f"__version__ = {version!r}",
        f"{info}/METADATA": "\n".join([*fields, *(f"Requires-Dist: {need}" for need in needs)]),
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any",
    }
    if name == "lakevic" and version != "0.3.0":
        files["lakevic/installer.py"] = Path(installer.__file__).read_text(encoding="utf-8")
    files[f"{info}/RECORD"] = "".join(f"{path},,\n" for path in [*files, f"{info}/RECORD"])
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(file, "w") as archive:
        for path, text in files.items():
            archive.writestr(path, text)
    return file


class Student:
    """A Python of its own, and a desk for the notebook."""

    def __init__(self, folder, **options):
        self.folder, self.desk = folder, folder / "My desk"
        self.desk.mkdir()
        venv.create(folder / "python", symlinks=os.name == "posix", **options)
        self.python = folder / "python" / ("Scripts" if sys.platform == "win32" else "bin") / "python"
        (self.packages,) = (folder / "python").glob("[Ll]ib/**/site-packages")
        # Ours is lent, since to install pip takes longer than all the rest.
        (self.packages / "pip").symlink_to(Path(pip.__file__).parent)
        wheel(folder / "index", "gills", "2.0")
        wheel(folder / "index", "casadi", "3.7")
        self.variables = {
            # As a kernel sets it.
            "FORCE_COLOR": "1",
            "PIP_CONFIG_FILE": os.devnull,
            "PIP_NO_INDEX": "1",
            "PIP_NO_CACHE_DIR": "1",
            "PIP_FIND_LINKS": (folder / "index").as_uri(),
            "PYTHONUSERBASE": str(folder / "home"),
        }

    def has(self, name, version):
        with zipfile.ZipFile(wheel(self.folder / "old", name, version)) as archive:
            archive.extractall(self.packages)

    def run(self, *cells):
        """The lines that a new kernel prints."""
        command, variables = [self.python, "-c", KERNEL, *cells], os.environ | self.variables
        return subprocess.check_output(command, cwd=self.desk, env=variables, text=True).splitlines()


@pytest.fixture(autouse=True)
def no_address(monkeypatch):
    monkeypatch.delenv("LAKEVIC_SITE_URL", raising=False)


@pytest.fixture
def student(tmp_path):
    return Student(tmp_path)


def test_a_package_is_replaced_only_when_asked_and_then_the_kernel_must_restart(student):
    wheel(student.desk, "lakevic", __version__, NEEDS)
    student.has("gills", "1.24")
    before, cell = sorted(student.packages.iterdir()), install_cell()
    stop = student.run(cell)[-1]
    assert stop.startswith("Stopped: This would replace your gills 1.24,") and "UPGRADE = True" in stop
    assert sorted(student.packages.iterdir()) == before

    asked = cell.replace("UPGRADE = False", "UPGRADE = True")
    *_, installing, stop, again = student.run("import gills", asked, asked)
    assert "gills 2.0" in installing
    assert "restart the kernel" in stop and again == stop
    ready = f"lakevic {__version__} is ready."
    assert student.run("import gills", asked, USE) == [ready, f"Using {__version__} 2.0"]


def test_what_pip_installs_for_the_user_is_found_at_once(tmp_path):
    student = Student(tmp_path, system_site_packages=True)
    # pip does this by itself where Python's own folder is read-only, which no folder is to root.
    student.variables |= {"PIP_USER": "1"}
    wheel(student.desk, "lakevic", __version__, NEEDS)
    assert student.run(install_cell(), USE)[-1] == f"Using {__version__} 2.0"
    assert list((tmp_path / "home").rglob("lakevic/__init__.py"))


def test_an_installed_release_needs_no_wheel_and_no_pip(student):
    student.has("lakevic", __version__)
    student.has("casadi", "3.7")
    (student.packages / "pip").unlink()
    assert student.run(install_cell()) == [f"lakevic {__version__} is ready."]


def test_a_python_that_is_too_old_is_told_so(student):
    wheel(student.desk, "lakevic", __version__, NEEDS)
    ast.parse(Path(installer.__file__).read_bytes(), feature_version=(3, 7))
    assert student.run("import sys; sys.version_info = (3, 9)", install_cell()) == [
        "Stopped: lakevic needs Python 3.11 or later: use a new environment (see below)."
    ]


def test_a_python_without_pip_is_told_how_to_get_it(student):
    wheel(student.desk, "lakevic", __version__, NEEDS)
    (student.packages / "pip").unlink()
    assert student.run(install_cell())[-1].endswith(f'uv pip install pip --python "{student.python}"')


def test_a_failure_of_pip_is_shown_with_what_to_do(student):
    wheel(student.desk, "lakevic", __version__, ["fins"])
    *reason, stop = student.run(install_cell())
    assert "No matching distribution found for fins" in "".join(reason)
    assert stop.startswith("Stopped: pip failed") and "new environment" in stop


def test_with_no_address_the_latest_wheel_beside_it_is_taken_and_never_an_earlier_one(student):
    wheel(student.desk, "lakevic", "0.3.0", NEEDS)
    assert student.run(install_cell()) == [
        f"Stopped: Save the .whl file, from this chapter's web page, in {student.desk}"
    ]
    for version in ("99.9.0", "99.10.0"):
        wheel(student.desk, "lakevic", version, NEEDS)
    student.has("gills", "2.5")
    *_, installing, _, using = student.run(install_cell(), USE)
    assert sorted(installing.removeprefix("Installing ").split(", ")) == ["casadi 3.7", "lakevic 99.10.0"]
    assert using == "Using 99.10.0 2.5"


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The folder of downloads of a site that has an address."""
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("LAKEVIC_SITE_URL", f"http://127.0.0.1:{server.server_port}/lake")
        yield tmp_path / "lake" / "downloads"
        server.shutdown()


@pytest.mark.parametrize("installed", [None, "0.3.0", "0.3.1"])
def test_a_saved_notebook_installs_from_the_sites_next_release(student, served, monkeypatch, installed):
    saved = install_cell()
    monkeypatch.setattr(archives, "WHEEL", wheel(served, "lakevic", "99.0.0", NEEDS).name)
    archives.write_requirements(served)
    if installed:
        student.has("lakevic", installed)
        assert "restart the kernel" in student.run(saved.replace("UPGRADE = False", "UPGRADE = True"))[-1]
    assert student.run(saved, USE)[-1] == "Using 99.0.0 2.0"
    # Notebooks that readers have saved hold this name.
    assert (served / "lakevic-requirements.txt").exists()


def test_a_site_that_is_gone_is_named_and_a_saved_wheel_takes_its_place(student, served):
    *reason, stop = student.run(install_cell())
    assert "404" in "".join(reason) and stop.startswith("Stopped: Save the .whl file")
    wheel(student.desk, "lakevic", __version__, NEEDS)
    assert student.run(install_cell(), USE)[-1] == f"Using {__version__} 2.0"
