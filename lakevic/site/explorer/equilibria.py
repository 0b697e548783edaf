"""Every equilibrium of a model, as formulas that a browser can evaluate."""

from collections.abc import Iterator

from lakevic.errors import InputError
from lakevic.ode import Model
from lakevic.solvers.branches import Branch, eliminate, faces, per_capita, root

__all__ = ["Branch", "branches", "per_capita", "root"]


def branches(model: Model) -> Iterator[Branch]:
    """The equilibria for each choice of the states that are zero. They may be negative, or coincide."""
    for face in faces(model.rates):
        if (reduction := eliminate(face, model.states)) is None:
            raise InputError(f"the explorer cannot reduce the equilibria of {list(face)} to one polynomial")
        if reduction.branch:
            yield reduction.branch
