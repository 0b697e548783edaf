"""Values and states are read by name, in the same way by every call."""

import math

import numpy as np
import pandas as pd
import pytest
import sympy
from pytest import approx

from lakevic import papers
from lakevic.algebra import evaluate
from lakevic.control import present_value
from lakevic.models import mayengo2014 as pollution
from lakevic.ode import Model

pytestmark = pytest.mark.filterwarnings("error")

x, y, t, a, b = sympy.symbols("x y t a b")
DECAY = Model({x: a - x, y: b - 2 * y})
VALUES = {"a": 3, "b": 10}


@pytest.mark.parametrize("key", ["a", a, sympy.Symbol("a", positive=True)])
def test_a_later_key_wins_whether_it_is_a_name_or_a_symbol(key):
    values = VALUES | {key: 7}
    assert DECAY.equilibria(values).x.tolist() == DECAY.sweep(key, [7], VALUES).x.tolist() == [7]
    assert DECAY.rate([0, 0], values).tolist() == [7, 10]
    assert DECAY.simulate([0, 0], values, [0, 1])[0, -1] == approx(7 * (1 - 1 / math.e))
    assert present_value(DECAY, a, [0, 0], values, discount=0, horizon=2) == approx(14)
    assert evaluate(a, values) == 7


def test_a_paper_s_functions_take_symbols_too():
    values = papers.load("mayengo2014").parameters("1a")
    by_symbol, by_name = (
        values | {pollution.d1: 0.6, pollution.alpha: 1e-5},
        values | {"d1": 0.6, "alpha": 1e-5},
    )
    assert pollution.table_results(by_symbol).equals(pollution.table_results(by_name))
    assert pollution.table_results(by_symbol).x_star == approx(105_000, rel=1e-3)
    assert pollution.with_predation(by_symbol, 0.1) == pollution.with_predation(by_name, 0.1)


@pytest.mark.parametrize(
    "state",
    [
        (1, 2),
        {"y": 2, "x": 1},
        {y: 2, x: 1},
        pd.Series({"y": 2, "x": 1}),
        pd.Series({"x_star": 1, "y_star": 2}),
        pd.DataFrame({"y": [2], "x": [1], "stable": [True]}),
        pd.DataFrame({"y": [2], "x": [1], "stable": [True]}).iloc[0],
        next(pd.DataFrame({"y": [2], "x": [1]}).itertuples()),
    ],
)
def test_a_state_s_labels_decide_where_they_are_the_states_names(state):
    assert DECAY.rate(state, VALUES).tolist() == [2, 6]
    assert DECAY.simulate(state, VALUES, [0, 1])[:, 0].tolist() == [1, 2]
    assert Model({x: -x * x, y: -2 * y * y}).eigenvalues(state, {}).tolist() == [-2, -8]
    assert present_value(Model({x: 0, y: 0}), y, state, {}, discount=0, horizon=1) == approx(2)


@pytest.mark.parametrize("state", [{"x": 1, "Y": 2}, pd.Series({"y": 1, "z": 2})])
def test_a_partial_match_is_refused(state):
    with pytest.raises(ValueError, match="given by name, and so needs a value for"):
        DECAY.simulate(state, VALUES, [0, 1])


def test_symbols_match_whatever_their_assumptions():
    stock, inflow = sympy.symbols("x a", positive=True)
    model = Model({x: a - stock, y: inflow - y})
    assert list(map(str, model.parameters)) == ["a"]
    assert model.equilibria({"a": 2}).iloc[0].tolist() == [2, 2, True]
    assert present_value(DECAY, stock * inflow, [3, 0], VALUES, discount=0, horizon=1) == approx(9)


@pytest.mark.parametrize("name", ["pi", "e", "sin", "lambda"])
def test_a_parameter_s_name_changes_no_constant(name):
    symbol = sympy.Symbol(name)
    model = Model({x: symbol * (sympy.E + sympy.sin(2 * sympy.pi * t)), t: 1})
    assert model.simulate([0, 0], {name: 0.3}, [0, 1])[0, -1] == approx(0.3 * math.e)
    assert evaluate(symbol * sympy.exp(1) * sympy.pi, {name: 0.2}) == approx(0.2 * math.e * math.pi)


@pytest.mark.parametrize(("text", "name"), [("-q*E*x", "E"), ("-q*E**2*x", "E"), ("-q*I*x", "I")])
def test_a_value_for_a_letter_that_sympy_read_as_its_constant_is_refused(text, name):
    rate, values = sympy.sympify(text), {"q": 1, name: 0.5}
    for call in (
        lambda: Model({x: rate}).simulate([1], values, [0, 1]),
        lambda: evaluate(rate, values | {"x": 1}),
    ):
        with pytest.raises(ValueError, match=f"SymPy read .*{name} .*as its constant"):
            call()


def test_a_case_may_be_a_number_and_an_unknown_one_lists_the_cases():
    paper = papers.load("mpele2014_hyacinth")
    assert paper.parameters(1) == paper.parameters(np.int64(1)) == paper.parameters("1")
    with pytest.raises(ValueError, match="one of 1, 2, 3, 4, not 9"):
        paper.parameters(9)
