"""A forked kernel is to a notebook what a fresh one is, and none outlives a run."""

import signal
import subprocess
import sys
import time

import psutil
import pytest
from nbformat import v4

from lakevic.errors import BuildError
from lakevic.site import forks, kernels, notebooks

pytestmark = pytest.mark.skipif(not forks.AVAILABLE, reason="kernels are forked only on Linux")

SURROUNDINGS = [
    "import os, sys, beside; print(os.getcwd(), sys.executable, sys.path, sys.flags, hash('perch'))",
    "import subprocess; print(subprocess.check_output('cat'))",
    # The name of the encoding differs, in its case alone.
    "import pandas, re; re.findall('currently: .*', pandas.describe_option(_print_desc=False).lower())",
    "pandas.DataFrame([range(30)])",
    "import numpy; print(numpy.get_printoptions(), numpy.geterr())",
    "import sympy; sympy.Symbol('x') ** 2",
    "import matplotlib.pyplot as plt; plt.plot([1, 3, 2]); print(plt.rcParams)",
]
SLEEPERS = """import signal, sys
from pathlib import Path
from nbformat import v4
from lakevic.site import kernels
signal.signal(signal.SIGINT, signal.default_int_handler)
cell = "import os, time; open(f'{os.getpid()}.started', 'w'); time.sleep(200)"
books = {Path(name): v4.new_notebook(cells=[v4.new_code_cell(cell)]) for name in "abc"}
try:
    with kernels.prepared(len(books)) as launch:
        kernels.execute(launch, books)
except KeyboardInterrupt:
    sys.exit(130)
"""


def outputs(launch, folder, codes):
    notebook = v4.new_notebook(cells=[v4.new_code_cell(code) for code in codes])
    kernels.execute(launch, {folder / "toy.md": notebook})
    return list(notebooks.outputs(notebook))


@pytest.fixture
def launch():
    with kernels.prepared(3) as launch:
        assert launch.forker
        yield launch


def test_a_forked_kernel_shows_what_a_fresh_one_does(launch, tmp_path):
    (tmp_path / "beside.py").touch()
    fresh = outputs(launch._replace(forker=None), tmp_path, SURROUNDINGS)
    assert "image/png" in fresh[-1].data
    assert outputs(launch, tmp_path, SURROUNDINGS) == fresh


@pytest.mark.parametrize(
    ("library", "shared"),
    [("", True), ("threading.Thread(target=time.sleep, args=[200], daemon=True).start()", False)],
)
def test_imports_are_shared_unless_a_library_starts_a_thread(tmp_path, monkeypatch, library, shared):
    # pandas tries to import this, and does without.
    (tmp_path / "numexpr.py").write_text(f"import threading, time\n{library}\nraise ImportError")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    probe = "import psutil, sys; print(psutil.Process().parent().num_threads(), 'pandas' in sys.modules)"
    with kernels.prepared(3) as launch:
        assert outputs(launch, tmp_path, [probe])[0].text == f"1 {shared}\n"


def test_a_notebook_leaves_nothing_for_the_next_even_if_its_kernel_dies(launch, tmp_path):
    with pytest.raises(BuildError, match=r"toy\.md: the kernel did not finish"):
        outputs(launch, tmp_path, ["import os, sympy; sympy.pi = 3", "os._exit(1)"])
    assert outputs(launch, tmp_path, ["import sympy; print(sympy.pi)"])[0].text == "pi\n"


def test_a_server_that_has_died_is_an_error_without_a_traceback(launch, tmp_path):
    launch.forker.server.kill()
    with pytest.raises(BuildError, match="the process that starts kernels has ended"):
        outputs(launch, tmp_path, ["1"])


@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGKILL", -9)])
def test_a_stopped_run_leaves_no_process_and_no_traceback(tmp_path, name, status):
    with subprocess.Popen([sys.executable, "-c", SLEEPERS], cwd=tmp_path, stderr=subprocess.PIPE) as process:
        while len(list(tmp_path.glob("*.started"))) < 2 and process.poll() is None:
            time.sleep(0.05)
        (server,) = psutil.Process(process.pid).children()
        first, second = server.children()
        process.send_signal(getattr(signal, name))
        # The server shares this stream, so it has ended too when the stream does.
        assert (process.stderr.read(), process.wait()) == (b"", status)
    assert not first.is_running()
    assert not second.is_running()
