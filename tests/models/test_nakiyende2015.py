"""The Schaefer model's results on random stocks, against equation (1) run forwards."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

from lakevic import papers
from lakevic.models import nakiyende2015 as model

PERCH = {"r": 0.704, "K": 1390, "B2014": 654}
CATCHES = pd.Series([198.6, 216.1, 233.6, 251.1], range(2011, 2015))
pytestmark = pytest.mark.filterwarnings("error")


def step(B, catch, r, K):
    return np.maximum(B * (1 + r - r * B / K) - catch, 0)


def random_stocks(count, most_r=1.0):
    """Values, the catches of 2003 to 2014 and the true biomass, at scales from 1e-9 to 1e12."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        r, K = rng.uniform(0.01, most_r), 10 ** rng.uniform(-9, 12)
        B, catches = [K * rng.uniform(0.05, 0.7)], []
        for rate in rng.uniform(0.3, 1, 12) * min(r, 0.9):
            catches.append(rate * B[-1])
            B.append(step(B[-1], catches[-1], r, K))
        yield {"r": r, "K": K, "B2014": B[-2]}, pd.Series(catches, range(2003, 2015)), np.array(B[:-1])


def test_the_implied_biomass_is_the_path_that_gave_the_catches():
    for values, catches, truth in random_stocks(200):
        path = model.implied_biomass(pd.Series(values), catches)
        assert list(path.index) == list(catches.index)
        np.testing.assert_allclose(path, truth, rtol=1e-8)
        r, K = values["r"], values["K"]
        twin = model.twin_biomass(truth[0], r, K)
        assert twin > K
        assert step(twin, catches[2003], r, K) == pytest.approx(truth[1], rel=1e-9, abs=0)


def test_a_year_is_blank_just_if_no_biomass_leads_on_from_it():
    path = model.implied_biomass(PERCH | {"B2014": 1150}, CATCHES)
    assert path.notna().tolist() == [False, False, True, True]
    assert step(np.linspace(0, 5000, 5001), CATCHES[2012], 0.704, 1390).max() < path[2013]


def test_estimates_may_be_of_another_year():
    later = CATCHES.set_axis(range(2020, 2024))
    assert model.implied_biomass(PERCH, later, 2023)[2023] == 654
    assert model.project(PERCH, 0, rate=0.5, year=2023).loc[2023].tolist() == [654, 327]


def test_the_band_spans_the_estimates_that_have_a_whole_path():
    starts = ends = np.array([500.0, 600, 800])
    for catch in CATCHES[:-1]:
        ends = step(ends, catch, 0.704, 1390)
    estimates = pd.DataFrame({"r": 0.704, "K": 1390, "B2014": [*ends, 1150]})
    band = model.implied_band(estimates, CATCHES)
    np.testing.assert_allclose(band.loc[[2011, 2014]], [starts[[0, 2]], ends[[0, 2]]])
    for none in (estimates[3:], estimates[:0]):
        assert model.implied_band(none, CATCHES).isna().all(axis=None)


def test_the_status_is_measured_from_the_best_steady_catch():
    for values, catches, _ in random_stocks(30, most_r=2):
        r, K, B = values.values()
        best = minimize_scalar(lambda x, r=r: x - step(x, 0, r, 1), bounds=(0, 1), options={"xatol": 1e-9})
        rate, best_rate = catches[2014] / B, -best.fun / best.x
        expected = [-best.fun * K, best.x * K, rate, best_rate, B / K / best.x, rate / best_rate]
        np.testing.assert_allclose(model.stock_status(values, catches[2014]), expected, rtol=1e-6)


def test_a_steady_rate_leads_to_the_equilibrium():
    rates, B = np.array([0, 0.2, 0.6, 0.8, 1.5]), np.full(5, 654.0)
    for _ in range(1000):
        B = step(B, rates * B, 0.704, 1390)
    np.testing.assert_allclose(model.equilibrium_biomass(PERCH, rates), B, atol=1e-9)


