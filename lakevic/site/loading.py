"""Take from each page what the theme would load before its text, on a slow connection."""

import re
from pathlib import Path

from sphinx.application import Sphinx

from lakevic.site import fonts

# It is 1.5 MB, and redraws icons that the style sheet has drawn already.
_ICON_SCRIPT = r'<script[^>]* src="[^"]*/fontawesome\.js[^"]*"></script>'
# The book has its own search, and the last of these wipes the state that Back relies on.
_SEARCH_SCRIPTS = (
    r'<script src="[^"]*\b(?:searchtools|language_data|searchindex|sphinx_highlight)\.js[^"]*"></script>'
)
_PRELOADS = r'<link rel="preload" as="script"[^>]*>'
_BUTTON_SCRIPTS = r"clipboard\.min|copybutton|togglebutton|design-tabs|sphinx-book-theme"
_MAY_WAIT = rf'<script(?![^>]* defer)(?=[^>]* src="[^"]*/(?:{_BUTTON_SCRIPTS})\.js)'


def connect(app: Sphinx) -> None:
    """Add this to a build."""
    app.connect("build-finished", _lighten_pages, priority=850)


def lighten(html: str) -> str:
    """A page without the scripts that it has no use for, and with the theme's others put off."""
    unused = [_ICON_SCRIPT, _PRELOADS, _SEARCH_SCRIPTS]
    head, end, body = html.partition("</head>")
    head = re.sub(_MAY_WAIT, "<script defer", re.sub("|".join(unused), "", head))
    return head + end + body


def _lighten_pages(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    site, pages = Path(app.outdir), []
    for path in site.rglob("*.html"):
        pages.append(lighten(path.read_text(encoding="utf-8")))
        path.write_text(pages[-1], encoding="utf-8", newline="\n")
    (site / "_static" / "scripts" / "fontawesome.js").unlink(missing_ok=True)
    fonts.write_icons(site / "_static", pages)
