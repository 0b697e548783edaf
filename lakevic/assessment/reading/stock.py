"""One stock's rows to a `Series`: consecutive years with a catch each, and usable indices."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from lakevic.assessment.options import Choices
from lakevic.assessment.reading.columns import MOST_YEARS
from lakevic.assessment.reading.evidence import proportional
from lakevic.assessment.reading.numerals import Numbers, is_missing
from lakevic.assessment.series import Floats, Series
from lakevic.assessment.wording import listed, listed_years, quoted
from lakevic.errors import InputError

Years = NDArray[np.int64]

_MISSING_CODES = (-1, -9, -99, -999, -9999, -99999, -99.9, -999.9, -99.99, -9.99)
_CATCH_CODES = [code for code in _MISSING_CODES if code <= -99]


@dataclass(frozen=True)
class Data:
    """The columns that are read, for all the stocks of a table."""

    years: list[int]
    catches: list[Numbers]
    indices: list[Numbers]
    effort: Numbers | None
    cpue: str
    """The name for catch over effort."""


def stock_series(data: Data, rows: list[int], choices: Choices) -> Series:
    """The series in some of the rows, with a warning for whatever is left out or filled in."""
    warnings: list[str] = []
    row_of = _row_of_year(data, rows, choices)
    years = _catch_years(data.catches, row_of, warnings)
    fleets = [_catch(column, row_of, years, choices, warnings) for column in data.catches]
    reported, catch = np.sum(fleets, axis=0)
    indices = {column.name: _observed(column, row_of, years, warnings) for column in data.indices}
    if data.effort is not None:
        cpue = _cpue(reported, _observed(data.effort, row_of, years, warnings), years, warnings)
        twins = [name for name, index in indices.items() if proportional(index, cpue)]
        if twins and choices.effort is None:
            warnings.append(f"Column {quoted(data.effort.name)} is left out: {quoted(twins[0])} is its CPUE.")
        else:
            indices = {data.cpue: cpue, **indices}
    empty = [name for name, index in indices.items() if np.isnan(index).all()]
    if len(empty) == len(indices):
        raise InputError(f"there is no index value in {years[0]}-{years[-1]} under {listed(empty)}")
    warnings += [
        f"Index {quoted(name)} has no value in {years[0]}-{years[-1]}, and is left out." for name in empty
    ]
    warnings += _repeats(indices)
    return Series(
        years, catch, {n: i for n, i in indices.items() if n not in empty}, warnings=tuple(warnings)
    )


def _row_of_year(data: Data, rows: list[int], choices: Choices) -> dict[int, int]:
    first = -1 if choices.from_year is None else choices.from_year
    last = np.inf if choices.to_year is None else choices.to_year
    columns = [*data.catches, *data.indices, *filter(None, [data.effort])]
    row_of: dict[int, int] = {}
    for row in rows:
        year = data.years[row]
        if not first <= year <= last:
            continue
        # A row with nothing but its year, such as a footnote to that year, contradicts no other.
        if year not in row_of or all(is_missing(column.cells[row_of[year]]) for column in columns):
            row_of[year] = row
        elif not all(is_missing(column.cells[row]) for column in columns):
            raise InputError(
                f"the year {year} has more than one row: "
                "a stock needs one row a year (see also --stock-column)"
            )
    if not row_of:
        years = [data.years[row] for row in rows]
        raise InputError(f"--from and --to leave no year: the data run from {min(years)} to {max(years)}")
    return row_of


def _catch_years(catches: list[Numbers], row_of: dict[int, int], warnings: list[str]) -> Years:
    """Every year from the first catch to the last."""
    values = [(year, catch.value(row, year)) for catch in catches for year, row in row_of.items()]
    caught = {year for year, value in values if not np.isnan(value) and value not in _CATCH_CODES}
    if not caught:
        raise InputError(f"column {quoted(catches[0].name)} has no catch in {min(row_of)}-{max(row_of)}")
    first, last = min(caught), max(caught)
    if last - first >= MOST_YEARS:
        raise InputError(f"the years run from {first} to {last}, which is past the limit of 1,000 years")
    if last < 100 and last - first >= len(caught) + 10:
        raise InputError(f"the years {first} to {last} may lie in two centuries: write them with four digits")
    if before := [year for year in row_of if year < first]:
        warnings.append(f"Left out, as before the first catch: {listed_years(before)}.")
    if after := [year for year in row_of if year > last]:
        warnings.append(f"Left out, as after the last catch: {listed_years(after)}.")
    return np.arange(first, last + 1, dtype=np.int64)


def _values(
    column: Numbers, row_of: dict[int, int], years: Years, codes: Sequence[float]
) -> tuple[Floats, Years]:
    """A column's value in each year, and the years in which one of the `codes` stood for none."""
    values = np.array([column.value(row_of[y], y) if y in row_of else np.nan for y in years.tolist()])
    coded = np.isin(values, codes)
    values[coded] = np.nan
    if (values < 0).any():
        raise InputError(f"column {quoted(column.name)} is negative in {listed_years(years[values < 0])}")
    return values, years[coded]


def _catch(
    column: Numbers, row_of: dict[int, int], years: Years, choices: Choices, warnings: list[str]
) -> tuple[Floats, Floats]:
    """One column's catches as reported, and without gaps. Of several, some may begin late or end early."""
    catch, name = _values(column, row_of, years, _CATCH_CODES)[0], quoted(column.name)
    if (early := np.isfinite(catch).cumsum() == 0).any():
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


def _observed(column: Numbers, row_of: dict[int, int], years: Years, warnings: list[str]) -> Floats:
    """An index or the effort, without its codes for no observation, such as -999."""
    values, coded = _values(column, row_of, years, _MISSING_CODES)
    if coded.size:
        when = listed_years(coded)
        warnings.append(
            f"Left out {quoted(column.name)} in {when}: a negative code stands for no observation."
        )
    return values


def _cpue(catch: Floats, effort: Floats, years: Years, warnings: list[str]) -> Floats:
    if (idle := effort == 0).any():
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
