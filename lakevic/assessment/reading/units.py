"""The unit of the catch, and columns that say that a unit changes from row to row."""

from lakevic.assessment.options import Choices
from lakevic.assessment.reading import vocabulary as v
from lakevic.assessment.reading.catch import IS_THE_CATCH
from lakevic.assessment.reading.columns import Column, Layout, offers
from lakevic.assessment.reading.names import WHOSE, parse, unit_of, words
from lakevic.assessment.reading.numerals import is_missing, is_number
from lakevic.assessment.wording import listed, one_line, quoted
from lakevic.errors import InputError


def catch_unit(layout: Layout) -> str:
    """The unit in the catch's cells or its name. Columns that are summed must agree on it."""
    if len({column.mass for column in layout.catches} - {""}) > 1:
        raise InputError(f"--catch cannot sum {listed(layout.catches)}: put them in one unit")
    return max(column.unit or unit_of(column.header) for column in layout.catches)


def check_units(layout: Layout, rows: list[int], choices: Choices) -> None:
    """Refuse a stock's `rows` if a column gives two units, or one for the catch that is no weight."""
    catch = layout.catches[0]
    for column in layout.columns:
        units = [] if column in layout.used else _units_in(column, rows, layout)
        if len(units) > 1:
            raise InputError(
                f"column {quoted(column)} gives more than one unit ({listed(units)}): "
                "convert the values to one, and delete the column"
            )
        name = column.name.words
        is_the_catchs = name & v.UNIT and name <= v.UNIT | v.CATCH and not catch.name.words & v.WEIGHTS
        if units and is_the_catchs and not choices.catch and parse(f"catch ({units[0]})").role() != "catch":
            cure = offers("--catch", [catch], IS_THE_CATCH)
            raise InputError(f"column {quoted(column)} gives {quoted(units[0])}, which is no weight.{cure}")


def _units_in(column: Column, rows: list[int], layout: Layout) -> list[str]:
    """The different units that a column gives in these rows, by its name or in remarks."""
    name = column.name.words
    units = {}
    for cell in {one_line(column.cells[row]) for row in rows if not is_missing(column.cells[row])}:
        if is_number(cell):  # It is a unit under "Catch multiplier", but not under "Unit price".
            is_unit = name & v.UNIT and name <= v.UNIT | v.MEASURES | WHOSE
        else:
            is_unit = name & v.UNIT or _is_mass(cell)
        if is_unit:
            units[tuple(words(cell))] = cell
    # A unit that is given only where it departs from the header's.
    if units and column.cells[rows[0]] == "" and column.head in ("", "catch"):
        units[tuple(words(catch_unit(layout)))] = catch_unit(layout)
    return sorted(units.values())


def _is_mass(note: str) -> bool:
    """Whether a note gives a unit and no more, as "kg" and "catch in tonnes" do."""
    said = parse(note).words
    return bool(said & v.MASS) and said <= v.MASS | v.MEASURES
