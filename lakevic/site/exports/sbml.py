"""A paper's differential models as SBML, with the paper's parameters."""

import html
from pathlib import Path
from typing import Any

import libsbml
import sympy

from lakevic import papers
from lakevic.domains import pick
from lakevic.errors import InputError
from lakevic.ode import Model
from lakevic.site.explorer import spec
from lakevic.typeset import symbol_tex


def sbml_files(key: str, book: Path) -> dict[str, str]:
    """SBML text by file name, for each model that `exports` in `book/explorers/<key>.py` lists."""
    exports = spec.load(key, book, "exports") or []
    if not exports:
        return {}
    meanings = papers.load(key).parameter_table().to_dict("index")
    return {f"{key}-{export.name}.xml": _document(key, export, meanings) for export in exports}


def _document(key: str, export: spec.Export, meanings: dict[str, dict[str, Any]]) -> str:
    document = libsbml.SBMLDocument(3, 2)
    model = document.createModel()
    model.setId(f"{key}_{export.name}".replace("-", "_"))
    model.setName(export.title)
    model.setNotes(_notes(export.notes, "Transcribed by the lakevic contributors from an OCR copy."))
    lake = model.createCompartment()
    lake.setId("lake")
    lake.setSize(1)
    lake.setSpatialDimensions(3)
    lake.setConstant(True)
    values, states = pick(export.parameters, export.model._names), export.model.states
    for state, initial in zip(states, export.model._start(export.initial), strict=True):
        _add_state(model, state.name, initial)
    for name, value in values.items():
        parameter = model.createParameter()
        parameter.setId(name)
        parameter.setValue(float(value))
        parameter.setConstant(True)
        if row := meanings.get(f"${symbol_tex(name)}$"):
            parameter.setNotes(_notes(f"{row['Meaning']}. Unit: {row['Unit']}."))
    for state, rate in export.model._field.rates.items():
        rule = model.createRateRule()
        rule.setVariable(state.name)
        formula = _formula(rate)
        if _can_cross_zero(export.model, values, state):
            formula = _stop_at_zero(model, state.name, formula)
        rule.setMath(_parsed(formula, model))
    _check(document, f"{key}-{export.name}.xml")
    return libsbml.writeSBMLToString(document)


def _add_state(model: Any, name: str, initial: float) -> None:
    species = model.createSpecies()
    species.setId(name)
    species.setCompartment("lake")
    species.setInitialAmount(float(initial))
    species.setHasOnlySubstanceUnits(True)
    species.setBoundaryCondition(False)
    species.setConstant(False)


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


def _stop_at_zero(model: Any, name: str, rate: str) -> str:
    """Add the events that hold a state at zero, and return its rate under them.

    An event throws the switch, since a solver stalls on a rate that jumps with the state itself.
    """
    switch = model.createParameter()
    switch.setId(f"{name}_is_gone")
    switch.setValue(0)
    switch.setConstant(False)
    switch.setNotes(_notes(f"Ours, not the paper's: 1 while {name} is zero, below which it cannot fall."))
    for trigger, changes in {"<=": {name: 0, switch.getId(): 1}, ">": {switch.getId(): 0}}.items():
        event = model.createEvent()
        event.setUseValuesFromTriggerTime(True)
        condition = event.createTrigger()
        condition.setMath(_parsed(f"{name} {trigger} 0", model))
        condition.setInitialValue(False)
        condition.setPersistent(True)
        for variable, value in changes.items():
            assignment = event.createEventAssignment()
            assignment.setVariable(variable)
            assignment.setMath(_parsed(str(value), model))
    return f"piecewise(0, {switch.getId()} == 1 && {rate} < 0, {rate})"


def _notes(*paragraphs: str) -> str:
    body = "".join(f"<p>{html.escape(' '.join(text.split()))}</p>" for text in paragraphs)
    return f'<body xmlns="http://www.w3.org/1999/xhtml">{body}</body>'


def _check(document: Any, file: str) -> None:
    # The papers state few units, so the files declare none.
    document.setConsistencyChecks(libsbml.LIBSBML_CAT_UNITS_CONSISTENCY, False)
    document.checkConsistency()
    if error := document.getErrorWithSeverity(0, libsbml.LIBSBML_SEV_ERROR):
        raise InputError(
            f"{file} would not be valid SBML: {error.getMessage().strip().splitlines()[-1].strip()}"
        )
