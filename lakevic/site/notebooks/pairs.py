"""A notebook as NAME.md and NAME.ipynb: read from the half that was edited, and stored with nothing lost."""

import base64
import copy
import difflib
import hashlib
import io
import json
import re
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import numpy as np
from nbformat import NotebookNode, v4
from PIL import Image

from lakevic import atomic
from lakevic.errors import InputError

_FRONT_MATTER = re.compile(r"---\n.*?^---\n", re.DOTALL | re.MULTILINE)
_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
# What editors note in a cell unasked. It stays in the .ipynb, and is no edit.
_OF_THE_VIEW = (
    *("jupyter", "collapsed", "scrolled", "autoscroll", "execution", "ExecuteTime", "trusted"),
    *("vscode", "pycharm", "colab", "id", "outputId", "executionInfo"),
)
_DEFAULTS = {"tags": [], "editable": True, "deletable": True, "slideshow": {"slide_type": ""}}
_SYNCED = "lakevic"
"""The key, in the metadata of the .ipynb, of the checksums as last synced."""
_UNSEEN_LEVELS = 16
"""Of 255. A figure's palette turns a change in the sixth digit into about 10."""
_FOLDED = {
    "hide-input": ("source_hidden",),
    "hide-cell": ("source_hidden", "outputs_hidden"),
    "solution": ("source_hidden", "outputs_hidden"),
}


class Pair:
    """Both halves as they stand. If one notebook cannot hold the edits of both, it is an InputError."""

    def __init__(self, page: Path) -> None:
        self._page, self._twin = page, page.with_suffix(".ipynb")
        self._found = {half: atomic.content(half) for half in (self._page, self._twin)}
        self._parsed = {half: parse(half, found) for half, found in self._found.items() if found is not None}
        self._stored = self._parsed.get(self._twin) or v4.new_notebook()
        self._synced = self._stored.metadata.get(_SYNCED, {})
        self._refuse_attachments()
        self._markdown = self._found[page] or b""
        if self._edited_half() == self._twin:
            text = _as_markdown(self._twin, self._stored, decode(page, self._markdown))
            self._markdown = text.replace("\n", "\r\n" if b"\r\n" in self._markdown else "\n").encode()

    def notebook(self) -> NotebookNode:
        """The notebook with no outputs, and with the cells folded in JupyterLab that the site folds."""
        notebook = parse(self._page, self._markdown)
        for number, cell in enumerate(notebook.cells):
            cell.id = f"cell-{number}"
            for tag in cell.metadata.get("tags", []):
                for flag in _FOLDED.get(tag, ()):
                    cell.metadata.setdefault("jupyter", NotebookNode())[flag] = True
        return notebook

    def store_markdown(self) -> None:
        """Bring the Markdown half up to date."""
        atomic.write(self._page, self._markdown, over=self._found[self._page])

    def store(self, executed: NotebookNode) -> None:
        """Bring both halves up to date with a run of the notebook. A half with no change is not written."""
        new = copy.deepcopy(executed)
        if checksums(self.notebook()) != checksums(new):
            raise atomic.saved_meanwhile(self._edited_half())
        self._keep_views(new)
        if any("jupyter" in cell.metadata for cell in new.cells):
            self._markdown = _without_folds(self._markdown)
        new.metadata = self._metadata(self.notebook())
        self._keep_images(new)
        self.store_markdown()
        text = nbformat.writes(new) + "\n"
        if parse(self._twin, text.encode()) != self._stored:
            atomic.write(self._twin, text.encode(), over=self._found[self._twin])

    def _edited_half(self) -> Path:
        """The half that has every change that the other has. Times play no part.

        An editor may save both halves at once, so both can differ from the cells as last synced.
        """
        if not self._parsed:
            raise InputError(f"there is no notebook {self._page}")
        synced = self._synced.get("cells", "").split()
        changes = {half: _changes(synced, checksums(notebook)) for half, notebook in self._parsed.items()}
        for half, own in changes.items():
            if all(other <= own for other in changes.values()):
                return half
        raise InputError(
            f"{self._page} and {self._twin.name} differ, and both may hold edits, so neither was changed. "
            "Put the edits that you want into one of them, delete the other, and run again"
        )

    def _refuse_attachments(self) -> None:
        for number, cell in enumerate(self._stored.cells, 1):
            if cell.get("attachments"):
                raise InputError(
                    f"{self._twin}: cell {number} holds a pasted image, which Markdown cannot hold, so "
                    "nothing was changed. Save the image as a file in book/, and replace that cell "
                    "by a new one that links to the file"
                )

    def _metadata(self, current: NotebookNode) -> NotebookNode:
        """Each half keeps its own, and an edited front matter passes to the .ipynb. Versions are left out."""
        current.metadata.get("jupytext", {}).pop("text_representation", None)
        front, own = current.metadata, self._stored.metadata
        synced = {"cells": " ".join(checksums(current)), "front_matter": checksum(front)}
        edited = self._synced.get("front_matter", synced["front_matter"]) != synced["front_matter"]
        merged = {**own, **front} if edited else {**front, **own}
        merged |= {key: front[key] for key in front.keys() & {"jupytext"}}
        merged.pop("language_info", None)
        return nbformat.from_dict(merged | {_SYNCED: synced})

    def _keep_views(self, new: NotebookNode) -> None:
        """Keep how the reader folded or scrolled each cell that has not changed."""
        old = list(zip(checksums(self._stored), _filled(self._stored), strict=True))
        for written, cell in zip(checksums(new), _filled(new), strict=True):
            same = [entry for entry in old if entry[0] == written]
            if same:
                old.remove(same[0])
                view = same[0][1].metadata
                folded = {**view.get("jupyter", {}), **cell.metadata.get("jupyter", {})}
                cell.metadata = {**view, **cell.metadata} | ({"jupyter": folded} if folded else {})

    def _keep_images(self, new: NotebookNode) -> None:
        """Keep the stored image of a figure that looks the same, since machines differ in the last digits."""
        stored = [data["image/png"] for data in _figures(self._stored)]
        for data in _figures(new):
            image = data["image/png"]
            if image not in stored:
                data["image/png"] = next((old for old in stored if _look_alike(old, image)), image)


