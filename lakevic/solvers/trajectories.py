"""Integration: in one run where the rates are smooth, and otherwise from one switch to the next."""

import math
import warnings
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import sympy
from numpy.typing import ArrayLike
from scipy.integrate import LSODA, odeint

from lakevic.solvers.field import Array
from lakevic.solvers.rules import Rules, Sides, corners, mix
from lakevic.solvers.seasons import Schedule, spells

_MOST_STEPS = 100_000
_MOST_IDLE_SWITCHES = 200
_FAILED = "the solution does not reach the last time"


def smooth(
    rate: Callable[[Array, float], Any], initial: ArrayLike, times: ArrayLike, tolerance: float
) -> Array:
    """The path of a smooth system: a row a state and a column a time."""
    with warnings.catch_warnings(action="ignore"):  # A failure is raised below.
        path, report = odeint(
            rate, initial, times, rtol=tolerance, atol=tolerance * 1e-3, mxstep=_MOST_STEPS, full_output=True
        )
    if "successful" not in report["message"] or not np.isfinite(path).all():
        raise ArithmeticError(f"{_FAILED}: {report['message']}")
    return path.T


def smooth_above_zero(
    rate: Callable[[Array, float], Any], initial: Array, times: Array, tolerance: float
) -> Array | None:
    """The same, or None if a state falls below zero by more than the integrator's own noise."""
    early, late, crossed = times.min(), times.max(), False

    def watched(state: Array, time: float) -> Any:
        nonlocal crossed
        lowest = min(state.tolist())
        crossed = crossed or (lowest < -tolerance and early <= time <= late)
        try:
            return np.zeros_like(state) if crossed else rate(state, time)
        except ValueError:  # Such as the logarithm of that noise.
            crossed = True
            return np.zeros_like(state)

    try:
        path = smooth(watched, initial, times, tolerance)
    except ArithmeticError:
        return None
    return None if crossed or path.min() < -tolerance else np.maximum(path, 0.0)


def switching(
    rules: Rules,
    initial: Array,
    values: Mapping[str, float | Schedule],
    times: Array,
    tolerance: float,
    non_negative: bool,
) -> Array:
    """The path where parameters change with time, rules switch, or states stop at zero."""
    direction = -1.0 if times[-1] < times[0] else 1.0
    if not (np.diff(direction * times) >= 0).all():
        raise ValueError("the times must be in increasing or decreasing order")
    if direction < 0:
        times = -times
        values = {name: _reversed(value) if callable(value) else value for name, value in values.items()}
    run = _Run(rules, initial, list(values.values()), times, tolerance, non_negative, direction)
    with warnings.catch_warnings(action="ignore"):  # A failure is raised.
        for spell in spells({name: value for name, value in values.items() if callable(value)}, times):
            run.cross(spell)
    return run.finish()


def _reversed(schedule: Schedule) -> Schedule:
    return lambda time: schedule(-time)


class _Mode(NamedTuple):
    """The side of each threshold that the state is on, and whether each state is held at zero."""

    sides: Sides
    held: tuple[bool, ...]

    def with_side(self, index: int, side: bool | None) -> "_Mode":
        return _Mode((*self.sides[:index], side, *self.sides[index + 1 :]), self.held)


