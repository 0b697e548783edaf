"""The module of Nyakinda and Ongati (2015), against integration, quadrature and plain search."""

import doctest
import warnings

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from lakevic import papers
from lakevic.algebra import evaluate
from lakevic.ledger import Ledger
from lakevic.models import nyakinda2015 as models
from lakevic.models.nyakinda2015 import extinction_time, fit, safe_quota, settings, solution, stock_path

PAPER = papers.load("nyakinda2015")
CATCHES = PAPER.table("catches")["catch"].loc[1981:]
LAKE = {"r": 0.5, "k": 800, "P0": 200, "h": 0.2, "lamda": 50}
TIMES = np.array([0, 0.1, 0.5, 2, 10, 17])
RULES = ["CONSTANT", "PROPORTIONAL", "QUADRATIC", "HOLLING"]
HARVESTS = {
    "MALTHUS": lambda x, v: -v["r"] * x**2 / v["k"],
    "LOGISTIC": lambda x, v: 0,
    "CONSTANT": lambda x, v: v["lamda"],
    "PROPORTIONAL": lambda x, v: v["h"] * x,
    "QUADRATIC": lambda x, v: v["h"] * x**2,
    "HOLLING": lambda x, v: v["h"] * v["lamda"] * x / (v["lamda"] + x),
}
PREMISES = ["eq-2-4-1", "eq-2-3-2", "eq-3-2-3", "eq-3-2-6", "eq-3-2-9", "eq-3-2-13"]


def rate(name, x, v):
    return v["r"] * x * (1 - x / v["k"]) - HARVESTS[name](x, v)


def integrate(name, v, times=TIMES):
    """Runge-Kutta on the rates above, stopped at zero: the stocks, and the time of extinction if any."""

    def empty(_, x):
        return x[0]

    empty.terminal = True
    options = {"t_eval": times, "events": empty, "first_step": 1e-9, "rtol": 1e-11, "atol": 1e-20 * v["P0"]}
    run = solve_ivp(lambda _, x: rate(name, x, v), (0, times[-1]), [v["P0"]], "DOP853", **options)
    stocks = np.ravel(run.y)
    return np.pad(stocks, (0, len(times) - len(stocks))), next(iter(run.t_events[0]), np.inf)


def random_values(name, count):
    dice = np.random.default_rng(2015)
    for _ in range(count):
        r, k = 10 ** dice.uniform(-2, 0), 10 ** dice.uniform(-12, 15)
        h = r * dice.uniform(0, 2) / (k if name == "QUADRATIC" else 1)
        share = dice.choice([1, dice.uniform(0, 1), 10 ** dice.uniform(0, 1)])
        yield {"r": r, "k": k, "P0": k * 10 ** dice.uniform(-2, 1), "h": h, "lamda": share * r * k / 4}


def test_the_examples_in_the_docstrings():
    failed, tried = doctest.testmod(models)
    assert tried and not failed


@pytest.mark.parametrize(("name", "claim"), list(zip(HARVESTS, PREMISES, strict=True)))
def test_each_model_is_its_premise_and_has_the_right_slope(name, claim):
    model = getattr(models, name)
    assert sympy.cancel(Ledger(PAPER).sides(claim)[1] - model.rates[models.P]) == 0
    assert_allclose(model.rate([200], LAKE), rate(name, 200, LAKE))
    slope = (rate(name, 200.001, LAKE) - rate(name, 199.999, LAKE)) / 0.002
    assert_allclose(model.eigenvalues([200], LAKE), slope, rtol=1e-7)


def test_the_general_premise_is_logistic_growth_less_a_harvest():
    assert Ledger(PAPER).sides("eq-3-1-2")[1] + sympy.Symbol("psi") == models.LOGISTIC.rates[models.P]


@pytest.mark.parametrize("name", HARVESTS)
def test_paths_at_any_scale(name):
    for v in random_values(name, 40 if name == "CONSTANT" else 8):
        assert_allclose(stock_path(getattr(models, name), v, TIMES), integrate(name, v)[0], rtol=1e-7)


@pytest.mark.parametrize("nudge", [-1e-9, -1e-15, 0, 1e-15, 1e-9])
@pytest.mark.parametrize("start", [200, 400, 500, 2000])
def test_paths_where_the_two_roots_meet(nudge, start):
    v = LAKE | {"P0": start, "lamda": 100 * (1 + nudge), "h": 0.5 * (1 + nudge)}
    for name, p in {"CONSTANT": v, "PROPORTIONAL": v, "QUADRATIC": v | {"r": nudge, "h": 1e-3}}.items():
        model, stocks = getattr(models, name), integrate(name, p)[0]
        assert_allclose(stock_path(model, p, TIMES), stocks, rtol=1e-9)
        if not nudge:
            merged = evaluate(solution(model, merged=True), p | {"t": TIMES[stocks > 0]})
            assert_allclose(merged, stocks[stocks > 0], rtol=1e-9)