def _figures(notebook: NotebookNode) -> list[Any]:
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
    return [output.data for output in outputs if "image/png" in output.get("data", {})]


def _look_alike(*images: str) -> bool:
    try:
        one, other = (
            np.asarray(Image.open(io.BytesIO(base64.b64decode(image))).convert("RGBA"), dtype=np.int16)
            for image in images
        )
    except (OSError, ValueError):
        return False
    return one.shape == other.shape and bool(abs(one - other).max() <= _UNSEEN_LEVELS)


def _changes(old: list[str], new: list[str]) -> set[tuple[int, int, tuple[str, ...]]]:
    """Each run of old cells that was replaced, and the cells in its place."""
    steps = difflib.SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    return {
        (start, end, tuple(new[first:last])) for kind, start, end, first, last in steps if kind != "equal"
    }


def decode(path: Path, content: bytes) -> str:
    """A half's text, whichever way an editor marks it or ends its lines."""
    try:
        return content.decode("utf-8-sig").replace("\r\n", "\n")
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text: save it as UTF-8") from None


def parse(path: Path, content: bytes) -> NotebookNode:
    """The notebook in either half."""
    text = decode(path, content)
    try:
        if path.suffix == ".md":
            notebook = jupytext.reads(text, "md:myst")
        else:
            notebook = v4.upgrade(nbformat.convert(nbformat.reader.reads(text), 4))
        checksums(notebook)
    except Exception as error:  # Each parser has errors of its own, and lets others through.
        cause = " ".join(str(error).split())[:120]
        raise InputError(
            f"{path} is not a valid notebook ({cause}): mend it, or delete it and keep its other half"
        ) from None
    return notebook


def _as_markdown(twin: Path, notebook: NotebookNode, old: str = "") -> str:
    """The Markdown half of `notebook`, under the front matter of the `old` one if there is one."""
    metadata = {"jupytext": {"formats": "md:myst,ipynb", "default_lexer": "ipython3"}, "kernelspec": _KERNEL}
    bare = v4.new_notebook(metadata=metadata)
    bare.cells = [
        NotebookNode(cell | {"metadata": NotebookNode(_authored(cell))}) for cell in _filled(notebook)
    ]
    text = jupytext.writes(bare, "md:myst")
    front = _FRONT_MATTER.match(old)
    if front:
        text = _FRONT_MATTER.sub(lambda _: front[0], text, count=1)
    survived = [*checksums(parse(twin.with_suffix(".md"), text.encode())), None]
    for cell, wanted, found in zip(bare.cells, checksums(bare), survived, strict=False):
        if wanted != found:
            raise InputError(
                f"{twin}: the cell that begins {cell.source[:30]!r} would not read back from Markdown: "
                "close its fences, and leave out +++ and {code-cell}"
            )
    return text


def _without_folds(markdown: bytes) -> bytes:
    """A Markdown half that tells Jupytext to leave folds to the .ipynb.

    Otherwise it takes them for a difference between the halves, and JupyterLab does not open the pair.
    """
    front = _FRONT_MATTER.match(markdown.decode("utf-8-sig").replace("\r\n", "\n"))
    if not front or "cell_metadata_filter" in front[0] or "\njupytext:\n " not in front[0]:
        return markdown
    return re.sub(rb"(?m)^jupytext:(\r?\n +)", rb"\g<0>cell_metadata_filter: -jupyter\1", markdown, count=1)


def _filled(notebook: NotebookNode) -> list[NotebookNode]:
    """The cells but for empty ones of Markdown, which the .md cannot hold."""
    return [cell for cell in notebook.cells if cell.cell_type != "markdown" or cell.source.strip()]


def _authored(cell: NotebookNode) -> dict[str, Any]:
    """The metadata of a cell that belong in both halves."""
    return {
        key: value
        for key, value in cell.metadata.items()
        if key not in _OF_THE_VIEW and (key, value) not in _DEFAULTS.items()
    }


def checksums(notebook: NotebookNode) -> list[str]:
    """A checksum of what was written in each cell."""
    return [checksum([cell.cell_type, cell.source.strip(), _authored(cell)]) for cell in _filled(notebook)]


def checksum(value: Any) -> str:
    """A short checksum of a JSON value."""
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:10]


def is_paired(twin: Path) -> bool:
    """Whether an .ipynb says that it has a Markdown half."""
    try:
        metadata = parse(twin, twin.read_bytes()).metadata
    except (InputError, OSError):
        return False
    return _SYNCED in metadata or "md" in metadata.get("jupytext", {}).get("formats", "")
