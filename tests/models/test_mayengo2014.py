"""The module of Mayengo et al. (2014), against routes that do not pass through its own algebra."""

import numpy as np
import pandas as pd
import pytest
import sympy
from scipy.optimize import minimize_scalar

from lakevic import papers
from lakevic.algebra import evaluate
from lakevic.ledger import Ledger
from lakevic.models import mayengo2014 as model
from lakevic.models.mayengo2014 import MODEL, optimal_steady_state

from .mayengo_reference import (
    UNFISHED,
    alone,
    best_steady_state,
    differences,
    end_of_best_policy,
    net,
    rates,
    scaled,
    settle,
)

PAPER = papers.load("mayengo2014")
CASES = {case: PAPER.parameters(case) for case in PAPER.cases}
PRICED = CASES["1a"] | {"p1": 1, "p2": 3, "rho": 0.05}
UNIT = dict.fromkeys(["r1", "k1", "k2", "q1", "q2", "p2"], 1) | {"r2": 0.6, "d1": 0.2, "d2": 0.1, "rho": 0.1}
each_case = pytest.mark.parametrize("case", CASES)
pytestmark = pytest.mark.filterwarnings("error")


def lake(alpha, beta, A, p1, **others):
    return UNIT | {"alpha": alpha, "beta": beta, "A": A, "p1": p1} | others


def test_the_model_and_its_rent_are_the_transcribed_premises():
    ledger = Ledger(PAPER)
    harvests = dict(ledger.sides(name) for name in ("eq-3", "eq-4"))
    for name, rate in zip(("eq-1", "eq-2"), MODEL.rates.values(), strict=True):
        assert sympy.cancel(ledger.sides(name)[1].xreplace(harvests) - rate) == 0
    assert dict(ledger.sides("text-net-rates", line) for line in (0, 1)) == model.NET_RATES
    assert ledger.sides("text-objective")[1].function.subs("t", 0).xreplace(harvests) == model.RENT


def test_rates_and_jacobian_match_a_plain_version_and_its_differences():
    p, state = scaled(CASES["2a"], 0.3), np.array([70_000.0, 210_000.0])
    at, slopes = p | {"x": state[0], "y": state[1], "a1": net(p, 1), "a2": net(p, 2)}, differences(state, p)
    assert MODEL.rate(state, p) == pytest.approx(rates(state, p))
    assert [evaluate(e, at) for e in model.PER_HEAD.values()] == pytest.approx(rates(state, p) / state)
    assert [evaluate(e, at) for e in model.jacobian()] == pytest.approx(slopes.ravel(), rel=1e-6)
    assert evaluate(model.determinant(), at) == pytest.approx(np.linalg.det(slopes), rel=1e-6)


@pytest.mark.parametrize("alpha", [1e-6, 0.15])
def test_table_results_are_half_the_lone_stocks_and_the_end_of_a_run(alpha):
    p = scaled(CASES["1a"], alpha)
    expected = zip(["x_msy", "y_msy", "x_star", "y_star"], [*alone(p) / 2, *settle(alone(p), p)], strict=True)
    assert model.table_results(p).to_dict() == pytest.approx(dict(expected))


def test_table_results_need_both_species():
    with pytest.raises(ValueError, match="no equilibrium has both species"):
        model.table_results(CASES["1a"] | {"d1": 0.8})


@each_case
def test_without_predation_each_stock_is_logistic(case):
    p, times = CASES[case] | {"alpha": 0, "beta": 0}, np.linspace(0, 40, 9)
    start = [p["x0"], p["y0"]]
    for i, path, first, limit in zip((1, 2), MODEL.simulate(start, p, times), start, alone(p), strict=True):
        assert path == pytest.approx(limit / (1 + (limit / first - 1) * np.exp(-net(p, i) * times)), rel=1e-8)


