"""Delimited text as a grid: its encoding, its separator and its quotation marks."""

import codecs
import csv
import re
from collections.abc import Iterator, Sequence

from lakevic.assessment.reading.cells import Grid, Row, filled
from lakevic.assessment.reading.numerals import Cell, is_number, year_of
from lakevic.assessment.wording import quoted
from lakevic.errors import InputError

_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed",
}
_LEGACY_ENCODINGS = ("cp1252", "mac-roman", "cp850")
_LIKELY_LETTERS = "àáâãäåæçèéêëíîïñóôõöøùúûüÉ\xa0°²–’"
_SEPARATORS = "\t;|, "
_SAMPLED_LINES = 300
_MOST_LINES = 2_000_000
_WORD = re.compile(r'"([^"]*)"|((?:^# +)?\S+(?: [(\[][^()\[\]]{0,40}[)\]])?)')


def decode(content: bytes, encoding: str | None) -> str:
    """The text of a file, in the given encoding or else the likeliest."""
    for start, kind in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"the file is {kind}: save the table as xlsx or CSV")
    encoding = encoding or _encoding(content)
    try:
        text = content.decode(encoding).replace("\ufeff", "").rstrip("\x00\x1a")
    except LookupError:
        raise InputError(f"--encoding {quoted(encoding)} is not a known encoding") from None
    except UnicodeError:
        raise InputError(f"the file is not {encoding} text: give its encoding with --encoding") from None
    if re.search("[\x00-\x08]", text) or re.match(r"\s*<(?:\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise InputError("the file is neither delimited text nor xlsx: save the table as xlsx or CSV")
    return text


def _encoding(content: bytes) -> str:
    for mark, encoding in _BOMS.items():
        if content.startswith(mark):
            return encoding
    head = content[:400]
    for zeros, others, encoding in (
        (head[1::2], head[::2], "utf-16-le"),
        (head[::2], head[1::2], "utf-16-be"),
    ):
        if zeros.count(0) > len(zeros) / 2 > others.count(0):
            return encoding
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        texts = {name: content.decode(name, "replace") for name in _LEGACY_ENCODINGS}
        usable = [name for name, text in texts.items() if "\ufffd" not in text]
        return max(usable, key=lambda name: sum(map(texts[name].count, _LIKELY_LETTERS)))
    return "utf-8"


def text_grid(text: str, separator: str | None, head: int | None = None) -> Grid:
    """Cut text into cells, at the given separator or else the one that leaves the cleanest numbers.

    With `head`, only so many lines are read.
    """
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n", head or -1)[:head]
    if len(lines) > _MOST_LINES:
        raise InputError(f"the file has more than the limit of {_MOST_LINES:,} lines")
    if declared := re.fullmatch(r'"?sep=([^"])"?[,;\s]*', lines[0], re.IGNORECASE):
        separator, lines[0] = separator or declared[1], ""
    sample = [line[:10_000] for line in lines[:_SAMPLED_LINES]]
    separator = separator or max(_SEPARATORS, key=lambda mark: _merit(sample, mark))
    rows = _spaced_rows(lines) if separator == " " else _separated_rows(lines, separator)
    return Grid(filled(rows), separator, noun="line")


def _merit(lines: Sequence[str], separator: str) -> tuple[int, bool]:
    # Line by line, so that one stray quotation mark cannot hide the rest.
    rows = [_words(line) if separator == " " else next(_reader([line], separator)) for line in lines]
    cells = [cell.strip() for row in rows if len(row) > 1 for cell in row]
    clean = sum(is_number(cell) or year_of(cell) is not None for cell in cells)
    uncut = sum(re.search(r"[;|\t]|\d[, ]\d|,$", cell) is not None and not is_number(cell) for cell in cells)
    # Tabs are spaces too, and cutting at every space would split a number such as 1 083.
    if separator == " " and sum("\t" in line for line in lines) > sum(map(bool, lines)) / 2:
        return 0, False
    return clean - uncut, any(separator in line for line in lines)


def _reader(lines: Sequence[str], separator: str) -> Iterator[list[str]]:
    return csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)


def _separated_rows(lines: Sequence[str], separator: str) -> Iterator[Row]:
    number = 1
    try:
        for cells in _reader(lines, separator):
            last = number + sum(cell.count("\n") for cell in cells)
            if last > len(lines) or (last > number and _swallows_rows(cells, separator)):
                raise InputError(f"line {number} opens a quotation mark that it does not close")
            yield Row(number, [cell.strip() for cell in cells])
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
    return [in_quotes or bare for in_quotes, bare in _WORD.findall(line)]


def _spaced_rows(lines: Sequence[str]) -> list[Row]:
    """Cut at spaces; failing that, at runs of spaces; failing that, by position, as empty cells need."""
    rows = [Row(number, list[Cell](_words(line))) for number, line in enumerate(lines, 1)]
    body = [row for row in rows if sum(map(is_number, row.cells)) > 1]
    above = [row for row in rows[: body[0].number - 1] if row.cells] if body else []
    table = [*above[-1:], *body]
    if len({len(row.cells) for row in table}) < 2:
        return rows
    block = [lines[row.number - 1] for row in table]
    if not any("  " in line.strip() for line in block):
        return rows
    gapped = [Row(number, list[Cell](re.split(r"  +", line.strip()))) for number, line in enumerate(lines, 1)]
    if len({len(gapped[row.number - 1].cells) for row in table}) == 1:
        return gapped
    inked = {place for line in block for place, letter in enumerate(line) if letter != " "}
    starts = [place for place in sorted(inked) if place - 1 not in inked]
    cuts = [slice(start, end) for start, end in zip(starts, [*starts[1:], None], strict=True)]
    return [Row(number, [line[cut].strip() for cut in cuts]) for number, line in enumerate(lines, 1)]
