"""Build the book in a folder with Jupyter Book, and replace the last good site only by a whole new one."""

import importlib.util
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from lakevic.errors import BuildError, InputError
from lakevic.site import interrupts, output

PDF_VARIABLE = "LAKEVIC_WITH_PDF"
"""Tells the extension that the PDF will be printed, so that pages may link to it."""

_BAD_INPUT = 2
# Its input is a pipe from the build, which closes even if the build is killed.
_JUPYTER_BOOK = """
import gc, os, signal, threading
gc.set_threshold(50_000)  # Sphinx makes many objects and little garbage.
threading.Thread(target=lambda: (os.read(0, 1), os.kill(os.getpid(), signal.SIGTERM)), daemon=True).start()
from jupyter_book.cli.main import main
try:
    main()
finally:
    gc.freeze()  # Nor need they be collected on the way out.
"""
_BOOK_EXTRA = ("jupyter_book", "jupytext", "ipykernel", "libsbml", "math_core", "ziamath")


def build(folder: Path, *, pdf: bool = False) -> int:
    """Write the book's sources into `folder`, run them, and put the site in `folder/_build/html`.

    A reader's edits in `folder` are kept and built. The last good site is replaced only by a whole new one,
    and the reader's own files in it stay.

    Returns
    -------
    int
        0, or 1 if a cell failed or anything gave a warning; the cause is then on standard error.

    Raises
    ------
    lakevic.errors.InputError
        If a data file is malformed, `folder` cannot be written, or a package or the browser is missing.
    """
    _require("book", *_BOOK_EXTRA)
    if pdf:
        _require("pdf", "pikepdf", "playwright")
    folder = Path(folder).resolve()
    try:
        with interrupts.as_exceptions():
            _build(folder, pdf)
    except BuildError as error:
        print(error, file=sys.stderr)
        return 1
    except OSError as error:
        raise InputError(f"cannot build in {folder}: {error}") from None
    print(f"The site is in {folder / '_build' / 'html'}: open index.html.")
    return 0


def _require(extra: str, *modules: str) -> None:
    for module in modules:
        if importlib.util.find_spec(module) is None:
            raise InputError(f"{module} is not installed: install lakevic with its [{extra}] extra")


def _build(folder: Path, pdf: bool) -> None:
    from lakevic.site import sources

    browser = None
    if pdf:
        from lakevic.site import contents, printing  # They take seconds to import.

        browser = printing.require_browser()
    for name in sources.write(folder):
        print(f"Keeping your edits to {name}.")
    target = (folder / "_build" / "html").resolve()
    with output.work_folder(target) as work:
        site = _run_jupyter_book(folder, work, pdf)
        if browser:
            printing.print_book(folder, site, contents.page_names(folder), browser)
        output.replace(target, site, work, folder / "data")


def _run_jupyter_book(folder: Path, work: Path, pdf: bool) -> Path:
    """Build into `work`, and return the folder of the site."""
    command = [sys.executable, "-P", "-X", "utf8", "-c", _JUPYTER_BOOK]
    options = ["build", folder, "--path-output", work, "--warningiserror", "--keep-going", "--quiet"]
    environment = os.environ | ({PDF_VARIABLE: "1"} if pdf else {})
    run = _run_to_its_end([*command, *map(str, options)], environment)
    if run.returncode == _BAD_INPUT:
        raise InputError(run.stderr.strip().splitlines()[-1])
    if run.returncode:
        # Jupyter Book follows Sphinx's messages with a traceback of its own.
        messages = re.split(r"Traceback.*\n  File \"<string>\"", run.stderr)[0].strip() or run.stderr
        raise BuildError(messages.replace(f"{folder}{os.sep}", ""))
    return work / "_build" / "html"


def _run_to_its_end(command: list[str], environment: dict[str, str]) -> subprocess.CompletedProcess[str]:
    """Run a child that has ended, with its kernels, when this returns or raises."""
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as errors,
        # In a session of its own it is spared the terminal's interrupt, and is stopped just once, from here.
        subprocess.Popen(
            command,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=errors,
            start_new_session=True,
        ) as child,
    ):
        try:
            child.wait()
        finally:
            child.terminate()
            child.wait()
        errors.seek(0)
        return subprocess.CompletedProcess(command, child.returncode, stderr=errors.read())
