"""The chapter "One lake, five models", by closed forms and by plain SciPy in other variables."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit, minimize

from lakevic import papers

LAKE = {"Nile perch": (0.704, 1390, 654), "Tilapia": (0.57, 451, 102)}
CATCHES = papers.load("nakiyende2015").table("catches").perch.loc[1977:].drop([2009, 2012, 2013]) / 1000

pytestmark = pytest.mark.xdist_group("compare")


@pytest.fixture
def run(chapter):
    return chapter("compare")


def golden(r, K, b, delta=0.05):
    """The positive root of the quadratic to which the rule comes."""
    middle = 1 + b / K - delta / r
    return K / 4 * (middle + math.sqrt(middle**2 + 8 * b * delta / (K * r)))


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def test_it_judges_nothing_and_its_ratios_are_the_papers(run):
    assert run.shown == []
    found = [[*ours, *real] for _, _, ours, real in run.names.ratios]
    perch, tilapia = 251.0632 / 654 / 0.704, 59.6813 / 102 / 0.57
    landed, real = np.array([0.8, 6, 6]), np.array([251.0632, 59.6813, 509.5981])
    right = [
        [0.170341985 / 0.41728643, perch],
        [0.12 / 0.65, 0.06 / 0.8, perch, tilapia],
        [1900 / 2086.0465],
        [0.04 / 0.99, 0.3 / 0.8, perch, tilapia],
        [*landed / landed.sum(), *real / real.sum()],
    ]
    assert found == list(map(approx, right))


@pytest.mark.parametrize("name", LAKE)
def test_the_taxes_and_what_they_cost(run, name):
    r, K, b = LAKE[name]
    for aim, x in {"no tax": b, "most catch": K / 2, "most rent": golden(r, K, b)}.items():
        right = [x, (x - b) / x, r * x * (K - x) / K, (1 - 2 * x / K) ** 2]
        assert run.names.aims.loc[name, aim].tolist() == approx(right, abs=1e-9, rel=1e-9)


def test_the_taxes_over_the_interval(run):
    assert run.names.most_catch == approx([1 - 466 / 695, 1 - 763 / 695])
    assert run.names.most_rent == approx([1 - b / golden(0.704, 1390, b) for b in (466, 763)])
    assert run.names.short == approx([(1 - golden(0.704, 1390, b) / 695) ** 2 for b in (466, 763)])


@pytest.mark.parametrize(("stock", "name"), [("perch", "Nile perch"), ("tilapia", "Tilapia")])
def test_the_best_way_there_is_a_closure(run, stock, name):
    r, K, b = LAKE[name]
    best = golden(r, K, b)
    assert run.names.closed[stock] == approx(math.log(best * (K - b) / (b * (K - best))) / r, abs=0.15)
    assert run.names.paths[stock].asof(20.0).tolist() == approx([best, r * (1 - best / K)], rel=2e-3)


def test_the_death_rate_costs_a_tenth_of_the_yield(run):
    r, K, _ = LAKE["Tilapia"]
    stocks = np.linspace(0, K, 10_001)
    assert (r * stocks * (1 - stocks / K) - run.names.deaths * stocks).max() == approx(0.9 * r * K / 4)


def fleet(logs, years):
    r, K, _ = LAKE["Nile perch"]
    x0, u0, phi, b = np.exp(logs)

    def rates(_, state):
        x, u = state
        return r * x * (1 - x / K) - u * x, phi * u * (x / b - 1)

    return np.log(
        solve_ivp(rates, (1977, 2014), [x0, u0], t_eval=years, rtol=1e-8, atol=1e-12).y.prod(axis=0)
    )


@pytest.mark.parametrize("last", [2014, 2004, 1999, 1994])
def test_the_fits_and_the_forecasts(run, last):
    known, later = np.log(CATCHES.loc[:last]), np.log(CATCHES.loc[last + 1 : last + 10])
    boats = minimize(
        lambda logs: rms(fleet(logs, known.index) - known), np.log([500, 0.01, 1, 800]), tol=1e-5
    )

    def curve(year, top, pace, middle):
        return np.log(top / (1 + np.exp(pace * (middle - year))))

    shape, _ = curve_fit(curve, known.index, known, [250, 0.6, 1984])
    if last == 2014:
        right = [boats.fun, rms(curve(known.index, *shape) - known)]
        assert run.names.scores.iloc[:2, 0].tolist() == approx(right, rel=1e-3)
        assert [run.names.first_stock, run.names.break_even] == approx(np.exp(boats.x[[0, 3]]), rel=0.01)
        assert right[0] < right[1]
        assert (run.names.errors < right[0] + 0.005).sum() == 5
    else:
        forecasts = fleet(boats.x, later.index), curve(later.index, *shape), known[last]
        right = [rms(forecast - later) for forecast in forecasts]
        assert run.names.scores[f"Forecast after {last}"].tolist() == approx(right, rel=5e-3)
        assert last != 2004 or right[0] > right[2] > right[1]
        assert last != 1994 or right[0] == min(right)


def test_the_exercises(run):
    r, K, b = LAKE["Nile perch"]
    assert run.names.patient == approx(golden(r, K, b, 0))
    assert run.names.undone.tax == approx(0.2)
    assert K / 2 < run.names.hasty.stock == approx(golden(r, K, b, 5))
