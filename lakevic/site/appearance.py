"""The book's styles and scripts, and what makes the stock theme work offline and without console errors."""

import shutil
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from lakevic.site import loading, mathml


def connect(app: Sphinx) -> None:
    """Add these to a build."""
    app.connect("config-inited", _add_static_files)
    mathml.connect(app)
    loading.connect(app)
    app.connect("html-page-context", _mend_bibliography)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("build-finished", _drop_unread_files, priority=900)


def _add_static_files(app: Sphinx, config: Config) -> None:
    folder = Path(app.srcdir, "book", "_static")
    config.html_static_path = [*config.html_static_path, "book/_static"]
    for suffix, add in ((".css", app.add_css_file), (".js", app.add_js_file)):
        for path in sorted(folder.rglob(f"*{suffix}")):
            add(path.relative_to(folder).as_posix(), priority=800)


def _drop_unread_files(app: Sphinx, _error: Exception | None) -> None:
    """A reader needs neither the theme's source maps nor its translations."""
    for source_map in Path(app.outdir, "_static").rglob("*.map"):
        source_map.unlink()
    shutil.rmtree(Path(app.outdir, "_static", "locales"), ignore_errors=True)


def _mend_bibliography(_app: Sphinx, _page: str, _template: str, context: dict[str, Any], _tree: Any) -> None:
    """Docutils gives a list's entries a role that screen readers no longer take for list items."""
    if "body" in context:
        context["body"] = context["body"].replace('role="doc-biblioentry"', 'role="listitem"')


def _drop_thebe(_app: Sphinx, _page: str, _template: str, context: dict[str, Any], _tree: Any) -> None:
    """Thebe runs cells on a remote server. It is off, but its scripts are still added, one of them twice."""
    for kind in ("script_files", "css_files"):
        context[kind][:] = [
            asset for asset in context[kind] if "thebe" not in f"{asset.filename}{asset.attributes}".lower()
        ]
