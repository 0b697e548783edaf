"""Stocks that stop at zero, parameters that change with time, and rules that switch, against closed forms."""

import math

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp
from sympy import Piecewise

from lakevic import papers
from lakevic.domains import POSITIVE
from lakevic.models import mpele2014_taxation
from lakevic.ode import Model

pytestmark = pytest.mark.filterwarnings("error")

x, y, t, r, K, h, c, d = sympy.symbols("x y t r K h c d")
GROWTH = r * x * (1 - x / K)
QUOTA = Model({x: GROWTH - h}, non_negative=True, domain={"K": POSITIVE})
EFFORT = Model({x: GROWTH - h * x}, non_negative=True)
CLOSED_BELOW = Model({x: GROWTH - Piecewise((0, x < c), (h * x, True))})
RULE = {"r": 1, "K": 100, "h": 0.8, "c": 50}


def logistic(start, time, r=1.0, K=100.0, h=0.0):
    """The stock under a harvest h x."""
    return 1 / (r / K / (r - h) + (1 / start - r / K / (r - h)) * np.exp((h - r) * np.asarray(time)))


def close(expected):
    return pytest.approx(np.asarray(expected, dtype=float), rel=1e-7, abs=1e-8)


@pytest.mark.parametrize("scale", [1e-3, 1, 1e9])
def test_a_stock_under_too_large_a_quota_stops_at_zero(scale):
    times = np.linspace(0, 10, 41)
    (path,) = QUOTA.simulate([50 * scale], {"r": 1, "K": 100 * scale, "h": 50 * scale}, times)
    assert path / scale == close(np.where(times < math.pi / 2, 50 - 50 * np.tan(times / 2), 0))
    assert (path[times > math.pi / 2] == 0).all()


def test_other_states_may_go_below_zero():
    assert Model({x: -h}).simulate([1], {"h": 1}, [0, 3])[0] == close([1, -2])


def test_a_stock_leaves_zero_when_its_rate_turns_positive_even_between_the_times_asked_for():
    model = Model({x: t - 2, t: sympy.S.One}, non_negative=True)
    assert model.simulate([1, 0], {}, [0, 5])[0] == close([1, 4.5])
    assert model.simulate([0, 0], {}, [0, 1, 2, 3])[0] == close([0, 0, 0, 0.5])


def test_a_brief_dip_to_zero_is_seen():
    model = Model({x: t - 2, t: 1}, non_negative=True)
    assert model.simulate([1.999, 0], {}, [0, 50])[0, -1] == close(48**2 / 2)


def test_a_stock_is_restocked_from_zero_in_calendar_years():
    values = {"h": lambda year: 1e8 if year % 1 < 0.5 else -2e8}
    (path,) = Model({x: h}, non_negative=True).simulate([0], values, [1981, 1990.25, 1995.5, 2000.9])
    assert path == close([0, 2.5e7, 5e7, 0])


def test_gompertz_growth_has_its_limit_at_zero():
    assert not Model({x: x * sympy.log(K / x)}, non_negative=True).simulate([0], {"K": 9}, [0, 50]).any()


def test_a_stock_at_zero_feeds_nothing():
    model = Model({x: -h, y: x}, non_negative=True)
    assert model.simulate([2, 0], {"h": 1}, [0, 1, 9]) == close([[2, 1, 0], [0, 1.5, 2]])


def test_a_smooth_run_has_the_same_digits_with_or_without_the_stop():
    run = [60], {"r": 1, "K": 100, "h": 10}, np.linspace(0, 20, 9)
    assert (QUOTA.simulate(*run) == Model(QUOTA.rates).simulate(*run)).all()


def test_a_stock_that_decays_is_never_negative():
    times = np.linspace(0, 400, 401)
    (path,) = EFFORT.simulate([50], {"r": 1, "K": 100, "h": 2}, times)
    assert path.min() >= 0
    assert path == close(logistic(50, times, h=2))


def test_a_stock_recovers_from_very_few():
    values = {"r": 1, "K": 100, "h": lambda time: 3 if time < 30 else 0}
    assert EFFORT.simulate([50], values, [0, 90])[0, -1] == close(logistic(logistic(50, 30, h=3), 60))


