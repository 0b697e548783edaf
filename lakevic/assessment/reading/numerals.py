"""Cells to numbers and years, whatever the decimal and thousands marks."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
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
# Brackets and letters are marks only after a digit, and k, m or t would be a scale or a unit.
_FOOTNOTE = re.compile(
    rf"^[*†‡]+(?=\d)|(?:\s?[{MARKS}](?:[,˒]?[{MARKS}]){{0,5}}\)?|\s?\[\w{{1,2}}\]"
    r"|(?<=\d)(?:\s?(?:\((?:\d\d?|[a-zA-Z*])\)|[a-fprEFP][)/]?|#|\^[a-z])|\s\d[)/]))$"
)
_EXPONENT = r"(?:[eE][+-]?\d{1,3})?"
_FORMS = {
    # The third alternative is the Indian grouping, 12,34,567.
    ".": re.compile(
        r"[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[, ']\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?|\.\d+)" + _EXPONENT,
        re.ASCII,
    ),
    ",": re.compile(r"[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,\d+)?|,\d+)" + _EXPONENT, re.ASCII),
}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_UNIT = re.compile(r"(?<=\d) ?(%|[a-zA-Z][a-zA-Z/ ]{0,20})$")

_DAY_OR_MONTH = r"(?:\d{1,2}|[^\W\d]{3,9}\.?)"
_TIME = r"(?:[ T]\d\d?:\d\d.*)?"
_YEAR_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        r"(\d{1,4})(?:[.,]0+)?",
        r"([12][., ']\d{3})(?:[.,]0+)?",
        r"(?:fy ?|[xy])?(\d{4})(?:[a-z]| est\.?| prov\.?| ?\([^\d)]*\))?",
        rf"(\d{{4}})([-/.])\d\d?\2\d\d?{_TIME}",
        r"(\d{4})-(?:0\d|1[0-2])",
        rf"(?:{_DAY_OR_MONTH}[-/. ])?{_DAY_OR_MONTH}(?:[-/ ]|, |(?<=\.\d\d)\.|(?<=\.\d)\.)(\d{{4}}){_TIME}",
    )
]
_SEASON = re.compile(r"(?:fy ?)?(\d{4}) ?[-–/_] ?(\d{1,4})", re.IGNORECASE)


def _tidy(text: str) -> str:
    text = _FOOTNOTE.sub("", text)
    # Normalising would make a digit of any superscript that is left, or of a fraction such as ½.
    if not text.isascii() and "No" not in map(unicodedata.category, text):
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    return text.strip("' ")


def is_missing(cell: Cell) -> bool:
    """Whether a cell is blank, or holds one of the usual marks for no observation."""
    return isinstance(cell, str) and _MISSING.fullmatch(_tidy(cell)) is not None


@lru_cache(maxsize=1 << 16)
def _readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that can read it."""
    text = _tidy(text)
    return {
        mark: float(text.translate(_TO_PYTHON[mark])) for mark, form in _FORMS.items() if form.fullmatch(text)
    }


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return isinstance(cell, float) or bool(_readings(cell))


def whole_number(cell: Cell) -> int | None:
    """The value of a cell such as 7 or 7.0."""
    values = {cell} if isinstance(cell, float) else set(_readings(cell).values())
    return int(min(values)) if len(values) == 1 and min(values).is_integer() else None


def is_season(cell: Cell) -> bool:
    """Whether a cell names two years, as 1985/86 does."""
    season = _SEASON.fullmatch(_tidy(str(cell)))
    return season is not None and str(int(season[1]) + 1).endswith(season[2])


@lru_cache(maxsize=1 << 12)
def year_of(cell: Cell) -> int | None:
    """The year that a cell names: itself, the first year of a season, or the year of a date."""
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and 0 <= cell <= 9999 else None
    text = _tidy(cell)
    if is_season(text):
        return int(re.findall(r"\d{4}", text)[0])
    # 1.000 is both a year with a thousands mark and a 1 with decimals; 2.000 is surely the year.
    forms = _YEAR_FORMS[1:] if re.fullmatch(r"2[.,]000", text) else _YEAR_FORMS
    for form in forms:
        if match := form.fullmatch(text):
            return int(re.sub(r"\D", "", match[1]))
    scientific = re.fullmatch(r"\d[.,]\d+e\+?0*3", text, re.IGNORECASE)
    return whole_number(float(text.replace(",", "."))) if scientific else None


