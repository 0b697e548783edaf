"""Delimited text as a grid: its encoding, its separator and its quotation marks."""

import csv
import re
from collections.abc import Iterator, Sequence

import chardet

from lakevic.assessment.reading.cells import Grid, Row, filled
from lakevic.assessment.reading.numerals import is_number
from lakevic.assessment.reading.years import year_of
from lakevic.assessment.wording import quoted
from lakevic.errors import InputError

# Latin-1 stands in for DOS and the old Mac, which have bytes that the Windows encoding lacks.
_ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "latin-1"]
_WEB_PAGE = re.compile(r"(?i)\s*<(?:\?xml|!doctype|html|table)")
_NO_TABLE = (
    "the file is neither delimited text nor xlsx (it may be .xls, or have a password): "
    "save the table as xlsx or CSV"
)
_SEPARATORS = "\t;|, "
_SAMPLED_LINES = 300
_MOST_LINES = 2_000_000
_WORD = re.compile(r'"([^"]*)"|((?:^# +)?\S+(?: [(\[][^()\[\]]{0,40}[)\]])?)')


def decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    """The text of a file and its encoding, which chardet finds unless it is given."""
    # DOS marks the end of a file, and some programs pad it.
    length = len(content.rstrip(b"\x00\x1a")) or 1
    encoding = (
        encoding
        or chardet.detect(
            content, max_bytes=length, include_encodings=_ENCODINGS, prefer_superset=True, compat_names=False
        )["encoding"]
    )
    if encoding is None:
        raise InputError(_NO_TABLE)
    try:
        text = content.decode(encoding).replace("\ufeff", "").rstrip("\x00\x1a")
    except (LookupError, UnicodeError):
        raise InputError(f"the file cannot be read as {quoted(encoding)}: give its --encoding") from None
    if _WEB_PAGE.match(text) or re.search("[\x00-\x08]", text):  # Control characters mark a binary file.
        raise InputError(_NO_TABLE)
    return text, encoding


def text_grid(text: str, separator: str | None, limit: int | None = None) -> Grid:
    """Cut text into cells, at the given separator or else the one that leaves the cleanest numbers.

    With `limit`, only so many lines are read.
    """
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n", limit or -1)[:limit]
    if len(lines) > _MOST_LINES:
        raise InputError(f"the file has more than the limit of {_MOST_LINES:,} lines")
    sample = [line[:10_000] for line in lines[:_SAMPLED_LINES]]
    separator = separator or max(_SEPARATORS, key=lambda mark: _merit(sample, mark))
    return Grid(filled(_rows(lines, separator)), separator, noun="line")


def _merit(lines: Sequence[str], separator: str) -> tuple[int, bool]:
    """How many clean numbers a separator leaves, less the cells that still look like several."""
    # Line by line, so that one stray quotation mark cannot hide the rest.
    rows = [next(_cut([line], separator)) for line in lines]
    cells = [cell.strip() for row in rows if len(row) > 1 for cell in row]
    clean = sum(is_number(cell) or year_of(cell) is not None for cell in cells)
    uncut = sum(re.search(r"[;|\t]|\d[, ]\d|,$", cell) is not None and not is_number(cell) for cell in cells)
    # Tabs are spaces too, and cutting at every space would split a number such as 1 083.
    if separator == " " and sum("\t" in line for line in lines) > sum(map(bool, lines)) / 2:
        return 0, False
    return clean - uncut, any(separator in line for line in lines)


def _cut(lines: Sequence[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        return map(_words, lines)
    return csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)


def _rows(lines: Sequence[str], separator: str) -> Iterator[Row]:
    number = 1
    try:
        for cells in _cut(lines, separator):
            last = number + sum(cell.count("\n") for cell in cells)
            if last > len(lines) or (last > number and _swallows_rows(cells, separator)):
                raise InputError(f"line {number} opens a quotation mark that it does not close")
            line = lines[number - 1].rstrip(", ")
            is_prose = separator == " " or (separator == "," and line.count(",") == line.count(", "))
            yield Row(number, [cell.strip() for cell in cells], is_prose)
            number = last + 1
    except csv.Error:
        raise InputError(
            f"line {number} has a very long cell, or a quotation mark that is not closed"
        ) from None


def _swallows_rows(cells: Sequence[str], separator: str) -> bool:
    """Whether a line inside a quoted cell is a row of numbers, which the table would lose."""
    inner = (line for cell in cells for line in cell.split("\n")[1:])
    return any(sum(map(is_number, line.split(separator))) > 1 for line in inner)


def _words(line: str) -> list[str]:
    """Cut at spaces, but for those in quotation marks or before a unit in brackets."""
    # Names that stand two spaces apart may each be of several words.
    if re.fullmatch(r"(?:[^\d\s]\S*(?: \S+)*(?:  +|$)){3,}", line.strip()):
        return re.split("  +", line.strip())
    return [in_quotes or bare for in_quotes, bare in _WORD.findall(line)]
