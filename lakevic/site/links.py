"""Markdown links whose targets Sphinx cannot see: claims, errata, and sections of a reader's own page."""

import posixpath
import re
from collections.abc import Collection, Sequence

from lakevic.errors import BuildError
from lakevic.ledger.result import Result

_LINK = re.compile(r"\[((?:[^\[\]]|\[[^\[\]]*\])+)\]\(([\w./-]*)\.md#((?:claim|errata|fig|table)-[\w-]+)\)")
_TO_A_SECTION = re.compile(r"(\]\(([\w./-]+)\.md)#[\w-]+\)")
_FENCE = re.compile(r"(^(`{3,}).*?^\2$)", re.MULTILINE | re.DOTALL)


def resolved(text: str, name: str, results: Sequence[Result]) -> str:
    """The Markdown of the page `name`, with each such link as HTML. A claim's leads to where it is judged."""
    pages = {result.anchor: f"book/{result.page}" for result in results}

    def as_html(link: re.Match[str]) -> str:
        words, page, anchor = link.groups()
        if anchor in pages:
            page = posixpath.relpath(pages[anchor], posixpath.dirname(name))
        elif anchor.startswith("claim-"):
            raise BuildError(f"{name}.md: there is no {anchor} to link to")
        return f'<a href="{page}.html#{anchor}">{words}</a>'

    prose_and_fences = _FENCE.split(text)
    prose_and_fences[::3] = [_LINK.sub(as_html, prose) for prose in prose_and_fences[::3]]
    del prose_and_fences[2::3]
    return "".join(prose_and_fences)


def to_whole_pages(text: str, name: str, replaced: Collection[str]) -> str:
    """The page `name`, with its links to sections of the `replaced` pages, which may lack them, cut short."""

    def shortened(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(name), link[2]))
        return f"{link[1]})" if target in replaced else link[0]

    return _TO_A_SECTION.sub(shortened, text)
