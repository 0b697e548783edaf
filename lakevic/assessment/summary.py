"""An assessment in a few lines, laid out as Table 2 of Nakiyende (2015): as text, and for a notebook."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from lakevic.assessment.records import Failure, Findings

if TYPE_CHECKING:
    from jinja2 import Environment

REFUSAL = (
    "These data do not determine the model, so its estimates cannot be used and no catch advice is given."
)
KEY = "B and u are the biomass and the harvest rate in the last year. Any brackets hold 95% intervals."
_WIDTH = 100
_STOCKS_ACROSS = 4
_HEADLINES = ("MSY", "B_BMSY", "u_uMSY")


class Symbol(NamedTuple):
    """How an estimate is labelled. In `name`, an underscore starts a subscript."""

    key: str
    name: str
    unit: str
    meaning: str

    @property
    def plain(self) -> str:
        """The label without subscripts."""
        return self.name.replace("_", "") + (f" ({self.unit})" if self.unit else "")

    def show(self, value: float) -> str:
        """A value in this estimate's unit."""
        return number(100 * value if self.key in ("u_last", "uMSY") else value)


def number(value: float) -> str:
    """Three significant digits, as the paper prints, with thousands marked."""
    if value == 0 or not 1e-4 <= abs(value) < 1e12:
        return f"{value:.3g}"
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.{max(0, 2 - math.floor(math.log10(abs(rounded))))}f}"


def percentage(share: float) -> str:
    """A share of the replicates, which is never rounded to a certainty."""
    return "<1%" if share < 0.01 else ">99%" if share > 0.99 else f"{share:.0%}"


def symbols(year: object, unit: str) -> list[Symbol]:
    """The paper's seven rows, then the three that it leaves implicit."""
    return [
        Symbol("r", "r", "", "intrinsic growth rate"),
        Symbol("K", "K", unit, "carrying capacity"),
        Symbol("MSY", "MSY", unit, "maximum sustainable yield"),
        Symbol("B_last", f"B_{year}", unit, "biomass at the start of the last year"),
        Symbol("BMSY", "B_MSY", unit, "biomass that gives MSY"),
        Symbol("u_last", f"u_{year}", "%", "harvest rate in the last year"),
        Symbol("uMSY", "u_MSY", "%", "harvest rate that gives MSY"),
        Symbol("B0", "B_0", unit, "biomass at the start of the first year"),
        Symbol("B_BMSY", f"B_{year}/B_MSY", "", "biomass relative to BMSY"),
        Symbol("u_uMSY", f"u_{year}/u_MSY", "", "harvest rate relative to uMSY"),
    ]


def title(result: Findings) -> str:
    """The stock and its years."""
    series = result.series
    stock = f" of {series.stock}" if series.stock else ""
    return f"Schaefer assessment{stock}, {series.years[0]}-{series.years[-1]}"


def estimates(result: Findings) -> list[tuple[Symbol, str, str]]:
    """Each estimate's symbol, value and interval, which is "" without replicates."""
    return [
        (symbol, symbol.show(result.estimates[symbol.key]), _interval(symbol, result))
        for symbol in symbols(result.series.years[-1], result.series.catch_unit)
    ]


def _interval(symbol: Symbol, result: Findings) -> str:
    if symbol.key not in result.intervals:
        return ""
    low, high = (None if end is None else symbol.show(end) for end in result.intervals[symbol.key])
    if low and high:
        return f"{low} to {high}"
    return f"{low} or more" if low else f"{high} or less" if high else "not determined"


def state(result: Findings) -> str:
    """Where the stock stands, and whether the intervals allow the other side."""
    biomass, rate = _side(result, "B_BMSY", "BMSY"), _side(result, "u_uMSY", "uMSY")
    return f"In {result.series.years[-1]} the biomass was {biomass}, and the harvest rate was {rate}."


def _side(result: Findings, key: str, reference: str) -> str:
    side = f"{'below' if result.estimates[key] < 1 else 'above'} {reference}"
    if key in result.intervals:
        low, high = result.intervals[key]
        if (low is None or low < 1) and (high is None or high > 1):
            return f"{side} (but its interval lies on both sides)"
    return side


def outlook(result: Findings) -> list[list[str]]:
    """The projections as a table with a header row; empty if there are none."""
    if not result.projections:
        return []
    unit = f" ({result.series.catch_unit})" if result.series.catch_unit else ""
    rows = [["Constant catch", f"Amount{unit}", f"B/BMSY in {result.projections[0].years[-1]}"]]
    if result.bootstrap is not None:
        rows[0] += ["Risk below BMSY", "Risk of collapse"]
    for projection in result.projections:
        risks = [percentage(risk) for risk in (projection.risk, projection.collapse) if risk is not None]
        rows.append([projection.label, number(projection.catch), f"{projection.B_BMSY:.2f}", *risks])
    return rows


