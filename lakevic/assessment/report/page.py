"""The report: one self-contained HTML page, written whole or not at all."""

import base64
import io
import os
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np
from matplotlib import style
from matplotlib.figure import Figure

from lakevic import __version__
from lakevic.assessment import plots
from lakevic.assessment.records import Failure, Findings
from lakevic.assessment.report import summary
from lakevic.assessment.report.summary import Block, number
from lakevic.errors import InputError

MOST_STOCKS = 25

# Text stays text in the SVG, so the browser's fonts serve any script.
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "lakevic",
    "axes.spines.top": False,
    "axes.spines.right": False,
}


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


def write_report(result: Findings | Mapping[str, Findings | Failure], path: str | os.PathLike[str]) -> None:
    """Write the page. An earlier report stays as it was unless the new one is complete."""
    content, target = page(result), _target(path)
    draft = target.with_name(f".lakevic-{os.getpid()}.tmp")
    try:
        draft.write_text(content, encoding="utf-8")
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write the report {os.fspath(path)!r}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _target(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111 (Path raises on "~name")


def page(result: Findings | Mapping[str, Findings | Failure]) -> str:
    """The report's HTML."""
    if isinstance(result, Findings):
        heading, blocks, level = summary.title(result), list(_sections(result)), 2
    else:
        heading, blocks, level = (
            f"Schaefer assessments of {len(result)} stocks",
            [*summary.comparison(result)],
            3,
        )
        for name, stock in result.items():
            own = _sections(stock) if isinstance(stock, Findings) else [Block("alert", *summary.notes(stock))]
            blocks += [Block("title", name), *own]
    return summary.as_html(blocks, "report.html", heading=heading, level=level, version=__version__)


def _sections(result: Findings) -> Iterator[Block]:
    """An unidentified fit shows how it meets the data, and nothing that could pass for advice."""
    series, (catches, *fits) = result.series, _fit_figures(result)
    yield from summary.findings(result)
    yield Block("heading", "Catches, fits and residuals")
    yield from (Block("figures", "", [catches]), Block("figures", "", fits))
    if result.status == "ok":
        yield Block("heading", "Biomass and harvest rate")
        yield Block("figures", "", list(_state_figures(result)))
        yield Block("heading", "Ten-year projections")
        yield from summary.outlook(result)
        ends = ", ".join(f"{future.B_BMSY:.2f} with {future.label}" for future in result.projections)
        caption = (
            "The best fit under each catch, taken every year. Any bars are the 95% intervals at the end."
        )
        alt = f"Projected biomass over BMSY, which in the best fit ends at {ends}."
        yield Block("figures", "", [(_image(plots.projections, result), alt, caption)])
    yield Block("heading", "Diagnostics")
    for check in result.diagnostics.values():
        rule = f"To pass: {check.threshold}. Source: {check.source}."
        title = f"{check.title}: {check.result}"
        yield Block("failed" if check.result == "fail" else "list", title, [check.detail, rule])
    yield Block("heading", "What was read and fitted")
    yield from summary.provenance(result)
    rows = zip(series.years, series.catch, *series.indices.values(), strict=True)
    cells = (["" if np.isnan(x) else f"{x:.10g}" for x in row] for row in rows)
    yield Block("folded", "The data, year by year", [["Year", "Catch", *series.indices], *cells])


def _fit_figures(result: Findings) -> Iterator[tuple[str, str, str]]:
    """Each figure's image, alternative text and caption."""
    years, catch = result.series.years, result.series.catch
    alt = f"Bars of the catch from {years[0]} to {years[-1]}, highest in {years[catch.argmax()]}."
    yield _image(plots.catches, result), alt, "The catches."
    for name, errors in result.residuals.items():
        alt = f"The {np.isfinite(errors).sum()} observations of '{name}' as points, and the fit as a line."
        catchability = f", with catchability q = {result.q[name]:.3g}" if result.status == "ok" else ""
        yield _image(plots.index_fit, result, name), alt, f"The fit to '{name}'{catchability}."
        alt = f"The residuals of '{name}' by year. The largest is in {years[np.nanargmax(abs(errors))]}."
        caption = f"The residuals of '{name}'. Long runs on one side of zero speak against the model."
        yield _image(plots.residuals, result, name), alt, caption


def _state_figures(result: Findings) -> Iterator[tuple[str, str, str]]:
    first, last = result.series.years[[0, -1]]
    band = cloud = " This is the best fit alone."
    if result.bootstrap:
        band = " The band allows for process error, and is cut where it leaves the plot."
        cloud = (
            f" The cross is the 95% intervals in {last}, and grey points are replicates, with process error."
        )
    alt = f"The biomass by year: {number(result.B0)} in {first} and {number(result.B_last)} in {last}."
    yield _image(plots.biomass, result), alt, f"Biomass at the start of each year.{band}"
    alt = f"The harvest rate by year: {result.u_last:.0%} in {last}, against a uMSY of {result.uMSY:.0%}."
    yield _image(plots.harvest_rate, result), alt, f"Harvest rate, which is catch over biomass.{band}"
    alt = f"Kobe plot of harvest rate against biomass. {summary.state(result)}"
    caption = f"Kobe plot. At the lower right the stock is above BMSY and the harvest rate below uMSY.{cloud}"
    yield _image(plots.kobe, result), alt, caption
    if result.retrospective:
        alt = f"The biomass by year in {len(result.retrospective)} refits, beside the whole fit."
        caption = "Retrospective: the fit repeated without its last years. Its lines should stay together."
        yield _image(plots.retrospective, result), alt, caption


def _image(draw: Callable[..., None], result: Findings, *index: str) -> str:
    """A figure as a data URL, small enough that its lettering can be read on a phone."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(4.2, 3.1), layout="constrained")
        draw(figure.add_subplot(), result, *index)
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode("ascii")