def test_a_projection_obeys_equation_1_and_lands_no_more_than_there_is():
    rng, collapses = np.random.default_rng(1), 0
    for values, _, _ in random_stocks(100, most_r=3.5):
        r, K, start = values.values()
        plan = rng.uniform(0, r / 2, 3)
        for rule, amounts in {"rate": plan, "catch": plan * K}.items():
            B, catch = model.project(values, 20, **{rule: amounts}).to_numpy().T
            sought = np.pad(amounts, (0, 18), "edge") * (B if rule == "rate" else 1)
            assert B[0] == start
            np.testing.assert_allclose(B[1:], step(B, sought, r, K)[:-1], atol=1e-12 * K)
            np.testing.assert_allclose(catch, np.minimum(sought, step(B, 0, r, K)), atol=1e-12 * K)
            collapses += B[-1] == 0
    assert 20 < collapses < 180


def test_the_least_capacity_parts_survival_from_collapse():
    for values, catches, _ in random_stocks(40):
        K = model.least_capacity(values["r"], catches) * np.array([1 - 1e-6, 1 + 1e-6])
        B = K
        for catch in catches:
            B = step(B, catch, values["r"], K)
        assert (B > 0).tolist() == [False, True]
    assert model.least_capacity([0.1, 1], [0, 0]).tolist() == [0, 0]


def test_the_grid_spans_the_estimates_that_keep_every_row_within_its_limits():
    def rows(r, K, B):
        return {"r": r, "K": K, "B2014": B, "MSY": r * K / 4, "BMSY": K / 2, "u2014": 251 / B, "uMSY": r / 2}

    rng = np.random.default_rng(2)
    for _ in range(30):
        widths = 10 ** rng.uniform(-3, -2, (7, 2)) * [-1, 1]
        limits = {n: x * (1 + w) for (n, x), w in zip(rows(*PERCH.values()).items(), widths, strict=True)}
        grid = model.estimates_within(limits, 251, steps=9)
        for name, row in rows(grid.r, grid.K, grid.B2014).items():
            assert row.between(*limits[name] * [1 - 1e-12, 1 + 1e-12]).all()
        draws = pd.DataFrame(rows(*(rng.uniform(*limits[name], 2000) for name in PERCH)))
        kept = draws[np.all([draws[name].between(*limits[name]) for name in draws], axis=0)]
        for name in PERCH:
            slack = np.ptp(limits[name]) / 8
            assert grid[name].min() - slack <= kept[name].min() < kept[name].max() <= grid[name].max() + slack
    assert model.estimates_within(limits | {"MSY": (300, 301)}, 251).empty


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: model.implied_biomass({"r": 0.7}, CATCHES), "needs a value for K, B2014"),
        (lambda: model.implied_biomass(PERCH, CATCHES.replace(216.1, np.nan)), "not nan in 2012"),
        (lambda: model.implied_biomass(PERCH, CATCHES.drop(2012)), "without gaps"),
        (lambda: model.implied_biomass(PERCH, CATCHES.drop(2014)), "up to 2014"),
        (lambda: model.implied_biomass(PERCH, [1, 2]), "indexed by year"),
        (lambda: model.implied_band(pd.DataFrame([PERCH, PERCH | {"K": -1}]), CATCHES), "K must be positive"),
        (lambda: model.estimates_within({"r": (0.1, 0.2)}, 1), "needs a value for K"),
        (lambda: model.stock_status(PERCH | {"r": np.inf}, 1), "r must be a finite number"),
        (lambda: model.stock_status(PERCH, "many"), "catch must be"),
        (lambda: model.equilibrium_biomass(PERCH, -0.1), "rate must be finite and zero or more"),
        (lambda: model.least_capacity([0.5, 0], CATCHES), "r must be positive"),
        (lambda: model.project(PERCH, 5), "either catch or rate"),
        (lambda: model.project(PERCH, 5, catch=1, rate=0.1), "either catch or rate"),
        (lambda: model.project(PERCH, 2.5, catch=1), "years must be a whole number"),
        (lambda: model.project(PERCH, 5, catch=[]), "at least one number"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_near_name_warns_and_the_papers_values_do_not():
    with pytest.warns(UserWarning, match="did you mean 'K'"):
        model.project(PERCH | {"k": 1000}, 1, catch=0)
    paper = papers.load("nakiyende2015")
    for stock in paper.cases:
        assert model.stock_status(paper.parameters(stock), 0).u_ratio == 0


def test_importing_the_module_loads_no_slow_library():
    code = f"import sys, {model.__name__}; print(*{{'sympy', 'pandas', 'scipy'}} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""
