"""A process that imports the slow libraries once, and forks a kernel for each line of its input.

A line is JSON: the kernel's folder and its arguments. The answer is a line with the kernel's process id.
"""

import contextlib
import gc
import importlib
import json
import os
import signal
import sys
from pathlib import Path

import psutil

from lakevic import drawing

# With some that these import on first use.
_LIBRARIES = (
    *("ipykernel.kernelapp", "ipykernel.ipkernel", "matplotlib.figure", "pandas"),
    *("scipy.integrate", "scipy.optimize", "sympy.physics.units", "sympy.tensor.tensor"),
)


def serve() -> None:
    """Answer until the input closes, as it does even if the build is killed, and then end every kernel."""
    if "--bare" not in sys.argv:
        _import_libraries()
        if psutil.Process().num_threads() > 1:
            # A fork could inherit a lock that a library's thread holds. Let each kernel do its own imports.
            os.execv(sys.executable, [*sys.orig_argv, "--bare"])
    kernels = []
    with contextlib.suppress(BrokenPipeError):
        for line in sys.stdin:
            if not (kernel := os.fork()):
                _be_a_kernel(*json.loads(line))
                return
            kernels.append(kernel)
            os.write(sys.stdout.fileno(), b"%d\n" % kernel)
    # None is reaped before now, so no other process can have taken its id.
    for kernel in kernels:
        os.kill(kernel, signal.SIGKILL)
        os.waitpid(kernel, 0)


def _import_libraries() -> None:
    gc.set_threshold(50_000)
    sys.modules["debugpy"] = None  # type: ignore[assignment]  # No debugger can attach, so none is loaded.
    drawing.load_matplotlib(keep_backend=True)
    for library in _LIBRARIES:
        importlib.import_module(library)
    # What pandas chooses when it is imported in a kernel.
    sys.modules["pandas"].set_option("display.max_columns", 20)
    gc.freeze()  # A collection would copy every page that a kernel shares.


def _be_a_kernel(folder: str, arguments: list[str]) -> None:
    from ipykernel.kernelapp import IPKernelApp

    os.setsid()
    os.chdir(folder)
    with Path(os.devnull).open("r+b") as nowhere:
        for pipe in (sys.stdin, sys.stdout):
            os.dup2(nowhere.fileno(), pipe.fileno())
    IPKernelApp.launch_instance(arguments, parent_handle=os.getppid())


if __name__ == "__main__":
    serve()
