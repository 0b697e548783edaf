"""Kernels forked from `fork_server`. A fresh one spends a third of a chapter's time on its imports."""

import asyncio
import contextlib
import json
import subprocess
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil
from jupyter_client.connect import KernelConnectionInfo
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning.local_provisioner import LocalProvisioner

AVAILABLE = sys.platform == "linux"
"""Windows has no fork, and macOS's own libraries do not survive one."""


class Forker:
    """Starts kernels by asking a running server."""

    def __init__(self, server: subprocess.Popen[bytes]) -> None:
        self.server, self.lock = server, threading.Lock()

    def provide(self, kernel: AsyncKernelManager) -> None:
        """Make this manager's kernel a fork."""
        kernel.provisioner = _Provisioner(parent=kernel, kernel_spec=kernel.kernel_spec)
        kernel.provisioner.forker = self

    def fork(self, folder: Path, arguments: list[str]) -> psutil.Process:
        """A new kernel, in a process group of its own."""
        assert self.server.stdin
        assert self.server.stdout
        try:
            with self.lock:
                self.server.stdin.write(f"{json.dumps([str(folder), arguments])}\n".encode())
                return psutil.Process(int(self.server.stdout.readline()))
        except (BrokenPipeError, ValueError):
            raise RuntimeError("the process that starts kernels has ended") from None


@contextlib.contextmanager
def forker(variables: dict[str, str]) -> Iterator[Forker]:
    """A source of kernels that have these variables. None of them outlives the block."""
    with subprocess.Popen(
        [sys.executable, "-m", "lakevic.site.fork_server"],
        # Python looks for modules here first, and this folder has none of a reader's.
        cwd=variables["IPYTHONDIR"],
        env=variables,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
        start_new_session=True,
    ) as server:
        try:
            yield Forker(server)
        finally:
            server.communicate()  # After an interrupt, leaving the block would not wait.


class _Provisioner(LocalProvisioner):
    """Jupyter's own, but for a process that is not our child."""

    forker: Forker
    process: Any = None

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> KernelConnectionInfo:
        self.process = self.forker.fork(Path(kwargs["cwd"]).resolve(), cmd[cmd.index("-f") :])
        self.pid = self.pgid = self.process.pid
        return self.connection_info

    async def poll(self) -> int | None:
        with contextlib.suppress(psutil.NoSuchProcess):
            if self.process and self.process.status() != psutil.STATUS_ZOMBIE:
                return None
        return 0

    async def wait(self) -> int | None:
        while await self.poll() is None:
            await asyncio.sleep(0.01)
        self.process = None
        return 0

    async def send_signal(self, signum: int) -> None:
        with contextlib.suppress(psutil.NoSuchProcess):
            await super().send_signal(signum)
