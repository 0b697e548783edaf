"""Every equilibrium of a model, as formulas that a browser can evaluate."""

from collections.abc import Iterator
from typing import Any

import sympy

from lakevic.errors import InputError
from lakevic.ode import Model
from lakevic.ode.branches import ROOT, eliminate, faces


def branches(model: Model) -> Iterator[dict[str, Any]]:
    """The equilibria for each choice of the states that are zero. They may be negative, or coincide.

    Each is a `state` for each real `ROOT` of a polynomial, whose `coefficients` start at the highest power.
    """
    for face in faces(model.rates):
        if (reduction := eliminate(face, model.states)) is None:
            raise InputError(f"the explorer cannot reduce the equilibria of {list(face)} to one polynomial")
        if reduction.branch:
            state, polynomial = reduction.branch
            yield {"state": state, "coefficients": sympy.Poly(polynomial, ROOT).all_coeffs()}
