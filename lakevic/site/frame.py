"""What surrounds every page: the menu's links, the footer, and the details that a citation needs."""

import json
import os
from html import escape
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from lakevic import __version__
from lakevic.site import addresses, citations
from lakevic.site.builder import PDF_VARIABLE
from lakevic.site.downloads import PDF_NAME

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
    root, link = Path(app.srcdir), context["pathto"]
    known = {
        name: link(f"book/{name}") for name in ("method", "rerun") if f"book/{name}" in app.env.found_docs
    }
    notebook = f"{page}.ipynb"
    links = {
        "PDF": link(PDF_NAME, 1) if PDF_VARIABLE in os.environ else "",
        "Code": addresses.repository() or known.get("rerun", ""),
        "Run on Binder": addresses.binder(notebook) if (root / notebook).exists() else "",
    }
    context["book"] = {
        "links": {label: address for label, address in links.items() if address},
        "method": known.get("method", ""),
        "version": __version__,
        "citations": citations,
    }
    if 'id="claim-' in context.get("body", ""):
        paper = citations.paper_names(root).get(Path(page).name, "")
        details = {
            "template": citations.text(f"Claim ID{paper and ' of '}{paper}", f"{page}.html#ANCHOR"),
            "address": addresses.site(f"{page}.html"),
        }
        context["metatags"] += f'<meta name="claim-citation" content="{escape(json.dumps(details))}">'
