"""The taxation model's results, against matrices in NumPy, simulation and direct search."""

import contextlib
import itertools

import numpy as np
import pandas as pd
import pytest
import sympy
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, fsolve, minimize

from lakevic import papers
from lakevic.algebra import evaluate
from lakevic.models import mpele2014_taxation as tax
from lakevic.models.mpele2014_taxation import FIXED_EFFORT, MODEL, optimal_tax, shadow_prices

VALUES = papers.load("mpele2014_taxation").parameters()
UNLINKED = {"rho": 0, "gamma": 0, "psi": 0}


class Lake:
    """Table 2, with any changes."""

    def __init__(self, **changes):
        self.values = v = VALUES | changes
        self.r, self.a, self.q, self.p, self.c = (np.array([v[n + i] for i in "123"]) for n in "raqpc")
        gains = np.array([[0, -v["rho"], v["gamma"]], [0, 0, v["psi"]], [0, 0, 0]])
        self.web, self.delta = gains - gains.T - np.diag(self.a), v["delta"]

    def optimum(self):
        return np.split(optimal_tax(self.values).to_numpy(), 3)

    def growth(self, stock):
        return self.r + self.web @ stock

    def margin(self, stock):
        return self.p - self.c / (self.q * stock)

    def worth(self, stock, effort):
        """The present value of one more fish at a steady state, with the efforts fixed."""
        jacobian = stock[:, None] * self.web
        return np.linalg.solve(self.delta * np.eye(3) - jacobian.T, self.p * self.q * effort)

    def potential(self, stock):
        capital = self.p @ stock - (self.c / self.q) @ np.log(stock)
        return (self.margin(stock) * stock) @ self.growth(stock) - self.delta * capital

    def stationary_stocks(self, near):
        """Where the potential is level, by complex steps."""
        steps = 1e-30j * np.eye(3)
        return fsolve(lambda s: [1e30 * self.potential(s + h).imag for h in steps], near, xtol=1e-12)

    def present_value(self, stock, effort):
        """The discounted rent of holding the efforts fixed for ever."""

        def rate(t, state):
            stock = state[:3]
            rent = (self.p * self.q * stock - self.c) @ effort
            return np.r_[stock * (self.growth(stock) - self.q * effort), np.exp(-self.delta * t) * rent]

        return solve_ivp(rate, [0, 30 / self.delta], [*stock, 0], "LSODA", rtol=1e-12, atol=1e-12).y[-1, -1]


def random_lakes(count, spread, seed, **fixed):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        values = {name: value * rng.lognormal(0, spread) for name, value in VALUES.items()}
        values |= {name: values[name] * rng.choice([1, 1, -1, 0]) for name in UNLINKED}
        yield Lake(**values | {"delta": 10 ** rng.uniform(-4, 2)} | fixed)


def check_maximum_principle(lake):
    stock, effort, taxes = lake.optimum()
    worth, scale = lake.worth(stock, effort), lake.p + abs(taxes)
    assert stock.min() > 0 <= effort.min()
    assert_allclose(lake.growth(stock), lake.q * effort, atol=1e-9)
    assert_allclose((taxes - lake.margin(stock)) / scale, 0, atol=1e-9)
    assert_allclose(((worth - taxes) / scale)[effort > 0], 0, atol=1e-7)
    assert ((worth - taxes) / scale > -1e-7).all()
    return effort


def test_the_model_and_its_rent_are_the_matrix_form():
    (lake,) = random_lakes(1, 0.3, 0, rho=0.03, gamma=0.007, psi=0.002)
    stock, effort = state = np.array([[3.0, 5, 7], [11, 13, 17]])
    taxes, speeds = (np.array([lake.values[name + i] for i in "123"]) for name in ("tau", "phi"))
    profit = (lake.p - taxes) * lake.q * stock - lake.c
    rates = np.r_[stock * (lake.growth(stock) - lake.q * effort), speeds * profit * effort]
    named = lake.values | dict(zip(map(str, MODEL.states), state.ravel(), strict=True))
    assert_allclose(MODEL.rate(state.ravel(), lake.values), rates)
    assert_allclose(FIXED_EFFORT.rate(stock, named), rates[:3])
    assert evaluate(tax.RENT, named) == pytest.approx((profit + taxes * lake.q * stock) @ effort)


@pytest.mark.parametrize("fates", list(itertools.product(tax.FATES, repeat=3)), ids="-".join)
def test_each_formula_is_at_rest_with_its_fates(fates):
    table_2 = {symbol: VALUES[symbol.name] for symbol in MODEL.parameters}
    state = np.array([f.xreplace(table_2) for f in tax.equilibrium_formula(fates).values()], dtype=float)
    assert_allclose(MODEL.rate(state, VALUES), 0, atol=1e-8)
    assert (state != 0).tolist() == [f != "absent" for f in fates] + [f == "fished" for f in fates]


