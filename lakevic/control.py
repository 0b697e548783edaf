"""What a policy is worth over time, and the policy that is worth most, for any model."""

import bisect
import functools
import importlib.util
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy
from numpy.typing import ArrayLike

from lakevic.domains import ANY, NON_NEGATIVE, POSITIVE, require
from lakevic.ode import Model
from lakevic.solvers.field import Array

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["OptimalPath", "optimal_path", "present_value"]

# The underscores keep these apart from a model's own names.
_CLOCK, _GAINS, _LOSSES, _DISCOUNT = sympy.symbols("_clock _gains _losses _discount")


@dataclass(frozen=True, eq=False)
class OptimalPath:
    """What `optimal_path` finds.

    Attributes
    ----------
    value
        The reward that the policy earns up to the horizon, discounted to time zero.
    path
        A column for each state and control, by name. The index is the time, from zero to the horizon, and
        is closer where the path changes fast. A control keeps a row's value until the next row.
    policy
        Each control, by name, as that step function of time. ``{**values, **best.policy}`` gives it to
        `Model.simulate` or `present_value`.
    """

    value: float
    path: "pd.DataFrame" = field(repr=False)
    policy: Mapping[str, Callable[[float], float]] = field(repr=False)


def optimal_path(
    model: Model,
    reward: sympy.Expr,
    controls: Mapping[str, tuple[float, float]],
    initial: ArrayLike,
    values: Mapping[str, Any],
    *,
    discount: float,
    horizon: float,
) -> OptimalPath:
    """The controls over time that earn the most discounted reward from `initial`. It needs CasADi.

    The controls are step functions, found by collocation with IPOPT from five constant policies. The best
    of those local optima is returned, which does not prove that there is no better. Each jump in a control
    is charged at most 0.01% of the value during the search, so that the policy does not chatter. Where fleets
    collapse and return in bursts, each start is first sketched by backward Euler steps, which calm them.

    Parameters
    ----------
    reward
        The reward per unit time, undiscounted, in the model's states and any parameters. Symbols match by
        name. It and the model's rates must be smooth in the states and controls.
    controls
        The parameters to be chosen, by name, each with its finite lower and upper bound.
    initial
        The states at time zero, in the model's order.
    values
        A number for every other parameter of the model and of the reward.
    discount
        The continuous rate of discount, which may be zero.
    horizon
        The last time. What is left then has no worth, so a path ends by fishing the stock down: choose a
        long horizon, and read the early part.

    Raises
    ------
    ValueError
        If a name is unknown, a value or bound is missing or not valid, or a rate is not smooth.
    ArithmeticError
        If the search does not converge.
    ImportError
        If CasADi is not installed.

    Warns
    -----
    UserWarning
        If no two starts agree. Or if ever faster pulses would earn more, so that no step function is the
        best.

    Notes
    -----
    The policy may not take a stock below zero. Every state of a `non_negative` model is a stock. In another
    model, a stock is a state that only a control such as a catch, which is never negative, could take there.

    The policy is a timetable, with no feedback. If it holds a stock at an unstable level, as a catch below
    K/2 does, a simulation drifts off in the end. A simulation may also lose a fleet that falls below 1e-90
    before it returns. In both cases the path shows what is meant.

    Examples
    --------
    A depleted stock is left alone until it reaches K (r - discount) / 2r, and is then held there.

    >>> x, r, K, E = sympy.symbols("x r K E")
    >>> model, values = Model({x: r * x * (1 - x / K) - E * x}), {"r": 0.5, "K": 100}
    >>> best = optimal_path(model, E * x, {"E": (0, 1)}, [10], values, discount=0.1, horizon=60)
    >>> best.path.asof([0.0, 30.0]).round(1).to_numpy().tolist()
    [[10.0, 0.0], [40.0, 0.3]]
    """
    if importlib.util.find_spec("casadi") is None:
        raise ImportError('optimal_path needs CasADi: pip install casadi, or pip install "lakevic[book]"')
    import pandas as pd

    from lakevic.solvers.policies import best_plan
    from lakevic.solvers.problem import Problem

    discount, horizon = _terms(discount, horizon)
    start, reward = _start(model, initial), _in_symbols_of(model, reward)
    parameters = {str(each): each for each in {*model.parameters, *reward.free_symbols} - {*model.states}}
    bounds = _bounds(model, controls, sorted(parameters))
    constants = _constants(model, values, sorted(parameters.keys() - bounds.keys()))
    fixed = {**constants, **{name: low for name, (low, high) in bounds.items() if low == high}}
    numbers = {parameters[name]: sympy.Float(number) for name, number in fixed.items()}
    problem = Problem(
        {state: rate.xreplace(numbers) for state, rate in model.rates.items()},
        reward.xreplace(numbers),
        {parameters[name]: limits for name, limits in bounds.items()},
        start,
        model.non_negative,
    )

    plan = best_plan(problem, start, discount, horizon)
    columns = dict(zip([*map(str, model.states), *bounds], [*plan.states, *plan.controls], strict=True))
    times = plan.times.tolist()
    return OptimalPath(
        plan.value,
        pd.DataFrame(columns, index=pd.Index(times, name="time")),
        {name: functools.partial(_step, times, columns[name].tolist()) for name in bounds},
    )


