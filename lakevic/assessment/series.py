"""One stock's data, and which of them the fit can use."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from lakevic.assessment.wording import listed_years, quoted
from lakevic.errors import InputError

Floats = NDArray[np.float64]

FEWEST_OBSERVATIONS = 5


@dataclass(frozen=True)
class Series:
    """Consecutive years, each with a catch, and indices that are NaN where nothing was observed."""

    years: NDArray[np.int64]
    catch: Floats
    indices: dict[str, Floats]
    stock: str | None = None
    catch_unit: str = ""
    columns: tuple[str, ...] = ()
    """Which column was read as what, a phrase each."""
    warnings: tuple[str, ...] = ()
    """What was left out or filled in on the way from the file."""


def usable(series: Series, residuals: str) -> Series:
    """`series` without what the fit cannot use, with a warning for each omission."""
    years, catch, indices, warnings = series.years, series.catch, {}, []
    if (bad := ~np.isfinite(catch) | (catch < 0)).any():
        raise InputError(f"The catch is missing, negative or infinite in {listed_years(years[bad])}.")
    if not catch.any():
        raise InputError("No catch is above zero, so nothing shows how large the stock is.")
    for name, values in series.indices.items():
        index = f"index {quoted(name)}"
        if (bad := np.isinf(values) | (values < 0)).any():
            raise InputError(f"The {index} is negative or infinite in {listed_years(years[bad])}.")
        if residuals == "log" and (zero := values == 0).any():
            values = np.where(zero, np.nan, values)
            warnings.append(f"Left out {quoted(name)} in {listed_years(years[zero])}: zero has no logarithm.")
        if np.isfinite(values).sum() < 2:
            warnings.append(f"Left out the {index}: it takes two observations to show a change.")
        elif not (values > 0).any():
            warnings.append(f"Left out the {index}: it is zero throughout.")
        else:
            indices[name] = values
    if (n := np.isfinite(list(indices.values())).sum()) < FEWEST_OBSERVATIONS:
        why = " (zeros, and an index with a single value, do not count)" if warnings else ""
        raise InputError(
            f"At least {FEWEST_OBSERVATIONS} index observations are needed, and {n} can be used{why}."
        )
    return replace(series, indices=indices, warnings=(*series.warnings, *warnings))