@pytest.mark.parametrize("fates", [["fished"], "fished", ["fished", "fished", "closed"]])
def test_unknown_fates_are_refused(fates):
    with pytest.raises(ValueError, match="three fates"):
        tax.equilibrium_formula(fates)


@pytest.mark.parametrize("delta", [0.4, 1, 5, 1000])
def test_an_open_optimum_is_the_peak_of_a_concave_potential(delta):
    lake = Lake(delta=delta)
    optimum, stock = optimal_tax(lake.values), lake.stationary_stocks([20, 20, 20])
    assert list(optimum.index) == ["x", "y", "z", "E1", "E2", "E3", "tau1", "tau2", "tau3"]
    assert_allclose(optimum, np.r_[stock, lake.growth(stock) / lake.q, lake.margin(stock)], rtol=1e-9)
    assert np.linalg.eigvalsh(lake.p[:, None] * lake.web + lake.web.T * lake.p).max() < 0
    rates = [evaluate(rate, lake.values | dict(optimum)) for rate in tax.rates_of_return()]
    assert_allclose(rates, delta)


@pytest.mark.parametrize(
    ("changes", "closed"),
    [
        ({"delta": 5}, []),
        ({"delta": 1}, []),
        ({"delta": 0.2}, [0]),
        ({"delta": 0.05}, [0]),
        ({"delta": 0.05, "p3": 600}, [0, 2]),
        ({"delta": 1, "c1": 1000, "c2": 8000}, [0, 1]),
    ],
)
def test_no_lasting_change_of_effort_adds_to_the_present_value(changes, closed):
    lake = Lake(**changes)
    stock, effort, _ = lake.optimum()
    value = lake.present_value
    rises = [value(stock, effort + h) - value(stock, effort - h) for h in 1e-3 * np.eye(3)]
    gains = np.array(rises) / 2e-3 / value(stock, effort)
    assert np.flatnonzero(effort == 0).tolist() == closed
    assert_allclose(gains[effort > 0], 0, atol=1e-6)
    assert (gains[closed] < -1e-5).all()
    assert_allclose(shadow_prices(lake.values), lake.worth(stock, effort))


@pytest.mark.parametrize("delta", [0, 0.05, 5])
def test_where_no_fishery_pays_all_close(delta):
    lake = Lake(c1=1e3, c2=1e4, c3=1e4, delta=delta)
    stock = np.linalg.solve(lake.web, -lake.r)
    assert_allclose(optimal_tax(lake.values), np.r_[stock, 0, 0, 0, lake.margin(stock)])


@pytest.mark.parametrize("delta", [0, 1e-9, 0.05, 5, 1e6])
def test_unlinked_species_follow_the_single_stock_rule(delta):
    lake = Lake(**UNLINKED, delta=delta)
    capacity, break_even = lake.r / lake.a, lake.c / (lake.p * lake.q)
    half = (break_even + capacity * (1 - delta / lake.r)) / 4
    stock = half + np.sqrt(half**2 + capacity * break_even * delta / (2 * lake.r))
    # With no perch to eat, tilapia never reach their break-even stock.
    assert_allclose(lake.optimum()[0], np.minimum(stock, capacity), rtol=1e-8)


def test_random_lakes_meet_the_maximum_principle_with_any_number_closed():
    closures = []
    for lake in random_lakes(150, 0.6, 1):
        with contextlib.suppress(ValueError):
            closures.append(int((check_maximum_principle(lake) == 0).sum()))
    assert len(closures) > 100
    assert set(closures) == {0, 1, 2, 3}


def test_an_optimum_that_is_built_into_a_lake_is_found():
    # Choose the stocks, efforts and shadow prices first, and then the growth rates and costs that suit them.
    rng, built = np.random.default_rng(3), 0
    for lake in random_lakes(300, 0.4, 3):
        stock, closed = rng.uniform(5, 40, 3), rng.random(3) < 0.4
        effort = np.where(closed, 0, rng.uniform(0, 0.3, 3) / lake.q)
        growth, worth = lake.q * effort - lake.web @ stock, lake.worth(stock, effort)
        cost = (lake.p - worth) * lake.q * stock * np.where(closed, rng.uniform(1, 2, 3), 1)
        concave = np.linalg.eigvalsh(lake.p[:, None] * lake.web + lake.web.T * lake.p).max() < 0
        if concave and min(*growth, *cost) > 0:
            names, built = ["r1", "r2", "r3", "c1", "c2", "c3"], built + 1
            found = optimal_tax(lake.values | dict(zip(names, [*growth, *cost], strict=True)))
            assert_allclose(found[:6], np.r_[stock, effort], rtol=1e-7)
    assert built > 100


