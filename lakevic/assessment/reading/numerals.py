"""Cells to numbers, whatever the decimal and thousands marks."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from lakevic.assessment.series import Floats
from lakevic.assessment.wording import quoted
from lakevic.errors import InputError

Cell = str | float
"""Text, or a number that a workbook or a DataFrame already holds as one. A blank is ""."""

_MISSING = re.compile(
    r"[-–—._?]*|#?n[./ ]?[ad]\.?|nan|nat|<na>|null|none|missing|no data|s/o|hakuna|#div/0!", re.IGNORECASE
)
MARKS = "*∗†‡§¶¹²³⁰⁴-⁹⁽⁾ⁱⁿ₀-₉ʰ-ʸˡ-ˣᴬ-ᵛᶜᶠᶻ①-⑳"
"""Footnote marks, as the inside of a class of characters."""
# *12, 12¹,², 12[a], 12 (1), 12p, 12^a or 12 1/. Brackets and letters are marks only after a digit, and k, m
# or t would be a scale or a unit.
_FOOTNOTE = re.compile(
    rf"^[*†‡]+(?=\d)|(?:\s?[{MARKS}](?:[,˒]?[{MARKS}]){{0,5}}\)?|\s?\[\w{{1,2}}\]"
    r"|(?<=\d)(?:\s?(?:\((?:\d\d?|[a-zA-Z*])\)|[a-fprEFP][)/]?|#|\^[a-z])|\s\d[)/]))$"
)
# Thousands may be grouped as in India, 12,34,567. Ê and ÿ are the no-break spaces of the old Mac and of DOS.
_FORMS = {
    ".": r"[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[, 'Êÿ]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?|\.\d+)"
    r"(?:[eE][+-]?\d{1,3})?",
    ",": r"[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[. 'Êÿ]\d{3})+)(?:,\d+)?|,\d+)(?:[eE][+-]?\d{1,3})?",
}
_UNIT = re.compile(r"(?<=\d) ?(%|[a-zA-Z][a-zA-Z/ ]{0,20})$")


def tidy(text: str) -> str:
    """A cell's text without its footnote mark, or the wrapping that keeps it as text in a spreadsheet."""
    text = _FOOTNOTE.sub("", text)
    # Normalising would make a digit of any superscript that is left, or of a fraction such as ½.
    if not text.isascii() and "No" not in map(unicodedata.category, text):
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")
    return re.sub(r'^="(.*)"$', r"\1", text).strip("' ")


def mark_of(cell: Cell) -> str:
    """The footnote mark that `tidy` takes off a cell, or ""."""
    return "".join(_FOOTNOTE.findall(str(cell)))


@lru_cache(maxsize=1 << 16)
def is_missing(cell: Cell) -> bool:
    """Whether a cell is blank, or holds one of the usual marks for no observation."""
    return isinstance(cell, str) and _MISSING.fullmatch(tidy(cell)) is not None


@lru_cache(maxsize=1 << 16)
def _readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that can read it."""
    text, readings = tidy(text), {}
    for mark, form in _FORMS.items():
        if re.fullmatch(form, text, re.ASCII):
            readings[mark] = float(re.sub(rf"[^{mark}\deE+-]", "", text).replace(",", "."))
    return readings


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return isinstance(cell, float) or bool(_readings(cell))


def is_value(cell: Cell) -> bool:
    """Whether a cell is a number, or a formula that was never calculated."""
    return is_number(cell) or str(cell).startswith("=")


def whole_number(cell: Cell) -> int | None:
    """The value of a cell such as 7 or 7.0."""
    values = {cell} if isinstance(cell, float) else set(_readings(cell).values())
    return int(min(values)) if len(values) == 1 and min(values).is_integer() else None


def without_unit(cells: list[Cell]) -> tuple[list[Cell], str]:
    """Take a unit off a column, as in "1083 t", if every value has the same one."""
    given = [str(cell) for cell in cells if not is_missing(cell)]
    match = _UNIT.search(given[0]) if given else None
    if match is None or not all(cell.endswith(match[1]) for cell in given):
        return cells, ""
    return [cell if is_missing(cell) else str(cell).removesuffix(match[1]) for cell in cells], match[1]


def _marks_shown(cells: Iterable[Cell]) -> Counter[str]:
    """How many cells only a decimal point can read, and how many only a decimal comma."""
    readings = (_readings(cell) for cell in cells if isinstance(cell, str))
    return Counter(next(iter(reading)) for reading in readings if len(reading) == 1)


def decimal_mark(
    name: str, cells: Sequence[Cell], others: Iterable[Cell], separator: str | None
) -> tuple[str, list[str]]:
    """Settle a column's decimal mark.

    Parameters
    ----------
    name, cells
        The column. Any cell that only one mark can read settles it.
    others
        The table's other numbers, which settle it next.
    separator
        What stood between the cells, if they were cut from text.

    Returns
    -------
    The mark, and a warning if it is only likely.

    Raises
    ------
    InputError
        If the column holds a number such as 1,234 and nothing settles it, or the signs conflict.
    """
    shown = _marks_shown(cells)
    ambiguous = [cell for cell in cells if isinstance(cell, str) and len(set(_readings(cell).values())) > 1]
    if shown or not ambiguous:
        return max(".,", key=shown.__getitem__), []
    marks = set(_marks_shown(others))
    # Between commas, a decimal comma is rare, and a thousands point without one is rarer still.
    if not marks and separator == "," and "." in ambiguous[0]:
        marks.add(".")
    # Beside 850 and 920, 1,083 is a thousand and more.
    example = min(ambiguous, key=lambda cell: min(_readings(cell).values()))
    low, high = sorted(_readings(example).values())
    if low < 3 and sum(100 <= (whole_number(cell) or 0) <= 999 for cell in cells) > 1:
        marks.add("," if "." in example else ".")
    if len(marks) == 1:
        return marks.pop(), []
    where = f"{quoted(example)} in column {quoted(name)}"
    if not marks and separator == ",":
        return ".", [f"{where} is read as {high:g}; --decimal comma overrules that."]
    raise InputError(
        f"{where} could be {low:g} or {high:g}: give the decimal mark with --decimal point or --decimal comma"
    )


def rough_values(cells: Sequence[Cell]) -> Floats:
    """A column's numbers, with NaN for anything else, under the decimal mark that reads more of them."""
    mark = max(".,", key=_marks_shown(cells).__getitem__)
    return np.array([value_of(cell, mark) for cell in cells])


def value_of(cell: Cell, decimal: str) -> float:
    """The number in a cell under a decimal mark, or NaN if it holds none."""
    value = cell if isinstance(cell, float) else _readings(cell).get(decimal, math.nan)
    return value if math.isfinite(value) else math.nan


def fault_of(cell: Cell) -> str:
    """Why a cell gave no number, and the cure."""
    if str(cell).startswith("="):
        return "a formula with no stored result; open the file in a spreadsheet and save it again"
    if is_number(cell):
        return "not a finite number under the column's decimal mark (see --decimal)"
    return "not a number" + ": take out the footnote mark" * bool(re.search(f"[{MARKS}]", str(cell)))
