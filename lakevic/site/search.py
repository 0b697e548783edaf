"""An index of the site's sections and claims. Sphinx's own has only whole pages, and no excerpts."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from lxml import html
from sphinx.application import Sphinx

from lakevic.ledger.result import Result
from lakevic.typeset import place_label

INDEX = "_static/search-index.js"
_UNSEARCHED = (
    "//script | //style | //annotation | //svg | //form | //summary | //table[contains(@class, 'ledger')]"
    "| //*[contains(@class, 'cell_input') or contains(@class, 'headerlink') or contains(@class, 'finder')]"
    "| //*[contains(@class, 'toctree-wrapper')] | //section[@id='this-paper-s-ledger']"
)
_BLOCKS = ("p", "li", "td", "th", "dt", "dd", "div", "small")


class Index:
    """Gathers each page as Sphinx writes it. `results` is the ledger, which may be filled in later."""

    def __init__(self, results: Sequence[Result]) -> None:
        self._results = results
        self._pages: dict[str, dict[str, Any]] = {}

    def connect(self, app: Sphinx) -> None:
        """Put this search in the place of Sphinx's."""
        app.connect("builder-inited", lambda app: setattr(app.builder, "search", False))
        app.connect("html-collect-pages", lambda _app: [("search", {}, "search.html")])
        app.connect("html-page-context", self._add, priority=800)
        app.connect("build-finished", self._write)

    def _add(self, app: Sphinx, page: str, _template: str, context: dict[str, Any], _tree: Any) -> None:
        if context.get("body"):
            claims = {result.anchor: result for result in self._results}
            self._pages[page] = {
                "page": page,
                "kind": _kind(page, {result.paper for result in self._results}),
                "title": app.env.titles[page].astext(),
                "passages": list(passages(context["body"], claims)),
            }

    def _write(self, app: Sphinx, error: Exception | None) -> None:
        if not error:
            order = [*app.env.collect_relations(), *self._pages]
            pages = [self._pages[name] for name in sorted(self._pages, key=order.index)]
            index = json.dumps(pages, ensure_ascii=False, separators=(",", ":"))
            Path(app.outdir, INDEX).write_text(f"window.bookIndex = {index};\n", encoding="utf-8")


def _kind(page: str, keys: set[str]) -> str:
    folder, _, name = page.rpartition("/")
    if name in keys:
        return "chapter" if folder == "book" else "checks"
    return name if name in ("errata", "api") else "page"


def passages(body: str, claims: Mapping[str, Result]) -> Iterator[dict[str, Any]]:
    """A page's claims and then its sections, each with the text that no smaller one has."""
    tree = html.fragment_fromstring(body, create_parent=True)
    for element in tree.xpath(_UNSEARCHED):
        element.drop_tree()
    for element in tree.iter(*_BLOCKS):
        element.text, element.tail = f" {element.text or ''}", f" {element.tail or ''}"
    for element in tree.xpath("//*[starts-with(@id, 'claim-')]"):
        if result := claims.get(element.get("id")):
            place = "" if result.where == "text" else f"{place_label(result.where)} "
            yield {
                "anchor": result.anchor,
                "heading": place + re.sub(r"[$\\{}]", "", result.about),
                "text": _take_text(element),
                "id": result.id,
                "places": result.where.split(";"),
                "number": result.printed if result.kind == "number" else "",
            }
    sections = [
        {"anchor": section.get("id"), "heading": _take_text(title), "text": _take_text(section)}
        # The innermost first, so that its parent is left with its own text.
        for section in reversed(tree.xpath("//section[@id]"))
        for title in section.xpath("(h1|h2|h3|h4|h5|h6)[1]")
    ]
    yield from reversed(sections)


def _take_text(element: Any) -> str:
    text = " ".join(element.text_content().split())
    element.drop_tree()
    return text
