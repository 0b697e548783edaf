"""Time the best path of three papers' models, beside the best constant policy as the baseline."""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import minimize

from lakevic import papers
from lakevic.control import optimal_path, present_value
from lakevic.models import mayengo2014 as pollution
from lakevic.models import mpele2014_hyacinth as hyacinth
from lakevic.models import mpele2014_taxation as taxation

TARGET_SECONDS = {2: 1, 6: 5}
DEPLETED_SECONDS = 15
REPEATS = 3


def problems() -> dict[str, dict[str, Any]]:
    weedy = {case: papers.load("mpele2014_hyacinth").parameters(case) | {"p": 1, "c": 0.2} for case in "13"}
    polluted = papers.load("mayengo2014").parameters("1a") | {"p1": 1, "p2": 2}
    taxed = papers.load("mpele2014_taxation").parameters()
    efforts = {f"E{i}": (0, 1 / polluted[f"q{i}"]) for i in "12"}
    taxes, rest = {f"tau{i}": (0, taxed[f"p{i}"] / 2) for i in "123"}, [20, 20, 20, 20, 30, 10]
    rows = {
        "hyacinth, case 1": (hyacinth, {"E": (0, 60)}, [200, 200], weedy["1"], 0.01, 1000),
        "hyacinth, case 3": (hyacinth, {"E": (0, 60)}, [200, 200], weedy["3"], 0.01, 1000),
        "pollution, depleted": (pollution, efforts, [4000, 4000], polluted, 0.05, 200),
        "taxation, delta 1": (taxation, taxes, rest, taxed, 1, 12),
        "taxation, delta 5": (taxation, taxes, rest, taxed, 5, 2),
        "taxation, depleted": (taxation, taxes, [2, 2, 2, 20, 30, 10], taxed, 0.3, 40),
    }
    names = "model", "reward", "controls", "initial", "values", "discount", "horizon"
    return {
        name: dict(zip(names, (paper.MODEL, paper.RENT, *others), strict=True))
        for name, (paper, *others) in rows.items()
    }


def best_path(**problem: Any) -> float:
    return optimal_path(**problem).value


def best_constant(
    controls: dict[str, tuple[float, float]], values: dict[str, float], **problem: Any
) -> float:
    """Nelder-Mead on `present_value`, from one start."""
    low, high = np.array(list(controls.values())).T

    def loss(shares: np.ndarray) -> float:
        levels = dict(zip(controls, low + shares * (high - low), strict=True))
        return -present_value(values=values | levels, **problem)

    options = {"xatol": 1e-3, "fatol": np.inf}
    box = [(0, 1)] * len(low)
    return -minimize(loss, np.full(len(low), 0.2), method="Nelder-Mead", bounds=box, options=options).fun


def timed(search: Callable[..., float], problem: dict[str, Any]) -> tuple[float, float]:
    start = time.process_time()
    value = search(**problem)
    return time.process_time() - start, value


def main() -> int:
    print(f"{'CPU time and value':22}{'best path':>20}{'best constant':>20}{'target':>9}")
    missed = False
    for name, problem in problems().items():
        seconds, value = np.median([timed(best_path, problem) for _ in range(REPEATS)], axis=0)
        baseline, constant = timed(best_constant, problem)
        target = DEPLETED_SECONDS if name == "taxation, depleted" else TARGET_SECONDS[len(problem["initial"])]
        print(f"{name:22}{seconds:7.2f} s{value:11,.0f}{baseline:7.2f} s{constant:11,.0f}{target:7} s")
        missed |= seconds > target or value < constant
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