@pytest.mark.parametrize(
    ("changes", "stable"),
    [
        ({}, [True]),
        ({"alpha": 0.15, "beta": 0.06}, [True, False]),
        ({"alpha": 0.12, "beta": 0.1, "d1": 0.34, "d2": 0.48, "A": 12_000}, [True, False, True]),
        ({"alpha": 1, "beta": 0.4}, []),
        ({"E2": 10}, []),
    ],
)
def test_coexistence(changes, stable):
    p = CASES["1a"] | changes
    found = model.coexistence(pd.Series(p))
    assert list(found["stable"]) == stable
    assert list(found["x"]) == sorted(found["x"], reverse=True)
    for *state, attracts in found[["x", "y", "stable"]].itertuples(index=False):
        assert rates(state, p) / state == pytest.approx([0, 0], abs=1e-9)
        assert (settle(1.001 * np.array(state), p, 10_000) == pytest.approx(state, rel=1e-4)) == attracts


@each_case
@pytest.mark.parametrize("i", [1, 2])
def test_usual_msy_is_the_best_steady_catch_of_a_species_alone(case, i):
    p = CASES[case]

    def stock(effort):
        return alone(p | {f"E{i}": effort})[i - 1]

    best = minimize_scalar(lambda effort: -p[f"q{i}"] * effort * stock(effort), bounds=(0, 20))
    assert list(model.usual_msy(p).iloc[i - 1]) == pytest.approx([-best.fun, stock(best.x), best.x], rel=1e-5)


def test_a_species_that_pollution_kills_off_has_no_yield():
    found = model.usual_msy(CASES["1a"] | {"d1": 0.9})
    assert list(found.loc["x"]) == [0, 0, 0]
    assert found.loc["y", "msy"] == pytest.approx(500_000 * 0.45**2 / 2.6)


@pytest.mark.parametrize(
    "p",
    [PRICED, scaled(PRICED, 0.1), PRICED | {"rho": 0}, PRICED | {"rho": 0.47}, PRICED | {"rho": 2}],
)
def test_the_optimum_maximises_growth_less_interest(p):
    found = optimal_steady_state(pd.Series(p))
    state, efforts = found[["x", "y"]].to_numpy(), found[["E1", "E2"]].to_dict()
    assert state == pytest.approx(best_steady_state(p), rel=1e-6, abs=0.01)
    assert rates(state, p | efforts) == pytest.approx([0, 0], abs=1e-6)
    assert found["rent"] == pytest.approx([p["p1"], p["p2"]] @ rates(state, p | UNFISHED))


LAKES = {
    "both fished": (lake(0.3, 0.3, 0.5, 0.5), (True, True, True)),
    "both fished, though few tilapia would die out": (lake(0.2, 0.3, 0.03, 1), (True, True, True)),
    "tilapia left as food": (lake(0.6, 0.8, 0.5, 0.05), (True, False, True)),
    "tilapia left as food, and perch culled for them": (lake(1.5, 1.2, 0.2, 0.05), (True, False, True)),
    "tilapia not worth the cull": (
        lake(2.5, 0.45, 0.23, 0.04, r2=0.8, d1=0.15, d2=0.2, rho=0.06),
        (False, False, True),
    ),
    "tilapia fished out": (lake(0.1, 0.05, 0.5, 1, r1=0.3, rho=0.2), (False, True, True)),
    "perch fished out": (lake(1, 0.1, 0.2, 2), (True, True, False)),
}


@pytest.mark.parametrize("name", LAKES)
def test_the_optimum_is_where_dynamic_programming_ends(name):
    p, kind = LAKES[name]
    found = optimal_steady_state(p)
    assert (found["x"] > 0, found["E1"] > 0, found["y"] > 0) == kind
    assert list(found[["x", "y"]]) == pytest.approx(end_of_best_policy(p), abs=0.03)


@pytest.mark.parametrize("name", LAKES)
def test_the_optimal_efforts_hold_a_stock_or_just_keep_it_out(name):
    p = LAKES[name][0]
    found = optimal_steady_state(p)
    state = np.maximum(found[["x", "y"]].to_numpy(), 1e-12)
    growth = rates(state, p | found[["E1", "E2"]].to_dict()) / state
    if name == "tilapia not worth the cull":
        assert growth[0] < 0
        growth = growth[1:]
    assert growth == pytest.approx(0, abs=1e-9)


