"""The HTML that the build adds to pages. It is all in `templates/`, where text is escaped by default."""

from typing import Any

import jinja2

from lakevic import __version__
from lakevic.site.pages import addresses, citations
from lakevic.templating import TEMPLATES, cards

_TEMPLATES = TEMPLATES.overlay(loader=jinja2.PackageLoader("lakevic.site.pages"))
_TEMPLATES.globals |= {
    "cards": cards,
    "addresses": addresses,
    "citations": citations,
    "version": __version__,
}

parts: Any = _TEMPLATES.get_template("parts.html").module
"""The macros of `parts.html`, for HTML that is too short to have a file."""


def render(template: str, **values: Any) -> str:
    """A template, filled in."""
    return _TEMPLATES.get_template(template).render(values).strip()


def section(heading: str, template: str, **values: Any) -> str:
    """The same under a heading, as MyST."""
    return f"## {heading}\n\n{raw_html(render(template, **values))}"


def raw_html(html: str) -> str:
    """HTML as a block of MyST."""
    return f"````{{raw}} html\n{html}\n````\n"
