"""The command's worker processes, when it or one of them is stopped."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")


@pytest.fixture
def start(tmp_path):
    clean = pd.read_csv(Path(__file__).parent.parent / "inputs" / "clean.csv")
    pd.concat(clean.assign(stock=f"S{n}") for n in range(8)).to_csv(tmp_path / "stocks.csv")
    started = []

    def command(replicates):
        """The command, and its two workers."""
        args = ["assess", tmp_path / "stocks.csv", "--json", "--jobs", "2", "--bootstrap", str(replicates)]
        parent = psutil.Popen(
            [sys.executable, "-m", "lakevic", *args],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            # A shell's background job ignores interrupts, and so would its children.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        started.append(parent)
        while len(workers := [p for p in parent.children() if "spawn_main" in " ".join(p.cmdline())]) < 2:
            assert parent.poll() is None
            time.sleep(0.01)
        started.extend(workers)
        return parent, workers

    yield command
    for process in filter(psutil.Process.is_running, started):
        process.kill()


@pytest.mark.parametrize(("name", "status"), [("SIGTERM", 143), ("SIGINT", 130), ("SIGKILL", -9)])
def test_the_workers_end_with_the_command(start, name, status):
    parent, _ = start(replicates=1_000_000)
    time.sleep(0.5)
    parent.send_signal(getattr(signal, name))
    # The workers hold the same pipes, so these close only once all have gone.
    out, err = parent.communicate(timeout=20)
    assert (parent.returncode, out) == (status, b"")
    assert name == "SIGKILL" or err == b""


def test_the_death_of_a_worker_loses_no_stock(start):
    parent, workers = start(replicates=0)
    workers[0].kill()
    out, err = parent.communicate(timeout=60)
    assert (parent.returncode, err) == (0, b"")
    assert [(stock["stock"], stock["status"]) for stock in json.loads(out)] == [
        (f"S{n}", "ok") for n in range(8)
    ]
