"""The section of a chapter that holds its explorer."""

import textwrap
from pathlib import Path

from lakevic.site.explorer import script, spec
from lakevic.site.pages.templating import raw_html, render


def explorer_page(key: str, book: Path, assets: Path) -> str:
    """The "Explore" section of a paper's chapter, as MyST Markdown; empty if the paper has no explorer.

    Parameters
    ----------
    key
        The paper's key. Its explorer is defined in `book/explorers/<key>.py`.
    book
        The folder of the chapters.
    assets
        The folder that is served as `_static`. The explorer's script is written there.
    """
    explorer = spec.load(key, book, "explorer")
    if explorer is None:
        return ""
    (assets / f"explorer-{key}.js").write_text(script.script(key, explorer.scenes), encoding="utf-8")
    controls = raw_html(render("explorer.html", key=key, explorer=explorer))
    return f"## Explore\n\n{textwrap.dedent(explorer.introduction).strip()}\n\n{controls}"
