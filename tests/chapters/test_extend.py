"""The chapter "Extend a model", against the same equations in plain floats and SciPy."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.stats import rankdata

from lakevic import papers

VALUES = papers.load("mayengo2014").parameters("1a") | {"alpha": 0.2, "beta": 0.08, "m": 0.4}

pytestmark = pytest.mark.xdist_group("extend")


@pytest.fixture
def names(chapter):
    return chapter("extend").names


def per_head(x, y, **changes):
    v = SimpleNamespace(**VALUES | changes)
    met = (1 - v.m) / (v.A + (1 - v.m) * x)
    return (
        v.r1 * (1 - x / v.k1) - v.q1 * v.E1 - v.d1 - v.alpha * met * y,
        v.r2 * (1 - y / v.k2) - v.q2 * v.E2 - v.d2 + v.beta * met * x,
    )


def tilapia_growth(**changes):
    """Along a grid of tilapia stocks, their growth per head when the perch are at rest."""
    stocks = np.linspace(0, 6e5, 60_001)
    perch = np.maximum(per_head(stocks, 0, **changes)[1], 0) * VALUES["k2"] / VALUES["r2"]
    return stocks, per_head(stocks, perch, **changes)[0]


def follow(start, end, changes=lambda t: {}, **options):
    def rates(t, state):
        return state * np.array(per_head(*state, **changes(t)))

    return solve_ivp(rates, (0, end), start, rtol=1e-9, **options).y[:, -1]


def test_the_equilibria_and_the_border(names):
    stocks, growth = tilapia_growth()
    both = names.rests.query("x > 0 and y > 0")
    assert both.x.tolist() == approx(stocks[np.flatnonzero(np.diff(np.sign(growth)))], abs=10)
    assert names.rests.stable.sum() == 2
    for x, y in (half[:, 170] for half in names.border):
        assert [follow([share * x, y], 900)[0] > 1e5 for share in (0.98, 1.02)] == [False, True]


@pytest.mark.parametrize(("table", "name"), [("by_refuge", "m"), ("turns", "d1")])
def test_the_thresholds(names, table, name):
    found = names.turns if table == "turns" else names.by_refuge.set_index("kind")["m"]
    fold = brentq(lambda value: tilapia_growth(**{name: value})[1].max(), 0.01, 0.6)
    invasion = brentq(lambda value: tilapia_growth(**{name: value})[1][0], 0.01, 0.6)
    assert found.to_dict() == approx({"fold": fold, "transcritical": invasion}, rel=1e-6)
    assert name == "d1" or names.by_hand == approx(invasion)


def test_the_map(names):
    for (row, column), outcome in np.ndenumerate(names.outcomes):
        _, growth = tilapia_growth(d1=names.deaths[row], m=names.shares[column])
        assert outcome == ("safe" if growth[0] > 0 else "either" if growth.max() > 0 else "lost")


def test_the_sensitivity_analysis(names):
    for row in names.sample.head(40).to_dict("records"):
        stocks, growth = tilapia_growth(**row)
        assert row["tilapia"] == approx(stocks[growth > 0].max(initial=0), abs=10)
    ranks = rankdata(names.sample, axis=0)
    for column, name in enumerate(names.centre.index):
        others = np.column_stack([np.delete(ranks[:, :-1], column, axis=1), np.ones(len(ranks))])
        pair = ranks[:, [column, -1]]
        left = pair - others @ np.linalg.lstsq(others, pair)[0]
        assert names.partial[name] == approx(np.corrcoef(left.T)[0, 1])
    assert set(names.partial.drop("tilapia").abs().nlargest(2).index) == {"alpha", "d1"}
    assert min(names.partial[["d2", "E2"]]) > 0.15


def test_the_fit_is_a_least_squares_one_near_the_truth(names):
    def cost(m, d1):
        stocks = [follow(names.first, time, lambda _: {"m": m, "d1": d1}) for time in names.times]
        return np.square(np.log(stocks).T - names.simulated).sum()

    steps = np.vstack([np.diag(names.spread), -np.diag(names.spread)]) / 10
    assert cost(*names.best.x) < min(cost(*names.best.x + step) for step in steps)
    assert (np.abs(names.best.x - [0.4, 0.3]) < 2 * names.spread).all()


def test_the_best_policy_leads_out_of_the_trap(names):
    def efforts(t):
        return {name: policy(t) for name, policy in names.plan.policy.items()}

    assert follow(names.trapped, 900)[0] < 1
    assert follow(names.trapped, 25, efforts, max_step=0.05) == approx(
        names.plan.path.asof(25.0)[["x", "y"]], rel=0.01
    )
    assert [efforts(0.1)["E2"], efforts(5)["E1"]] == approx([12.5, 0], abs=1e-3)


def test_the_season(names):
    right = follow(names.first, 20, lambda t: {"d1": 0.3 * (1 + np.sin(2 * np.pi * t))}, max_step=0.05)
    assert names.seasonal.simulate([*names.first, 0], names.values, [0, 20])[:2, -1] == approx(right)


def test_the_exercises(names):
    alone = 5e5 * (1 - 0.32 / 0.65)
    assert [follow([stock, alone], 900)[0] > 1e5 for stock in (names.too_few, names.enough)] == [False, True]
    right = brentq(lambda effort: tilapia_growth(m=0, E2=effort)[1][0], 0, 5)
    assert [names.found, names.derived] == approx([right, right])
