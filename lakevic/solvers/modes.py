"""The motion of a state in each mode: between thresholds, along them, or held at zero.

On a threshold that it cannot leave, the rates of the two sides mix in the share that keeps the state there,
as if a fishery opened and closed ever faster. This is Filippov's solution.
"""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lakevic.solvers.field import Array
from lakevic.solvers.rules import Rules, Sides
from lakevic.solvers.seasons import Schedule, slope


class Mode(NamedTuple):
    """The side of each threshold that the state is on, and whether each state is held at zero."""

    sides: Sides
    held: tuple[bool, ...]

    def with_side(self, index: int, side: bool | None) -> "Mode":
        return Mode((*self.sides[:index], side, *self.sides[index + 1 :]), self.held)


@dataclass(frozen=True)
class Motion:
    """A model at given values, within a spell in which none of them jumps."""

    rules: Rules
    given: list[float | Schedule]
    spell: tuple[float, float]
    non_negative: bool
    direction: float

    def first_mode(self, time: float, state: Array) -> Mode:
        """The mode that the state's place alone suggests. Its guards soon correct it."""
        return Mode(self.rules.sides(state.tolist(), self._values(time)), (False,) * len(state))

    def rate(self, mode: Mode, time: float, state: Array) -> Array:
        """The rates in a mode. They are smooth, even a little beyond where it ends."""
        inside, values = self._inside(state), self._values(time)
        corners = itertools.product(*((False, True) if side is None else (side,) for side in mode.sides))
        rates = self.direction * np.array([self.rules.rate(sides, inside, values) for sides in corners])
        if any(mode.held):
            rates[:, list(mode.held)] = 0
        if len(rates) == 1:
            return rates[0]
        normals, drifts = self._normals(time, state)
        on = [side is None for side in mode.sides]
        return _mix(rates, rates @ normals[on].T + drifts[on])

    def guards(self, mode: Mode, time: float, state: Array) -> Array:
        """Numbers that turn negative when the mode ends: one for each threshold, then one for each stock."""
        heights, sizes = self.rules.heights(self._inside(state), self._values(time))
        guards = []
        for index, side in enumerate(mode.sides):
            if side is None:
                below, above = self._speeds(mode, index, time, state)
                guards.append(min(below, -above))
            else:
                guards.append((heights[index] if side else -heights[index]) + 1e-15 * sizes[index])
        if not self.non_negative or all(self.rules.never_reach_zero):
            return np.array(guards)
        if any(mode.held):
            state = np.where(
                mode.held, -self.rate(Mode(mode.sides, (False,) * len(state)), time, state), state
            )
        return np.concatenate([guards, state])

    def switch(self, mode: Mode, guard: int, time: float, state: Array) -> Mode:
        """The mode that follows when one of the guards has failed."""
        if (stock := guard - len(mode.sides)) >= 0:
            return Mode(mode.sides, tuple(held != (at == stock) for at, held in enumerate(mode.held)))
        below, above = self._speeds(mode, guard, time, state)
        if (side := mode.sides[guard]) is None:
            return mode.with_side(guard, above > 0)
        return mode.with_side(guard, None if below > 0 > above else not side)

    def _speeds(self, mode: Mode, index: int, time: float, state: Array) -> list[float]:
        """How fast the state would rise through a threshold under the rates below it, and above it."""
        normals, drifts = self._normals(time, state)
        rates = (self.rate(mode.with_side(index, side), time, state) for side in (False, True))
        return [float(normals[index] @ rate + drifts[index]) for rate in rates]

    def _normals(self, time: float, state: Array) -> tuple[Array, Array]:
        """Each height's gradient in the states, and its rate of change through the parameters."""
        gradients = np.array(self.rules.gradients(self._inside(state), self._values(time)), dtype=float)
        normals, drifts = gradients[:, : len(state)], np.zeros(len(gradients))
        for given, column in zip(self.given, gradients.T[len(state) :], strict=True):
            if callable(given) and column.any():
                drifts += column * slope(given, time, self.spell)
        return normals, drifts

    def _inside(self, state: Array) -> list[float]:
        return (np.maximum(state, 0.0) if self.non_negative else state).tolist()

    def _values(self, time: float) -> list[float]:
        time = min(max(time, self.spell[0]), self.spell[1])
        return [float(value(time)) if callable(value) else value for value in self.given]


def _mix(rates: Array, speeds: Array) -> Array:
    """The mixture of the corners' rates (rows) in which their speeds through each threshold cancel."""
    if len(rates) == 2:
        below, above = speeds[:, 0]
        return rates[0] + (rates[1] - rates[0]) * (below / (below - above) if below != above else 0.5)
    speeds = speeds / np.maximum(np.abs(speeds).max(axis=0), np.finfo(float).tiny)
    shares = np.full(speeds.shape[1], 0.5)
    for _ in range(20):  # Newton's method. One step is exact if the rules add up.
        miss = _weights(shares) @ speeds
        if not np.abs(miss).max() > 1e-15:
            break
        slopes = [_weights(shares + unit) @ speeds - miss for unit in np.eye(len(shares))]
        shares -= np.linalg.lstsq(np.transpose(slopes), miss, rcond=1e-12)[0]
    return _weights(shares) @ rates


def _weights(shares: Array) -> Array:
    return np.array(list(map(math.prod, itertools.product(*((1 - s, s) for s in shares.tolist())))))
