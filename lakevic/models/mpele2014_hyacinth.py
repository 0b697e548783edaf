"""Fish in a water-hyacinth zone, `x`, and a clear zone, `y`: Mpele, Nkansah-Gyekye and Makinde (2014a).

Each function takes the parameters by name. The economic ones also need a price `p`, a cost `c` per unit of
effort and a discount rate `delta`, for which the paper gives no values.
"""

import functools
import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import sympy

from lakevic.algebra import evaluate, solve_linear
from lakevic.domains import ANY, NON_NEGATIVE, POSITIVE, SHARE, by_name, require
from lakevic.ode.model import Model, State
from lakevic.ode.names import levels_of

__all__ = [
    *("MODEL", "WITH_EFFORT", "EFFECTS", "CATCH", "CATCH_X", "CATCH_Y", "RENT", "NET_X", "NET_Y", "X_STAR"),
    *("steady_state", "emptying_effort", "steps_to_empty", "paper_discount_rates", "paper_line"),
    *("local_optima", "optimal_steady_state", "rent_lost"),
    *("x", "y", "E", "eta", "sigma", "p", "c", "delta"),
]

Values = Mapping[str, Any]

x, y, E = sympy.symbols("x y E")
r, s, K, L, q, eta, sigma, alpha, beta = sympy.symbols("r s K L q eta sigma alpha beta")
theta, p, c, delta = sympy.symbols("theta p c delta")

EFFECTS = ("eta", "sigma", "alpha", "beta")
"""The four effects of hyacinth. All are zero in a lake without it."""

_LAKE = {
    **dict.fromkeys(("r", "s", "K", "L", "q"), POSITIVE),
    **dict.fromkeys(("sigma", "alpha", "beta"), NON_NEGATIVE),
    "eta": SHARE,
}
_FISHED = _LAKE | {"E": NON_NEGATIVE}
_MARKET = {"p": POSITIVE, "c": NON_NEGATIVE}
_MANAGED = _LAKE | _MARKET | {"delta": NON_NEGATIVE}

MODEL = Model(
    {
        x: r * x * (1 - x / K) - (1 - eta) * q * E * x - (sigma + alpha + beta) * x,
        y: s * y * (1 - y / L) + sigma * x - q * E * y,
    },
    non_negative=True,
    domain=_FISHED,
)
"""The two zones at a fixed effort `E`: equations (2a) and (2b)."""

WITH_EFFORT = Model(
    {**MODEL.rates, E: theta * E * (p * q * (1 - eta) * x + p * q * y - c)},
    non_negative=True,
    domain=_LAKE | _MARKET | {"theta": POSITIVE},
)
"""The same, with an effort that follows profit: equations (13a)-(13c)."""

CATCH_X, CATCH_Y = (-E * rate.diff(E) for rate in MODEL.rates.values())
CATCH = CATCH_X + CATCH_Y
"""The catch per unit time: the part of the two rates that effort causes."""

RENT = p * CATCH - c * E
"""The profit per unit time. Unlike (12), it pays only for fish that are caught."""

# What a fleet without limit would earn by fishing the lake down at once, but for a constant.
_SALE = p * (x + y) - c / q * sympy.log(y)

NET_X, NET_Y = (rate.diff(stock).subs(stock, 0) for stock, rate in MODEL.rates.items())
"""Each zone's growth per head when its stock is rare. Conditions (4) say that both are positive."""

X_STAR = solve_linear(sympy.expand(MODEL.rates[x] / x), x)
"""The hyacinth zone's stock at rest, if that is positive: equation (6)."""


def steady_state(values: Values) -> pd.Series:
    """The stocks `x` and `y` that every positive start leads to at the effort `E`, and their `catch`."""
    rest = _at_rest(require(values, _FISHED))
    return pd.Series({"x": rest["x"], "y": rest["y"], "catch": evaluate(CATCH, rest)}, dtype=float)


def emptying_effort(values: Values) -> float:
    """The least effort that empties the hyacinth zone: 0 if the weed alone does, infinite if none does."""
    lake = require(values, _LAKE)
    return evaluate(solve_linear(NET_X, E), lake) if evaluate(NET_X, lake | {"E": 0}) > 0 else 0.0


def steps_to_empty(values: Values, step: Values) -> float:
    """How many times `step`, a change in some of the parameters, can be made until the hyacinth zone empties.

    It is 0 if the zone is empty already, and infinite if a parameter would leave its range first.
    With ``step={"alpha": 1}``, it is the rise in `alpha` that empties the zone.
    """
    lake = require(values, _FISHED)
    if unknown := [name for name in by_name(step) if name not in lake]:
        raise ValueError(f"the step changes {', '.join(unknown)}, which the model does not have")
    changes = require(step, dict.fromkeys(by_name(step), ANY))
    if evaluate(NET_X, lake) <= 0:
        return 0.0

    def after(steps: Any) -> dict[str, Any]:
        return {name: value + changes.get(name, 0) * steps for name, value in lake.items()}

    n = sympy.Symbol("n")
    roots = np.roots(np.array(sympy.Poly(NET_X.subs(after(n)), n).all_coeffs(), dtype=float))
    steps = float(min(roots.real[np.isreal(roots) & (roots.real > 0)], default=math.inf))
    within = all(_FISHED[name].low <= value <= _FISHED[name].high for name, value in after(steps).items())
    return steps if within else math.inf


