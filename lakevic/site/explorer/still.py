"""The static figure that stands in for an explorer in print and without JavaScript."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import sympy

from lakevic import display
from lakevic.site.explorer.spec import DASHES, Flow, Recursion, Scene

Values = Mapping[str, Any]
_POINTS = 1001
_PIXELS_AN_INCH = 160


def draw(scene: Scene, file: Path) -> None:
    """Write a scene's first plot, at its first preset, as a PNG."""
    plot, system, values = scene.plots[0], scene.system, dict(next(iter(scene.presets.values())))
    values |= _flow(system, values) if isinstance(system, Flow) else _recursion(system, values)
    canvas, axes = display.subplots(height=3.8)
    for curve in plot.curves:
        x, y = np.broadcast_arrays(_evaluate(curve.x, values), _evaluate(curve.y, values))
        dash = DASHES[curve.dash]
        style = {"marker": ".", "ls": ""} if isinstance(curve.y, list) else {"ls": (0, dash) if dash else "-"}
        axes.plot(x, y, color=display.COLOURS[curve.colour], label=curve.label, **style)
    axes.set(xlabel=plot.x_label, ylabel=plot.y_label)
    if plot.y_limits:
        axes.set_ylim([_evaluate(limit, values) for limit in plot.y_limits])
    elif plot.from_zero:
        axes.update_datalim([(0, 0)], updatex=False)
    axes.xaxis.get_major_locator().set_params(integer=True, steps=[1, 2, 5, 10])
    axes.yaxis.set_major_formatter("{x:,.10g}")
    canvas.legend(loc="outside upper center", ncols=2)
    canvas.savefig(file, dpi=_PIXELS_AN_INCH, metadata={"Software": None})


def _evaluate(formula: Any, values: Values) -> Any:
    if not isinstance(formula, sympy.Basic):
        return formula
    symbols = list(formula.free_symbols)
    function = sympy.lambdify(symbols, formula, "numpy", docstring_limit=0)
    with np.errstate(all="ignore"):
        return function(*(np.asarray(values[symbol.name], dtype=float) for symbol in symbols))


def _flow(flow: Flow, values: Values) -> dict[str, Any]:
    times = np.linspace(0, _evaluate(flow.span, values), _POINTS)
    start = [float(_evaluate(flow.states[state].start, values)) for state in flow.model.states]
    path = replace(flow.model, non_negative=True).simulate(start, values, times, tolerance=1e-9)
    return {"t": times} | dict(zip(map(str, flow.model.states), path, strict=True))


def _recursion(system: Recursion, values: Values) -> dict[str, Any]:
    (symbol,) = system.model.states
    first, known = min(system.recorded), max(system.recorded)
    years = range(first, system.end + 1)
    inputs = {year: system.recorded.get(year, values[system.input]) for year in years}
    path = {known: float(_evaluate(system.states[symbol].start, values))}
    for year in range(known - 1, first - 1, -1):
        later = {**values, symbol.name: path[year + 1], system.input: inputs[year]}
        path[year] = _evaluate(system.previous, later)
    for year in range(known, system.end):
        (change,) = system.model.rate([path[year]], {**values, system.input: inputs[year]})
        path[year + 1] = max(0.0, path[year] + change)
    return {"t": years, symbol.name: [path[year] for year in years], system.input: list(inputs.values())}
