"""Bifurcations against closed forms and separate computations."""

import numpy as np
import pytest
import sympy
from pytest import approx
from scipy.optimize import brentq

from lakevic import papers
from lakevic.models import mayengo2014, mpele2014_hyacinth, mpele2014_taxation, nyakinda2015
from lakevic.ode import Model

pytestmark = pytest.mark.filterwarnings("error")

x, y, p, r, K, a, b, d, A = sympy.symbols("x y p r K a b d A")
PREDATION = Model({x: r * x * (1 - x / K) - a * x * y / (A + x), y: b * x * y / (A + x) - d * y})


def assert_rows(table, *rows):
    assert table[["kind", "stable"]].to_numpy().tolist() == [list(row[-2:]) for row in rows]
    numbers = table.drop(columns=["kind", "stable"]).to_numpy()
    assert numbers.tolist() == [approx(list(row[:-2]), rel=1e-6, abs=1e-13) for row in rows]


@pytest.mark.parametrize("size", [1e-6, 100, 1.7e8])
@pytest.mark.parametrize("reach", [1.01, 2, 1e4])
def test_a_quota_has_a_fold_at_the_msy(size, reach):
    found = nyakinda2015.CONSTANT.bifurcations("lamda", (0, reach * size / 8), {"r": 0.5, "k": size})
    assert list(found) == ["lamda", "P", "kind", "stable"]
    assert_rows(found, (size / 8, size / 2, "fold", True))


def test_the_budworm_has_two_folds():
    stocks = sorted((root for root in np.roots([2, -10, 0, 10]).real if root > 1), reverse=True)
    folds = [(stock / (1 + stock**2) / (1 - stock / 10), stock, "fold", True) for stock in stocks]
    model = Model({x: r * x * (1 - x / 10) - x**2 / (1 + x**2)})
    assert_rows(model.bifurcations(r, (0, 1), {}), *folds)


@pytest.mark.parametrize("seed", range(4))
def test_a_predator_invades_and_then_cycles(seed):
    values = dict(zip("rabA", np.random.default_rng(seed).uniform(0.5, 2, 4), strict=True)) | {"d": 0.3}
    prey = 0.3 * values["A"] / (values["b"] - 0.3)
    hopf = values["A"] + 2 * prey
    predators = values["r"] * (1 - prey / hopf) * (values["A"] + prey) / values["a"]
    found = PREDATION.bifurcations("K", (0, 20), values)
    assert_rows(found, (prey, prey, 0, "transcritical", True), (hopf, prey, predators, "hopf", True))


@pytest.mark.parametrize(
    ("tax", "closing"), [("tau1", [644.828]), ("tau2", [690.476, 890.155]), ("tau3", [980])]
)
def test_the_taxes_that_close_a_fishery(tax, closing):
    values = papers.load("mpele2014_taxation").parameters()
    found = mpele2014_taxation.MODEL.bifurcations(tax, (values[tax], 1190), values)
    assert found[tax].is_monotonic_increasing
    assert set(found["kind"]) == {"transcritical"}
    assert found.query("stable")[tax].tolist() == approx(closing, rel=1e-6)


@pytest.mark.parametrize("case", "1234")
def test_effort_empties_the_hyacinth_zone_and_then_the_lake(case):
    v = papers.load("mpele2014_hyacinth").parameters(case)
    first = (v["r"] - v["sigma"] - v["alpha"] - v["beta"]) / (v["q"] * (1 - v["eta"]))
    left = v["L"] * (1 - v["q"] * first / v["s"])
    assert_rows(
        mpele2014_hyacinth.MODEL.bifurcations("E", (0, 200), v),
        (first, 0, 0, "transcritical", False),
        (first, 0, left, "transcritical", True),
        (v["s"] / v["q"], 0, 0, "transcritical", True),
    )


def test_the_pollution_model_agrees_with_its_own_thresholds():
    m, values = mayengo2014, papers.load("mayengo2014").parameters("1a")
    scaled = Model({state: rate.subs(m.beta, 0.4 * m.alpha) for state, rate in m.MODEL.rates.items()})
    found, right = scaled.bifurcations("alpha", (0, 1), values), m.predation_thresholds(values)
    assert found["kind"].tolist() == ["transcritical", "fold"]
    assert found["alpha"].tolist() == approx([right["no_recovery"], right["lost"]], rel=1e-6)


@pytest.mark.parametrize(
    ("rates", "rows"),
    [
        ({x: x * (p - 1 - x)}, [(1, 0, "transcritical", True)]),
        ({x: x * (p - 1 - x**2)}, [(1, 0, "other", True)]),
        ({x: (x - 2) * (p - 1 - (x - 2) ** 2)}, [(1, 2, "other", True)]),
        ({x: (p - 1) * x}, [(1, 0, "other", True)]),
        ({x: p - 1 - (x - 2) ** 2, y: y - 1}, [(1, 2, 1, "fold", False)]),
        pytest.param({x: p - 1 - x}, [], id="an equilibrium only leaves"),
        pytest.param({x: 1 - (p - 1) * x}, [], id="one goes to infinity"),
        pytest.param({x: x * (p - y), y: y * (x - 1)}, [], id="a centre"),
    ],
)
def test_normal_forms(rates, rows):
    found = Model(rates).bifurcations(p, (0, 3), {})
    assert_rows(found, *rows)
    assert found["stable"].dtype == bool


def test_a_bifurcation_at_zero_or_on_a_point_of_the_grid_is_found_once():
    found = Model({x: x * (p - x)}).bifurcations(p, (-1, 1), {}, points=5)
    assert_rows(found, (0, 0, "transcritical", True))


def test_more_points_find_two_that_undo_each_other():
    model = Model({x: x * (1e-6 - (p - 0.51) ** 2 - x)})
    assert model.bifurcations(p, (0, 1), {}).empty
    assert model.bifurcations(p, (0, 1), {}, points=1000)["p"].tolist() == approx([0.509, 0.511], rel=1e-6)


def test_rates_that_are_not_rational_are_searched_with_a_warning():
    with pytest.warns(UserWarning, match="numerical search") as caught:
        found = Model({x: x * sympy.exp(-x) - p * x - 0.1}).bifurcations(p, (0.1, 1), {}, points=5)
    stock = brentq(lambda s: s * s * np.exp(-s) - 0.1, 0, 2)
    assert_rows(found, ((1 - stock) * np.exp(-stock), stock, "fold", True))
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("name", "limits", "cause"),
    [
        ("z", (0, 1), "not a parameter"),
        ("p", (1, 0), "lower and a higher"),
        ("p", (0, np.inf), "finite"),
        ("p", 3, "limit"),
    ],
)
def test_bad_input_is_named(name, limits, cause):
    with pytest.raises(ValueError, match=cause):
        Model({x: p - x}).bifurcations(name, limits, {})
