"""The hyacinth module against closed forms, direct searches and plain floats."""

import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import brentq, minimize

from lakevic.models import mpele2014_hyacinth as hyacinth
from lakevic.models.mpele2014_hyacinth import WITH_EFFORT

from .hyacinth_reference import (
    CASES,
    NO_HYACINTH,
    changed,
    growth,
    infested,
    integrate,
    lake,
    random_lakes,
    rates,
    rent,
    rest,
    slope,
    worth,
)

PRICES = {"p": 1.0, "c": 0.2, "delta": 0.01}
FUNCTIONS = [
    hyacinth.steady_state,
    hyacinth.emptying_effort,
    hyacinth.paper_line,
    hyacinth.local_optima,
    hyacinth.optimal_steady_state,
    hyacinth.rent_lost,
    lambda values: hyacinth.steps_to_empty(values, {"E": 1}),
]

pytestmark = pytest.mark.filterwarnings("error")


def priced(case="1", **changes):
    return vars(lake(case)) | PRICES | changes


def any_lakes(count):
    """Lakes of very different scales, many on an edge of the domain."""
    random = np.random.default_rng(1)

    def size(low, high, zeros=0.0):
        return 10 ** random.uniform(low, high) * (random.random() >= zeros)

    for _ in range(count):
        v = SimpleNamespace(r=size(-1.5, 0.5), s=size(-1.5, 0.5), K=size(-3, 9), q=size(-8, 0), p=size(-3, 4))
        v = changed(v, **{name: v.r * size(-2, -0.2, 0.15) for name in ("sigma", "alpha", "beta")})
        v = changed(v, L=v.K * size(-2, 2), eta=random.choice([0, 1, *random.random(6)]))
        yield changed(
            v, c=v.p * v.q * v.K * size(-3, 0.5, 0.15), E=v.s / v.q * size(-2, 1), delta=v.s * size(-2, -0.1)
        )


def test_the_three_state_jacobian_matches_finite_differences():
    v, state = lake("2", p=2.0, c=0.3, theta=0.4), np.array([90.0, 140.0, 17.0])

    def rate(x, y, effort):
        at_effort = changed(v, E=effort)
        return np.array([*rates(at_effort, x, y), v.theta * rent(at_effort, x, y)])

    columns = [slope(lambda h, unit=unit: rate(*state + h * unit), 0) for unit in np.eye(3)]
    assert WITH_EFFORT.rate(state, vars(v)) == approx(rate(*state))
    assert WITH_EFFORT.eigenvalues(state, vars(v)) == approx(
        np.sort_complex(np.linalg.eigvals(columns))[::-1]
    )


def test_the_equilibrium_attracts_distant_starts():
    for v in random_lakes(8):
        for start in ([1e-3, 1e5], [1e5, 1e-3]):
            end = integrate(lambda _, state, v=v: rates(v, *state), start, 5000)[:, -1]
            assert end == approx(rest(v))


def test_the_steady_state_is_at_rest_and_cannot_be_invaded():
    for v in any_lakes(100):
        x, y, catch = hyacinth.steady_state(vars(v))
        assert rates(v, x, y) == approx([0, 0], abs=1e-12 * (v.r * x + v.s * y))
        assert (x > 0, y > 0) == (growth(v) > 0, v.s > v.q * v.E or v.sigma * x > 0)
        assert catch == approx(v.q * v.E * ((1 - v.eta) * x + y))


def test_a_trickle_of_migrants_keeps_its_digits():
    v = lake("1", eta=1, sigma=1e-20, E=1000)
    x, y, _ = hyacinth.steady_state(vars(v))
    assert y == approx(v.sigma * x / (v.q * v.E - v.s), rel=1e-12, abs=0)


@pytest.mark.parametrize("case", CASES)
def test_the_effort_that_empties_the_zone(case):
    effort = brentq(lambda effort: growth(lake(case, E=effort)), 0, 100)
    assert hyacinth.emptying_effort(priced(case)) == approx(effort)
    assert hyacinth.steps_to_empty(priced(case), {"E": 2}) == approx((effort - lake(case).E) / 2)


def test_zones_that_need_no_effort_to_empty_or_that_none_empties():
    assert hyacinth.emptying_effort(priced(alpha=0.9)) == 0
    assert hyacinth.emptying_effort(priced(alpha=0.9, eta=1)) == 0
    assert hyacinth.emptying_effort(priced(eta=1)) == math.inf
    assert hyacinth.steps_to_empty(priced(alpha=0.9), {"alpha": -1}) == 0
    for step in ({}, {"K": 1}, {"alpha": -0.1}, {"eta": -0.1}, {"eta": 0.5, "alpha": 0.04}):
        assert hyacinth.steps_to_empty(priced(), step) == math.inf


