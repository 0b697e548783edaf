"""The addresses that a page links to or shows as images. A path in code or in a comment is neither."""

import json
import re
from html import escape
from html.parser import HTMLParser
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.colon_fence import colon_fence_plugin
from mdit_py_plugins.front_matter import front_matter_plugin
from mdit_py_plugins.myst_blocks import myst_block_plugin
from mdit_py_plugins.myst_role import myst_role_plugin

# A template's comment, and a cell of Markdown that is tagged to be left out.
_NOT_SHOWN = re.compile(r"(?ms)\{#.*?#\}|^\+\+\+[^\n]*remove[-_]cell.*?(?=^\+\+\+|^`+\{code-cell|\Z)")
_NOT_PROSE = re.compile("code|math|raw|rst|include|literal")


def addresses(page: str) -> list[str]:
    """The addresses in a page of MyST, or in the text of an .ipynb."""
    if re.match(r'\{\s*"', page):
        cells = [cell for cell in json.loads(page)["cells"] if cell["cell_type"] == "markdown"]
        page = "".join(f"\n\n+++ {json.dumps(cell['metadata'])}\n{''.join(cell['source'])}" for cell in cells)
    parser = _Addresses()
    parser.feed(_MYST.render(_NOT_SHOWN.sub("", page)))
    return parser.found


class _Addresses(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.found += [
            value for name, value in attrs if value and (tag, name) in (("a", "href"), ("img", "src"))
        ]


def _directive(_renderer: Any, tokens: list[Any], place: int, *_: Any) -> str:
    kind, _space, argument = tokens[place].info.strip().partition(" ")
    content = tokens[place].content
    if kind == "{raw}" and argument.strip() == "html":
        return content
    image = f'<img src="{escape(argument.strip())}">' if kind in ("{image}", "{figure}") else ""
    return image + _MYST.render(content) if kind.startswith("{") and not _NOT_PROSE.search(kind) else ""


def _role(_renderer: Any, tokens: list[Any], place: int, *_: Any) -> str:
    address = tokens[place].content.rpartition("<")[2].removesuffix(">")
    return f'<a href="{escape(address)}">' if tokens[place].meta["name"] == "download" else ""


_MYST = (
    MarkdownIt().use(front_matter_plugin).use(myst_block_plugin).use(colon_fence_plugin).use(myst_role_plugin)
)
_MYST.add_render_rule("fence", _directive)
_MYST.add_render_rule("colon_fence", _directive)
_MYST.add_render_rule("myst_role", _role)
