"""One of a paper's tables as HTML, with our value under each printed number."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape

from lakevic.display import table_html
from lakevic.typeset import text_html


@dataclass
class Pair:
    """A claim's printed number, and ours."""

    id: str
    printed: str
    ours: str

    def __str__(self) -> str:
        return f"{self.printed} (ours {self.ours})"


def table(header: Sequence[str], rows: Mapping[str, Sequence[str | Pair]], caption: str) -> str:
    """The table, for a chapter. `rows` holds each row's cells by its label."""
    lines = [_row(label, cells) for label, cells in rows.items()]
    return table_html([header[0] or "Row", "Whose", *header[1:]], lines, caption, "beside")


def _row(label: str, cells: Sequence[str | Pair]) -> str:
    pairs = [cell for cell in cells if isinstance(cell, Pair)]
    span = ' rowspan="2"' * bool(pairs)
    printed = "".join(
        f"<td>{_link(cell)}</td>" if isinstance(cell, Pair) else f"<td{span}>{text_html(cell)}</td>"
        for cell in cells
    )
    first = f'<th scope="row"{span}>{text_html(label)}</th>{_whose("printed")}{printed}'
    if not pairs:
        return f"<tr>{first}</tr>"
    ours = "".join(f'<td data-ours="{escape(pair.id)}">{escape(pair.ours)}</td>' for pair in pairs)
    return f'<tr class="as-printed">{first}</tr><tr class="as-ours">{_whose("ours")}{ours}</tr>'


def _whose(word: str) -> str:
    return f'<th scope="row" class="whose">{word}</th>'


def _link(pair: Pair) -> str:
    """The site gives it an address. In a notebook it would lead nowhere."""
    return f'<a data-claim="{escape(pair.id)}">{escape(pair.printed)}</a>'