@functools.cache
def paper_discount_rates() -> tuple[sympy.Expr, sympy.Expr]:
    """The discount rate that the paper's policy ties to `x` and to `y`: (30b), its sign corrected, and (30a).

    They follow from the Hamiltonian (15) given lambda3 = 0 and the shadow prices (18). Both steps are
    unsound, so these are no conditions for an optimum; `optimal_steady_state` finds one.
    """
    prices = {x: p / (1 - eta), y: p}
    hamiltonian = p * q * E * (x + y) - c * E + sum(prices[stock] * MODEL.rates[stock] for stock in prices)
    by_x, by_y = (sympy.cancel(hamiltonian.diff(stock) / price).expand() for stock, price in prices.items())
    return by_x, by_y


def paper_line(values: Values) -> pd.Series:
    """A row of Table 3 with its sign corrected: the coefficients `x`, `y` and `constant` of the line (31)."""
    lake, (by_x, by_y) = require(values, _LAKE), paper_discount_rates()
    line = by_x - by_y
    terms = {"x": line.diff(x), "y": line.diff(y), "constant": line.subs({x: 0, y: 0})}
    return pd.Series({name: evaluate(term, lake) for name, term in terms.items()})


def local_optima(values: Values) -> pd.DataFrame:
    """Each steady state that no slightly different effort improves on: `E`, `x`, `y` and `rent`, by effort.

    One effort falls on a weak stock and a strong one, so there can be two, of which one gives up a stock.
    `E` is 0 if fishing does not pay. With `delta` = 0 these are the peaks of the sustainable rent.

    Raises
    ------
    ValueError
        If more effort always pays, as it can where effort is free and `eta` is 1.
    """
    from scipy.optimize import brentq

    lake = require(values, _MANAGED)

    def gain(effort: Any) -> Any:
        return evaluate(_gain(), _at_rest(lake | {"E": effort}))

    grid = _efforts_to_try(lake)
    gains = gain(grid)
    falls = np.flatnonzero((gains[:-1] > 0) & (gains[1:] <= 0))
    efforts = [brentq(gain, grid[i], grid[i + 1], xtol=1e-15 * grid[i + 1]) for i in falls]
    if gains[0] <= 0:
        efforts = [0.0]
    # A free fleet that cannot reach the hyacinth zone would take each migrant the moment that it arrives.
    fed_for_ever = lake["sigma"] > 0 and emptying_effort(lake) == math.inf
    if not efforts or (fed_for_ever and lake["c"] == 0 and lake["delta"] >= lake["s"]):
        raise ValueError("more effort always pays at these values, so no steady state is optimal: raise c")
    rest = _at_rest(lake | {"E": np.array(efforts)})
    return pd.DataFrame({"E": rest["E"], "x": rest["x"], "y": rest["y"], "rent": evaluate(RENT, rest) + 0.0})


def optimal_steady_state(values: Values, start: State = None) -> pd.Series:
    """The one of the `local_optima` at which the best policy from `start` settles: `E`, `x`, `y` and `rent`.

    `start` is the two stocks, which by default are unfished. With `delta` = 0 it plays no part, and the best
    has the greatest rent.

    Notes
    -----
    To choose between optima we set no limit on effort, and let the clear zone take any stock at once. For a
    fleet with a limit, or a clear zone that recovers more slowly than the other, use `optimal_path`.
    """
    lake = require(values, _MANAGED)
    optima = local_optima(lake)
    unfished = steady_state(lake | {"E": 0})
    stocks = levels_of(unfished if start is None else start, ("x", "y"))
    if start is not None:
        require({"the start": stocks.min()}, {"the start": POSITIVE})
    is_open = len(optima) > 1 and lake["delta"] > 0
    best = _settling_point(lake, optima, stocks, unfished["y"]) if is_open else optima["rent"].argmax()
    return optima.iloc[best].rename(None)


