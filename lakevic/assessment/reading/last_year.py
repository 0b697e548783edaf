"""Notes on the last year, which may say that it is only part of one. Only a harmless note passes."""

import re
from collections import Counter
from typing import NamedTuple

from lakevic.assessment.options import Choices
from lakevic.assessment.reading.cells import Row
from lakevic.assessment.reading.columns import Layout
from lakevic.assessment.reading.notes import Note, marks_in, name_marks, notes_in
from lakevic.assessment.reading.numerals import is_missing, is_number, is_value, mark_of, value_of
from lakevic.assessment.reading.table import Table
from lakevic.assessment.reading.years import dated, year_of
from lakevic.assessment.series import Series
from lakevic.assessment.wording import one_line, quoted
from lakevic.errors import InputError

_LATEST = re.compile(r"(?i)\b(?:last|latest|final|current|recent)(?: \w+)? year")
_QUOTED = 200  # Characters: enough for the user to judge a note by.


class Margins(NamedTuple):
    """The text around a table."""

    notes: list[Note]
    """All of it."""
    loose: list[Note]
    """The footers that are not harmless, and that no mark ties to a row or a column."""


def find_margins(table: Table, layout: Layout) -> Margins:
    """The sentences of the lines that are not data."""
    titles, footers = _titles_and_footers(table, layout)
    loose = [note for note in notes_in(footers) if not note.is_credit and not note.is_harmless()]
    if any(note.mark for note in loose):
        names = [column.header for column in layout.columns if any(column.cells)]
        borne = set().union(*map(_marks, layout.rows), *map(name_marks, names))
        loose = [note for note in loose if note.mark not in borne]
    return Margins(notes_in(titles + footers), loose)


def _titles_and_footers(table: Table, layout: Layout) -> tuple[list[str], list[str]]:
    """A line is a footer if it is below the first row, or opens with "Note". A total's label is a title."""
    skipped, first = {table.header_number, *(row.number for row in layout.rows)}, layout.rows[0].number
    above = {row.text.casefold() for row in table.lines if row.number < first}
    titles: list[str] = []
    footers: list[str] = []
    for row in table.lines:
        is_repeated = row.number > first and row.text.casefold() in above
        if row.number in skipped or is_repeated:
            continue
        if any(is_value(row.at(column.place)) for column in layout.measured):
            titles.append(one_line(" ".join(str(cell) for cell in row.cells if not is_value(cell))))
        elif row.number > first or re.match(r"(?i)\W*(?:notes?|nb)\b", row.text):
            footers.append(row.text)
        else:
            titles.append(row.text)
    if table.is_turned:  # Then such a line looks like the name of an empty column.
        last = max(column.place for column in layout.columns if any(column.cells))
        titles += [column.header for column in layout.columns[:last] if not any(column.cells)]
        footers += [column.header for column in layout.columns[last + 1 :]]
    return titles, footers


def check(layout: Layout, rows: list[Row], margins: Margins, series: Series, choices: Choices) -> None:
    """Refuse a note on the last year of a stock's `series`, unless it is harmless or --to names the year."""
    last = int(series.years[-1])
    if choices.to_year == last:
        return
    doubts = _in_its_rows(last, rows, layout, margins) + _in_the_margins(last, layout, margins, choices)
    if doubts:
        earlier = (year for year in series.years[-2:-6:-1] if not _in_its_rows(year, rows, layout, margins))
        raise InputError(
            f"the last year, {last}, {doubts[0]}. Add --to {last} if its figures are for the whole year. "
            f"Add --to {next(earlier, last - 1)} if they are not."
        )


def _in_its_rows(year: int, rows: list[Row], layout: Layout, margins: Margins) -> list[str]:
    """The doubts that a year's own rows raise, by a footnote mark or by a cell that stands out."""
    own = [row for row in rows if year_of(row.at(layout.year.place)) == year]
    others = [row for row in rows if row not in own]
    names = {column.place: f" under {quoted(column)}" for column in layout.columns}
    doubts = []
    for row in own:
        for mark in sorted(_marks(row)):
            notes = [note for note in _footnotes(mark, margins.notes) if not note.is_harmless()]
            doubts += [f"has the note {quoted(note.whole, _QUOTED)}" for note in notes]
        # A second row for the year, with no numbers, is a footnote.
        is_data = len(own) == 1 or any(is_number(row.at(column.place)) for column in layout.measured)
        read = {column.place for column in layout.used if is_data or column not in layout.measured}
        for place, cell in enumerate(map(one_line, row.cells)):
            if place not in read and _stands_out(cell, [one_line(other.at(place)) for other in others]):
                doubts.append(f"has {quoted(cell)}{names.get(place, '')}")
    return doubts


def _in_the_margins(last: int, layout: Layout, margins: Margins, choices: Choices) -> list[str]:
    """The doubts from text that names the last year, and from any loose note that is not tied to others."""
    is_season = dated(layout.year.cells[-1])[1] == "season"
    ends = {last, last + 1} if is_season else {last}
    notes = []
    for note in margins.notes:
        if (note.years() & ends or _LATEST.search(note.text)) and not note.is_harmless(is_title=True):
            notes.append(note)
    # With --to, the user has judged the loose notes for the whole table, though this stock ends sooner.
    if choices.to_year not in layout.years:
        notes += [note for note in margins.loose if not note.is_only_about(layout.years - ends)]
    return [f"may fall under the note {quoted(note.whole, _QUOTED)}" for note in notes]


def _footnotes(mark: str, notes: list[Note]) -> list[Note]:
    """The notes that bear a mark. If none does, its footnote may have run on from another."""
    own = [note for note in notes if note.mark == mark or (not mark.isalnum() and mark in note.text)]
    return own or [note for note in notes if note.mark]


def _marks(row: Row) -> set[str]:
    return marks_in(" ".join(map(mark_of, row.cells)))


def _stands_out(cell: str, others: list[str]) -> bool:
    """Whether a cell is a note that most other rows lack, or departs from their number, as 6 from 12."""
    usual = next((text for text, count in Counter(others).items() if 2 * count > len(others)), "")
    if is_missing(cell) or cell == usual:
        return False
    if is_number(cell):
        return not any(others) or (is_number(usual) and value_of(cell, ".") != value_of(usual, "."))
    # Where each row has its own number, as in "Yearbook 2021", the number is no news.
    alike = [other for other in others if re.sub(r"[\d.,]", "", other) == re.sub(r"[\d.,]", "", cell)]
    is_new = bool(usual) or 2 * len(alike) <= len(others)
    return is_new and not all(note.is_harmless() for note in notes_in([cell.removeprefix("#")]))