def is_calendar_year(cell: Cell) -> bool:
    """Whether a cell would pass for a year even with no header to say so."""
    return 1500 <= (year_of(cell) or 0) <= 2200


def without_unit(cells: Sequence[Cell]) -> tuple[Sequence[Cell], str]:
    """Take a unit off a column, as in "1083 t", if every value has the same one."""
    units = set()
    for cell in cells:
        if not is_missing(cell):
            match = _UNIT.search(cell) if isinstance(cell, str) else None
            units.add(match[1] if match else "")
            if "" in units or len(units) > 1:
                return cells, ""
    unit = units.pop() if units else ""
    return [cell if is_missing(cell) else str(cell).removesuffix(unit).strip() for cell in cells], unit


def _marks_shown(cells: Iterable[Cell]) -> Counter[str]:
    """How many cells only a decimal point can read, and how many only a decimal comma."""
    readings = (_readings(cell) for cell in cells if isinstance(cell, str))
    return Counter(next(iter(reading)) for reading in readings if len(reading) == 1)


def _ambiguous(cells: Iterable[Cell]) -> list[str]:
    return [cell for cell in cells if isinstance(cell, str) and len(set(_readings(cell).values())) > 1]


def _mark_by_size(cells: Sequence[Cell], ambiguous: Sequence[str]) -> str | None:
    """Beside 850 and 920, 1,083 is a thousand and more: the decimal mark is the other one."""
    hundreds = sum(100 <= (whole_number(cell) or 0) <= 999 for cell in cells)
    smallest = min(ambiguous, key=lambda cell: max(_readings(cell).values()))
    readings = _readings(smallest)
    return max(readings, key=readings.__getitem__) if hundreds > 1 and min(readings.values()) < 3 else None


def decimal_mark(
    name: str, cells: Sequence[Cell], others: Iterable[Cell], separator: str | None
) -> tuple[str, list[str]]:
    """Settle a column's decimal mark from its own cells, the table's `others` and the separator.

    A warning comes with a mark that is only likely.

    Raises
    ------
    InputError
        If the column holds a number such as 1,234 and nothing settles it, or the signs conflict.
    """
    if shown := _marks_shown(cells):
        return shown.most_common(1)[0][0], []
    ambiguous = _ambiguous(cells)
    if not ambiguous:
        return ".", []
    marks = set(_marks_shown(others))
    # Between commas, a decimal comma is rare, and a thousands point without one is rarer still.
    if not marks and separator == "," and "." in ambiguous[0]:
        marks.add(".")
    if by_size := _mark_by_size(cells, ambiguous):
        marks.add(by_size)
    if len(marks) == 1:
        return marks.pop(), []
    low, high = sorted(_readings(ambiguous[0]).values())
    example = f"{quoted(ambiguous[0])} in column {quoted(name)}"
    if not marks and separator == ",":
        return ".", [
            f"{example} is read as {_readings(ambiguous[0])['.']:g}; --decimal comma overrules that."
        ]
    raise InputError(
        f"{example} could be {low:g} or {high:g}: "
        "give the decimal mark with --decimal point or --decimal comma"
    )


def rough_values(cells: Sequence[Cell]) -> Floats:
    """A column's numbers under its likeliest decimal mark, with NaN for anything else."""
    cells = without_unit(cells)[0]
    try:
        mark = decimal_mark("", cells, (), ",")[0]
    except InputError:
        mark = ","
    values = np.array([c if isinstance(c, float) else _readings(c).get(mark, np.nan) for c in cells], float)
    return np.where(np.isfinite(values), values, np.nan)


@dataclass(frozen=True)
class Numbers:
    """A column that is to be read as numbers."""

    name: str
    cells: Sequence[Cell]
    decimal: str

    def value(self, row: int, year: int) -> float:
        """The number in a row, or NaN if it is marked as missing."""
        cell = self.cells[row]
        value = cell if isinstance(cell, float) else _readings(cell).get(self.decimal, math.nan)
        if math.isfinite(value) or is_missing(cell):
            return value
        if str(cell).startswith("="):
            fault = "a formula with no stored result; open the file in a spreadsheet and save it again"
        elif math.isnan(value) and is_number(cell):
            fault = f"not a number with the decimal mark {self.decimal!r} (see --decimal)"
        elif re.search(f"[{MARKS}]", str(cell)):
            fault = "not a number: take out the footnote mark"
        else:
            fault = "not a number"
        raise InputError(f"column {quoted(self.name)} has {quoted(cell)} in {year}, which is {fault}")
