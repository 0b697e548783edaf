"""How a caller's symbols and states are matched to a model's: by name."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import sympy

from lakevic.domains import by_name
from lakevic.ode.field import Array


def merged(expressions: Iterable[Any]) -> list[sympy.Expr]:
    """The expressions with one symbol for each name. Symbols that differ in their assumptions lose them."""
    try:
        parsed = sympy.Tuple(*(sympy.sympify(expression, strict=True) for expression in expressions))
    except sympy.SympifyError as fault:
        raise ValueError(f"a rate or reward must be a SymPy expression, not {fault.expr!r}") from None
    names = [str(symbol) for symbol in parsed.free_symbols]
    plain = {
        symbol: sympy.Symbol(str(symbol)) for symbol in parsed.free_symbols if names.count(str(symbol)) > 1
    }
    return list(parsed.xreplace(plain))


def labels_of(state: Any) -> dict[str, Any]:
    """A state's entries by label, if it is a dict, a Series, a named tuple or a table of one row."""
    if hasattr(state, "columns"):
        if len(state) != 1:
            raise ValueError(f"give one equilibrium, not a table of {len(state)}")
        state = state.iloc[0]
    if hasattr(state, "_asdict"):
        state = state._asdict()
    return by_name(state) if hasattr(state, "items") else {}


def levels_of(state: Any, names: Sequence[str]) -> Array:
    """A state in the order of `names`: by its labels if any is one of those, and otherwise by position."""
    labelled = labels_of(state)
    missing = [name for name in names if name not in labelled]
    if not missing:
        state = [labelled[name] for name in names]
    elif len(missing) < len(names):
        raise ValueError(f"the state is given by name, and so needs a value for {', '.join(missing)}")
    elif labelled:
        state = list(labelled.values())
    try:
        return np.array(state, dtype=float).reshape(len(names))
    except (TypeError, ValueError):
        raise ValueError(f"the state needs one number for each of {', '.join(names)}") from None