def test_the_steps_that_empty_the_zone():
    step = pd.Series(vars(lake("2"))) - pd.Series(vars(lake("1")))
    assert hyacinth.steps_to_empty(priced(), step) == approx(brentq(lambda n: growth(infested(1 + n)), 0, 9))
    curved = brentq(lambda n: growth(lake("1", eta=0.2 + 0.01 * n, E=10 + 5 * n)), 0, 20)
    assert hyacinth.steps_to_empty(priced(), {"eta": 0.01, "E": 5}) == approx(curved)


def test_the_papers_line_passes_through_the_stocks_that_meet_29():
    for v in random_lakes(10):
        line = hyacinth.paper_line(vars(v))
        for x in (0, v.K):
            y = -(line["x"] * x + line["constant"]) / line["y"]
            by_29 = v.r + 2 * v.s * y / v.L - (2 * v.r * x / v.K + v.s + v.alpha + v.beta)
            assert by_29 / v.sigma == approx(v.eta)


def test_without_discounting_the_optima_are_the_peaks_of_a_fine_grid():
    counts = set()
    for v in any_lakes(60):
        on_grid = changed(v, E=np.append(0, v.s / v.q * np.geomspace(1e-5, 1e4, 40_001)))
        rents = rent(on_grid, *rest(on_grid))
        rents = np.append(-1, np.where(rents > 1e-9 * rents.max(), rents, 0))
        peaks = on_grid.E[:-1][(rents[1:-1] > rents[:-2]) & (rents[1:-1] >= rents[2:])]
        values = vars(v) | {"delta": 0}
        assert list(hyacinth.local_optima(values)["E"]) == approx(peaks, rel=1e-3)
        assert hyacinth.optimal_steady_state(values)["rent"] == approx(rents.max(), rel=1e-5, abs=0)
        counts.add(len(peaks) if peaks.any() else 0)
    assert counts == {0, 1, 2}


def test_with_discounting_a_nearby_effort_is_worth_less_from_each_optimum():
    for v in any_lakes(15):
        for optimum in hyacinth.local_optima(vars(v)).itertuples():
            efforts = optimum.E * np.array([1, 0.999, 1.001]) if optimum.E else [0, 1e-3 * v.E]
            held, *others = (worth(changed(v, E=effort), [optimum.x, optimum.y]) for effort in efforts)
            assert held == approx(optimum.rent / v.delta)
            assert held > max(others)


@pytest.mark.parametrize("case", CASES)
def test_the_optimum_without_the_zone_is_the_golden_rule_of_one_stock(case):
    v = lake(case, **PRICES)
    break_even = v.c / (v.p * v.q * v.L)
    b = break_even + 1 - v.delta / v.s
    y = v.L / 4 * (b + np.sqrt(b**2 + 8 * break_even * v.delta / v.s))
    optimum = hyacinth.local_optima(vars(v)).iloc[-1]
    assert list(optimum[["E", "x", "y"]]) == approx([v.s / v.q * (1 - y / v.L), 0, y])


def best_path(v, effort, step=0.5, count=1200):
    """The stocks under a freely varying effort, optimised from a constant one on Euler steps."""
    weights = step * np.exp(-v.delta * step * np.arange(count))
    scales, caught, own = np.sqrt(weights), v.q * (1 - v.eta), growth(changed(v, E=0))

    def follow(efforts):
        path = [rest(v)]
        for e in efforts[:-1].tolist():
            x, y = path[-1]
            rate_y = y * (v.s - v.q * e - v.s * y / v.L) + v.sigma * x
            path.append((x + step * x * (own - caught * e - v.r * x / v.K), y + step * rate_y))
        return path

    def loss(scaled):
        efforts, a, b, total, slopes = scaled / scales, 0, 0, 0, []
        steps = list(zip(follow(efforts), efforts.tolist(), weights.tolist(), strict=True))
        for (x, y), e, w in reversed(steps):
            margin = w * (v.p * (caught * x + v.q * y) - v.c)
            total += e * margin
            slopes.append(margin - step * (a * caught * x + b * v.q * y))
            a += w * v.p * caught * e + step * (a * (own - caught * e - 2 * v.r * x / v.K) + b * v.sigma)
            b += w * v.p * v.q * e + step * b * (v.s - v.q * e - 2 * v.s * y / v.L)
        return -total, -np.array(slopes[::-1]) / scales

    bounds = [(0, 160 * scale) for scale in scales]
    best = minimize(loss, effort * scales, jac=True, bounds=bounds, options={"maxiter": 150})
    return np.array(follow(best.x / scales))


