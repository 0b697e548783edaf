"""Which terms of a printed formula and its correction get a box."""

import re

import pytest

from lakevic.ledger import differences, formulas


def boxes(printed, ours):
    trees = [formulas.parse(text) for text in (printed, ours)]
    differences.mark(trees[:1], trees[1:])
    sides = (re.sub(r"{}| |\\cdot", "", formulas.to_tex(tree)) for tree in trees)
    return [re.findall(r"\\boxed{([^{}]*)}", side) for side in sides]


@pytest.mark.parametrize(
    ("printed", "ours", "expected"),
    [
        ("y = a - b", "y = a + b", [["-b"], ["+b"]]),
        ("y = a + b", "y = a + b + c", [[], ["+c"]]),
        ("y = 0", "y = a", [["0"], ["a"]]),
        ("y = a + b*x - c", "y = a + b*z - c", [["x"], ["z"]]),
        ("y = a/(b - m)", "y = a/(b - m*P)", [["-m"], ["-mP"]]),
        ("y = a*(b + c) + d", "y = a*b + a*c + g", [["+d"], ["+g"]]),
        ("y = 0.33333333*x + 2*z", "y = x/3 + 3*z", [["2"], ["3"]]),
        ("y = u = a + b", "y = a + c", [["+b"], ["+c"]]),
        ("v = [a, b]", "v = [a, 0]", [["b"], ["0"]]),
        ("y = (a + b)*(c + d)", "y = (a + g)*(f + d)", [["+b", "c"], ["+g", "f"]]),
        # The same in another order or form.
        ("y = a*b + c - d", "y = c - d + b*a", [[], []]),
        ("y = 1/q*(a - b)", "y = (-b + a)/q", [[], []]),
        ("a > b", "b < a", [[], []]),
    ],
)
def test_the_terms_that_differ_are_boxed(printed, ours, expected):
    assert boxes(printed, ours) == expected