def method(result: Findings) -> str:
    """What was fitted, and how."""
    options, weights = result.options, result.options.weights or {}
    parts = [f"{result.n} observations", f"{options.residuals} residuals", f"RSS {result.rss:.4g}"]
    parts.append("B0 = K" if options.b0 == "K" else "B0 free")
    parts += [f"weight {weight:g} on '{name}'" for name, weight in weights.items() if weight != 1]
    if replicates := result.bootstrap:
        parts.append(
            f"{replicates.replicates} replicates (seed {options.seed}), "
            f"of which {replicates.runaways} ran away"
        )
    return ", ".join(parts)


def text(result: Findings) -> str:
    """The summary that `lakevic assess` prints."""
    blocks = [f"{title(result)}\nStatus: {result.status}"]
    if result.status == "ok":
        rows = [["", "Estimate", "95% interval" if result.intervals else "", ""]]
        rows += [
            [symbol.plain, value, interval, symbol.meaning] for symbol, value, interval in estimates(result)
        ]
        blocks += [_aligned(rows, "<>><"), _wrapped(state(result))]
    else:
        blocks += [
            _wrapped(REFUSAL),
            _bullets("Why", result.reasons),
            _bullets("What would help", result.remedies),
        ]
    checks = [f"{check.title}: {check.result}" for check in result.diagnostics.values()]
    blocks += [
        _bullets("Warnings", result.warnings),
        _aligned(outlook(result), "<>>>>"),
        _bullets("Diagnostics", checks),
        "\n".join(map(_wrapped, [*_read(result.series.columns), f"Fit: {method(result)}."])),
    ]
    return "\n\n".join(filter(None, blocks))


def stocks_table(results: Mapping[str, Findings | Failure]) -> list[list[str]]:
    """A column for each of a few stocks, as in the paper, or a shorter row for each of many."""
    fits = [result for result in results.values() if isinstance(result, Findings)]
    shown = symbols("", fits[0].series.catch_unit if fits else "")
    few = len(results) <= _STOCKS_ACROSS
    shown = shown if few else [symbol for symbol in shown if symbol.key in _HEADLINES]
    rows = [["Stock", "Status", "Last year", *(symbol.plain for symbol in shown)]]
    for name, result in results.items():
        cells = [""] * (len(shown) + 1)
        if isinstance(result, Findings) and result.status == "ok":
            values = {s.key: f"{value} ({ends})" if ends else value for s, value, ends in estimates(result)}
            cells = [str(result.series.years[-1]), *(values[symbol.key] for symbol in shown)]
        rows.append([name, result.status, *cells])
    return [list(column) for column in zip(*rows, strict=True)] if few else rows


def stock_notes(result: Findings | Failure) -> list[str]:
    """What stands against one stock's estimates."""
    if isinstance(result, Failure):
        return [f"Not fitted: {result.message.rstrip('.')}."]
    return [*([REFUSAL] if result.reasons else []), *result.reasons, *result.remedies, *result.warnings]


def stocks_columns(results: Mapping[str, Findings | Failure]) -> list[str]:
    """Which column was read as what, for any of the stocks."""
    fits = (result for result in results.values() if isinstance(result, Findings))
    return list(dict.fromkeys(phrase for fit in fits for phrase in fit.series.columns))


def stocks_text(results: Mapping[str, Findings | Failure]) -> str:
    """The summary of several stocks."""
    rows = stocks_table(results)
    blocks = [f"Schaefer assessments of {len(results)} stocks", _aligned(rows, "<" + ">" * len(rows[0])), KEY]
    blocks += [_bullets(name, stock_notes(result)) for name, result in results.items()]
    closing = [*_read(stocks_columns(results)), "--stock NAME shows one stock in full."]
    return "\n\n".join(filter(None, [*blocks, "\n".join(map(_wrapped, closing))]))


def render(template: str, **values: Any) -> str:
    """Fill one of the package's templates. Every value is escaped."""
    return _templates().get_template(template).render(values)


@cache
def _templates() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    loader = PackageLoader("lakevic.assessment")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    shared = (title, estimates, state, outlook, method, stocks_table, stock_notes, stocks_columns)
    environment.globals |= {function.__name__: function for function in shared} | {
        "REFUSAL": REFUSAL,
        "KEY": KEY,
    }
    return environment


def _read(columns: Sequence[str]) -> list[str]:
    return [f"Read: {', '.join(columns)}."] if columns else []


def _wrapped(line: str, first: str = "", later: str = "") -> str:
    return textwrap.fill(
        line,
        _WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _bullets(heading: str, items: Iterable[str]) -> str:
    lines = [_wrapped(item, "- ", "  ") for item in items]
    return "\n".join([f"{heading}:", *lines]) if lines else ""


def _aligned(rows: Sequence[Sequence[str]], sides: str) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    padded = (
        (f"{cell:{side}{width}}" for cell, side, width in zip(row, sides, widths, strict=False) if width)
        for row in rows
    )
    return "\n".join("   ".join(cells).rstrip() for cells in padded)