@pytest.mark.parametrize("turn", [10, 20, lambda _: 20])
@pytest.mark.parametrize(("start", "non_negative"), [(1, True), (1, False), (-1, False)])
@pytest.mark.parametrize("times", [[0, 40], [40, 0]])
def test_a_state_returns_from_far_below_the_absolute_tolerance(turn, start, non_negative, times):
    model = Model({x: x * (t - c), t: sympy.S.One}, non_negative=non_negative)
    bottom = turn(0) if callable(turn) else turn
    ends = np.array(times) * bottom / 20
    # The logarithm is a parabola, which dips by 50 or 200 and comes back.
    assert model.simulate([start, ends[0]], {"c": turn}, ends)[0, -1] == close(start)


def test_a_few_founders_fill_the_lake_on_time():
    assert Model({x: GROWTH}).simulate([1e-20], RULE, [0, 50])[0, -1] == close(logistic(1e-20, 50))


@pytest.mark.parametrize(
    "share", [sympy.Max(0, 1 - c / x), Piecewise((1 - c / x, c / x < 1), (0, True))], ids=["Max", "Piecewise"]
)
@pytest.mark.parametrize("effort", [0.5, lambda _: 0.5])
def test_a_harvest_rule_may_divide_by_the_stock(share, effort):
    path = Model({x: -h * x * share}, non_negative=True).simulate([80], {"h": effort, "c": 50}, [0, 2])
    assert path[0, -1] == close(50 + 30 / math.e)


def test_a_root_of_the_stock_is_never_taken_below_zero():
    model = Model({x: -sympy.sqrt(x)}, non_negative=True)
    assert model.simulate([1], {}, [0, 1, 3])[0] == close([1, 0.25, 0])


@pytest.mark.parametrize(
    ("start", "change", "message"),
    [
        ([-1], {}, "the initial x must be zero or more, not -1"),
        ([math.nan], {}, "the initial x must be a finite number"),
        ([1, 2], {}, "one number for each of x"),
        ([50], {"r": math.nan}, "r must be a finite number, not nan"),
        ([50], {"h": math.inf}, "h must be a finite number, not inf"),
        ([50], {"h": "lots"}, "h must be a number or a function of time"),
        ([50], {"K": 0}, "K must be positive, not 0"),
        ([50], {"K": -1}, "K must be positive, not -1"),
        (
            [50],
            {"h": lambda time: 1 if time < 2 else math.nan},
            "h must be a finite number, not nan at time 2",
        ),
    ],
)
def test_bad_input_is_named(start, change, message):
    with pytest.raises(ValueError, match=message):
        QUOTA.simulate(start, {"r": 1, "K": 100, "h": 1, **change}, [0, 5])


def test_values_outside_the_domain_are_taken_where_they_work():
    assert QUOTA.simulate([1], {"r": 1, "K": math.inf, "h": 0}, [0, 1])[0, 1] == close(math.e)


@pytest.mark.parametrize(("opens", "years"), [(0, 50), (0.37, 50), (11 / 12, 50), (0.5, 120)])
def test_a_closed_month_is_not_stepped_over(opens, years):
    values = {"r": 1, "K": 100, "h": lambda time: 0 if opens <= time % 1 < opens + 1 / 12 else 0.5}
    stock = 50
    for _ in range(years):
        stock = logistic(logistic(logistic(stock, opens, h=0.5), 1 / 12), 11 / 12 - opens, h=0.5)
    assert EFFORT.simulate([50], values, [0, years])[0, -1] == close(stock)


def test_a_brief_smooth_pulse_is_not_stepped_over():
    pulse = {"h": lambda time: math.exp(-(((time - 31.4) / 0.01) ** 2))}
    assert Model({x: h}).simulate([0], pulse, [0, 50])[0, -1] == close(0.01 * math.sqrt(math.pi))


@pytest.mark.parametrize("times", [np.linspace(0, 20, 30), np.linspace(3, -9, 7), [1, 1, 2, 2], [4]])
def test_a_smooth_season_forwards_and_backwards(times):
    (path,) = Model({x: r * x}).simulate([1], {"r": np.cos}, times)
    assert path == close(np.exp(np.sin(times) - np.sin(times[0])))


