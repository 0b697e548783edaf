"""A paper's differential models as SBML, with the paper's parameters."""

from pathlib import Path
from typing import Any

import libsbml
import sympy

from lakevic import papers
from lakevic.errors import InputError
from lakevic.ode import Model
from lakevic.site.explorer import spec
from lakevic.site.pages.templating import render
from lakevic.typeset import symbol_tex


def sbml_files(key: str, book: Path) -> dict[str, str]:
    """SBML text by file name, for each model that `exports` in `book/explorers/<key>.py` lists."""
    exports = {f"{key}-{export.name}": export for export in spec.load(key, book, "exports") or []}
    return {f"{name}.xml": _document(name, export, papers.load(key)) for name, export in exports.items()}


def _document(name: str, export: spec.Export, paper: papers.Paper) -> str:
    model, meanings = export.model, paper.parameter_table().to_dict("index")
    values = dict(zip(model._names, model._numbers(export.parameters), strict=True))
    stopped = [state for state in model.states if _can_cross_zero(model, values, state)]
    outline = render(
        "sbml.xml",
        name=name,
        export=export,
        initial=zip(model.states, model._start(export.initial), strict=True),
        parameters=values,
        stopped=stopped,
        meaning=lambda parameter: meanings.get(f"${symbol_tex(parameter)}$"),
    )
    document = libsbml.readSBMLFromString(outline)
    for rule, (state, rate) in zip(document.model.rules, model._field.rates.items(), strict=True):
        formula = _formula(rate)
        if state in stopped:
            formula = f"piecewise(0, {state}_is_gone == 1 && {formula} < 0, {formula})"
        rule.setMath(_parsed(formula, document.model))
    _check(document, f"{name}.xml")
    return libsbml.writeSBMLToString(document)


def _formula(rate: sympy.Expr) -> str:
    """A rate in libsbml's infix syntax. A function that SBML lacks is left for `_check` to refuse."""

    def piecewise(*pieces: sympy.Basic) -> sympy.Expr:
        return sympy.Function("piecewise")(*sympy.flatten(pieces))

    rate = rate.xreplace({constant: constant.n(17) for constant in rate.atoms(sympy.NumberSymbol)})
    # libsbml reads "log" as base 10.
    text = str(rate.replace(sympy.log, sympy.Function("ln")).replace(sympy.Piecewise, piecewise))
    return text.replace("**", "^").replace("&", "&&").replace("|", "||").replace("~", "!")


def _parsed(formula: str, model: Any) -> Any:
    """With the model, a name such as `pi` or `time` is the model's own, and no constant of SBML's."""
    if (math := libsbml.parseL3FormulaWithModel(formula, model)) is None:
        raise InputError(f"{formula} cannot be written as SBML, whose names have only a-z, digits and _")
    return math


def _can_cross_zero(model: Model, values: dict[str, float], state: sympy.Symbol) -> bool:
    """Whether the state is an amount whose rate may still be negative when none is left."""
    signs = {
        name: sympy.Dummy(real=True) if values.get(name.name, 0) < 0 else sympy.Dummy(positive=True)
        for name in (*model.states, *model.parameters)
    }
    at_zero = model.rates[state].xreplace(signs | {state: sympy.S.Zero})
    return model.non_negative and not at_zero.is_nonnegative


def _check(document: Any, file: str) -> None:
    # The papers state few units, so the files declare none.
    document.setConsistencyChecks(libsbml.LIBSBML_CAT_UNITS_CONSISTENCY, False)
    document.checkConsistency()
    if error := document.getErrorWithSeverity(0, libsbml.LIBSBML_SEV_ERROR):
        raise InputError(
            f"{file} would not be valid SBML: {error.getMessage().strip().splitlines()[-1].strip()}"
        )
