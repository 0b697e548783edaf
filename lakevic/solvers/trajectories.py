"""Integration: in one run where the rates are smooth, and otherwise from one switch to the next."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.integrate import LSODA, odeint
from scipy.optimize import minimize_scalar

from lakevic.solvers.field import Array
from lakevic.solvers.modes import Mode, Motion
from lakevic.solvers.rules import Rules
from lakevic.solvers.seasons import Schedule, spells

Rate = Callable[[Array, float], Sequence[float]]

_FAINTEST = 1e-100
_MOST_STEPS = 100_000
_MOST_IDLE_SWITCHES = 200
_FAILED = "the solution does not reach the last time"


def smooth(
    rate: Rate, stocks: Sequence[bool], initial: Array, times: Array, tolerance: float, non_negative: bool
) -> Array | None:
    """The path of a smooth system, a row a state and a column a time, or None if it needs `switching`.

    If one of the `stocks`, whose rates are in proportion to them, grows from so little that the absolute
    tolerance has blurred it, the run starts again with a finer one. For a stock that only dies that is slow.
    """
    run, noise = _above_zero if non_negative else _in_one_run, tolerance * 1e-3
    present = np.array(stocks) & (initial != 0)
    rows, direction = np.flatnonzero(present).tolist(), float(np.sign(times[-1] - times[0]))
    blurred = False

    def watched(state: Array, time: float) -> Sequence[float]:
        nonlocal blurred
        if blurred:
            return [0.0] * len(state)
        rates, levels = rate(state, time), state.tolist()
        for row in rows:
            if 0 < abs(levels[row]) < 1e6 * noise and direction * rates[row] / levels[row] > 0:
                blurred = True
        return rates

    try:
        path = run(watched, initial, times, tolerance, noise)
    except ArithmeticError:
        if not blurred:
            raise
    return run(rate, initial, times, tolerance, np.where(present, _FAINTEST, noise)) if blurred else path


def _in_one_run(rate: Rate, initial: Array, times: Array, tolerance: float, noise: float | Array) -> Array:
    with warnings.catch_warnings(action="ignore"):  # A failure is raised below.
        path, report = odeint(
            rate, initial, times, rtol=tolerance, atol=noise, mxstep=_MOST_STEPS, full_output=True
        )
    if "successful" not in report["message"] or not np.isfinite(path).all():
        raise ArithmeticError(f"{_FAILED}: {report['message']}")
    return path.T


def _above_zero(
    rate: Rate, initial: Array, times: Array, tolerance: float, noise: float | Array
) -> Array | None:
    """The path, or None if a state may have fallen below zero by more than the integrator's own noise."""
    early, late = times.min(), times.max()
    floor = -min(tolerance, 1e-6 * initial.max())
    crossed, then, ahead = False, times[0], [0.0] * len(initial)

    def watched(state: Array, time: float) -> Sequence[float]:
        nonlocal crossed, then, ahead
        try:
            rates = ahead if crossed else rate(state, time)
        except ValueError:  # Such as the logarithm of that noise.
            crossed = True
        if crossed:
            return [0.0] * len(state)
        step = float(time - then)
        for level, now, before in zip(state.tolist(), rates, ahead, strict=True):
            # A state that fell and now rises may have dipped within the step, as far as its tangent.
            dipped = before * step < 0 < now * step and level - now * step < floor
            crossed = crossed or dipped or (level < floor and early <= time <= late)
        then, ahead = time, list(rates)
        return rates

    try:
        path = _in_one_run(watched, initial, times, tolerance, noise)
    except ArithmeticError:
        return None
    return None if crossed or path.min() < floor else np.maximum(path, 0.0)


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
    run = _Run(initial, times, tolerance)
    with warnings.catch_warnings(action="ignore"):  # A failure is raised.
        for spell in spells(rules.schedules(values), times):
            run.cross(Motion(rules, list(values.values()), spell, non_negative, direction))
    run.path[:, run.filled :] = run.state[:, None]
    return np.maximum(run.path, 0.0) if non_negative else run.path


def _reversed(schedule: Schedule) -> Schedule:
    return lambda time: schedule(-time)