def test_without_discounting_the_optimum_is_the_greatest_steady_rent():
    draw, shares = np.random.default_rng(0), np.linspace(0, 1, 301)
    states = np.array(np.meshgrid(shares, 2 * shares))
    for _ in range(25):
        p = lake(*10 ** draw.uniform([-1, -1.3, -1.5, -1.5], [0.5, 0, 0, 0.2]), rho=0)
        catches = rates(states, p | UNFISHED)
        best = (p["p1"] * catches[0] + catches[1])[(catches >= 0).all(axis=0)].max()
        assert best - 1e-12 <= optimal_steady_state(p)["rent"] < 1.02 * best


@pytest.mark.parametrize("alpha", [0, 1e-30, 1e-12])
def test_worthless_tilapia_that_perch_barely_dent_are_left_alone(alpha):
    found = optimal_steady_state(lake(alpha, 0.3, 0.2, 0))
    perch = (0.6 - 0.1 - 0.1 + 0.3 * 0.8 / (0.2 + 0.8)) / (2 * 0.6)
    assert list(found[["x", "y", "E1"]]) == pytest.approx([0.8, perch, 0])


@pytest.mark.parametrize("name", LAKES)
@pytest.mark.parametrize(("size", "pace"), [(1e12, 1e-6), (1e-9, 1e5)])
def test_the_optimum_does_not_depend_on_the_units(name, size, pace):
    p = LAKES[name][0]
    other = p | {name: size * p[name] for name in ("k1", "k2", "A")}
    other |= {name: pace * p[name] for name in ("r1", "r2", "d1", "d2", "alpha", "beta", "rho")}
    found = optimal_steady_state(other) / [size, size, pace, pace, size * pace]
    assert list(found) == pytest.approx(list(optimal_steady_state(p)), rel=1e-9)


@each_case
def test_predation_thresholds_by_simulation(case):
    p, (slight, trapped, lost) = CASES[case], model.predation_thresholds(CASES[case])
    full, scarce = alone(p), alone(p) * [1e-5, 1]
    assert model.with_predation(p, slight) == pytest.approx(scaled(p, slight))
    assert settle(full, scaled(p, slight))[0] == pytest.approx(0.99 * full[0], rel=1e-7)
    for start, level in ((scarce, trapped), (full, lost)):
        assert settle(start, scaled(p, 0.99 * level))[0] > 0.1 * full[0]
        assert settle(start, scaled(p, 1.01 * level))[0] < 1e-3


def test_perch_that_need_tilapia_never_remove_them():
    p = CASES["1a"] | {"E2": 6}
    slight, *others = model.predation_thresholds(p)
    assert others == [np.inf, np.inf]
    assert settle([1e5, 1e3], scaled(p, slight), 1e5)[0] == pytest.approx(0.99 * alone(p)[0], rel=1e-6)
    assert np.isnan(model.predation_needed(1.01 * alone(p)[0], p))


@pytest.mark.parametrize(
    ("function", "values", "message"),
    [
        (optimal_steady_state, CASES["1a"], "needs a value for p1, p2, rho"),
        (
            optimal_steady_state,
            PRICED | {"rho": -1, "q1": 0},
            "q1 must be positive.*rho must be zero or more",
        ),
        (model.usual_msy, PRICED | {"k2": np.nan}, "k2 must be a finite number"),
        (model.coexistence, PRICED | {"A": 0}, "A must be positive"),
        (model.predation_thresholds, PRICED | {"alpha": 0}, "alpha must be positive"),
        (model.predation_thresholds, PRICED | {"d1": 1}, "tilapia die out"),
        (lambda values: model.predation_needed(-1, values), PRICED, "stock must be zero or more"),
        (lambda values: model.with_predation(values, -1), PRICED, "attack must be zero or more"),
        (model.single_species, "x", "must be the symbol x or y"),
    ],
)
def test_bad_values_are_named(function, values, message):
    with pytest.raises(ValueError, match=message):
        function(values)
