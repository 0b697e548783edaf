"""Say on a page when it rests on data that a reader has edited, or on a chapter older than the claims.

`python -m lakevic.site.edits` records the data as they stand as the book's own transcription.
"""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from nbformat import NotebookNode

from lakevic import papers
from lakevic.ledger.claims import read_claims
from lakevic.ledger.result import Result
from lakevic.site import notebooks, published, sources

RECORD = Path(__file__).with_name("transcribed.json")
_READERS = {"data/lake_victoria.geojson": "read_map"}
_EDITED = (
    "This page was built from edited data: {}. What it gives as printed may not be what the paper prints, so "
    "its verdicts say nothing about the paper, and its prose may not fit its numbers."
)
_OLDER = (
    "The verdicts on {} come from a chapter of an earlier release, kept because it was edited. They lack "
    "later corrections, and later claims are not judged."
)


def fingerprints(root: Path) -> dict[str, str]:
    """A checksum of each transcribed file that is the same however an editor ends its lines."""
    texts = {
        name: (root / name).read_bytes().removeprefix(b"\xef\xbb\xbf")
        for name in published.data_files(root)
        if name not in published.IF_SUPPLIED
    }
    return {
        name: hashlib.sha256(b"\n".join(text.strip().splitlines())).hexdigest()
        for name, text in texts.items()
    }


def edited_data(root: Path) -> list[str]:
    """The data files that differ from the book's own. A reader's own paper has none to differ from."""
    recorded = json.loads(RECORD.read_text(encoding="utf-8"))
    return [name for name, found in fingerprints(root).items() if recorded.get(name, found) != found]


def edited_pages(root: Path) -> set[str]:
    """The pages that the reader has written or edited, by name."""
    return {
        Path(name).with_suffix("").as_posix() for name in sources.edited(root) if name.startswith("book/")
    }


def lessons_on_edited_data(root: Path, pages: Mapping[str, Path]) -> list[Path]:
    """The book's own notebooks that judge nothing and read edited data, which may not suit their examples."""
    if not (data := edited_data(root)):
        return []
    own = edited_pages(root)
    lessons = (page for name, page in pages.items() if name not in own and "/checks/" not in name)
    return [page for page in lessons if _read_by(notebooks.read(page), data)]


def _read_by(notebook: NotebookNode, files: list[str]) -> list[str]:
    """The files whose reader, folder or own name stands in a notebook's code."""
    code = notebooks.code(notebook)
    return [file for file in files if _READERS.get(file, Path(Path(file).parts[1]).stem) in code]


class Notices:
    """The notice for the top of each page of one build, in Markdown; empty where none is needed."""

    def __init__(self, root: Path, results: Sequence[Result]) -> None:
        self._edited = edited_data(root)
        self._older = [
            key for key in dict.fromkeys(result.paper for result in results) if _is_older(key, results)
        ]

    def for_notebook(self, name: str, notebook: NotebookNode) -> str:
        """A notebook depends on the files that it reads."""
        return _notice(
            _read_by(notebook, self._edited), [key for key in self._older if key == Path(name).name]
        )

    def for_summary(self) -> str:
        """A page that draws on the ledger depends on every paper's files."""
        keys = papers.keys()
        return _notice([file for file in self._edited if Path(file).parent.name in keys], self._older)


def under_title(text: str, notice: str) -> str:
    """Markdown with a notice after its title."""
    return (
        re.sub(r"^# .*", lambda title: f"{title[0]}\n\n{notice}", text, count=1, flags=re.MULTILINE)
        if notice
        else text
    )


def _is_older(key: str, results: Sequence[Result]) -> bool:
    newest = max(claim.edition for claim in read_claims(papers.load(key)).values())
    ours = [result for result in results if result.paper == key]
    has_checks = Path("book", "checks", f"{key}.md").exists()
    return ours[0].edition < newest or (has_checks and ours[0].page == key)


def _notice(edited: list[str], older: list[str]) -> str:
    texts = [
        text.format(", ".join(f"`{name}`" for name in names))
        for text, names in ((_EDITED, edited), (_OLDER, older))
        if names
    ]
    return "".join(f"```{{warning}}\n{text}\n```\n" for text in texts)


if __name__ == "__main__":
    RECORD.write_text(json.dumps(fingerprints(Path()), indent=1) + "\n", encoding="utf-8", newline="\n")
