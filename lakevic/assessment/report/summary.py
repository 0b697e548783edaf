"""An assessment as a list of blocks, which are then set as text or as HTML.

The estimates are laid out as Table 2 of Nakiyende (2015).
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, Literal, NamedTuple

from lakevic.assessment.fit import process
from lakevic.assessment.records import Failure, Findings

REFUSAL = (
    "These data do not determine the model, so its estimates cannot be used and no catch advice is given."
)
_STOCKS_ACROSS = 4
_HEADLINES = ("MSY", "B_BMSY", "u_uMSY")
# The paper's seven rows, then the three that it leaves implicit.
_ROWS = {
    "r": ("r", "intrinsic growth rate"),
    "K": ("K{unit}", "carrying capacity"),
    "MSY": ("MSY{unit}", "maximum sustainable yield"),
    "B_last": ("B{year}{unit}", "biomass as the last year began"),
    "BMSY": ("BMSY{unit}", "biomass that gives MSY"),
    "u_last": ("u{year} (%)", "harvest rate in the last year"),
    "uMSY": ("uMSY (%)", "harvest rate that gives MSY"),
    "B0": ("B0{unit}", "biomass as the first year began"),
    "B_BMSY": ("B{year}/BMSY", "biomass relative to BMSY"),
    "u_uMSY": ("u{year}/uMSY", "harvest rate relative to uMSY"),
}


class Block(NamedTuple):
    """A paragraph, or a label with its items, which for a table are its rows."""

    kind: Literal["title", "text", "alert", "list", "table"]
    text: str
    items: Sequence[Any] = ()


def number(value: float) -> str:
    """Three significant digits, as the paper prints, with thousands marked."""
    if value == 0 or not 1e-4 <= abs(value) < 1e12:
        return f"{value:.3g}"
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.{max(0, 2 - math.floor(math.log10(abs(rounded))))}f}"


def percentage(risk: float) -> str:
    """A risk, which is never given as surer than a 95% interval allows."""
    return "<5%" if risk < 0.05 else ">95%" if risk > 0.95 else f"{risk:.0%}"


def shown(key: str, *values: float | None) -> str:
    """An estimate, or the two ends of its interval, in the unit of its row."""
    texts = ["" if x is None else number(100 * x if key in ("u_last", "uMSY") else x) for x in values]
    if all(texts):
        return " to ".join(texts)
    return f"{texts[0]} or more" if texts[0] else f"{texts[1]} or less" if texts[1] else "not determined"


def title(result: Findings | Mapping[str, Findings | Failure]) -> str:
    """The stock and its years, or how many stocks there are."""
    if not isinstance(result, Findings):
        return f"Schaefer assessments of {len(result)} stocks"
    stock = f" of {result.series.stock}" if result.series.stock else ""
    return f"Schaefer assessment{stock}, {result.series.years[0]}-{result.series.years[-1]}"


def state(result: Findings) -> str:
    """Where the stock stands, as far as the wider intervals show it."""
    intervals = process.intervals(result)

    def side(key: str, reference: str) -> str:
        low, high = intervals.get(key, (result.estimates[key],) * 2)
        if (low or 0) <= 1 <= (math.inf if high is None else high):
            return f"may have been above or below {reference}"
        return f"was {'probably ' if intervals else ''}{'above' if (low or 0) > 1 else 'below'} {reference}"

    sides = f"the biomass {side('B_BMSY', 'BMSY')}, and the harvest rate {side('u_uMSY', 'uMSY')}"
    doubt = "" if intervals else " That is the best fit alone: --bootstrap 0 leaves out how unsure it is."
    return f"In {result.series.years[-1]} {sides}.{doubt}"


def findings(result: Findings) -> Iterator[Block]:
    """The estimates, or why there are none, and the warnings."""
    if result.status == "ok":
        yield Block("text", "Status: ok (the data determine the model; this is not the state of the stock)")
        kinds = [process.intervals(result), result.intervals] if result.intervals else []
        rows = [["Quantity", "Estimate", *["95% interval", "If no process error"][: len(kinds)], "Meaning"]]
        for key, label in _labels(result, result.series.years[-1]).items():
            ends = (shown(key, *intervals[key]) for intervals in kinds)
            rows.append([label, shown(key, result.estimates[key]), *ends, _ROWS[key][1]])
        yield Block("table", "Estimates", rows)
        if kinds:
            noise = (
                f"process error: good and bad years that move the biomass by {_noise(result)} a year, "
                f"{_origin(result)}."
            )
            narrow = "The narrower one assumes that the stock follows the model exactly, as no real one does."
            yield Block("text", f"Go by the 95% interval, which allows for {noise} {narrow}")
        yield Block("text", state(result))
    else:
        yield from (Block("text", "Status: unidentified"), Block("alert", REFUSAL))
        yield from (Block("list", "Why", result.reasons), Block("list", "What would help", result.remedies))
    yield Block("list", "Warnings", result.warnings)


def outlook(result: Findings) -> Iterator[Block]:
    """The projections, if there are any."""
    rows = []
    for future in result.projections:
        row = {"Constant catch": future.label, f"Amount{_unit(result)}": number(future.catch)}
        row[f"B/BMSY in {future.years[-1]}"] = f"{future.B_BMSY:.2f}"
        ends = future.interval_with_process_error
        if ends:
            row["95% interval"] = "{:.2f} to {:.2f}".format(*ends)
            row["Risk below BMSY"] = percentage(future.risk_with_process_error or 0)
            row["Risk of collapse"] = percentage(future.collapse_with_process_error or 0)
        rows.append(row)
    if rows:
        yield Block("table", "Projections", [list(rows[0]), *(list(row.values()) for row in rows)])
        risks = "The risks allow for process error, past and future. Wrong catches or a wrong model add more."
        yield Block("text", risks if ends else "These are the best fit's paths alone, and show no risk.")


def provenance(result: Findings) -> Iterator[Block]:
    """What was read and fitted, and how."""
    options = result.options
    parts = [f"{result.n} observations", f"{options.residuals} residuals", f"RSS {result.rss:.4g}"]
    parts.append("B0 = K" if options.b0 == "K" else "B0 free")
    parts += [
        f"weight {options.weight(name):g} on '{name}'" for name in result.q if options.weight(name) != 1
    ]
    drawn = result.bootstrap
    if drawn:
        parts.append(
            f"{drawn.replicates} replicates (seed {options.seed}), of which {drawn.runaways} ran away"
        )
    yield from _read([result])
    yield Block("text", f"Fit: {', '.join(parts)}.")


def of_stock(result: Findings) -> list[Block]:
    """The summary of one stock."""
    checks = Block("list", "Diagnostics", [f"{c.title}: {c.result}" for c in result.diagnostics.values()])
    return [Block("title", title(result)), *findings(result), *outlook(result), checks, *provenance(result)]


def comparison(results: Mapping[str, Findings | Failure]) -> Iterator[Block]:
    """A column for each of a few stocks, as in the paper, or a shorter row for each of many."""
    fit = next((result for result in results.values() if isinstance(result, Findings)), None)
    few = len(results) <= _STOCKS_ACROSS
    labels = {key: label for key, label in _labels(fit, "").items() if few or key in _HEADLINES}
    rows = [["Stock", "Status", "Last year", *labels.values(), "Process error"]]
    for name, result in results.items():
        cells = [""] * (len(labels) + 2)
        if isinstance(result, Findings) and result.status == "ok":
            ends = {key: f" ({shown(key, *both)})" for key, both in process.intervals(result).items()}
            values = (shown(key, result.estimates[key]) + ends.get(key, "") for key in labels)
            cells = [str(result.series.years[-1]), *values, _noise(result)]
        rows.append([name, result.status, *cells])
    yield Block("table", "Stocks", list(zip(*rows, strict=True)) if few else rows)
    key = "The status is that of the fit. B and u are the biomass and the harvest rate in the last year."
    if fit and fit.intervals:
        allowance = "which allow for process error: the yearly noise in the biomass"
        yield Block("text", f"{key} Brackets hold 95% intervals, {allowance}, {_origin(fit)}.")
    else:
        yield Block("text", f"{key} These are best fits alone: --bootstrap 0 leaves out how unsure they are.")


def notes(result: Findings | Failure) -> list[str]:
    """What stands against one stock's estimates."""
    if isinstance(result, Failure):
        return [f"Not fitted: {result.message.rstrip('.')}."]
    return [*([REFUSAL] if result.reasons else []), *result.reasons, *result.remedies, *result.warnings]


