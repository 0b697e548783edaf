"""A notebook as NAME.md and NAME.ipynb: read from the half that was edited, and stored with nothing lost."""

import base64
import copy
import io
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from nbformat import NotebookNode
from PIL import Image

from lakevic.errors import InputError
from lakevic.site import ancestry, atomic, halves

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
        self._parsed = {
            half: halves.parse(half, found) for half, found in self._found.items() if found is not None
        }
        self._stored = self._parsed.get(self._twin) or nbformat.v4.new_notebook()
        self._synced = self._stored.metadata.get(_SYNCED, {})
        self._refuse_attachments()
        self._markdown = self._found[page] or b""
        if self._edited_half() == self._twin:
            text = halves.markdown(self._twin, self._stored, halves.decode(page, self._markdown))
            self._markdown = text.replace("\n", "\r\n" if b"\r\n" in self._markdown else "\n").encode()

    def notebook(self) -> NotebookNode:
        """The notebook with no outputs, and with the cells folded in JupyterLab that the site folds."""
        notebook = halves.parse(self._page, self._markdown)
        for number, cell in enumerate(notebook.cells):
            cell.id = f"cell-{number}"
            for flag in (flag for tag in cell.metadata.get("tags", []) for flag in _FOLDED.get(tag, ())):
                cell.metadata.setdefault("jupyter", NotebookNode())[flag] = True
        return notebook

    def store_markdown(self) -> None:
        """Bring the Markdown half up to date."""
        atomic.write(self._page, self._markdown, over=self._found[self._page])

    def store(self, executed: NotebookNode) -> None:
        """Bring both halves up to date with a run of the notebook. A half with no change is not written."""
        new = copy.deepcopy(executed)
        if halves.checksums(self.notebook()) != halves.checksums(new):
            raise atomic.saved_meanwhile(self._edited_half())
        self._keep_views(new)
        if any("jupyter" in cell.metadata for cell in new.cells):
            self._markdown = halves.without_folds(self._markdown)
        new.metadata = self._metadata(self.notebook())
        self._keep_images(new)
        self.store_markdown()
        text = nbformat.writes(new) + "\n"
        if halves.parse(self._twin, text.encode()) != self._stored:
            atomic.write(self._twin, text.encode(), over=self._found[self._twin])

    def _edited_half(self) -> Path:
        cells = {half: halves.checksums(notebook) for half, notebook in self._parsed.items()}
        if not cells:
            raise InputError(f"there is no notebook {self._page}")
        if len(set(map(tuple, cells.values()))) == 1:
            return next(iter(cells))
        synced = self._synced["cells"].split() if "cells" in self._synced else None
        if half := ancestry.edited_half(cells, synced):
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
        synced = {"cells": " ".join(halves.checksums(current)), "front_matter": halves.checksum(front)}
        edited = self._synced.get("front_matter", synced["front_matter"]) != synced["front_matter"]
        merged = {**own, **front} if edited else {**front, **own}
        merged |= {key: front[key] for key in front.keys() & {"jupytext"}}
        merged.pop("language_info", None)
        return nbformat.from_dict(merged | {_SYNCED: synced})

    def _keep_views(self, new: NotebookNode) -> None:
        """Keep how the reader folded or scrolled each cell that has not changed."""
        old = list(zip(halves.checksums(self._stored), halves.filled(self._stored), strict=True))
        for checksum, cell in zip(halves.checksums(new), halves.filled(new), strict=True):
            if match := next((entry for entry in old if entry[0] == checksum), None):
                old.remove(match)
                folded = {**match[1].metadata.get("jupyter", {}), **cell.metadata.get("jupyter", {})}
                cell.metadata = {**match[1].metadata, **cell.metadata} | (
                    {"jupyter": folded} if folded else {}
                )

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


def missing_pages(book: Path) -> list[Path]:
    """The Markdown halves that are missing beside an .ipynb that says that it has one."""
    twins = sorted([*book.glob("*.ipynb"), *book.glob("checks/*.ipynb")])
    return [page for twin in twins if not (page := twin.with_suffix(".md")).exists() and _is_paired(twin)]


def _is_paired(twin: Path) -> bool:
    try:
        metadata = halves.parse(twin, twin.read_bytes()).metadata
    except (InputError, OSError):
        return False
    return _SYNCED in metadata or "md" in metadata.get("jupytext", {}).get("formats", "")
