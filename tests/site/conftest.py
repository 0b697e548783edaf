"""The built site and a real browser. LAKEVIC_SITE names a site to test in place of a fresh build."""

import os
from pathlib import Path

import pytest
from filelock import FileLock
from playwright.sync_api import sync_playwright

from lakevic.site import build
from lakevic.site.printing import find_browser


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    if "LAKEVIC_SITE" in os.environ:
        return Path(os.environ["LAKEVIC_SITE"]).resolve()
    # Parallel workers have their folders side by side, and the first to come builds for all.
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "book"
    with FileLock(folder.with_suffix(".lock")):
        if not folder.exists():
            assert build(folder, pdf=find_browser() is not None) == 0
    assert (folder / "_build" / "html").is_dir(), "the build failed in another worker"
    return folder / "_build" / "html"


@pytest.fixture(scope="session")
def browser():
    if not find_browser():
        pytest.skip("no browser: put Chromium on the PATH, or name it in LAKEVIC_BROWSER")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=find_browser()) as chromium,
    ):
        yield chromium
