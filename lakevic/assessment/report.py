"""The report: one self-contained HTML page, written whole or not at all."""

import base64
import io
import os
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lakevic.assessment.plots import (
    biomass,
    catches,
    harvest_rate,
    index_fit,
    kobe,
    projections,
    residuals,
    retrospective,
)
from lakevic.assessment.result import Assessment
from lakevic.assessment.stocks import Stocks
from lakevic.assessment.summary import number, render, state, title
from lakevic.errors import InputError

MOST_STOCKS = 25

# Text stays text in the SVG, so the browser's fonts serve any script.
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "lakevic",
    "axes.spines.top": False,
    "axes.spines.right": False,
}


class Plot(NamedTuple):
    """A figure of the page."""

    source: str
    alt: str
    caption: str


def check_report(path: str | os.PathLike[str], source: object, stocks: int) -> None:
    """Refuse, before the fit, a report that cannot be written or that would destroy data."""
    target, name = _target(path), repr(os.fspath(path))
    try:
        if not target.parent.is_dir():
            raise InputError(f"--report {name} is in a folder that does not exist")
        if target.exists():
            if isinstance(source, str | os.PathLike) and target.samefile(Path(source).expanduser()):
                raise InputError(f"--report {name} is the input file: choose another name")
            if not target.is_file() or target.suffix.lower() not in (".html", ".htm"):
                raise InputError(f"--report {name} exists and is not an .html file: choose another name")
    except OSError as error:
        raise InputError(f"cannot write the report {name}: {error.strerror}") from None
    if stocks > MOST_STOCKS:
        raise InputError(f"a report holds up to {MOST_STOCKS} stocks, not {stocks}: choose one with --stock")


def write_report(result: Assessment | Stocks, path: str | os.PathLike[str]) -> None:
    """Write the page. An earlier report stays as it was unless the new one is complete."""
    content, target = page(result), _target(path)
    draft = target.with_name(f".lakevic-{os.getpid()}.tmp")
    try:
        try:
            draft.write_text(content, encoding="utf-8")
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write the report {os.fspath(path)!r}: {error.strerror}") from None


def _target(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111 (Path raises on "~name")


def page(result: Assessment | Stocks) -> str:
    """The report's HTML."""
    if isinstance(result, Stocks):
        results, heading = result, f"Schaefer assessments of {len(result)} stocks"
    else:
        results, heading = Stocks({"": result}), title(result)
    contents = {name: _contents(stock) for name, stock in results.items() if isinstance(stock, Assessment)}
    return render(
        "report.html", heading=heading, results=results, plots=contents, version=version("lakevic")
    ).lstrip()


def _contents(result: Assessment) -> dict[str, Any]:
    """An unidentified fit shows how it meets the data, and nothing that could pass for advice."""
    contents: dict[str, Any] = {"fits": _fit_plots(result), "data": _data(result)}
    if result.status == "ok":
        contents |= {"state": _state_plots(result), "projections": _projection_plots(result)}
    return contents


def _fit_plots(result: Assessment) -> list[Plot]:
    years, catch = result.series.years, result.series.catch
    alt = f"Bars of the catch from {years[0]} to {years[-1]}, highest in {years[catch.argmax()]}."
    found = [Plot(_image(catches, result), alt, "The catches.")]
    for name, errors in result.residuals.items():
        count, worst = np.isfinite(errors).sum(), years[np.nanargmax(abs(errors))]
        catchability = f", with catchability q = {result.q[name]:.3g}" if result.status == "ok" else ""
        found += [
            Plot(
                _image(partial(index_fit, name=name), result),
                f"The {count} observations of '{name}' as points, and the fit as a line, by year.",
                f"The fit to '{name}'{catchability}.",
            ),
            Plot(
                _image(partial(residuals, name=name), result),
                f"The residuals of '{name}' by year. The largest is in {worst}.",
                f"The residuals of '{name}'. Long runs on one side of zero speak against the model.",
            ),
        ]
    return found


def _state_plots(result: Assessment) -> list[Plot]:
    first, last = result.series.years[[0, -1]]
    band = (
        " The band holds 95% of the replicates, and is cut where it leaves the plot."
        if result.bootstrap
        else ""
    )
    cloud = f" Grey points are replicates of {last}." if result.bootstrap else ""
    found = [
        Plot(
            _image(biomass, result),
            f"The biomass by year: {number(result.B0)} in {first} and {number(result.B_last)} in {last}.",
            f"Biomass at the start of each year.{band}",
        ),
        Plot(
            _image(harvest_rate, result),
            f"The harvest rate by year: {result.u_last:.0%} in {last}, against a uMSY of {result.uMSY:.0%}.",
            f"Harvest rate, which is catch over biomass.{band}",
        ),
        Plot(
            _image(kobe, result),
            f"Kobe plot of harvest rate against biomass. {state(result)}",
            f"Kobe plot. At the lower right the stock is above BMSY and the harvest rate below uMSY.{cloud}",
        ),
    ]
    if result.retrospective:
        caption = "Retrospective: the fit repeated without its last years. Its lines should stay together."
        alt = f"The biomass by year in {len(result.retrospective)} refits, beside the whole fit."
        found.append(Plot(_image(retrospective, result), alt, caption))
    return found


def _projection_plots(result: Assessment) -> list[Plot]:
    ends = ", ".join(f"{future.B_BMSY:.2f} with {future.label}" for future in result.projections)
    alt = f"Projected biomass over BMSY, which ends at {ends}."
    return [Plot(_image(projections, result), alt, "The best fit's biomass under each constant catch.")]


def _data(result: Assessment) -> list[list[str]]:
    series = result.series
    rows = zip(series.years, series.catch, *series.indices.values(), strict=True)
    return [
        ["Year", "Catch", *series.indices],
        *(["" if np.isnan(x) else f"{x:.10g}" for x in row] for row in rows),
    ]


def _image(draw: Callable[[Axes, Assessment], None], result: Assessment) -> str:
    """A figure as a data URL, small enough that its lettering can be read on a phone."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(4.2, 3.1), layout="constrained")
        draw(figure.add_subplot(), result)
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode("ascii")
