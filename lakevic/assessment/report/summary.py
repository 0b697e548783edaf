"""What the summary says of one stock or of several.

The estimates are laid out as Table 2 of Nakiyende (2015).
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

from lakevic.assessment.fit import process
from lakevic.assessment.records import ACCEPTED_RISK, Failure, Findings
from lakevic.assessment.report.blocks import Block, Bullets, Paragraph, Table, Title

REFUSAL = (
    "These data do not determine the model, so its estimates cannot be used and no catch advice is given."
)
_LIMIT = f"{ACCEPTED_RISK:.0%}"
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


def number(value: float) -> str:
    """Three significant digits, as the paper prints, with thousands marked."""
    if value == 0 or not 1e-4 <= abs(value) < 1e12:
        return f"{value:.3g}"
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.{max(0, 2 - math.floor(math.log10(abs(rounded))))}f}"


def percentage(risk: float) -> str:
    """A risk, which is never given as surer than a 95% interval allows."""
    if risk < 0.05:
        return "<5%"
    if risk > 0.95:
        return ">95%"
    # Rounding must not put an accepted risk at the limit.
    return f"<{_LIMIT}" if risk < ACCEPTED_RISK and f"{risk:.0%}" == _LIMIT else f"{risk:.0%}"


def shown(key: str, value: float) -> str:
    """An estimate in the unit of its row."""
    return number(100 * value if key in ("u_last", "uMSY") else value)


def shown_interval(key: str, low: float | None, high: float | None) -> str:
    """An interval in the unit of its row, with an open end put in words."""
    if low is None:
        return "not determined" if high is None else f"{shown(key, high)} or less"
    return f"{shown(key, low)} or more" if high is None else f"{shown(key, low)} to {shown(key, high)}"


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
        above, below = low is not None and low > 1, high is not None and high < 1
        if not above and not below:
            return f"may have been above or below {reference}"
        return f"was {'probably ' if intervals else ''}{'above' if above else 'below'} {reference}"

    sides = f"the biomass {side('B_BMSY', 'BMSY')}, and the harvest rate {side('u_uMSY', 'uMSY')}"
    doubt = "" if intervals else " That is the best fit alone: --bootstrap 0 leaves out how unsure it is."
    return f"In {result.series.years[-1]} {sides}.{doubt}"


def advice(result: Findings) -> str:
    """One sentence on the largest catch tried whose risk is accepted, or that there is none."""
    if result.status != "ok":
        return REFUSAL
    if not result.bootstrap:
        return "No catch advice is given, since --bootstrap 0 leaves out the risks."
    best, closed = result.advice, result.projections[0]
    risk = f"the risk of a biomass below BMSY in {closed.years[-1]} under {_LIMIT}"
    if best is None:
        least = closed.risk_with_process_error or 0
        size = "over 95%" if least > 0.95 else f"{least:.0%}"
        return f"None of the catches tried keeps {risk}: even with no fishing it is {size}."
    if not best.catch:
        return f"None of the catches tried above zero keeps {risk}: only a closed fishery does."
    last = result.series.catch[-1]
    which = f"{best.label}; the last catch was {_amount(result, last)}"
    if best.catch == last:
        which = "the last catch"
    return (
        f"The largest catch tried that keeps {risk} is {_amount(result, best.catch)} a year ({which}), "
        f"if good and bad years move the biomass by about {_noise(result)}."
    )


def findings(result: Findings) -> Iterator[Block]:
    """The advice and the estimates, or why there are none, and the warnings."""
    if result.status == "ok":
        yield Paragraph("Status: ok (the data determine the model; this is not the state of the stock)")
        yield Paragraph(advice(result), alert=True)
        yield _estimates(result)
        if result.intervals:
            enlarged = result.process_error > 0 and process.enlargement(result) > 1
            short = " It is wider still because the series is short." if enlarged else ""
            yield Paragraph(
                "Go by the 95% interval, which allows for process error: good and bad years that move the "
                f"biomass by {_noise(result)} a year, {_origin(result)}.{short} The narrower one assumes "
                "that the stock follows the model exactly, as no real one does."
            )
        yield Paragraph(state(result))
    else:
        yield Paragraph("Status: unidentified")
        yield Paragraph(advice(result), alert=True)
        yield Bullets("Why", result.reasons)
        yield Bullets("What would help", result.remedies)
    if result.warnings:
        yield Bullets("Warnings", result.warnings)


def _estimates(result: Findings) -> Table:
    kinds = {}
    if result.intervals:
        kinds = {"95% interval": process.intervals(result), "If no process error": result.intervals}
    rows = []
    for key, label in _labels(result, result.series.years[-1]).items():
        ends = [shown_interval(key, *intervals[key]) for intervals in kinds.values()]
        _, meaning = _ROWS[key]
        rows.append([label, shown(key, result.estimates[key]), *ends, meaning])
    header = ["Quantity", "Estimate", *kinds, "Meaning"]
    return Table("Estimates", header, rows, notes={0: header.index("Meaning")})


def outlook(result: Findings) -> Iterator[Block]:
    """The projections of a fit that has them."""
    header = ["Constant catch", f"Amount{_unit(result)}", f"B/BMSY in {result.projections[0].years[-1]}"]
    rows = []
    for future in result.projections:
        row = [future.label, number(future.catch), f"{future.B_BMSY:.2f}"]
        if future.interval_with_process_error:
            row.append("{:.2f} to {:.2f}".format(*future.interval_with_process_error))
            row.append(percentage(future.risk_with_process_error or 0))
            row.append(percentage(future.collapse_with_process_error or 0))
        rows.append(row)
    if result.bootstrap:
        header += ["95% interval", "Risk below BMSY", "Risk of collapse"]
        yield Table("Projections", header, rows, notes={2: 3})
        yield Paragraph(
            "The risks allow for process error, past and future. Wrong catches, a wrong model or a noisier "
            "stock would add more."
        )
    else:
        yield Table("Projections", header, rows)
        yield Paragraph("These are the best fit's paths alone, and show no risk.")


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
    yield Paragraph(f"Fit: {', '.join(parts)}.")


def of_stock(result: Findings) -> Iterator[Block]:
    """The summary of one stock."""
    yield Title(title(result))
    yield from findings(result)
    if result.projections:
        yield from outlook(result)
    yield Bullets("Diagnostics", [f"{check.title}: {check.result}" for check in result.diagnostics.values()])
    yield from provenance(result)


def comparison(results: Mapping[str, Findings | Failure]) -> tuple[Table, Paragraph]:
    """A column for each of a few stocks, as in the paper, or a shorter row for each of many; and a key."""
    fit = next((result for result in results.values() if isinstance(result, Findings)), None)
    few = len(results) <= _STOCKS_ACROSS
    labels = {key: label for key, label in _labels(fit, "").items() if few or key in _HEADLINES}
    advised = [f"Largest catch{_unit(fit)}"] if fit and fit.bootstrap else []
    rows = [["Stock", "Status", *advised, "Last year", *labels.values(), "Process error"]]
    for name, result in results.items():
        row = [name, result.status]
        if isinstance(result, Findings) and result.status == "ok":
            if advised:
                row.append(number(result.advice.catch) if result.advice else "none")
            row += [str(result.series.years[-1]), *_with_intervals(result, labels), _noise(result)]
        rows.append(row + [""] * (len(rows[0]) - len(row)))
    if few:
        rows = [list(column) for column in zip(*rows, strict=True)]
    key = "The status is that of the fit. B and u are the biomass and the harvest rate in the last year."
    if fit and fit.intervals:
        allowance = "which allow for process error: the yearly noise in the biomass"
        key += f" Brackets hold 95% intervals, {allowance}, {_origin(fit)}."
        key += (
            " The largest catch is the largest tried that keeps the risk of a biomass below BMSY after ten "
            f"years under {_LIMIT}, at that stock's process error; 'none' means that not even a closed "
            "fishery does."
        )
    else:
        key += " These are best fits alone: --bootstrap 0 leaves out how unsure they are."
    return Table("Stocks", rows[0], rows[1:]), Paragraph(key)


def _with_intervals(result: Findings, keys: Iterable[str]) -> Iterator[str]:
    intervals = process.intervals(result)
    for key in keys:
        estimate = shown(key, result.estimates[key])
        yield f"{estimate} ({shown_interval(key, *intervals[key])})" if intervals else estimate


def notes(result: Findings | Failure) -> list[str]:
    """What stands against one stock's estimates."""
    if isinstance(result, Failure):
        return [f"Not fitted: {result.message.rstrip('.')}."]
    return [*([REFUSAL] if result.reasons else []), *result.reasons, *result.remedies, *result.warnings]