def rent_lost(values: Values) -> pd.DataFrame:
    """The steady rent `without` and `with` hyacinth, the rent `lost`, and its `share` of the rent without.

    The row "given" holds the effort at `E`, and "optimal" puts each lake at its `optimal_steady_state`.
    The loss can be negative, as the weed shelters an overfished stock. With no rent, the share is NaN.
    """
    infested = require(values, _MANAGED | _FISHED)
    lakes = {"without": infested | dict.fromkeys(EFFECTS, 0.0), "with": infested}
    rents = pd.DataFrame(
        {
            name: {"given": evaluate(RENT, _at_rest(lake)), "optimal": optimal_steady_state(lake)["rent"]}
            for name, lake in lakes.items()
        }
    )
    lost = rents["without"] - rents["with"]
    return rents.assign(lost=lost, share=lost / rents["without"].where(rents["without"] > 0))


def _settling_point(lake: dict[str, float], optima: pd.DataFrame, start: Any, unfished_y: float) -> int:
    """The row of `optima` to which the best policy leads, by dynamic programming in one state.

    Effort does not move w = ln x - (1 - eta) ln y, so w is the state and y the control. By parts, the
    present value is `_SALE` at the start plus U = ∫ exp(-delta t) F dt, where F is the growth of `_SALE` less
    its interest. The Hamilton-Jacobi-Bellman equation, delta U = max(F + U' dw/dt), is solved by upwind
    differences. The best w only falls or only rises, so one sweep in each direction is enough.
    """
    ends = np.vstack([np.maximum(optima[["x", "y"]], 1e-5 * start), start])
    places = np.log(ends) @ [1, lake["eta"] - 1]
    grid = np.union1d(places, np.linspace(places.min(), places.max(), 1000))
    *rests, begin = np.searchsorted(grid, places)
    worth, leads_to = np.full(len(grid), -math.inf), np.zeros(len(grid), dtype=int)
    sales = evaluate(_SALE, lake | {"x": ends[:-1, 0], "y": ends[:-1, 1]})
    worth[rests], leads_to[rests] = optima["rent"] / lake["delta"] - sales, optima.index

    clear = np.geomspace(ends[:, 1].min() / 10, unfished_y, 1000)
    states = lake | {"E": 0, "x": np.outer(np.exp(grid), clear ** (1 - lake["eta"])), "y": clear}
    gains = evaluate(_rate_of(_SALE) - delta * _SALE, states)
    drifts = evaluate(_rate_of(sympy.log(x) - (1 - eta) * sympy.log(y)), states)
    steps = list(itertools.pairwise(range(len(grid))))
    for to, at in [*steps, *np.flip(steps)]:
        paces = drifts[at] / (grid[to] - grid[at])
        moving = paces > 0
        options = (gains[at, moving] + paces[moving] * worth[to]) / (lake["delta"] + paces[moving])
        if (options > worth[at]).any():
            worth[at], leads_to[at] = options.max(), leads_to[to]
    return leads_to[begin]


def _rate_of(quantity: sympy.Expr) -> sympy.Expr:
    return sum(quantity.diff(stock) * rate for stock, rate in MODEL.rates.items())


def _at_rest(values: dict[str, Any]) -> dict[str, Any]:
    """The values with the stocks that they lead to. The effort may be an array."""
    values = values | {"x": np.maximum(evaluate(X_STAR, values), 0.0)}
    return values | {"y": evaluate(_y_star(), values)}


@functools.cache
def _y_star() -> sympy.Expr:
    """The larger root of (7), in whichever form loses no digits."""
    root = sympy.sqrt(NET_Y**2 + 4 * s * sigma * x / L)
    return sympy.Piecewise((L * (NET_Y + root) / (2 * s), NET_Y >= 0), (2 * sigma * x / (root - NET_Y), True))


@functools.cache
def _gain() -> sympy.Expr:
    """What more effort adds to the Hamiltonian at a steady state, whose adjoint equations fix the prices."""
    rates, stocks = sympy.Matrix(list(MODEL.rates.values())), MODEL.states
    # Growth per head is zero at rest. Taking it out keeps the entry's sign exact as the zone empties.
    jacobian = (MODEL.jacobian - sympy.diag(rates[0] / x, 0)).applyfunc(sympy.expand)
    slopes = sympy.Matrix([RENT.diff(stock) for stock in stocks])
    prices = (delta * sympy.eye(2) - jacobian.T).upper_triangular_solve(slopes)
    # An empty zone loses no fish, though with no discounting its price may be infinite.
    losses = (
        sympy.Piecewise((price * rate.diff(E), stock > 0), (0, True))
        for price, rate, stock in zip(prices, rates, stocks, strict=True)
    )
    return RENT.diff(E) + sum(losses)


def _efforts_to_try(lake: dict[str, float]) -> Any:
    """Efforts of every size, crowded on both sides of those that empty a zone, where the gain turns fast."""
    odds = np.geomspace(1e-12, 1e12, 2401)
    shares = np.concatenate([[0], odds / (1 + odds), 1 + odds])
    limits = emptying_effort(lake), evaluate(solve_linear(NET_Y, E), lake)
    return np.unique([limit * shares for limit in limits if limit < math.inf])
