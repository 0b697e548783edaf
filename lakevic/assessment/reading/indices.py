"""Which columns measure the stock. One that does not plainly do so is left out and named, with its flag."""

from dataclasses import replace

import numpy as np

from lakevic.assessment.options import Choices
from lakevic.assessment.reading import vocabulary as v
from lakevic.assessment.reading.columns import Column, Layout, flags, offers, own_words
from lakevic.assessment.reading.names import Words, parse
from lakevic.assessment.reading.numerals import rough_values
from lakevic.assessment.series import FEWEST_OBSERVATIONS
from lakevic.assessment.wording import listed

IS_THE_EFFORT = "is the effort that took this whole catch"
_MEASURES = ("cpue", "index", "trawl", "effort")


def take_plain(layout: Layout, spare: list[Column], again: set[Column]) -> None:
    """Take the `spare` columns that plainly measure this stock, unless they are the catch `again`."""
    own = own_words(layout.catches)
    if layout.stock and len(set(layout.stock.cells) - {""}) == 1:
        own |= parse(str(layout.stock.cells[0])).words & v.SPECIES
    # Among several species, "Total biomass" is that of them all, as only a total catch can be.
    is_total = any(column.name.words & v.TOTAL for column in layout.catches) and not own & v.SPECIES
    among_species = not is_total and any(column.name.words & v.SPECIES for column in spare)
    roles = {}
    for column in spare:
        role = column.name.role(own)
        if role in _MEASURES and column not in again and _is_this_stocks(column, own, among_species):
            roles[column] = role
    # Beside any column that is left out, a bare "Trawl" is as likely to be one gear's catch.
    indices = ("cpue", "index", "trawl") if len(roles) == len(spare) else ("cpue", "index")
    layout.indices = [column for column in roles if roles[column] in indices]
    efforts = [column for column in roles if roles[column] == "effort"]
    if len(efforts) == 1 and not layout.efforts:
        layout.efforts = efforts


def _is_this_stocks(column: Column, own: Words, among_species: bool) -> bool:
    """Whether an index is of the catch's species, and an effort of its place and gear too."""
    name = column.name
    if name.words & v.TOTAL and among_species and not name.words & v.SPECIES:
        return False
    if column.head != "effort":
        return not name.differs(own, v.SPECIES)
    # The whole catch over Kenya's effort is no CPUE, and neither is Kenya's catch over the total effort.
    is_too_wide = name.words & v.TOTAL and (own - name.words) & (v.PLACES | v.FLEETS)
    return not is_too_wide and not name.differs(own, v.SPECIES, v.PLACES, v.FLEETS)


def for_stock(layout: Layout, rows: list[int], choices: Choices) -> Layout:
    """The layout for one stock's `rows`, with its own warnings of what is left out.

    A CPUE and the effort would count one series twice. Unless a flag chooses, the CPUE is used if it has at
    least half as many years.
    """
    layout = replace(layout, warnings=layout.warnings.copy())
    cpues = [column for column in layout.indices if column.head == "cpue"]
    surveys = [column for column in layout.indices if column not in cpues]
    if cpues and layout.efforts and not choices.index and not choices.effort:
        if 2 * _years_covered(cpues, rows) < _years_covered(layout.efforts, rows):
            dropped, reason = cpues, "the effort has over twice as many years"
            layout.indices = surveys
        else:
            dropped, reason = layout.efforts, "the table has a CPUE"
            layout.efforts = []
        if _years_covered(dropped + surveys, rows) < FEWEST_OBSERVATIONS:  # Too few to be fitted alone.
            cure = f"{flags('--index', dropped + layout.indices + layout.efforts)} if both should be fitted"
        else:
            cure = f"{flags('--index', dropped + surveys)} if it is the better guide"
        layout.warnings.append(f"Left out {listed(dropped)}, as {reason}. Add {cure}.")
    if layout.unused:
        # --index ends the search by name, so the flags must also give what that found.
        found = [] if choices.index else layout.indices + ([] if choices.effort else layout.efforts)
        likely = [column for column in layout.unused if column.head in _MEASURES or column.name.is_count()]
        layout.warnings.append(f"Columns of numbers left out: {listed(layout.unused)}.{cures(likely, found)}")
    return layout


def _years_covered(columns: list[Column], rows: list[int]) -> int:
    values = np.array([rough_values([column.cells[row] for row in rows]) for column in columns])
    return int((values > 0).any(axis=0).sum())


def cures(unused: list[Column], found: list[Column]) -> str:
    """The flags that would fit each `unused` column beside those `found`, and when to give them."""
    efforts: list[Column] = []
    indices: list[Column] = []
    for column in sorted(unused, key=lambda column: not column.head):
        (efforts if column.name.is_count() or column.head == "effort" else indices).append(column)
    as_index = offers("--index", indices, "measures this stock's abundance", found)
    return offers("--effort", efforts, IS_THE_EFFORT) + as_index