def of_stocks(results: Mapping[str, Findings | Failure]) -> Iterator[Block]:
    """The summary of several stocks."""
    yield Title(title(results))
    yield from comparison(results)
    for name, result in results.items():
        if against := notes(result):
            yield Bullets(name, against)
    yield from _read(result for result in results.values() if isinstance(result, Findings))
    yield Paragraph("--stock NAME shows one stock in full.")


def _noise(result: Findings) -> str:
    return f"{100 * result.process_error:g}%"


def _origin(result: Findings) -> str:
    return (
        "as estimated from the residuals" if result.process_error_estimated else "as set by --process-error"
    )


def _amount(result: Findings, catch: float) -> str:
    return f"{number(catch)} {result.series.catch_unit}".strip()


def _unit(result: Findings | None) -> str:
    return f" ({result.series.catch_unit})" if result and result.series.catch_unit else ""


def _labels(result: Findings | None, year: object) -> dict[str, str]:
    return {key: label.format(year=year, unit=_unit(result)) for key, (label, _) in _ROWS.items()}


def _read(results: Iterable[Findings]) -> Iterator[Block]:
    phrases = dict.fromkeys(chain(*(result.series.columns for result in results)))
    if phrases:
        yield Paragraph(f"Read: {', '.join(phrases)}.")
