import numpy as np
import pytest
import sympy

from lakevic.algebra import evaluate, is_positive, solve_linear

a, b, x = sympy.symbols("a b x")


@pytest.mark.parametrize(
    ("expression", "root"),
    [(a - b * x, a / b), (a * x / (b + x) - 1, b / (a - 1)), (a / x - b, a / b), ((x**2 - a * x) / x, a)],
)
def test_a_linear_solve_clears_fractions(expression, root):
    assert sympy.cancel(solve_linear(expression, x) - root) == 0


@pytest.mark.parametrize("expression", [x**2 - a, a + b, sympy.exp(x) - a, x * (a + b) - a * x - b * x + 1])
def test_what_is_not_linear_is_refused(expression):
    with pytest.raises(ValueError, match="not linear in x"):
        solve_linear(expression, x)


def test_evaluate_takes_numbers_and_arrays():
    assert evaluate(a / (a + b), {"a": 1, "b": 3, "unused": "text"}) == 0.25
    assert evaluate(sympy.sqrt(x), {"x": np.array([4, 9])}).tolist() == [2, 3]
    assert evaluate(sympy.Rational(1, 2), {}) == 0.5


def test_evaluate_names_what_is_wrong():
    with pytest.raises(ValueError, match="needs a value for b"):
        evaluate(a + b, {"a": 1})
    with pytest.raises(ArithmeticError, match="no real value"):
        evaluate(sympy.sqrt(x), {"x": -1})


@pytest.mark.parametrize("expression", [1 - a / (a + b), (a + b) ** 2 - a**2, sympy.exp(-a), a * b + 1])
def test_positive_expressions_are_proved(expression):
    assert is_positive(expression)


@pytest.mark.parametrize("expression", [a - b, (a - b) ** 2, a / (a + b) - 1, sympy.S.Zero, sympy.log(a)])
def test_what_can_be_zero_or_less_is_not(expression):
    assert not is_positive(expression)