@pytest.mark.parametrize(
    ("season", "length"),
    [
        (sympy.Mod(t, 1) < sympy.Rational(1, 12), 2),
        (sympy.sin(2 * sympy.pi * t) > 0.5, 8),
        ((t > 10.1) & (t < 10.2), 0.1),
        ((t - 10.1) ** 2 < 1e-4, 0.02),
    ],
)
def test_a_season_may_be_a_rule_in_a_clock_or_in_time(season, length):
    rate = Piecewise((1, season), (0, True))
    assert Model({x: rate, t: 1}).simulate([0, 0], {}, [0, 24])[0, -1] == close(length)
    assert Model({x: rate}).simulate([0], {"t": lambda time: time}, [0, 24])[0, -1] == close(length)


@pytest.mark.parametrize(
    "harvest",
    [
        Piecewise((0, x < c), (h * x, True)),
        Piecewise((h * x, x > c), (0, x <= c)),
        Piecewise((h * x, x / c >= 1), (0, True)),
        Piecewise((h * x, x > c), (0, True)) / 2 + Piecewise((h * x, 2 * x > 2 * c), (0, True)) / 2,
        h * x * sympy.Heaviside(x - c),
        h * x * (1 + sympy.sign(x - c)) / 2,
    ],
)
@pytest.mark.parametrize("start", [10, 50, 90])
def test_a_stock_comes_to_rest_on_the_threshold(harvest, start):
    times = np.linspace(0, 100, 201)
    expected = np.minimum(logistic(start, times), 50)
    if start > 50:
        expected = np.maximum(logistic(start, times, h=0.8), 50)
    assert Model({x: GROWTH - harvest}).simulate([start], RULE, times)[0] == close(expected)


def test_a_stock_passes_a_threshold_that_does_not_hold_it():
    (path,) = CLOSED_BELOW.simulate([10], {**RULE, "h": 0.2}, [0, 5])
    assert path[-1] == close(logistic(50, 5 - math.log(9), h=0.2))


def test_a_stock_leaves_the_threshold_when_the_harvest_drops():
    values = {**RULE, "h": lambda time: 0.8 if time < 10 else 0.2}
    assert CLOSED_BELOW.simulate([90], values, [0, 9, 12])[0] == close([90, 50, logistic(50, 2, h=0.2)])


def test_a_stock_follows_a_threshold_that_moves():
    values = {**RULE, "c": lambda time: 50 + math.sin(time) if time < 10 else 70}
    expected = [50, 50 + math.sin(5), logistic(50 + math.sin(10), 0.5), 70]
    assert CLOSED_BELOW.simulate([50], values, [0, 5, 10.5, 20])[0] == close(expected)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_state_leaves_the_threshold_when_another_pushes_hard_enough(sign):
    model = Model({x: y - sympy.sign(x), y: sympy.Integer(sign)})
    # It arrives at t = 1/2, and is held until the push passes 1.
    path = model.simulate([sign * 0.375, 0], {}, [0, 0.25, 0.75, 3])[0]
    assert path == close(sign * np.array([0.375, 0.15625, 0, 2]))


def test_the_catch_on_the_threshold_is_the_stock_s_growth():
    catch = Piecewise((0, x < c), (h * x, True))
    assert Model({x: GROWTH - catch, y: catch}).simulate([50, 0], RULE, [0, 8])[:, -1] == close([50, 200])


def test_two_stocks_rest_on_their_own_thresholds_at_once():
    rates = {
        x: GROWTH - x * y / 1000 - Piecewise((h * x, x > c), (0, True)),
        y: y * (1 - y / K) - Piecewise((h * y, y > d), (0, True)),
    }
    path = Model(rates, non_negative=True).simulate([90, 5], {**RULE, "d": 40}, [0, 1, 50])
    assert path[1] == close([5, logistic(5, 1), 40])
    assert path[0, -1] == close(50)


