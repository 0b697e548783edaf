"""Time a full rebuild and each notebook, beside an empty kernel and the targets."""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from lakevic.site import notebooks

ROOT = Path(__file__).resolve().parent.parent


def tree_memory(process: psutil.Process) -> int:
    """Resident bytes of a process and its descendants. Shared pages count each time, so this errs high."""
    total = 0
    for member in [process, *process.children(recursive=True)]:
        try:
            total += member.memory_info().rss
        except psutil.NoSuchProcess:
            continue
    return total


def rebuild(folder: Path) -> tuple[float, float]:
    """The seconds and the peak megabytes of a build from nothing."""
    start, peak = time.perf_counter(), 0
    program = shutil.which("lakevic", path=Path(sys.executable).parent)
    process = psutil.Popen([program, "build", str(folder)], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        peak = max(peak, tree_memory(process))
        time.sleep(0.1)
    if process.returncode:
        sys.exit("The build failed.")
    return time.perf_counter() - start, peak / 1e6


def run_time(page: Path) -> float:
    start = time.perf_counter()
    notebooks.run_all([page])
    return time.perf_counter() - start


def main() -> None:
    pages = notebooks.find(ROOT / "book")
    with tempfile.TemporaryDirectory() as scratch:
        empty = Path(scratch, "empty.md")
        front_matter = pages[0].read_text(encoding="utf-8").split("\n# ")[0]
        empty.write_text(f"{front_matter}\n```{{code-cell}}\npass\n```\n", encoding="utf-8")
        print(f"{'baseline: an empty notebook':30}{run_time(empty):6.1f} s")
        for page in pages:
            name = page.relative_to(ROOT / "book").with_suffix("").as_posix()
            print(f"{name:30}{run_time(page):6.1f} s   target 10 s")
        seconds, megabytes = rebuild(Path(scratch, "book"))
    print(f"{'full rebuild':30}{seconds:6.1f} s   target 75 s")
    print(f"{'its peak memory':30}{megabytes:6.0f} MB  target 1000 MB")


if __name__ == "__main__":
    main()
