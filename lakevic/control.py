"""What a policy is worth over time, for any model."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy
from numpy.typing import ArrayLike

from lakevic.domains import NON_NEGATIVE, POSITIVE, require
from lakevic.ode import Model

__all__ = ["present_value"]

# The underscores keep these apart from a model's own names.
_CLOCK, _GAINS, _LOSSES, _DISCOUNT = sympy.symbols("_clock _gains _losses _discount")


def present_value(
    model: Model,
    reward: sympy.Expr,
    initial: ArrayLike,
    values: Mapping[str, Any],
    *,
    discount: float,
    horizon: float,
) -> float:
    """The integral of `reward`, discounted to time zero, along the model's path from `initial`.

    As in `Model.simulate`, the absolute tolerance is 1e-14: choose units in which the states are far larger.

    Parameters
    ----------
    reward
        The reward per unit time, undiscounted, in the model's states and any parameters.
    initial
        The states at time zero, in the model's order.
    values
        The parameters of the model and of the reward, as `Model.simulate` takes them.
    discount
        The continuous rate of discount, which may be zero.
    horizon
        The last time. What follows ``30 / discount`` weighs less than one part in 1e13.

    Examples
    --------
    >>> x, r = sympy.symbols("x r")
    >>> round(present_value(Model({x: r * x}), x, [1], {"r": 0.1}, discount=0.6, horizon=60), 6)
    2.0
    """
    terms = require(
        {"discount": discount, "horizon": horizon}, {"discount": NON_NEGATIVE, "horizon": POSITIVE}
    )
    start = np.atleast_1d(np.asarray(initial, dtype=float))
    if start.shape != (len(model.states),):
        raise ValueError(f"initial needs one value for each of {', '.join(map(str, model.states))}")
    accounts = _with_accounts(model, sympy.sympify(reward, strict=True))
    path = accounts.simulate(
        [*start, 0, 0, 0], {**values, _DISCOUNT.name: terms["discount"]}, [0, terms["horizon"]]
    )
    gains, losses = path[-2:, -1]
    return float(gains - losses)


@functools.lru_cache(maxsize=64)
def _with_accounts(model: Model, reward: sympy.Expr) -> Model:
    """The model with a clock and two accounts. Neither falls, as a model may hold its states above zero."""
    weight = sympy.exp(-_DISCOUNT * _CLOCK)
    rates = {
        **model.rates,
        _CLOCK: sympy.S.One,
        _GAINS: weight * sympy.Max(reward, 0),
        _LOSSES: weight * sympy.Max(-reward, 0),
    }
    return Model(rates, non_negative=model.non_negative, domain=model.domain)
