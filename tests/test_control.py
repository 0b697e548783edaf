"""Present values against integrals that have a closed form."""

import math

import pytest
import sympy
from pytest import approx

from lakevic.control import present_value
from lakevic.ode import Model

x, r, h, cost = sympy.symbols("x r h cost")
GROWTH = Model({x: r * x})


def annuity(rate, horizon):
    return -math.expm1(-rate * horizon) / rate if rate else horizon


@pytest.mark.parametrize("discount", [0, 0.05, 3])
@pytest.mark.parametrize("size", [1e-6, 1, 1e12])
def test_a_reward_that_turns_from_loss_to_gain(discount, size):
    values = {"r": 0.1, "cost": 3 * size}
    value = present_value(GROWTH, x - cost, [2 * size], values, discount=discount, horizon=10)
    assert value / size == approx(2 * annuity(discount - 0.1, 10) - 3 * annuity(discount, 10))


def test_a_stock_that_stops_at_zero_earns_nothing_afterwards():
    def worth(model):
        return present_value(model, x - cost, [6], {"h": 2, "cost": 1}, discount=0, horizon=10)

    assert worth(Model({x: -h}, non_negative=True)) == approx(6 * 3 / 2 - 10)
    assert worth(Model({x: -h})) == approx(60 - 100 - 10)


def test_a_parameter_may_be_a_function_of_time():
    value = present_value(GROWTH, x, [1], {"r": lambda t: 1 / (1 + t)}, discount=0, horizon=4)
    assert value == approx(4 + 4**2 / 2)


def test_a_constant_reward():
    assert present_value(GROWTH, 2, [1], {"r": 0}, discount=0.1, horizon=5) == approx(2 * annuity(0.1, 5))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"discount": -1}, "discount must be zero or more"),
        ({"horizon": math.inf}, "horizon must be a finite number"),
        ({"initial": [1, 2]}, "one number for each of x"),
        ({"reward": x - cost}, "needs a value for cost"),
    ],
)
def test_bad_input_is_named(change, message):
    arguments = {"reward": x, "initial": [1], "values": {"r": 0.1}, "discount": 0.1, "horizon": 1}
    with pytest.raises(ValueError, match=message):
        present_value(GROWTH, **arguments | change)
