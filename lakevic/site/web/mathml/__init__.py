"""Set the site's mathematics as MathML when it is built, so that a reader's browser runs no typesetter."""

from pathlib import Path

from myst_parser.sphinx_ext.mathjax import html_visit_displaymath
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.ext.mathjax import html_visit_math
from sphinx.util import logging

from lakevic.site.web import fonts
from lakevic.site.web.mathml.page import typeset
from lakevic.site.web.mathml.tree import TexError

_LOGGER = logging.getLogger(__name__)


def connect(app: Sphinx) -> None:
    """Add this to a build."""
    # Sphinx marks the TeX as it would for MathJax, but under another name it adds no script.
    app.add_html_math_renderer("mathml", (html_visit_math, None), (html_visit_displaymath, None))
    app.connect("config-inited", _configure)
    # Only a finished page has all of it: the theme writes the titles and the contents.
    app.connect("build-finished", _set_pages, priority=400)


def built_pages(app: Sphinx) -> dict[str, Path]:
    """The files of the pages that this build wrote, by name."""
    names = sorted({*app.env.found_docs, "search", "genindex", "py-modindex"})
    files = {name: Path(app.outdir, f"{name}.html") for name in names}
    return {name: file for name, file in files.items() if file.exists()}


def _configure(_app: Sphinx, config: Config) -> None:
    config.html_math_renderer = "mathml"


def _set_pages(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    # A reader's settings may define commands for MathJax, each as TeX or as TeX and a count of arguments.
    defined = (app.config.mathjax3_config or {}).get("tex", {}).get("macros", {})
    macros = {name: tex if isinstance(tex, str) else tex[0] for name, tex in defined.items()}
    pages = []
    for name, path in built_pages(app).items():
        try:
            html, faults = typeset(path.read_text(encoding="utf-8"), macros)
        except TexError as fault:
            _LOGGER.warning("_config.yml: a macro cannot be read: %s", fault)
            return
        for message in faults:
            _LOGGER.warning("%s", message, location=name)
        path.write_text(html, encoding="utf-8", newline="\n")
        pages.append(html)
    fonts.write_mathematics(Path(app.outdir, "_static"), pages)