@pytest.mark.parametrize("name", list(HARVESTS)[:-1])
def test_the_formulas_solve_their_equations(name):
    formula = solution(getattr(models, name))
    assert_allclose(evaluate(formula, LAKE | {"t": TIMES}), integrate(name, LAKE)[0], rtol=1e-9)


def test_long_times_and_times_in_any_order():
    assert stock_path(models.PROPORTIONAL, LAKE, 1e9) == pytest.approx(480)
    assert stock_path(models.PROPORTIONAL, LAKE | {"h": 2}, 1e9) == 0
    assert stock_path(models.CONSTANT, LAKE | {"lamda": 75, "P0": 201}, 1e9) == pytest.approx(600)
    stocks = integrate("HOLLING", LAKE)[0]
    assert_allclose(stock_path(models.HOLLING, LAKE, TIMES[[4, 1, 4]]), stocks[[4, 1, 4]], rtol=1e-8)
    assert stock_path(models.HOLLING, LAKE, 0) == 200


def test_the_papers_negative_growth_rate():
    v = PAPER.parameters("lower")
    v |= {"r": -v["r"]}
    assert_allclose(stock_path(models.QUADRATIC, v, TIMES), integrate("QUADRATIC", v)[0], rtol=1e-8)
    with pytest.raises(ArithmeticError, match="infinite"):
        stock_path(models.QUADRATIC, v | {"h": 0, "P0": 2 * v["k"]}, 10)


@pytest.mark.parametrize("share", [0.5, 1 - 1e-10, 1 - 1e-16, 1, 1 + 1e-15, 1 + 1e-10, 1.01, 1e6])
@pytest.mark.parametrize("start", [1e-9, 100, 399, 401, 800, 1e7])
def test_the_time_to_extinction_is_the_integral(share, start):
    v = LAKE | {"P0": start, "lamda": 100 * share}
    if start > 400 * (1 - np.sqrt(max(1 - share, 0))) and share < 1 + 1e-12:
        assert extinction_time(v) == np.inf
        return
    breaks = {400 + side * 10.0**power for side in (-1, 1) for power in range(-3, 7)}
    with mpmath.workdps(25):
        limits = [0, *sorted(x for x in breaks if 0 < x < start), start]
        expected = mpmath.quad(lambda x: -1 / rate("CONSTANT", x, v), limits, method="gauss-legendre")
    # Just past rk/4 the wait at k/2 magnifies the rounding of the quota.
    assert_allclose(extinction_time(v), float(expected), rtol=1e-5 if expected > 1e4 else 1e-9)


def test_the_time_to_extinction_at_any_scale():
    times = []
    for v in random_values("CONSTANT", 40):
        times.append(extinction_time(v))
        assert_allclose(times[-1], integrate("CONSTANT", v, [1e3 / v["r"]])[1], rtol=1e-7)
    assert 10 < np.isinf(times).sum() < 30


def test_a_stock_on_an_equilibrium_stays():
    for v in random_values("CONSTANT", 60):
        v["lamda"] = min(v["lamda"], v["r"] * v["k"] / 4)
        v["P0"] = v["k"] / 2 * (1 - np.sqrt(max(1 - 4 * v["lamda"] / (v["r"] * v["k"]), 0)))
        assert extinction_time(v) == np.inf
        assert stock_path(models.CONSTANT, v, 1e9) == v["P0"]
        assert extinction_time(v | {"P0": v["P0"] * (1 - 1e-4)}) < np.inf


def test_no_quota_and_no_fish():
    assert [extinction_time(LAKE | {"lamda": 0, "P0": x}) for x in (0, 1e-9, 800, 1e9)] == [0, *[np.inf] * 3]
    assert_allclose(stock_path(models.CONSTANT, LAKE | {"lamda": 0}, TIMES), integrate("LOGISTIC", LAKE)[0])
    for name in HARVESTS:
        assert stock_path(getattr(models, name), LAKE | {"P0": 0}, [0, 1e9]).tolist() == [0, 0]


@pytest.mark.parametrize("case", PAPER.cases)
@pytest.mark.parametrize("start", [22.835e6, 280e6, 900e6])
def test_the_safe_quota_parts_survival_from_extinction(case, start):
    v = PAPER.parameters(case) | {"P0": start}
    for share, survives in ((0.999, True), (1.001, False)):
        v["lamda"] = share * safe_quota(v)
        extinction = integrate("CONSTANT", v, [2000])[1]
        assert np.isinf(extinction) == survives
        assert_allclose(extinction_time(v), extinction, rtol=1e-6)


