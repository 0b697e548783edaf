"""What the fit refuses, and what it leaves out with a warning."""

import math
from dataclasses import replace
from numbers import Integral, Real

import numpy as np

from lakevic.assessment.options import Options
from lakevic.assessment.reading.wording import listed, listed_years, quoted
from lakevic.assessment.series import Series
from lakevic.errors import InputError

FEWEST_OBSERVATIONS = 5
MOST_REPLICATES = 1_000_000


def checked_options(series: Series, options: Options) -> Options:
    """`options` in plain Python types, or an `InputError` that names the one at fault."""
    if options.b0 not in ("free", "K"):
        raise InputError(f"b0 must be 'free' or 'K', not {options.b0!r}.")
    if options.residuals not in ("log", "raw"):
        raise InputError(f"residuals must be 'log' or 'raw', not {options.residuals!r}.")
    bootstrap, seed = options.bootstrap, options.seed
    for name, count in (("The number of bootstrap replicates", bootstrap), ("The seed", seed)):
        if not isinstance(count, Integral) or isinstance(count, bool) or count < 0:
            raise InputError(f"{name} must be a whole number, zero or more, not {count!r}.")
    if bootstrap > MOST_REPLICATES:
        raise InputError(f"--bootstrap {bootstrap} is past the limit of {MOST_REPLICATES:,} replicates")
    weights = dict(options.weights or {})
    for name, weight in weights.items():
        if name not in series.indices:
            known = listed(series.indices)
            raise InputError(
                f"A weight is given for {quoted(name)}, which is not an index. The indices are {known}."
            )
        if not isinstance(weight, Real) or not 0 < float(weight) < math.inf:
            raise InputError(
                f"The weight of {quoted(name)} must be a finite number above zero, not {weight!r}."
            )
    weights = {name: float(weight) for name, weight in weights.items()}
    return replace(options, weights=weights, bootstrap=int(bootstrap), seed=int(seed))


def usable(series: Series, options: Options) -> Series:
    """`series` without what the fit cannot use, with a warning for each omission."""
    years, catch = np.asarray(series.years), np.asarray(series.catch, dtype=float)
    if years.ndim != 1 or catch.shape != years.shape or (np.diff(years) != 1).any():
        raise InputError("The years must be consecutive, each with one catch.")
    if (bad := ~np.isfinite(catch) | (catch < 0)).any():
        raise InputError(f"The catch is missing, negative or infinite in {listed_years(years[bad])}.")
    if not catch.any():
        raise InputError("No catch is above zero, so nothing shows how large the stock is.")
    indices, warnings = {}, list(series.warnings)
    for name, given in series.indices.items():
        values = np.array(given, dtype=float)
        if values.shape != years.shape:
            raise InputError(f"The index {quoted(name)} must have one value or gap for each year.")
        if (bad := np.isinf(values) | (values < 0)).any():
            raise InputError(
                f"The index {quoted(name)} is negative or infinite in {listed_years(years[bad])}."
            )
        if options.residuals == "log" and (zero := values == 0).any():
            values[zero] = np.nan
            warnings.append(f"Left out {quoted(name)} in {listed_years(years[zero])}: zero has no logarithm.")
        if np.isfinite(values).sum() < 2:
            warnings.append(f"Left out the index {quoted(name)}: it takes two observations to show a change.")
        elif not (values > 0).any():
            warnings.append(f"Left out the index {quoted(name)}: it is zero throughout.")
        else:
            indices[name] = values
    if (n := sum(np.isfinite(values).sum() for values in indices.values())) < FEWEST_OBSERVATIONS:
        raise InputError(
            f"At least {FEWEST_OBSERVATIONS} index observations are needed, and {n} can be used"
            + (
                " (zeros, and an index with a single value, do not count)."
                if warnings[len(series.warnings) :]
                else "."
            )
        )
    return replace(series, years=years, catch=catch, indices=indices, warnings=tuple(warnings))
