"""Our account of each slip, read from a paper's `causes.toml`."""

import string
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from lakevic.datafiles import fault, read_entries, shipped_twin
from lakevic.ledger.row import Cause
from lakevic.papers import Paper

_KEYS = dict.fromkeys(("title", "why", "fix", "effect"), str)
_EXTRAS = dict.fromkeys(("evidence", "certainty", "weight"), str)


class _Text(string.Template):
    delimiter = "@"  # Dollar signs and braces belong to the TeX.


def read_causes(paper: Paper) -> dict[str, Cause]:
    """A paper's causes by name, ranked in the order of its file. The release's fill any gap or weight."""
    own = paper.folder / "causes.toml"
    causes: dict[str, Cause] = {}
    for path in filter(Path.exists, [own, shipped_twin(own)]):
        for name, entry in read_entries(path, _KEYS, _EXTRAS).items():
            try:
                cause = Cause(**entry, rank=len(causes) + 1)
            except ValueError as error:
                raise fault(path, name, str(error)) from None
            first = causes.get(name, cause)
            causes[name] = replace(first, weight=first.weight or cause.weight)
    return causes


def with_values(cause: Cause, values: Mapping[str, object]) -> Cause:
    """The cause with each `@name` filled in. Raises KeyError for a name that has no value."""
    texts = {key: _Text(getattr(cause, key)) for key in (*_KEYS, "evidence")}
    for text in texts.values():
        for name in set(text.get_identifiers()) - set(values):
            raise KeyError(name)
    return replace(cause, **{key: text.safe_substitute(values) for key, text in texts.items()})  # type: ignore[arg-type]