@pytest.mark.parametrize(("case", "keeps"), [("1", True), ("2", True), ("3", False), ("4", False)])
def test_a_freely_varying_effort_leads_to_the_optimum_that_we_prefer(case, keeps):
    v = lake(case, **PRICES)
    preferred = hyacinth.optimal_steady_state(vars(v))
    assert (preferred["x"] > 0) == keeps
    misleading = hyacinth.local_optima(vars(v))["E"].max() if keeps else v.E
    assert best_path(v, misleading)[300:500, 0].mean() == approx(preferred["x"], abs=2)


def test_a_stock_that_is_nearly_gone_is_not_worth_waiting_for():
    v, start = lake("2", **PRICES), [1e-3, 100]
    efforts = hyacinth.local_optima(vars(v))["E"]
    best = max(efforts, key=lambda effort: worth(changed(v, E=effort), start))
    assert hyacinth.optimal_steady_state(vars(v), start)["E"] == best == efforts.max()


@pytest.mark.parametrize("delta", [0, 0.01, 5])
def test_no_fishing_is_best_just_where_the_first_boat_would_lose_money(delta):
    v = lake("1", E=0)
    x, y = rest(v)
    cost = v.q * ((1 - v.eta) * x + y)
    assert list(hyacinth.optimal_steady_state(priced(c=1.0001 * cost, delta=delta))) == approx([0, x, y, 0])
    assert hyacinth.optimal_steady_state(priced(c=0.9999 * cost, delta=delta))["E"] > 0


def test_free_effort_and_steep_discounting_empty_the_lake_if_they_can():
    v = lake("1")
    assert list(hyacinth.optimal_steady_state(priced(c=0, delta=2))) == approx([v.s / v.q, 0, 0, 0], abs=1e-8)
    for delta in (v.s, 2):
        with pytest.raises(ValueError, match="more effort always pays"):
            hyacinth.optimal_steady_state(priced(c=0, delta=delta, eta=1))


@pytest.mark.parametrize(("mass", "effort"), [(1e12, 1e-9), (1e-25, 1e9)])
def test_the_optimum_does_not_depend_on_the_units(mass, effort):
    v = lake("2", **PRICES)
    scaled = changed(v, K=v.K * mass, L=v.L * mass, q=v.q / effort, c=v.c * mass / effort)
    optimum = hyacinth.optimal_steady_state(vars(scaled)) / [effort, mass, mass, mass]
    assert list(optimum) == approx(list(hyacinth.optimal_steady_state(vars(v))))


def test_the_rent_lost_where_the_clean_lake_is_one_logistic_stock():
    v = lake("1", **PRICES | {"delta": 0, "s": 0.95})
    capacity, losses = v.K + v.L, hyacinth.rent_lost(vars(v))
    most = v.r * capacity * v.p / 4 * (1 - v.c / (v.p * v.q * capacity)) ** 2
    given = v.E * (v.p * v.q * capacity * (1 - v.q * v.E / v.r) - v.c)
    on_grid = changed(v, E=np.linspace(0, 150, 100_001))
    rents = {"given": (given, rent(v, *rest(v))), "optimal": (most, rent(on_grid, *rest(on_grid)).max())}
    for row, (without, kept) in rents.items():
        assert list(losses.loc[row]) == approx([without, kept, without - kept, 1 - kept / without])


def test_shelter_can_raise_the_rent_and_no_rent_has_no_share():
    assert hyacinth.rent_lost(priced(**NO_HYACINTH | {"eta": 0.5, "E": 140})).at["given", "lost"] < 0
    assert hyacinth.rent_lost(priced(c=100))["share"].isna().all()


@pytest.mark.parametrize("function", FUNCTIONS)
def test_each_function_takes_a_series_and_names_a_bad_value(function):
    values = priced(theta=0.1)
    assert np.array_equal(function(pd.Series(values)), function(values))
    for name, bad in (("eta", 1.5), ("K", 0), ("sigma", -1), ("r", math.nan)):
        with pytest.raises(ValueError, match=f"{name} must be"):
            function(values | {name: bad})
    with pytest.warns(UserWarning, match="did you mean 'alpha'"):
        function(values | {"Alpha": 1})


def test_missing_prices_and_a_bad_start_or_step_are_named():
    with pytest.raises(ValueError, match="p, c, delta"):
        hyacinth.optimal_steady_state(vars(lake("1")))
    for start in ([0, 100], [100], [math.nan, 1], 5):
        with pytest.raises(ValueError, match=r"start must be|one number for each"):
            hyacinth.optimal_steady_state(priced(), start)
    with pytest.raises(ValueError, match="gamma"):
        hyacinth.steps_to_empty(priced(), {"gamma": 1})