def test_a_rule_may_need_both_stocks_above_their_thresholds():
    rates = {
        x: GROWTH - Piecewise((h * x, x > c), (0, True)),
        y: y * (1 - y / K) - Piecewise((3 * y, (y > d) & (x > c)), (0, True)),
    }
    assert Model(rates).simulate([90, 90], {**RULE, "d": 30}, [0, 40])[:, -1] == close([50, 30])


def test_a_state_slides_along_a_curved_threshold():
    push = Piecewise((1, x**2 + y**2 < 1), (-1, True))
    times = np.linspace(0, 10, 21)
    path = Model({x: push * x - y, y: push * y + x}).simulate([2, 0], {}, times)
    assert path == close(np.maximum(2 * np.exp(-times), 1) * [np.cos(times), np.sin(times)])


def test_friction_lets_a_spring_pass_until_it_can_hold_it():
    # Each swing is shorter by 2, and the spring sticks at the first turn within 1 of its rest.
    path = Model({x: y, y: -x - sympy.sign(y)}).simulate([6.5, 0], {}, [0, math.pi, 2 * math.pi, 20])
    assert path[0] == close([6.5, -4.5, 2.5, -0.5])


def test_rules_that_switch_ever_faster_are_an_error():
    with pytest.raises(ArithmeticError, match="switch without end"):
        Model({x: y, y: -sympy.sign(x) - sympy.sign(y) / 2}).simulate([1, 0], {}, [0, 20])


def test_a_quota_that_stops_at_zero_by_its_own_rule():
    model = Model({x: Piecewise((-h, x > 0), (0, True))})
    assert model.simulate([1], {"h": 1}, [0, 0.5, 4])[0] == close([1, 0.5, 0])


def test_a_piece_need_not_have_a_value_beyond_its_threshold():
    model = Model({x: Piecewise((-sympy.sqrt(x - 1), x > 1), (-1, True))})
    assert model.simulate([2], {}, [0, 1, 1.5])[0] == close([2, 1.25, 1.0625])
    assert Model({x: model.rates[x] - 1}).simulate([2], {}, [0, 1])[0, 1] == close(3 - 4 * math.log(2))


@pytest.mark.parametrize("options", [{}, {"non_negative": True}])
def test_a_blow_up_under_a_rule_is_an_error(options):
    with pytest.raises(ArithmeticError, match="does not reach the last time"):
        Model({x: Piecewise((x**2, x > 2), (1, True))}, **options).simulate([1], {}, [0, 5])


@pytest.mark.parametrize("phase", [sympy.Mod(t, 1), sympy.frac(t), t - sympy.floor(t)])
@pytest.mark.parametrize(
    ("opens", "closes", "years", "first"), [(0.25, 0.5, 3, 0), (0, 1 / 365, 20, 0), (0.9, 0.95, 30, 1990)]
)
def test_every_season_on_a_clock_is_counted(phase, opens, closes, years, first):
    model = Model({x: Piecewise((1, (opens <= phase) & (phase < closes)), (0, True)), t: 1})
    assert model.simulate([0, first], {}, [0, years])[0, -1] == close(years * (closes - opens))


@pytest.mark.parametrize("pace", [1, 12])
def test_a_closed_season_on_a_clock_in_years_or_months(pace):
    closed = (sympy.Mod(t, pace) >= pace / 4) & (sympy.Mod(t, pace) < pace / 2)
    model, stock = Model({x: GROWTH - Piecewise((0, closed), (h * x, True)), t: d}), 50
    for length, effort in [(0.25, 0.6), (0.25, 0), (0.5, 0.6)] * 30:
        stock = logistic(stock, length, r=0.5, h=effort)
    assert model.simulate([50, 0], {"r": 0.5, "K": 100, "h": 0.6, "d": pace}, [0, 30])[0, -1] == close(stock)


def test_a_smooth_pulse_on_a_clock_is_not_stepped_over():
    brief = sympy.exp(-(((t - 37.3) / 0.25) ** 2)) / (0.25 * sympy.sqrt(sympy.pi))
    assert Model({x: -x * brief, t: 1}).simulate([1, 0], {}, range(101))[0, -1] == close(1 / math.e)

    def rate(time, stock):
        return stock * (0.5 * (1 - stock / 100) - math.exp(-(((time - 30) / 2) ** 2)))

    model, times = Model({x: GROWTH - x * sympy.exp(-(((t - 30) / 2) ** 2)), t: 1}), np.arange(101)
    right = solve_ivp(rate, (0, 100), [100], t_eval=times, max_step=0.2, rtol=1e-11).y[0]
    assert model.simulate([100, 0], {"r": 0.5, "K": 100}, times)[0] == close(right)