def _step(times: list[float], levels: list[float], time: float) -> float:
    return levels[bisect.bisect_right(times, time, lo=1) - 1]


def _terms(discount: float, horizon: float) -> tuple[float, float]:
    terms = require(
        {"discount": discount, "horizon": horizon}, {"discount": NON_NEGATIVE, "horizon": POSITIVE}
    )
    return terms["discount"], terms["horizon"]


def _start(model: Model, initial: ArrayLike) -> Array:
    start = np.atleast_1d(np.asarray(initial, dtype=float))
    if start.shape != (len(model.states),):
        raise ValueError(f"initial needs one value for each of {', '.join(map(str, model.states))}")
    named = {f"the initial {state}": level for state, level in zip(model.states, start, strict=True)}
    require(named, dict.fromkeys(named, NON_NEGATIVE if model.non_negative else ANY))
    return start


def _in_symbols_of(model: Model, reward: sympy.Expr) -> sympy.Expr:
    """The reward with one symbol for each name: the model's own, whatever its assumptions, if it has one."""
    try:
        reward = sympy.sympify(reward, strict=True)
    except sympy.SympifyError:
        raise ValueError(f"the reward must be a SymPy expression, not {reward!r}") from None
    own = {str(symbol): symbol for symbol in (*model.states, *model.parameters)}
    return reward.xreplace({symbol: own.setdefault(str(symbol), symbol) for symbol in reward.free_symbols})


def _bounds(model: Model, controls: Mapping[str, Any], known: list[str]) -> dict[str, tuple[float, float]]:
    if not isinstance(controls, Mapping) or not controls:
        raise ValueError('controls must give at least one name with its bounds, such as {"E": (0, 60)}')
    bounds = {}
    for name, limits in zip(map(str, controls), controls.values(), strict=True):
        if name not in known:
            raise ValueError(f"the control {name!r} is not one of the parameters: {', '.join(known)}")
        if np.shape(limits) != (2,):
            raise ValueError(f"the control {name} needs a lower and an upper bound, not {limits!r}")
        ends = dict(zip((f"the lower bound of {name}", f"the upper bound of {name}"), limits, strict=True))
        low, high = require(ends, dict.fromkeys(ends, model.domain.get(name, ANY))).values()
        if low > high:
            raise ValueError(f"the bounds of {name} are reversed: the lower, {low:g}, is above {high:g}")
        bounds[name] = low, high
    return bounds


def _constants(model: Model, values: Mapping[str, Any], names: list[str]) -> dict[str, float]:
    if varying := [name for name in names if callable(values.get(name))]:
        raise ValueError(f"an optimal path needs a constant {', '.join(varying)}, not a function of time")
    return require(values, {name: model.domain.get(name, ANY) for name in names})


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

    The tolerances are those of `Model.simulate`: choose units in which the reward is far above 1e-14.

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
    discount, horizon = _terms(discount, horizon)
    accounts = _with_accounts(model, _in_symbols_of(model, reward))
    path = accounts.simulate(
        [*_start(model, initial), 0, 0, 0], {**values, _DISCOUNT.name: discount}, [0, horizon]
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