@pytest.mark.parametrize("lamda", [50, 2000])
@pytest.mark.parametrize("name", RULES)
def test_the_best_setting_and_the_breaking_point(name, lamda):
    v, stocks = LAKE | {"lamda": lamda}, np.linspace(1e-6, 800, 10_001)
    control, holding, best, fatal = settings(getattr(models, name))

    def rates(x, setting):
        return rate(name, x, v | {control.name: setting})

    assert_allclose(rates(stocks, evaluate(holding, v | {"P": stocks})), 0, atol=1e-9)
    assert rates(400, evaluate(best, v)) == pytest.approx(0, abs=1e-9)
    assert models.largest_quota(v) == pytest.approx(rate("LOGISTIC", stocks, v).max())
    fatal = evaluate(fatal, v)
    if name == "QUADRATIC":
        assert fatal == np.inf and rates(1e-9, 1e6) > 0
    else:
        assert rates(stocks, 0.999 * fatal).max() > 0 > rates(stocks, 1.001 * fatal).max()


@pytest.mark.parametrize(
    ("name", "free"),
    [
        *((name, ()) for name in RULES),
        ("MALTHUS", ["r"]),
        ("LOGISTIC", ["r", "k", "P0"]),
        ("CONSTANT", ["lamda", "k"]),
    ],
)
@pytest.mark.parametrize("log", [False, True])
def test_a_fit_recovers_the_values_behind_a_series_with_a_gap(name, free, log):
    true = LAKE | {"QUADRATIC": {"h": 1e-3}, "MALTHUS": {"r": -0.2}}.get(name, {})
    series = pd.Series(integrate(name, true, np.arange(12))[0], range(2000, 2012)).mask(np.arange(12) == 3)
    unknown = free or ["lamda" if name == "CONSTANT" else "h"]
    held = {key: value for key, value in true.items() if key not in unknown}
    found = fit(getattr(models, name), series[::-1], held, free, log=log)
    assert_allclose(found[unknown], [true[key] for key in unknown], rtol=1e-5)
    assert found["rmse"] < 1e-4


@pytest.mark.parametrize("case", PAPER.cases)
@pytest.mark.parametrize(
    ("name", "control", "top"),
    [("CONSTANT", "lamda", 2e7), ("PROPORTIONAL", "h", 1), ("QUADRATIC", "h", 1e-8)],
)
def test_no_setting_on_a_grid_fits_the_catches_better(case, name, control, top):
    v = PAPER.parameters(case)
    found = fit(getattr(models, name), CATCHES, v)
    grid = np.append(np.linspace(0, top, 2001), found[control])

    def rates(_, x):
        return rate(name, np.maximum(x, 0), v | {control: grid})

    run = solve_ivp(rates, (0, 17), np.full(len(grid), v["P0"]), t_eval=range(18), max_step=0.1)
    errors = np.sqrt(np.mean((np.maximum(run.y, 0) - CATCHES.to_numpy()) ** 2, axis=1))
    assert_allclose([errors[-1], errors.min()], found["rmse"], rtol=1e-6)


def test_a_fit_may_find_no_harvest():
    found = fit(models.PROPORTIONAL, pd.Series([200, 700, 800, 900]), LAKE)
    assert found["h"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: extinction_time(PAPER.parameters("centre")), "value for lamda"),
        (lambda: extinction_time(LAKE | {"lamda": -1, "r": 0}), "r must be positive.*lamda must be zero or"),
        (lambda: safe_quota(LAKE | {"P0": np.nan}), "P0 must be a finite"),
        (lambda: stock_path(models.HOLLING, LAKE | {"lamda": 0}, 1), "lamda must be positive"),
        (lambda: stock_path(models.LOGISTIC, LAKE, [1, -1]), "times must"),
        (lambda: solution(models.HOLLING), "no explicit solution"),
        (lambda: fit(models.LOGISTIC, CATCHES, LAKE), "no harvest"),
        (lambda: fit(models.CONSTANT, CATCHES, LAKE, ["h"]), "cannot fit h"),
        (lambda: fit(models.CONSTANT, CATCHES.iloc[:1], LAKE), "at least 2 years"),
        (lambda: fit(models.CONSTANT, -CATCHES, LAKE), "zero or more"),
        (lambda: fit(models.CONSTANT, CATCHES.to_frame(), LAKE), "Series"),
        (lambda: fit(models.CONSTANT, CATCHES.rename(index=lambda year: f"y{year}"), LAKE), "years as"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_a_near_name_warns_and_the_papers_own_do_not():
    with pytest.warns(UserWarning, match="lamda"):
        extinction_time(LAKE | {"lambda": 1})
    with warnings.catch_warnings(action="error"):
        v = pd.Series(PAPER.parameters("centre") | {"lamda": 1e6})
        assert extinction_time(v) == np.inf
        assert stock_path(models.CONSTANT, fit(models.CONSTANT, CATCHES, v), 0) == pytest.approx(v["P0"])