class _Run:
    """One integration. The rates are smooth within a mode, and a step that leaves it is cut back."""

    def __init__(self, initial: Array, times: Array, tolerance: float) -> None:
        self.times, self.tolerance, self.span = times, tolerance, float(times[-1] - times[0])
        self.time, self.state = float(times[0]), initial
        self.path = np.repeat(initial[:, None], len(times), axis=1)
        self.filled = int(np.sum(times == times[0]))

    def cross(self, motion: Motion) -> None:
        """Advance to the end of a spell."""
        (first, last), idle = motion.spell, 0
        mode = motion.first_mode(self.time, self.state)
        while last - self.time > 1e-15 * max(abs(last), self.span):
            start = self.time
            guard = self._follow(motion, mode)
            if motion.non_negative:
                self.state = np.maximum(self.state, 0.0)
            if guard is not None:
                mode = motion.switch(mode, guard, self.time, self.state)
            idle = idle + 1 if self.time - start < 1e-9 * (last - first) else 0
            if idle > _MOST_IDLE_SWITCHES:
                raise self._failure(motion, "its rules switch without end")

    def _follow(self, motion: Motion, mode: Mode) -> int | None:
        """Advance until the spell ends, or until a guard fails, and return which."""
        start, solver = self.time, self._solver(motion, mode)
        first = motion.guards(mode, start, self.state)
        # A state that has just left a threshold may start on the wrong side of it, by rounding.
        slack = np.zeros_like(first)
        slack[: len(mode.sides)] = [
            0 if side is None else max(0, -guard) for side, guard in zip(mode.sides, first, strict=False)
        ]

        def guards(elapsed: float, state: Array) -> Array:
            return motion.guards(mode, start + elapsed, state) + slack

        last, steps = first + slack, 0
        while solver.status == "running" and not (last < 0).any():
            solver.step()
            if solver.status == "failed" or solver.t == solver.t_old or not np.isfinite(solver.y).all():
                raise self._failure(motion, "it blows up, or its rates have no value")
            if steps > _MOST_STEPS:
                raise self._failure(motion, "it needs too many steps")
            path, filled = solver.dense_output(), self.filled
            elapsed, last = _end_of_step(guards, path) if last.size else (solver.t, last)
            self._record(start, elapsed, path)
            steps = steps + 1 if self.filled == filled else 0
        return int(np.argmax(last < 0)) if (last < 0).any() else None

    def _solver(self, motion: Motion, mode: Mode) -> LSODA:
        """A solver whose clock starts at zero, where its first tiny steps are not lost in rounding."""
        start, rules = self.time, motion.rules
        # A guard that waves, such as sin(t), could fail and recover several times within a long step.
        longest = min(self.span / 2000, max(0.02, self.span / 50_000)) if rules.waves else self.span / 100
        # A stock that only decays is followed to its last digits, since it may recover from very few.
        floor = np.where(rules.never_reach_zero, _FAINTEST, self.tolerance * 1e-3)
        return LSODA(
            lambda elapsed, state: motion.rate(mode, start + elapsed, state),
            0.0,
            self.state,
            motion.spell[1] - start,
            rtol=self.tolerance,
            atol=floor,
            max_step=longest,
        )

    def _record(self, start: float, elapsed: float, path: Any) -> None:
        due = slice(self.filled, int(np.searchsorted(self.times, start + elapsed)))
        if due.start < due.stop:
            self.path[:, due] = path(self.times[due] - start)
            self.filled = due.stop
        self.time, self.state = start + elapsed, path(elapsed)

    def _failure(self, motion: Motion, reason: str) -> ArithmeticError:
        return ArithmeticError(f"{_FAILED}: near time {motion.direction * self.time:g} {reason}")


def _end_of_step(guards: Callable[[float, Array], Array], path: Any) -> tuple[float, Array]:
    """The end of a step, or the moment within it just after a guard first fails, and the guards there."""

    def at(elapsed: float) -> Array:
        return guards(elapsed, path(elapsed))

    early, late = path.t_old, path.t
    last = at(late)
    # A guard that is rising may have dipped within the step, as far as its tangent.
    rise = 1000 * (last - at(late - (late - early) / 1000))
    for guard in np.flatnonzero((last >= 0) & (rise > last)):
        lowest = minimize_scalar(
            lambda share, guard, width: at(early + share * width)[guard],
            bounds=(0, 1),
            args=(guard, late - early),
        )
        if lowest.fun < 0:
            late = early + lowest.x * (late - early)
            last = at(late)
    return _first_failure(at, early, late) if (last < 0).any() else (late, last)


def _first_failure(guards: Callable[[float], Array], early: float, late: float) -> tuple[float, Array]:
    for _ in range(60):
        if not early < (middle := (early + late) / 2) < late:
            break
        early, late = (early, middle) if (guards(middle) < 0).any() else (middle, late)
    return late, guards(late)
