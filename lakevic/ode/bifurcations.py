"""The bifurcations of a model's equilibria in one parameter, by bisection on their number and stability.

Between bifurcations, each equilibrium keeps the states that are zero, and the number of eigenvalues of its
Jacobian with a positive real part. So wherever that list differs at two values, one lies between them.
"""

import itertools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lakevic.ode.field import Array

# A change is bracketed to this share of the parameter, and then looked at from a little further off.
_BRACKET, _STEP = 1e-9, 1e-8


class Equilibrium(NamedTuple):
    """A state of rest, and the eigenvalues of its Jacobian."""

    state: Array
    eigenvalues: NDArray[Any]

    @property
    def signature(self) -> list[int]:
        """Which states are present, and how many eigenvalues are unstable by more than rounding."""
        unstable = self.eigenvalues.real > 1e-13 * np.abs(self.eigenvalues).max()
        return [*np.sign(self.state), unstable.sum()]


def bifurcations(
    equilibria: Callable[[float], list[Equilibrium]], low: float, high: float, points: int
) -> Iterator[tuple[float, Array, str, bool]]:
    """Each bifurcation's parameter, state and kind, and whether a stable equilibrium takes part.

    `equilibria` gives all those at one value, and should remember them.
    """
    margin = _BRACKET * (high - low)
    grid = np.linspace(low + margin, high - margin, points)

    def changes(left: float, right: float) -> Iterator[float]:
        differ, middle = _differ(equilibria(left), equilibria(right)), (left + right) / 2
        if differ and right - left < _BRACKET * max(abs(middle), margin):
            yield middle
        elif differ:
            yield from itertools.chain(changes(left, middle), changes(middle, right))

    # How near two states must be to count as meeting.
    near = 0.01 * np.max([each.state for value in grid[1:-1] for each in equilibria(value)] or 0, axis=0)
    passed = low
    for value in itertools.chain(*itertools.starmap(changes, itertools.pairwise(grid))):
        step = _STEP * max(abs(value), margin)
        if value > passed:
            passed = value + step
            for sides in _meetings(equilibria(value - step), equilibria(passed), near):
                members = [*sides[0], *sides[1]]
                states = np.array([each.state for each in members])
                is_stable = any(each.eigenvalues.real.max() < 0 for each in members)
                yield value, states.mean(axis=0) * states.all(axis=0), _kind(*sides), is_stable


def _meetings(
    before: list[Equilibrium], after: list[Equilibrium], near: Array
) -> Iterator[list[list[Equilibrium]]]:
    """The equilibria that have changed, in groups that lie together, and in each group by side.

    One that is alone has only left the non-negative states, or gone to infinity.
    """
    sides = [
        [one for one in own if not any(_is_same(one, other) for other in others)]
        for own, others in ((before, after), (after, before))
    ]
    while sides[0] or sides[1]:
        centre = (sides[0] + sides[1])[0].state
        group = [[one for one in side if np.allclose(one.state, centre, 0.01, near)] for side in sides]
        sides = [[one for one in side if not np.allclose(one.state, centre, 0.01, near)] for side in sides]
        if len(group[0] + group[1]) > 1 and _differ(*group):
            yield sorted(group, key=len)


def _differ(before: list[Equilibrium], after: list[Equilibrium]) -> bool:
    return sorted(each.signature for each in before) != sorted(each.signature for each in after)


def _is_same(one: Equilibrium, other: Equilibrium) -> bool:
    return one.signature == other.signature and np.allclose(one.state, other.state, 1000 * _STEP, 0)


def _kind(fewer: list[Equilibrium], more: list[Equilibrium]) -> str:
    """The normal form that the equilibria on the two sides of a bifurcation follow.

    The two of a fold, x' = p - x², or of a transcritical bifurcation, x' = p x - x², have determinants that
    are equal and opposite. Those of a pitchfork, x' = p x - x³, do not.
    """
    if len(more) == 2 and len(fewer) < 2:
        first, second = (each.eigenvalues.prod().real for each in more)
        return ("fold", "transcritical")[len(fewer)] if np.isclose(first, -second, 0.1, 0) else "other"
    state, eigenvalues = more[0]
    if len(more) == 1 and eigenvalues[np.abs(eigenvalues.real).argmin()].imag:
        return "hopf"
    # With two states at zero, the equilibrium that crosses may have a negative state on both sides.
    return "transcritical" if len(more) == 1 and (state == 0).sum() > 1 else "other"
