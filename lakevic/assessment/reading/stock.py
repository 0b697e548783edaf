"""One stock's rows to a `Series`: consecutive years with a catch each, and usable indices."""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from lakevic.assessment.options import Choices
from lakevic.assessment.reading.columns import Column, Layout
from lakevic.assessment.reading.indices import for_stock
from lakevic.assessment.reading.numerals import is_number
from lakevic.assessment.reading.rows import MOST_YEARS, REPEATED
from lakevic.assessment.reading.sums import proportional
from lakevic.assessment.reading.units import catch_unit, check_units
from lakevic.assessment.reading.years import year_of
from lakevic.assessment.series import Floats, Series
from lakevic.assessment.wording import listed_years, quoted
from lakevic.errors import InputError

Years = NDArray[np.int64]

_CATCH_CODES = (-99, -999, -9999, -99999, -99.9, -999.9, -99.99)
_MISSING_CODES = (-1, -9, -9.99, *_CATCH_CODES)


def stock_series(layout: Layout, rows: list[int], choices: Choices) -> Series:
    """The series in some of a table's `rows`, with a warning for whatever is left out or filled in."""
    row_of = _row_of_year(layout, rows, choices)
    layout = for_stock(layout, list(row_of.values()), choices)
    warnings = layout.warnings
    check_units(layout, list(row_of.values()), choices)
    years = _catch_years(layout.catches, row_of, warnings)
    reported, catch = np.zeros(len(years)), np.zeros(len(years))
    for column in layout.catches:
        with_gaps, filled = _catch(column, row_of, years, choices, warnings)
        reported += with_gaps
        catch += filled
    indices = {str(column): _observed(column, row_of, years, warnings) for column in layout.indices}
    roles = [f"{quoted(name)} as an index" for name in indices]
    for effort in layout.efforts:
        cpue = _cpue(reported, _observed(effort, row_of, years, warnings), years, warnings)
        twins = [name for name, index in indices.items() if proportional(index, cpue)]
        if twins and choices.effort is None:
            warnings.append(f"Column {quoted(effort)} is left out: {quoted(twins[0])} is its CPUE.")
        else:
            name = "catch over effort" if "cpue" in map(str.casefold, indices) else "cpue"
            indices = {name: cpue, **indices}
            roles.insert(0, f"{quoted(effort)} as the effort (index {quoted(name)} is catch / effort)")
    read_as = [f"{quoted(layout.stock)} as the stock"] if layout.stock else []
    read_as.append(f"{quoted(layout.year)} as the year")
    read_as += [" + ".join(map(quoted, layout.catches)) + " as the catch", *roles]
    return Series(
        years, catch, indices, None, catch_unit(layout), tuple(read_as), (*warnings, *_repeats(indices))
    )


def _row_of_year(layout: Layout, rows: list[int], choices: Choices) -> dict[int, int]:
    """The row of each chosen year. A row with no numbers, as a footnote has none, contradicts no other."""

    def has_numbers(row: int) -> bool:
        return any(is_number(column.cells[row]) for column in layout.measured)

    years = [year_of(layout.year.cells[row]) or 0 for row in rows]
    row_of: dict[int, int] = {}
    for row, year in zip(rows, years, strict=True):
        if not choices.includes(year):
            continue
        if year in row_of and has_numbers(row) and has_numbers(row_of[year]):
            raise InputError(f"the year {year} {REPEATED}")
        if year not in row_of or has_numbers(row):
            row_of[year] = row
    if not row_of:
        raise InputError(f"--from and --to leave no year: the data run from {min(years)} to {max(years)}")
    return row_of


def _catch_years(catches: list[Column], row_of: dict[int, int], warnings: list[str]) -> Years:
    """Every year from the first catch to the last."""
    caught = set()
    for catch, (year, row) in product(catches, row_of.items()):
        value = catch.value(row, year)
        if not np.isnan(value) and value not in _CATCH_CODES:
            caught.add(year)
    if not caught:
        raise InputError(f"column {quoted(catches[0])} has no catch in {min(row_of)}-{max(row_of)}")
    first, last = min(caught), max(caught)
    if last - first >= MOST_YEARS:
        raise InputError(f"the years run from {first} to {last}, which is past the limit of 1,000 years")
    if last < 100 and last - first >= len(caught) + 10:
        raise InputError(f"the years {first} to {last} may lie in two centuries: write them with four digits")
    outside = [year for year in row_of if not first <= year <= last]
    if outside:
        warnings.append(f"Left out, as before the first catch or after the last: {listed_years(outside)}.")
    return np.arange(first, last + 1, dtype=np.int64)


def _values(
    column: Column, row_of: dict[int, int], years: Years, codes: Sequence[float]
) -> tuple[Floats, Years]:
    """A column's value in each year, and the years in which one of the `codes` stood for none."""
    values = np.array([column.value(row_of[y], y) if y in row_of else np.nan for y in years.tolist()])
    coded = np.isin(values, codes)
    values[coded] = np.nan
    if (values < 0).any():
        raise InputError(f"column {quoted(column)} is negative in {listed_years(years[values < 0])}")
    return values, years[coded]


def _catch(
    column: Column, row_of: dict[int, int], years: Years, choices: Choices, warnings: list[str]
) -> tuple[Floats, Floats]:
    """One column's catches as reported, and without gaps. Of several, some may begin late or end early."""
    catch, name = _values(column, row_of, years, _CATCH_CODES)[0], quoted(column)
    early = np.isfinite(catch).cumsum() == 0
    if early.any():
        warnings.append(f"{name} counts as 0 before its first catch, in {listed_years(years[early])}.")
        catch[early] = 0
    gaps = np.isnan(catch)
    if not gaps.any():
        return catch, catch
    if choices.fill_catch is None or gaps[-1]:
        remedy = "end earlier with --to" if gaps[-1] else "interpolate with --fill-catch linear"
        raise InputError(
            f"there is no catch for {listed_years(years[gaps])} in column {name}: "
            f"enter it (0 if nothing was caught), or {remedy}"
        )
    warnings.append(f"The catch is interpolated in {listed_years(years[gaps])}.")
    return catch, np.interp(years, years[~gaps], catch[~gaps])


def _observed(column: Column, row_of: dict[int, int], years: Years, warnings: list[str]) -> Floats:
    """An index or the effort, without its codes for no observation, such as -999."""
    values, coded = _values(column, row_of, years, _MISSING_CODES)
    if coded.size:
        when = listed_years(coded)
        warnings.append(f"Left out {quoted(column)} in {when}: a negative code stands for no observation.")
    return values


def _cpue(catch: Floats, effort: Floats, years: Years, warnings: list[str]) -> Floats:
    idle = effort == 0
    if idle.any():
        warnings.append(f"There is no CPUE for {listed_years(years[idle])}: the effort is zero.")
    with np.errstate(over="ignore"):
        return catch / np.where(idle, np.nan, effort)


def _repeats(indices: dict[str, Floats]) -> list[str]:
    """A warning for each index that is an earlier one again."""
    twins = {b: a for a, b in combinations(indices, 2) if proportional(indices[a], indices[b])}
    return [
        f"Index {quoted(copy)} is proportional to {quoted(original)}: if they are one series, it counts "
        "twice and the fit looks surer than it is. Choose one with --index."
        for copy, original in twins.items()
    ]
