"""Markdown links to a claim or to a paper's errata, whose targets are HTML that Sphinx cannot see."""

import posixpath
import re
from collections.abc import Sequence

from lakevic.errors import BuildError
from lakevic.ledger.result import Result

_LINK = re.compile(r"\[((?:[^\[\]]|\[[^\[\]]*\])+)\]\(([\w./-]*)\.md#((?:claim|errata|fig|table)-[\w-]+)\)")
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
