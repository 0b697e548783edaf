"""Parameters that are functions of time, and the spells within which none of them jumps or turns."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from lakevic.solvers.field import Array

Schedule = Callable[[float], float]

_SAMPLES_A_UNIT = 400  # Daily, if time is in years.
_FEWEST_SAMPLES, _MOST_SAMPLES = 20_000, 500_000


def spells(schedules: Mapping[str, Schedule], times: Array) -> list[tuple[float, float]]:
    """The first and last time of each spell, in order. A jump lies in the tiny gap between two.

    An integrator cannot step over a change within a spell, since the change still shows at the step's end.
    """
    start, end = float(times[0]), float(times[-1])
    cuts = set()
    for name, schedule in schedules.items():
        count = np.clip(_SAMPLES_A_UNIT * (end - start), _FEWEST_SAMPLES, _MOST_SAMPLES)
        cuts |= _cuts(name, schedule, np.union1d(np.linspace(start, end, int(count)), times).tolist())
    edges = [start, *(time for cut in sorted(cuts) for time in cut), end]
    return [(first, last) for first, last in zip(edges[::2], edges[1::2], strict=True) if first < last]


def slope(schedule: Schedule, time: float, spell: tuple[float, float]) -> float:
    """A parameter's rate of change, from the parabola through three close times within the spell."""
    step = 1e-5 * (spell[1] - spell[0])
    middle = min(max(time, spell[0] + 2 * step), spell[1] - 2 * step)
    before, at, after = (float(schedule(middle + shift)) for shift in (-step, 0, step))
    return (after - before) / (2 * step) + (time - middle) * (after - 2 * at + before) / step**2


def _cuts(name: str, schedule: Schedule, grid: list[float]) -> set[tuple[float, float]]:
    levels = np.array([_level(name, schedule, time) for time in grid])
    noise = 1e-13 * np.abs(levels).max()
    changes = np.diff(levels)
    changes[np.abs(changes) <= noise] = 0
    padded = np.pad(changes, 1)
    sudden = np.abs(changes) > 2 * np.minimum(np.abs(padded[:-2]), np.abs(padded[2:]))
    jumps = {at: _jump(schedule, grid[at], grid[at + 1]) for at in np.flatnonzero(sudden).tolist()}
    cuts = {at: jump for at, jump in jumps.items() if jump}
    turns = (np.flatnonzero(np.diff(np.sign(changes))) + 1).tolist()
    return {*cuts.values(), *((grid[at], grid[at]) for at in turns if at not in cuts and at - 1 not in cuts)}


def _level(name: str, schedule: Schedule, time: float) -> float:
    given = schedule(time)
    try:
        level = float(given)
    except (TypeError, ValueError):
        level = math.nan
    if not math.isfinite(level):
        raise ValueError(f"{name} must be a finite number, not {given} at time {time:g}")
    return level


def _jump(schedule: Schedule, early: float, late: float) -> tuple[float, float] | None:
    """The times just either side of a jump, or None if the change is gradual."""
    before, after = float(schedule(early)), float(schedule(late))
    whole = abs(after - before)
    for _ in range(60):
        middle = (early + late) / 2
        level = float(schedule(middle))
        if abs(level - before) > abs(after - level):
            late, after = middle, level
        else:
            early, before = middle, level
        if abs(after - before) < whole / 100:
            return None
    return early, late
