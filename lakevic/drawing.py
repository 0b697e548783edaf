"""Matplotlib as it is on every machine, whatever a reader's settings."""

import contextlib
import functools
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

__all__: list[str] = []


@functools.cache
def load_matplotlib(*, keep_backend: bool) -> None:
    """Import Matplotlib with no `matplotlibrc`, and without its remarks on fonts, styles and folders."""
    variables = {"MATPLOTLIBRC": os.devnull} | ({} if keep_backend else {"MPLBACKEND": ""})
    # A matplotlibrc in the working directory would come before any other.
    elsewhere = (
        contextlib.nullcontext() if "matplotlib" in sys.modules else contextlib.chdir(Path(__file__).parent)
    )
    with _quiet(), mock.patch.dict(os.environ, variables), elsewhere:
        import matplotlib.font_manager
        import matplotlib.style  # noqa: F401

        # Where it was imported before, undo what a file set, but not what the program has set since.
        for key, value in dict.items(matplotlib.rcParamsOrig):
            if not key.startswith("backend") and matplotlib.rcParams[key] == value:
                matplotlib.rcParams[key] = matplotlib.rcParamsDefault[key]


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    logger = logging.getLogger("matplotlib")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logger.setLevel(level)
