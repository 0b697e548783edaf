"""What surrounds every page: the menu, the footer, a notice of edited data, and a claim's citation."""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from lakevic import __version__
from lakevic.site import edits
from lakevic.site.pages import addresses, citations
from lakevic.site.pages.templating import parts

_MENU = ["navbar-logo.html", "search-button-field.html", "book-links.html", "sbt-sidebar-nav.html"]


def connect(app: Sphinx) -> None:
    """Add these to a build."""
    app.connect("config-inited", _configure)
    app.connect("html-page-context", _describe)
    # Without this file, GitHub drops _static from a site that is published from a branch.
    app.connect("build-finished", lambda app, _error: Path(app.outdir, ".nojekyll").touch())


def _configure(_app: Sphinx, config: Config) -> None:
    config.templates_path = [*config.templates_path, str(Path(__file__).with_name("templates"))]
    config.html_sidebars = {"**": _MENU, **config.html_sidebars}
    config.html_theme_options = {**config.html_theme_options, "footer_content_items": ["book-footer.html"]}


def _describe(app: Sphinx, page: str, _template: str, context: dict[str, Any], _tree: Any) -> None:
    root = Path(app.srcdir)
    context["book"] = {
        "pages": app.env.found_docs,
        "is_notebook": (root / f"{page}.ipynb").exists(),
        "notice": str(parts.edited_data(edits.edited_data(root))),
        "version": __version__,
        "addresses": addresses,
        "citations": citations,
    }
    context["body"] = context["book"]["notice"] + context.get("body", "")
    if 'id="claim-' in context["body"]:
        context["metatags"] += str(
            parts.claim_citation(page, citations.paper_names(root).get(Path(page).name))
        )