class _Run:
    """One integration. The rates are smooth within a mode, and a step that leaves it is cut back."""

    def __init__(
        self,
        rules: Rules,
        initial: Array,
        values: list[float | Schedule],
        times: Array,
        tolerance: float,
        non_negative: bool,
        direction: float,
    ) -> None:
        self.rules, self.given, self.times, self.tolerance = rules, values, times, tolerance
        self.non_negative, self.direction = non_negative, direction
        self.time, self.state = float(times[0]), initial
        self.spell = self.time, self.time
        self.path = np.empty((len(initial), len(times)))
        self.filled = 0
        # A stock that only decays is followed to its last digits, since it may recover from very few.
        self.floor = np.where(np.array(rules.never_reach_zero) & non_negative, 1e-100, tolerance * 1e-3)
        # A threshold is looked for at the ends of steps, and one such as sin(t) can come and go within one.
        wavy = any(height.has(sympy.Function) for height in rules.thresholds)
        span = float(times[-1] - times[0])
        self.longest_step = min(span / 2000, max(0.02, span / 50_000)) if wavy else span / 100

    def cross(self, spell: tuple[float, float]) -> None:
        """Advance to the end of a spell in which no parameter jumps."""
        self.spell, idle = spell, 0
        mode = _Mode(
            self.rules.sides(self.state.tolist(), self._values(self.time)), (False,) * len(self.state)
        )
        while spell[1] - self.time > 1e-14 * max(abs(spell[1]), self.longest_step):
            start = self.time
            mode = self._follow(mode)
            idle = idle + 1 if self.time - start < 1e-9 * (spell[1] - spell[0]) else 0
            if idle > _MOST_IDLE_SWITCHES:
                raise ArithmeticError(f"{_FAILED}: its rules switch without end at time {self.time:g}")

    def finish(self) -> Array:
        """The path at the times asked for."""
        self.path[:, self.filled :] = self.state[:, None]
        return np.maximum(self.path, 0.0) if self.non_negative else self.path

    def _follow(self, mode: _Mode) -> _Mode:
        """Advance until the mode or the spell ends, and return the next mode."""
        margins = self._margins(mode)
        solver = LSODA(
            lambda time, state: self._rate(mode, time, state),
            self.time,
            self.state,
            self.spell[1],
            rtol=self.tolerance,
            atol=self.floor,
            max_step=self.longest_step,
        )
        following, steps = self._next(mode, margins, self.time, self.state), 0
        while following == mode and solver.status == "running":
            message, filled = solver.step(), self.filled
            if solver.status == "failed" or not np.isfinite(solver.y).all() or solver.t == self.time:
                raise ArithmeticError(f"{_FAILED}: it blows up near time {self.direction * self.time:g}")
            if steps > _MOST_STEPS:
                raise ArithmeticError(f"{_FAILED}: {message or 'it needs too many steps'}")
            time, state = solver.t, solver.y.copy()
            if (following := self._next(mode, margins, time, state)) != mode:
                time, state, following = self._first_switch(mode, margins, solver.dense_output(), following)
            self._record(time, state, solver)
            steps = steps + 1 if self.filled == filled else 0
        self.state = np.maximum(self.state, 0.0) if self.non_negative else self.state
        return following

    def _record(self, time: float, state: Array, solver: LSODA) -> None:
        if self.filled < len(self.times) and self.times[self.filled] < time:
            due = slice(self.filled, int(np.searchsorted(self.times, time)))
            between = solver.dense_output()(self.times[due])
            self.path[:, due] = np.where(self.times[due] <= self.time, self.state[:, None], between)
            self.filled = due.stop
        self.time, self.state = time, state

    def _first_switch(
        self, mode: _Mode, margins: list[float], path: Any, following: _Mode
    ) -> tuple[float, Array, _Mode]:
        """Bisect a step for the moment just after the mode ends."""
        early, late = self.time, path.t
        for _ in range(60):
            if not early < (middle := (early + late) / 2) < late:
                break
            if (there := self._next(mode, margins, middle, path(middle))) == mode:
                early = middle
            else:
                late, following = middle, there
        return late, path(late), following

    def _margins(self, mode: _Mode) -> list[float]:
        """How far past each threshold counts as crossing it. A state that leaves one starts within noise."""
        heights, sizes = self.rules.heights(self.state.tolist(), self._values(self.time))
        return [
            max(0.0, -height if side else height) + 1e-15 * size
            for side, height, size in zip(mode.sides, heights, sizes, strict=True)
        ]

    def _next(self, mode: _Mode, margins: list[float], time: float, state: Array) -> _Mode:
        """The mode that should hold at this point: `mode` itself, or with one change."""
        heights = self.rules.heights(self._inside(state), self._values(time))[0] if mode.sides else []
        for index, (side, height) in enumerate(zip(mode.sides, heights, strict=True)):
            if side is None or (-height if side else height) > margins[index]:
                below, above = (self._speed(mode, index, end, time, state) for end in (False, True))
                if side is not None:
                    return mode.with_side(index, None if below > 0 > above else not side)
                if above > 0 or below < 0:
                    return mode.with_side(index, above > 0)
        if self.non_negative and (any(mode.held) or state.min() <= 0):
            rates = self._rate(_Mode(mode.sides, (False,) * len(state)), time, state)
            held = np.where(mode.held, rates <= 0, (state < 0) | ((state == 0) & (rates < 0)))
            return _Mode(mode.sides, tuple(held.tolist()))
        return mode

    def _rate(self, mode: _Mode, time: float, state: Array) -> Array:
        inside, values = self._inside(state), self._values(time)
        rates = np.array([self._smooth_rate(sides, inside, values) for sides in corners(mode.sides)])
        rates = np.where(mode.held, 0.0, self.direction * rates)
        if len(rates) == 1:
            return rates[0]
        normals, drifts = self._normals(time, state)
        on = [side is None for side in mode.sides]
        return mix(rates, normals[on], drifts[on])

    def _smooth_rate(self, sides: Sides, state: list[float], values: list[float]) -> Array:
        # A step may overshoot a threshold, beyond which a piece such as sqrt(x - c) has no value.
        for attempt in (lambda: (sides, state), lambda: self._defined_near(state, values)):
            try:
                where, point = attempt()
                return np.array(self.rules.rate(where)(point, values), dtype=float)
            except (ArithmeticError, ValueError, TypeError):
                continue
        return np.full(len(state), math.nan)

    def _defined_near(self, state: list[float], values: list[float]) -> tuple[Sides, list[float]]:
        return self.rules.sides(state, values), [level or 1e-300 for level in state]

    def _speed(self, mode: _Mode, index: int, side: bool, time: float, state: Array) -> float:
        """How fast the state would rise through a threshold under the rates of one side."""
        normals, drifts = self._normals(time, state)
        return float(normals[index] @ self._rate(mode.with_side(index, side), time, state) + drifts[index])

    def _normals(self, time: float, state: Array) -> tuple[Array, Array]:
        """Each height's gradient in the states, and its rate of change through the parameters."""
        gradients = np.array(self.rules.gradients(self._inside(state), self._values(time)), dtype=float)
        normals, drifts = gradients[:, : len(state)], np.zeros(len(gradients))
        for given, column in zip(self.given, gradients.T[len(state) :], strict=True):
            if callable(given) and column.any():
                drifts += column * _slope(given, time, *self.spell)
        return normals, drifts

    def _inside(self, state: Array) -> list[float]:
        return (np.maximum(state, 0.0) if self.non_negative else state).tolist()

    def _values(self, time: float) -> list[float]:
        time = min(max(time, self.spell[0]), self.spell[1])
        return [float(value(time)) if callable(value) else value for value in self.given]


def _slope(schedule: Schedule, time: float, first: float, last: float) -> float:
    """The slope of the parabola through three close times, all within the spell."""
    step = 1e-5 * (last - first)
    middle = min(max(time, first + 1.01 * step), last - 1.01 * step)
    before, at, after = (float(schedule(middle + shift)) for shift in (-step, 0, step))
    return (after - before) / (2 * step) + (time - middle) * (after - 2 * at + before) / step**2
