"""Users' names and years, as they appear in a one-line message."""

import re
import unicodedata
from collections.abc import Callable, Iterable

_LISTED = 12
_JOINERS = "\u200c\u200d"


def one_line(cell: object) -> str:
    """A cell as text, with single spaces and nothing that a terminal would act on."""
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    if not text.isprintable():
        text = re.sub(r"\x1b\[[\d;]*m", "", text)
        text = "".join(c for c in text if c.isprintable() or c.isspace() or c in _JOINERS)
    return unicodedata.normalize("NFC", " ".join(text.split()))


def quoted(cell: object, longest: int = 60) -> str:
    """A cell in quotation marks, cut short if it is long."""
    text = one_line(cell)
    return f"'{text}'" if len(text) <= longest else f"'{text[:longest]}...'"


def listed(names: Iterable[object], show: Callable[[object], str] = quoted) -> str:
    """The first dozen names, quoted unless `show` says otherwise."""
    items = [show(name) for name in names]
    more = f" and {len(items) - _LISTED} more" if len(items) > _LISTED else ""
    return ", ".join(items[:_LISTED]) + more


def listed_years(years: Iterable[int]) -> str:
    """The first dozen years, in order."""
    return listed(sorted(years), str)