def of_stocks(results: Mapping[str, Findings | Failure]) -> Iterator[Block]:
    """The summary of several stocks."""
    yield Block("title", title(results))
    yield from comparison(results)
    yield from (Block("list", name, notes(result)) for name, result in results.items())
    yield from _read(result for result in results.values() if isinstance(result, Findings))
    yield Block("text", "--stock NAME shows one stock in full.")


def as_text(blocks: Iterable[Block]) -> str:
    """The blocks as the command prints them."""
    return render("summary.txt", blocks=blocks, aligned=_aligned).rstrip()


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    """A table as text, with words to the left and numbers to the right."""
    columns: list[list[str]] = []
    for column in zip(*rows, strict=True):
        pad = str.rjust if columns and column[0] != "Meaning" else str.ljust
        columns.append([pad(cell, max(map(len, column))) for cell in column])
    return "\n".join("   ".join(row).rstrip() for row in zip(*columns, strict=True))


def render(template: str, **values: Any) -> str:
    """One of the templates beside this module, filled in. In HTML, every value is escaped."""
    from jinja2 import Environment, PackageLoader

    loader = PackageLoader("lakevic.assessment.report")
    environment = Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return environment.get_template(template).render(values)


def _noise(result: Findings) -> str:
    return f"{100 * result.process_error:g}%"


def _origin(result: Findings) -> str:
    return (
        "as estimated from the residuals" if result.process_error_estimated else "as set by --process-error"
    )


def _unit(result: Findings | None) -> str:
    return f" ({result.series.catch_unit})" if result and result.series.catch_unit else ""


def _labels(result: Findings | None, year: object) -> dict[str, str]:
    return {key: label.format(year=year, unit=_unit(result)) for key, (label, _) in _ROWS.items()}


def _read(results: Iterable[Findings]) -> Iterator[Block]:
    phrases = dict.fromkeys(chain(*(result.series.columns for result in results)))
    if phrases:
        yield Block("text", f"Read: {', '.join(phrases)}.")
