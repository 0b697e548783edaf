"""The notebooks' figures as files of the site, shown in a chapter and again beside their checks."""

import base64
import itertools
import re
from collections.abc import Mapping
from html import unescape
from pathlib import Path

from nbformat import NotebookNode

from lakevic.display import SVG_MIME
from lakevic.site import notebooks
from lakevic.site.pages.templating import parts
from lakevic.typeset import anchor_of

FOLDER = "_static/figures"


def extract(site: Path, executed: Mapping[str, NotebookNode]) -> None:
    """Write each figure to a file, and turn its output into HTML, since MyST-NB would drop its alt text."""
    (site / FOLDER).mkdir(parents=True, exist_ok=True)
    for name, notebook in executed.items():
        taken: set[str] = set()
        for number, (output, caption) in enumerate(itertools.pairwise(notebooks.outputs(notebook))):
            options = output.get("metadata", {}).get("image/png", {})
            if "alt" not in options:
                continue
            anchor = anchor_of(output.data.get("text/plain", ""))
            anchor = anchor if anchor and anchor not in taken else f"figure-{number}"
            taken.add(anchor)
            file = f"{FOLDER}/{name.removeprefix('book/').replace('/', '-')}-{anchor}"
            source = "../" * name.count("/") + file
            (site / f"{file}.png").write_bytes(base64.b64decode(output.data["image/png"]))
            if SVG_MIME in output.data:
                (site / f"{file}.svg").write_text(output.data[SVG_MIME], encoding="utf-8")
                link = parts.vector_link(source, output.data["text/plain"])
                caption.data["text/html"] = caption.data["text/html"].removesuffix("</p>") + f" {link}</p>"
            output.data = {"text/html": str(parts.figure(anchor, source, options))}


def without_panel(anchor: str) -> str:
    """The id of the whole of which this is the part (a) or (b), since one drawing or table may hold both."""
    return re.sub(r"(?<=\d)[a-z]$", "", anchor)


def borrow(checks: NotebookNode, chapter: NotebookNode, key: str) -> None:
    """Show, in the card of each figure that the checks record, the chapter's drawing and its caption."""
    outputs = [data["text/html"] for data in notebooks.html_outputs(chapter)]
    drawings = {}
    for image, caption in itertools.pairwise(outputs):
        found = re.match(r'<img class="plot"( id="([^"]+)")', image)
        if found:
            drawings[found[2]] = (image.replace(found[1], "") + caption).replace('="../', '="../../')

    def drawing(marker: re.Match[str]) -> str:
        anchor = anchor_of(unescape(marker[1]))
        anchor = anchor if anchor in drawings else without_panel(anchor)
        return parts.borrowed_figure(drawings[anchor], key, anchor) if anchor in drawings else ""

    for data in notebooks.html_outputs(checks):
        data["text/html"] = re.sub('<p data-figure="(.+?)">.*?</p>', drawing, data["text/html"])
