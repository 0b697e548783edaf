"""How the whole run is organised: the package's examples, the tests and the notebooks."""

import contextlib
import gc
import os

import pytest

from lakevic import papers
from lakevic.site.notebooks import kernels

SLOW_FIXTURES = {"chapter", "site", "browser"}
# It is a notebook's cell, which would run on import.
collect_ignore = ["lakevic/site/exports/install_cell.py"]


def pytest_configure(config):
    """Give nbval's kernels the settings that the build's have."""
    # SymPy and the parsers of HTML make many objects and little garbage.
    gc.set_threshold(50_000)
    if config.getoption("nbval", False) or config.getoption("nbval_lax", False):
        stack = contextlib.ExitStack()
        config.add_cleanup(stack.close)
        os.environ.update(stack.enter_context(kernels.environment()))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the slow, keep what shares a notebook's run in one process, and leave the site to the end."""
    for item in items:
        if SLOW_FIXTURES.intersection(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.slow)
    keys = papers.keys()
    on_site = [item for item in items if "site" in getattr(item, "fixturenames", ())]
    others = [item for item in items if "site" not in getattr(item, "fixturenames", ())]
    for item in others:
        if item.path.suffix == ".ipynb":
            item.add_marker(pytest.mark.xdist_group(item.nodeid.partition("::")[0]))
        elif key := next((key for key in keys if key in item.nodeid), None):
            item.add_marker(pytest.mark.xdist_group(key))
    # One worker starts the build, and the other has work to do meanwhile.
    items[:] = [*on_site[:1], *others, *on_site[1:]]


def pytest_sessionfinish(session):
    """With LAKEVIC_NO_SKIPS set, a test may skip only for want of the outside benchmark data."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if reporter and os.environ.get("LAKEVIC_NO_SKIPS"):
        for report in reporter.stats.get("skipped", []):
            if "LAKEVIC_BENCHMARKS" not in str(report.longrepr):
                reporter.write_line(f"A skip is not allowed here: {report.nodeid}", red=True)
                session.exitstatus = pytest.ExitCode.TESTS_FAILED
