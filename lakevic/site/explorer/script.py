"""A scene as JavaScript for `web/static/explorer.js`: data, with a function for each formula."""

import dataclasses
import json
from collections.abc import Iterator, Mapping
from typing import Any

import sympy
from sympy.printing.jscode import JavascriptCodePrinter

from lakevic.display import COLOURS
from lakevic.errors import InputError
from lakevic.ode import Model
from lakevic.ode.branches import ROOT, eliminate, faces, per_capita
from lakevic.site.explorer import spec
from lakevic.site.explorer.spec import DASHES, Curve, Flow, Scene

# Terms that cancel to twelve digits leave only rounding. A sum that is small because its terms are is kept.
_NET = """function net(...terms) {
  let total = 0, size = 0;
  for (let i = 0; i < terms.length; i++) {
    total += terms[i];
    size += Math.abs(terms[i]);
  }
  return Math.abs(total) < 1e-12 * size ? 0 : total;
}"""


def script(key: str, scenes: list[Scene]) -> str:
    """The file that hands one chapter's scenes to the page."""
    body = ",\n".join(map(_scene, scenes))
    return (
        f"// Generated from lakevic.models and book/explorers/{key}.py.\n"
        f"(window.lakevicScenes ??= {{}})[{json.dumps(key)}] = (() => {{\n"
        f"{_NET}\nreturn [\n{body}\n];\n}})();\n"
    )


def _scene(scene: Scene) -> str:
    writer, model = _Writer(), scene.system.model
    fields = {
        "system": _system(scene),
        "jacobian": model.jacobian.tolist(),
        "branches": list(_branches(model)),
        "stops": {slider.name: scene.stops(slider) for slider in scene.sliders},
        "plots": scene.plots,
        "lines": scene.lines,
        "atEquilibrium": scene.at_equilibrium,
        "equilibriaHeading": scene.equilibria_heading,
        "timeUnit": scene.time_unit,
    }
    formulas = writer.write(fields)
    given = {spec.t, spec.t_zero, spec.t_first, ROOT, *model.states}
    names = sorted({*map(str, writer.symbols - given), *(slider.name for slider in scene.sliders)})
    presets = [dict(zip(names, row, strict=True)) for row in zip(*map(scene.values, names), strict=True)]
    symbols = {
        name: sympy.pretty(sympy.Symbol(name), use_unicode=True) for name in [*names, *map(str, model.states)]
    }
    return f"{{presets: {writer.write(presets)},\nsymbols: {writer.write(symbols)},\n...{formulas}}}"


def _branches(model: Model) -> Iterator[dict[str, Any]]:
    """The equilibria for each choice of the states that are zero. They may be negative, or coincide."""
    for face in faces(model.rates):
        reduction = eliminate(face, model.states)
        if reduction is None:
            raise InputError(f"the explorer cannot reduce the equilibria of {list(face)} to one polynomial")
        if reduction.branch:
            state, polynomial = reduction.branch
            yield {"state": state, "coefficients": sympy.Poly(polynomial, ROOT).all_coeffs()}


def _system(scene: Scene) -> dict[str, Any]:
    system, states = scene.system, []
    for symbol, rate in system.model.rates.items():
        # The logarithm of a state stays accurate however near to zero the state comes.
        relative = per_capita(rate, symbol) if isinstance(system, Flow) else None
        states.append(
            {"name": symbol.name, "logged": relative is not None, "rate": relative or rate}
            | vars(system.states[symbol])
        )
    return {name: value for name, value in vars(system).items() if name != "model"} | {"states": states}


class _Writer(JavascriptCodePrinter):
    """Writes nested data, and notes the symbols that its formulas use."""

    def __init__(self) -> None:
        super().__init__({"order": "none"})
        self.symbols: set[sympy.Symbol] = set()

    def write(self, item: Any) -> str:
        if item is sympy.true or item is sympy.false:
            return json.dumps(bool(item))
        if isinstance(item, sympy.Basic):
            return f"(v) => {' '.join(self._print(item).split())}"
        if isinstance(item, Curve):
            return self.write(vars(item) | {"colour": COLOURS[item.colour], "dash": DASHES[item.dash]})
        if dataclasses.is_dataclass(item):
            return self.write(vars(item))
        if isinstance(item, Mapping):
            pairs = (f"{json.dumps(str(name))}: {self.write(value)}" for name, value in item.items())
            return f"{{{', '.join(pairs)}}}"
        if isinstance(item, list | tuple):
            return f"[{', '.join(map(self.write, item))}]"
        return json.dumps(item)

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        self.symbols.add(symbol)
        return f"v.{symbol.name}"

    _print_Dummy = _print_Symbol

    def _print_Add(self, total: sympy.Add, order: None = None) -> str:
        return f"net({', '.join(map(self._print, total.args))})"

    def _print_NaN(self, _: sympy.Basic) -> str:
        return "NaN"
