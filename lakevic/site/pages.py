"""Fill in the pages that are not notebooks. Each is a Jinja template, so none holds a typed result."""

import functools
import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2

from lakevic import models, papers
from lakevic.datafiles import read_text
from lakevic.errors import BuildError
from lakevic.ledger.result import Result
from lakevic.ledger.row import VERDICTS
from lakevic.site import addresses, citations, provenance, sources, summaries
from lakevic.typeset import place_label, symbol_tex


def raw_html(markup: str) -> str:
    """HTML as a block of MyST."""
    return f"````{{raw}} html\n{markup}\n````\n"


class Filler:
    """Gives a page's text with this build's values. `titles` maps each paper's key to its chapter's title."""

    def __init__(
        self,
        root: Path,
        results: Sequence[Result],
        titles: Mapping[str, str],
        data: Sequence[str],
        *,
        pdf: bool,
    ) -> None:
        by_claim = {(result.paper, result.id): result for result in results}
        paper_names = citations.paper_names(root)

        def claim(key: str, name: str) -> Result:
            if (key, name) not in by_claim:
                raise jinja2.TemplateError(f"{key} has no claim {name!r}")
            return by_claim[key, name]

        def entries(key: str, name: str) -> dict[str, Any]:
            path = root / "data" / key / name
            return tomllib.loads(read_text(path)) if path.exists() else {}

        self._environment = jinja2.Environment(
            undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True
        )
        self._environment.filters |= {"place": place_label, "symbol": symbol_tex, "html": raw_html}
        self._environment.globals |= {
            "results": results,
            "titles": titles,
            "verdicts": VERDICTS,
            "models": models.__all__,
            "pdf": pdf,
            "claim": claim,
            "paper": functools.cache(papers.load),
            "entries": functools.cache(entries),
            "data_files": lambda folder="": [
                name for name in data if Path(name).is_relative_to(f"data/{folder}")
            ],
            "checksum": lambda name: sources.checksum(root / name),
            "summaries": summaries,
            "provenance": provenance,
            "citations": citations,
            "addresses": addresses,
            "cited": lambda key: paper_names.get(key, key),
            "edited": sources.edited(root),
        }

    def __call__(self, page: Path) -> str:
        try:
            return self._environment.from_string(page.read_text(encoding="utf-8-sig")).render()
        except jinja2.TemplateError as error:
            raise BuildError(f"{page.name}: {error}") from None

    def uses_data(self, page: Path) -> bool:
        """Whether a page shows anything of the papers' data."""
        return bool(
            re.search(r"{[{%][^}]*\b(results|claim|paper|entries)\b", page.read_text(encoding="utf-8-sig"))
        )