def test_a_season_in_a_state_that_is_no_clock_is_refused():
    with pytest.raises(ValueError, match="give it a clock"):
        Model({x: 1 + sympy.Mod(x, 1)}).simulate([0], {}, [0, 5])


def test_two_patches_recover_from_very_few():
    rates = {a: r * a * (1 - a / K) - h * a + d * (b - a) for a, b in ((x, y), (y, x))}
    values = {"r": 1, "K": 100, "d": 0.1, "h": lambda time: 4 * (time < 15)}
    right = logistic(logistic(50, 15, h=4), [0, 45, 135])
    assert Model(rates).simulate([50, 50], values, [0, 15, 60, 150])[:, 1:] == pytest.approx(
        np.array([right, right]), rel=1e-6, abs=0
    )


def test_a_gompertz_stock_recovers_from_very_few():
    values = {"r": 0.5, "K": 100, "h": lambda time: 25 * (time < 10)}
    depth = -50 + (math.log(0.5) + 50) * math.exp(-5)
    path = Model({x: r * x * sympy.log(K / x) - h * x}).simulate([50], values, [0, 30])
    assert path[0, -1] == close(100 * math.exp(depth * math.exp(-10)))


def test_an_epidemic_returns_from_its_trough():
    def in_logarithms(_, state):
        susceptible, exposed, ill = np.exp(state)
        return (
            0.02 / susceptible - 1250 * ill - 0.02,
            1250 * susceptible * ill / exposed - 35.86,
            35.84 * exposed / ill - 100.02,
        )

    start = [0.99, 1e-4, 1e-4]
    right = np.exp(
        solve_ivp(in_logarithms, (0, 10), np.log(start), "DOP853", rtol=1e-11, atol=1e-11).y[:, -1]
    )
    model = Model({x: 0.02 - 1250 * x * c - 0.02 * x, y: 1250 * x * c - 35.86 * y, c: 35.84 * y - 100.02 * c})
    assert model.simulate(start, {}, [0, 10])[:, -1] == pytest.approx(right, rel=1e-5, abs=0)


def test_states_that_pass_through_zero_or_start_there():
    times = np.linspace(0, 60, 31)
    (spring, _) = Model({x: y, y: -2 * y - 2 * x}).simulate([0, 1], {}, times)
    assert spring == pytest.approx(np.exp(-times) * np.sin(times), rel=1e-6, abs=0)
    (total,) = Model({x: h}).simulate([0], {"h": lambda time: 1 - math.cos(time)}, times)
    assert total == close(times - np.sin(times))


@pytest.mark.parametrize(
    ("rate", "cause"),
    [
        (-sympy.Function("x")(t - 1), r"x\(t - 1\).*no delay"),
        (sympy.sympify("r*x + I"), "complex"),
        (sympy.DiracDelta(t - 1), "DiracDelta"),
        (sympy.Derivative(x, t), "Derivative"),
    ],
)
def test_a_rate_that_no_rule_covers_is_named(rate, cause):
    with pytest.raises(ValueError, match=cause):
        Model({x: rate, t: 1}).simulate([1, 0], {"r": 1}, [0, 5])


@pytest.mark.parametrize("tolerance", [1e-5, 1e-8, 1e-11])
def test_a_fleet_may_die_away_past_the_least_floating_point_number(tolerance):
    values = papers.load("mpele2014_taxation").parameters()
    values["tau3"] = values["p3"]
    path = mpele2014_taxation.MODEL.simulate([20, 20, 20, 20, 30, 10], values, [0, 400], tolerance=tolerance)
    rest = mpele2014_taxation.equilibrium_formula(["fished", "fished", "unfished"])
    assert path[:, -1] == pytest.approx([float(level.subs(values)) for level in rest.values()], rel=1e-3)