def test_with_no_discounting_a_direct_search_finds_the_same_rent_or_loses_a_species():
    rng, found = np.random.default_rng(0), []
    for lake in random_lakes(25, 0.5, 2, delta=0):
        searches = [
            minimize(
                lambda stock, lake=lake: -lake.potential(stock) / 1e4,
                start * lake.r / lake.a,
                method="SLSQP",
                bounds=[(1e-9, None)] * 3,
                constraints={"type": "ineq", "fun": lake.growth},
                tol=1e-13,
            )
            for start in rng.uniform(size=(4, 3))
        ]
        feasible = [search for search in searches if lake.growth(search.x).min() > -1e-7]
        stock = min(feasible, key=lambda search: search.fun).x if feasible else np.zeros(3)
        found.append(stock.min() > 1e-6)
        if found[-1]:
            assert_allclose(lake.optimum()[0], stock, rtol=1e-3)
        else:
            with pytest.raises(ValueError, match="keeps all three species"):
                lake.optimum()
    assert 0 < sum(found) < len(found)


def test_the_optimum_is_continuous_where_the_perch_fishery_closes():
    def perch_effort(delta):
        lake = Lake(delta=delta)
        return lake.growth(lake.stationary_stocks([20, 20, 20]))[0]

    edge = brentq(perch_effort, 0.05, 1, xtol=1e-15)
    below, at, above = (optimal_tax(VALUES | {"delta": edge + step}) for step in (-1e-7, 0, 1e-7))
    assert below["E1"] == 0 < above["E1"]
    assert_allclose([below, above], [at, at], rtol=1e-6, atol=1e-4)


def test_the_closing_tax_is_the_least_that_closes():
    best = optimal_tax(VALUES | {"delta": 0.05})
    start, taxed = 1.02 * best[:6] + 0.1, VALUES | dict(best[6:])
    above, below = (
        MODEL.simulate(start, taxed | {"tau1": share * best["tau1"]}, [0, 300])[:, -1]
        for share in (1.03, 0.97)
    )
    assert_allclose(above, best[:6], atol=1e-4)
    assert below[3] > 1


def test_a_very_steep_discount_gives_open_access():
    lake = Lake(delta=1e200)
    stock, _, taxes = lake.optimum()
    assert_allclose(stock, lake.c / (lake.p * lake.q))
    assert_allclose(taxes * lake.delta, lake.p * lake.growth(stock))


@pytest.mark.parametrize(("biomass", "money", "time"), [(1e9, 1e-6, 1), (1e-9, 1e12, 1), (1, 1, 1e-8)])
def test_units_do_not_matter(biomass, money, time):
    factors = {"r": time, "a": time / biomass, "q": time, "p": money / biomass, "c": money * time}
    values = VALUES | {name + i: VALUES[name + i] * factor for name, factor in factors.items() for i in "123"}
    values |= {name: VALUES[name] * time / biomass for name in UNLINKED} | {"delta": 0.05 * time}
    expected = optimal_tax(VALUES | {"delta": 0.05}) * np.repeat([biomass, 1, money / biomass], 3)
    assert_allclose(optimal_tax(values), expected)


def test_perch_that_cannot_live_beside_tilapia_leave_no_optimum():
    # Tilapia cost too much to thin out, and eat more perch than are born.
    with pytest.raises(ValueError, match="no optimal steady state keeps all three species at delta = 5"):
        optimal_tax(VALUES | {"r2": 4, "c2": 1e5})


@pytest.mark.parametrize(("name", "value"), [("delta", -0.1), ("delta", np.inf), ("c2", 0), ("rho", np.nan)])
def test_a_bad_value_is_named(name, value):
    with pytest.raises(ValueError, match=f"{name} must be"):
        optimal_tax(VALUES | {name: value})


@pytest.mark.filterwarnings("error")
def test_a_series_serves_and_the_taxes_are_not_needed():
    values = pd.Series(VALUES).drop(["tau1", "phi2"])
    assert optimal_tax(values).equals(optimal_tax(VALUES))
    with pytest.raises(ValueError, match="needs a value for delta"):
        optimal_tax(values.drop("delta"))
    with pytest.warns(UserWarning, match="did you mean 'delta'"):
        optimal_tax(VALUES | {"Delta": 1})


def test_solving_the_models_own_conditions_gives_the_optimal_steady_tax():
    lake = Lake(delta=1)
    names = {name: sympy.Symbol(f"{name}_delta") for name in (*MODEL.states, *tax.TAXES)}
    conditions = [rate - lake.delta for rate in tax.rates_of_return()] + [tax.PER_HEAD[s] for s in tax.STOCKS]
    taxes = {names[t]: rule.xreplace(names) for t, rule in zip(tax.TAXES, tax.BREAK_EVEN_TAXES, strict=True)}
    in_numbers = [condition.xreplace(names).subs(lake.values) for condition in conditions]
    found = tax.solve_conditions(in_numbers, taxes, lake.values, [20, 20, 20, 20, 30, 10])
    stock = lake.stationary_stocks([20, 20, 20])
    assert list(found) == list(optimal_tax(lake.values).index)
    assert_allclose(list(found.values()), np.r_[stock, lake.growth(stock) / lake.q, lake.margin(stock)])
