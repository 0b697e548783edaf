"""The Sphinx extension that `_config.yml` names. It hands Sphinx executed notebooks and filled pages."""

import atexit
import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
from myst_nb.core.read import read_myst_markdown_notebook
from sphinx.application import Sphinx
from sphinx.config import Config

from lakevic.display import SVG_VARIABLE
from lakevic.errors import BuildError, InputError
from lakevic.ledger.result import Result
from lakevic.site import appearance, assembly, contents, frame, output, pairs, search
from lakevic.site.builder import PDF_VARIABLE


def setup(app: Sphinx) -> dict[str, bool]:
    """Sphinx calls this."""
    pages: dict[str, str] = {}
    results: list[Result] = []

    def assemble(app: Sphinx) -> None:
        texts, results[:] = _assemble(app)
        pages.update(texts)

    def replace_source(_app: Sphinx, name: str, source: list[str]) -> None:
        source[0] = pages.get(name, source[0])

    app.connect("builder-inited", _build_aside, priority=0)
    # Sphinx checks the paths at priority 800, and the contents are read at 900.
    app.connect("config-inited", _mend_paths)
    app.connect("config-inited", _configure, priority=950)
    app.connect("builder-inited", assemble)
    # Any page may show a number from any data file, so none is kept from the last build.
    app.connect("env-get-outdated", lambda _app, env, *_: env.found_docs)
    app.connect("source-read", replace_source)
    appearance.connect(app)
    frame.connect(app)
    search.connect(app, results)
    return {"parallel_read_safe": True}


def read_page(text: str) -> Any:
    """MyST-NB's reader of a page: an executed notebook comes as JSON, and any other as Markdown."""
    if text.startswith('{\n "cells"'):
        return nbformat.reads(text, 4)
    return read_myst_markdown_notebook(text, add_source_map=True)


def _configure(app: Sphinx, config: Config) -> None:
    """Settings that the extension depends on, and so does not leave to a file that readers edit."""
    root = Path(app.srcdir)
    added = contents.complete(config.external_site_map, root)
    listed = {root / f"{name}.md" for name in contents.names(config.external_site_map)}
    with _plain_errors():
        for page in listed.intersection(pairs.missing_pages(root / "book")):
            pairs.Pair(page).store_markdown()
    excluded = [pattern for pattern in config.exclude_patterns if pattern.removesuffix(".md") not in added]
    twins = [
        f"{name}.ipynb" for name in contents.names(config.external_site_map) if (root / f"{name}.md").exists()
    ]
    config.exclude_patterns = [*excluded, *twins]
    config.nb_execution_mode = "off"
    config.nb_custom_formats = {**config.nb_custom_formats, ".md": [f"{__name__}.read_page", {}]}
    config.nb_code_prompt_show, config.nb_code_prompt_hide = "Show the code", "Hide the code"
    config.nitpicky = True


def _mend_paths(app: Sphinx, config: Config) -> None:
    """The first release's settings name folders of a copy that it built from."""
    root = Path(app.srcdir)
    config.html_extra_path = [path for path in config.html_extra_path if (root / path).exists()]
    if config.html_favicon and (root / "book" / config.html_favicon).exists():
        config.html_favicon = f"book/{config.html_favicon}"


def _build_aside(app: Sphinx) -> None:
    """Write the site in a work folder, so that a plain `jupyter-book build` too keeps the last one whole."""
    if app.builder.name != "html":
        return
    usual, site, stack = app.outdir, Path(app.outdir).resolve(), contextlib.ExitStack()
    atexit.register(stack.close)
    work = stack.enter_context(output.work_folder(site))
    app.outdir = app.builder.outdir = usual.__class__(work, "_build", "html")
    app.outdir.mkdir(parents=True)

    def finish(_app: Sphinx, error: Exception | None) -> None:
        # Sphinx sets its status for the warnings of `--keep-going` only after this event.
        with stack, _plain_errors():
            if not error and not (app.keep_going and app._warncount):
                output.replace(site, Path(app.outdir), work, Path(app.srcdir, "data"))
        app.outdir = app.builder.outdir = usual

    app.connect("build-finished", finish, priority=1000)


def _assemble(app: Sphinx) -> tuple[dict[str, str], list[Result]]:
    """Every page's text, and the ledger."""
    root = Path(app.srcdir)
    os.environ[SVG_VARIABLE] = "1"
    with _plain_errors(), contextlib.chdir(root):
        names = contents.names(app.config.external_site_map)
        return assembly.assemble(root, names, Path(app.outdir), pdf=PDF_VARIABLE in os.environ)


@contextlib.contextmanager
def _plain_errors() -> Iterator[None]:
    """End the build with a fault's own message, where Sphinx would add a traceback."""
    try:
        yield
    except (InputError, BuildError, OSError) as error:
        print(error, file=sys.stderr)
        raise SystemExit(1 if isinstance(error, BuildError) else 2) from None
    except KeyboardInterrupt:
        raise SystemExit(130) from None
