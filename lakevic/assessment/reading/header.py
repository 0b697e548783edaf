"""A column's name is all of its header: labels over it, its own cell, lines under that, and its footnote."""

import re
from collections.abc import Iterable
from itertools import pairwise, zip_longest

from lakevic.assessment.reading import vocabulary as v
from lakevic.assessment.reading.cells import Row
from lakevic.assessment.reading.names import mass_of, parse
from lakevic.assessment.reading.notes import name_marks, notes_in
from lakevic.assessment.reading.numerals import Cell, is_missing, is_number
from lakevic.assessment.reading.years import is_calendar_year
from lakevic.assessment.wording import one_line

_CAPTION = re.compile(r"(?i)^table ?\d|\d{4} ?[-–] ?\d{4}$")


def whole_names(header: list[str], above: list[Row], below: list[Row]) -> list[str]:
    """Join a header to the labels in the lines `above`, which end with its own, and to the text `below`."""
    heads = [parse(name).head() for name in header]
    year = heads.index("year") if "year" in heads else 0
    for row in below:
        numbers = [cell for cell in row.cells if is_number(cell) or is_calendar_year(cell)]
        # 1000 is a unit, unless it is the year.
        if row.at(year) in numbers or not all(mass_of(one_line(number)) for number in numbers):
            break
        header = _with_second_line(header, row)
    for under, line in pairwise(reversed(above)):
        if not _holds_labels(line, under, year):
            break
        header = _with_labels(header, line, year)
    return header


def _holds_labels(line: Row, under: Row, year: int) -> bool:
    """Whether a line holds labels, and is no title. Above "Year,Catch,CPUE,Biomass", these all do.

    ,Perch,,Tilapia        It has several, and nothing over the year.
    Perch,,,Tilapia        It tells the columns apart.
    ,Tilapia,,             It speaks of them all.
    (Kshs 000),,,          So does a unit that is no weight.
    """
    corner = one_line(line.at(year))
    places = [place for place, cell in enumerate(line.cells) if cell != ""]
    if len(places) > 1 and (not corner or _names_rows(corner)):
        return True
    # It tells the columns apart, unless it is a sentence that was cut at its commas, which leaves no gaps.
    if places[-1] > year + 1:
        has_gaps = len(places) < places[-1] + 1
        return has_gaps or not line.is_prose
    # It speaks of them all. A title does so too, but starts over the year, or stands apart, or is a caption.
    is_unit = corner.startswith("(") and not parse(corner).words & v.WEIGHTS
    return (not corner or is_unit) and line.number + 1 == under.number and not _CAPTION.search(line.text)


def _names_rows(name: str) -> bool:
    return parse(name).role() in ("year", "stock")


def _with_labels(header: list[str], line: Row, year: int) -> list[str]:
    """Join each name to its label, as in "CPUE (Nile perch)". A label holds up to the next, or the year."""
    joined, label = [], ""
    for place, (name, cell) in enumerate(zip_longest(header, line.cells, fillvalue="")):
        if cell != "" or not name or place == year:
            label = _unbracketed(cell)
        if name and label and place != year and not _names_rows(name) and not _names_rows(label):
            joined.append(f"{name} ({label})")
        else:
            joined.append(name or label)
    return joined


def _with_second_line(header: list[str], row: Row) -> list[str]:
    """Join each name to its unit or its rest. A merged name stands over the blanks to its right too."""
    joined, above = [], ""
    for name, cell in zip_longest(header, row.cells, fillvalue=""):
        above, below = name or above, _unbracketed(cell)
        if is_missing(below) or below == name:
            joined.append(name)
        else:
            joined.append(f"{above} ({below})" if above else one_line(cell))
    return joined


def _unbracketed(cell: Cell) -> str:
    return re.sub(r"^[(\[]([^()]*)[)\]]$", r"\1", one_line(cell).strip(":="))


def with_footnotes(header: list[str], lines: Iterable[Row]) -> list[str]:
    """Join each name that has a footnote mark to the footnote, unless that only says "provisional"."""
    marks = list(map(name_marks, header))
    if not any(marks):
        return header
    joined = header.copy()
    # Where the years run across the page, a footnote is among the names.
    for note in notes_in([*header, *(line.text for line in lines)]):
        says_more = parse(note.text).words - v.HARMLESS - {"figures", "results"}
        for place, name in enumerate(header):
            if says_more and note.mark in marks[place] and not _names_rows(name):
                joined[place] += f" ({note.text})"
    return joined


def under_headings(rows: list[Row]) -> list[list[Cell]]:
    """The cells of a table whose years run across the page. A lone name there labels the rows below it."""
    lines, heading, has_begun = [], "", False
    for first, *rest in (row.cells for row in rows):
        if has_begun and not any(rest):
            heading = one_line(first)
        elif heading:
            first = f"{first} ({heading})"
        has_begun = has_begun or any(map(is_calendar_year, rest))
        lines.append([first, *rest])
    return lines
