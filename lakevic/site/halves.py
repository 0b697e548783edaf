"""The two halves of a notebook as text, and the checksums by which their cells are compared."""

import hashlib
import json
import re
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbformat import NotebookNode, v4

from lakevic.errors import InputError

_FRONT_MATTER = re.compile(r"---\n.*?^---\n", re.DOTALL | re.MULTILINE)
_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
# What editors note in a cell unasked. It stays in the .ipynb, and is no edit.
_OF_THE_VIEW = (
    *("jupyter", "collapsed", "scrolled", "autoscroll", "execution", "ExecuteTime", "trusted"),
    *("vscode", "pycharm", "colab", "id", "outputId", "executionInfo"),
)
_DEFAULTS = {"tags": [], "editable": True, "deletable": True, "slideshow": {"slide_type": ""}}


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


def markdown(twin: Path, notebook: NotebookNode, old: str = "") -> str:
    """The Markdown half of `notebook`, under the front matter of the `old` one if there is one."""
    metadata = {"jupytext": {"formats": "md:myst,ipynb", "default_lexer": "ipython3"}, "kernelspec": _KERNEL}
    bare = v4.new_notebook(metadata=metadata)
    bare.cells = [
        NotebookNode(cell | {"metadata": NotebookNode(authored(cell))}) for cell in filled(notebook)
    ]
    text = jupytext.writes(bare, "md:myst")
    if front := _FRONT_MATTER.match(old):
        text = _FRONT_MATTER.sub(lambda _: front[0], text, count=1)
    survived = [*checksums(parse(twin.with_suffix(".md"), text.encode())), None]
    for cell, wanted, found in zip(bare.cells, checksums(bare), survived, strict=False):
        if wanted != found:
            raise InputError(
                f"{twin}: the cell that begins {cell.source[:30]!r} would not read back from Markdown: "
                "close its fences, and leave out +++ and {code-cell}"
            )
    return text


def without_folds(markdown: bytes) -> bytes:
    """A Markdown half that tells Jupytext to leave folds to the .ipynb.

    Otherwise it takes them for a difference between the halves, and JupyterLab does not open the pair.
    """
    front = _FRONT_MATTER.match(markdown.decode("utf-8-sig").replace("\r\n", "\n"))
    if not front or "cell_metadata_filter" in front[0] or "\njupytext:\n " not in front[0]:
        return markdown
    return re.sub(rb"(?m)^jupytext:(\r?\n +)", rb"\g<0>cell_metadata_filter: -jupyter\1", markdown, count=1)


def filled(notebook: NotebookNode) -> list[NotebookNode]:
    """The cells but for empty ones of Markdown, which the .md cannot hold."""
    return [cell for cell in notebook.cells if cell.cell_type != "markdown" or cell.source.strip()]


def authored(cell: NotebookNode) -> dict[str, Any]:
    """The metadata of a cell that belong in both halves."""
    return {
        key: value
        for key, value in cell.metadata.items()
        if key not in _OF_THE_VIEW and (key, value) not in _DEFAULTS.items()
    }


def checksums(notebook: NotebookNode) -> list[str]:
    """A checksum of what was written in each cell."""
    return [checksum([cell.cell_type, cell.source.strip(), authored(cell)]) for cell in filled(notebook)]


def checksum(value: Any) -> str:
    """A short checksum of a JSON value."""
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:10]
