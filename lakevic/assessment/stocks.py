"""Assess each stock of a table, so that one that fails does not stop the rest."""

import os
import shutil
import signal
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from lakevic.assessment.checks import checked_options
from lakevic.assessment.options import Options
from lakevic.assessment.reading.columns import matches
from lakevic.assessment.reading.wording import listed, one_line, quoted
from lakevic.assessment.records import Failure
from lakevic.assessment.result import Assessment
from lakevic.assessment.run import assess_series
from lakevic.assessment.series import Series
from lakevic.assessment.summary import render, stocks_text
from lakevic.errors import InputError

Found = Mapping[str | None, Series | InputError]

# A new process takes about as long to start as a few stocks take to fit.
_STOCKS_PER_PROCESS = 4
_MOST_PROCESSES = 32


class Stocks(dict[str, Assessment | Failure]):
    """Each stock's result by its name, in the order of the table."""

    def to_list(self) -> list[dict[str, Any]]:
        """The list that `lakevic assess --json` prints."""
        return [{"stock": name, **result.to_dict()} for name, result in self.items()]

    def __str__(self) -> str:
        return stocks_text(self)

    def _repr_html_(self) -> str:
        return render("notebook.html", results=self)


def with_named_weights(options: Options, found: Found) -> Options:
    """`options` with each weight under its index's own name, whose case and unit a user may leave out."""
    usable = [series for series in found.values() if isinstance(series, Series)]
    names = list(dict.fromkeys(name for series in usable for name in series.indices))
    named: dict[str, float] = {}
    for wanted, weight in (options.weights or {}).items() if usable else ():
        places = matches(one_line(wanted), names)
        if len(places) != 1:
            raise InputError(f"--weight {quoted(wanted)} must name one of the indices {listed(names)}")
        if names[places[0]] in named:
            raise InputError(f"--weight names the index {quoted(names[places[0]])} twice")
        named[names[places[0]]] = weight
    return replace(options, weights=named)


def _for_series(options: Options, series: Series) -> Options:
    weights = {name: weight for name, weight in (options.weights or {}).items() if name in series.indices}
    return replace(options, weights=weights)


def assess_stock(series: Series | InputError, options: Options) -> Assessment:
    """Assess one stock, or raise what stopped it from being read."""
    if isinstance(series, InputError):
        raise series
    return assess_series(series, **vars(_for_series(options, series)))


def assess_stocks(found: Found, options: Options, jobs: int | None) -> Stocks:
    """Assess every stock, in up to `jobs` processes, with a progress bar if a terminal is watching."""
    for series in found.values():
        if isinstance(series, Series):  # A bad option is the caller's fault, and not each stock's.
            checked_options(series, _for_series(options, series))
    processes = min(jobs or _cores(), len(found) // _STOCKS_PER_PROCESS, _MOST_PROCESSES)
    names = [str(name) for name in found]
    results: Iterable[Assessment | Failure] = _outcomes(names, found.values(), options, processes)
    if sys.stderr is not None and sys.stderr.isatty():
        from tqdm import tqdm

        # Left to itself, tqdm draws nothing on a terminal that reports no size.
        columns, lines = shutil.get_terminal_size()
        results = tqdm(results, total=len(found), unit="stock", leave=False, ncols=columns - 1, nrows=lines)
    return Stocks(zip(names, results, strict=True))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _outcomes(
    names: list[str], series: Iterable[Series | InputError], options: Options, processes: int
) -> Iterator[Assessment | Failure]:
    attempt = partial(_attempt, options=options)
    if processes < 2:
        yield from map(attempt, names, series)
        return
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    # Spawned on every system, as Windows must; and Ctrl-C is for the parent alone to answer.
    with ProcessPoolExecutor(processes, get_context("spawn"), _ignore_interrupts) as pool:
        yield from pool.map(attempt, names, series)


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _attempt(name: str, series: Series | InputError, options: Options) -> Assessment | Failure:
    try:
        return assess_stock(series, options)
    except InputError as error:
        return Failure(name, str(error))
    except Exception as error:  # Whatever one stock does to the arithmetic, the others go on.
        return Failure(name, f"the fit failed with {type(error).__name__}: {one_line(error)}")
