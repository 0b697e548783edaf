"""Tilapia `x` and its predator, Nile perch `y`, under pollution: Mayengo, Luboobi and Kuznetsov (2014)."""

import functools
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import sympy

from lakevic.algebra import evaluate, solve_linear
from lakevic.domains import NON_NEGATIVE, POSITIVE, by_name, require
from lakevic.ode import Model

__all__ = [
    *("MODEL", "HARVEST", "NET_RATES", "PER_HEAD", "RENT", "HAMILTONIAN"),
    *("x", "y", "r1", "r2", "k1", "k2", "E1", "E2", "d1", "d2", "alpha", "beta", "A"),
    *("a1", "a2", "p1", "p2", "rho", "lambda1", "lambda2"),
    *("jacobian", "determinant", "single_species", "coexistence", "usual_msy", "optimal_steady_state"),
    *("with_predation", "predation_needed", "predation_thresholds", "table_results"),
]

Values = Mapping[str, float]

x, y = sympy.symbols("x y")
r1, r2, k1, k2, q1, q2, E1, E2, d1, d2 = sympy.symbols("r1 r2 k1 k2 q1 q2 E1 E2 d1 d2")
alpha, beta, A, a1, a2 = sympy.symbols("alpha beta A a1 a2")
p1, p2, rho, lambda1, lambda2 = sympy.symbols("p1 p2 rho lambda1 lambda2")

HARVEST = {x: q1 * E1 * x, y: q2 * E2 * y}
"""Equations (3) and (4)."""

MODEL = Model(
    {
        x: r1 * (1 - x / k1) * x - HARVEST[x] - alpha * y * x / (A + x) - d1 * x,
        y: r2 * (1 - y / k2) * y - HARVEST[y] + beta * y * x / (A + x) - d2 * y,
    },
    non_negative=True,
    domain=dict.fromkeys(["r1", "r2", "k1", "k2", "A"], POSITIVE)
    | dict.fromkeys(["q1", "q2", "E1", "E2", "d1", "d2", "alpha", "beta"], NON_NEGATIVE),
)
"""Equations (1) and (2), with the harvests (3) and (4)."""

NET_RATES = {a1: r1 - q1 * E1 - d1, a2: r2 - q2 * E2 - d2}
"""The paper's growth rates net of fishing and pollution."""

_TO_NET = {d1: NET_RATES[a1] + d1 - a1, d2: NET_RATES[a2] + d2 - a2}
PER_HEAD = {stock: sympy.expand(rate.xreplace(_TO_NET) / stock) for stock, rate in MODEL.rates.items()}
"""Each stock's rate of change divided by the stock, in terms of `a1` and `a2`."""

RENT = p1 * HARVEST[x] + p2 * HARVEST[y]
"""Profit per unit time, at `p1` and `p2` a unit of catch. The paper discounts it at the rate `rho`."""

HAMILTONIAN = RENT + lambda1 * MODEL.rates[x] + lambda2 * MODEL.rates[y]
"""Equation (13). The multipliers are the worth of a fish that is left in the lake."""

_EFFORT = {x: E1, y: E2}
_FISHABLE = {"q1": POSITIVE, "q2": POSITIVE}
_POLLUTION = {"d1": NON_NEGATIVE, "d2": NON_NEGATIVE}


@functools.cache
def jacobian() -> sympy.ImmutableMatrix:
    """Equation (28): the Jacobian, in terms of `a1` and `a2`."""
    independent = MODEL.jacobian.xreplace({alpha: 0, beta: 0})
    return independent.xreplace(_TO_NET).expand() + (MODEL.jacobian - independent).applyfunc(sympy.factor)


def determinant() -> sympy.Expr:
    """The determinant of `jacobian`. That it is positive is the condition (31), corrected."""
    matrix = jacobian()
    return matrix[0, 0] * matrix[1, 1] - matrix[0, 1] * matrix[1, 0]


class _SingleSpecies(NamedTuple):
    growth: sympy.Expr
    surplus: sympy.Expr
    msy_point: sympy.Expr
    equilibrium: sympy.Expr
    steady_yield: sympy.Expr
    msy: sympy.Expr
    msy_stock: sympy.Expr
    msy_effort: sympy.Expr


@functools.cache
def single_species(stock: sympy.Symbol) -> _SingleSpecies:
    """Formulas for `x` or `y` in a lake without the other, as a named tuple. They hold where positive.

    Returns
    -------
    growth, surplus
        The rate of change after the harvest, which is the paper's f or g, and before it.
    msy_point
        Equation (8) or (11): the stock at which `growth` peaks.
    equilibrium, steady_yield
        The stock and the catch to which the given effort leads.
    msy, msy_stock, msy_effort
        The peak of `surplus`, which is the usual maximum sustainable yield, with its stock and effort.
    """
    if stock not in MODEL.states:
        raise ValueError(f"the stock must be the symbol x or y, not {stock!r}")
    growth = MODEL.rates[stock].subs(y if stock == x else x, 0)
    surplus = growth + HARVEST[stock]
    point, best = (solve_linear(rate.diff(stock), stock) for rate in (growth, surplus))
    resting = solve_linear(sympy.expand(growth / stock), stock)
    msy, effort = surplus.subs(stock, best), solve_linear(growth.subs(stock, best), _EFFORT[stock])
    caught = HARVEST[stock].subs(stock, resting)
    return _SingleSpecies(growth, surplus, point, resting, caught, *map(sympy.factor, (msy, best, effort)))


def coexistence(values: Values) -> pd.DataFrame:
    """The rows of `MODEL.equilibria` with both species, the most tilapia first. There are up to three."""
    found = MODEL.equilibria(values)
    return found[(found["x"] > 0) & (found["y"] > 0)].sort_values("x", ascending=False, ignore_index=True)


def table_results(values: Values) -> pd.Series:
    """The results that end a column of Table 1 or 2: `x_msy`, `y_msy`, `x_star` and `y_star`.

    The first two are (8) and (11), which are stocks only where positive. The last two are the first row of
    `coexistence`.
    """
    both = coexistence(values)
    if both.empty:
        raise ValueError("no equilibrium has both species at these values")
    points = {f"{stock}_msy": evaluate(single_species(stock).msy_point, values) for stock in MODEL.states}
    return pd.Series(points | {"x_star": both.at[0, "x"], "y_star": both.at[0, "y"]})


def usual_msy(values: Values) -> pd.DataFrame:
    """The greatest sustainable yield of each species, taken alone.

    The rows are `x` and `y`, and the columns `msy`, `stock` and `effort`. All are zero for a species that
    pollution alone kills off.
    """
    known = require(values, dict.fromkeys(["r1", "r2", "k1", "k2"], POSITIVE) | _FISHABLE | _POLLUTION)
    rows = {}
    for stock in MODEL.states:
        alone = single_species(stock)
        row = [evaluate(formula, known) for formula in (alone.msy, alone.msy_stock, alone.msy_effort)]
        rows[stock.name] = row if min(row) > 0 else [0.0] * 3
    return pd.DataFrame.from_dict(rows, orient="index", columns=["msy", "stock", "effort"])


def optimal_steady_state(values: Values) -> pd.Series:
    """The steady state to which the greatest discounted `RENT` leads: `x`, `y`, `E1`, `E2` and `rent`.

    `values` needs the prices `p1` and `p2` and the discount rate `rho`, but no efforts. Where both species
    are fished, the stocks solve (22) and (23). Tilapia that are best left as food for perch have effort 0.
    A species that is best lost has stock 0, and the least effort that keeps it out.

    Notes
    -----
    With strong predation the best policy can end in more than one place. This is the end from a lake with
    plenty of both species. To choose it, we set no limit on effort, and let perch take any stock at once.
    """
    from scipy.optimize import brentq

    domain = {name: limits for name, limits in MODEL.domain.items() if name not in ("E1", "E2")}
    domain |= _FISHABLE | {"p1": NON_NEGATIVE, "p2": POSITIVE, "rho": NON_NEGATIVE}
    known = require(values, domain) | {"E1": 0.0, "E2": 0.0}
    most = evaluate(single_species(x).equilibrium, known)
    if most > 0:
        odds = np.linspace(min(0, math.log(known["A"] / most)) - 40, 40, 20_001)
        rising = np.append(_hold(odds, known).gain > 0, False)
        for last in np.flatnonzero(rising[:-1] & ~rising[1:])[::-1]:
            peak = odds[last]
            if last + 1 < odds.size:
                peak = brentq(lambda at: _hold(at, known).gain, peak, odds[last + 1], xtol=1e-14)
            if _worth_keeping(_hold(np.append(peak, odds[last::-1]), known), known["rho"]):
                held = _hold(peak, known)
                return _steady(held.x, held.y, known, unfished=held.premium > 0)
    return _steady(0.0, max(0.0, evaluate(_best_perch(), known | {"x": 0})), known)


class _Held(NamedTuple):
    x: Any
    y: Any
    premium: Any  # What a live tilapia is worth above its price.
    forgone: Any  # What it costs per unit time to cull perch for the tilapia's sake.
    gain: Any  # What one more tilapia would earn, less the interest on its worth: zero where (18) rests.


# Perch are always worth fishing: a live one only eats tilapia and crowds other perch. So (17) holds.
_AT_REST = (HAMILTONIAN - rho * (lambda1 * x + lambda2 * y)).xreplace({lambda2: p2, E1: 0, E2: 0})
_GAIN = _AT_REST.diff(x)


@functools.cache
def _best_perch() -> sympy.Expr:
    """Equation (23), solved for `y`."""
    return solve_linear(_AT_REST.diff(y).xreplace({lambda1: p1}), y)


def _hold(odds: Any, known: dict[str, float]) -> _Held:
    """The best way to hold tilapia at a share of their unfished stock. Log odds keep both ends precise."""
    most = evaluate(single_species(x).equilibrium, known)
    tilapia, room = most / (1 + np.exp(-odds)), most / (1 + np.exp(odds))
    wanted = np.maximum(0, evaluate(_best_perch(), known | {"x": tilapia}))
    eaten, crowding = known["alpha"] / (known["A"] + tilapia), known["p2"] * known["r2"] / known["k2"]
    with np.errstate(all="ignore"):  # Without predation, tilapia bear any number of perch.
        perch = np.fmin(wanted, known["r1"] / known["k1"] * room / eaten)
        premium = np.where(perch < wanted, 2 * crowding * (wanted - perch) / (eaten * tilapia), 0)
    gain = evaluate(_GAIN, known | {"x": tilapia, "y": perch, "lambda1": known["p1"] + premium})
    return _Held(tilapia, perch, premium, crowding * (wanted - perch) ** 2, gain)


def _worth_keeping(down: _Held, discount: float) -> bool:
    """Whether staying at the first of these falling stocks beats running tilapia down to any other, or none.

    `lead`, what staying gains per unit time, follows the Hamilton-Jacobi-Bellman equation down the stocks.
    """
    middles = (
        ((column[1:] + column[:-1]) / 2).tolist() for column in (down.gain, down.premium, down.forgone)
    )
    lead = 0.0
    for step, gain, premium, forgone in zip((-np.diff(down.x)).tolist(), *middles, strict=True):
        spared = premium * (math.sqrt(lead / forgone) if lead < forgone else 1)
        lead += step * (gain + discount * spared)
        if lead < 0:
            return False
    return bool(lead >= down.forgone[-1])


def _steady(tilapia: float, perch: float, known: dict[str, float], *, unfished: bool = False) -> pd.Series:
    state = {"x": float(tilapia), "y": float(perch)}
    for stock, catchability in ((x, "q1"), (y, "q2")):
        spare = evaluate(PER_HEAD[stock].xreplace(NET_RATES), known | state)
        state[_EFFORT[stock].name] = 0.0 if unfished and stock == x else max(0.0, spare / known[catchability])
    return pd.Series(state | {"rent": evaluate(RENT, known | state)})


def with_predation(values: Values, attack: float) -> dict[str, float]:
    """The values with `alpha` set to `attack`, and `beta` in the same ratio to it as before."""
    known = require(values, {"alpha": POSITIVE, "beta": NON_NEGATIVE})
    attack = require({"attack": attack}, {"attack": NON_NEGATIVE})["attack"]
    return {**by_name(values), "alpha": attack, "beta": attack * known["beta"] / known["alpha"]}


def predation_needed(stock: Any, values: Values) -> Any:
    """The `attack` of `with_predation` that holds tilapia at this stock, or at each of an array of stocks.

    It is infinite where perch cannot live on so few tilapia, and NaN above the stock of tilapia alone.
    """
    known = require(values, {**MODEL.domain, "alpha": POSITIVE})
    stock, most = np.asarray(stock, dtype=float), evaluate(single_species(x).equilibrium, known)
    if not (stock >= 0).all():
        raise ValueError("stock must be zero or more")
    # With both at rest, alpha * (a2 + beta * x / (A + x)) = load, which is a quadratic in alpha.
    load = known["r1"] * known["r2"] / (known["k1"] * known["k2"]) * (most - stock) * (known["A"] + stock)
    net, fed = evaluate(NET_RATES[a2], known), known["beta"] / known["alpha"] * stock / (known["A"] + stock)
    with np.errstate(all="ignore"):
        both = abs(net) + np.sqrt(net**2 + 4 * fed * load)
        attack = 2 * load / both if net > 0 else np.where(fed > 0, both / (2 * fed), np.inf)
    return np.where(stock <= most, attack, np.nan)[()]


def predation_thresholds(values: Values) -> pd.Series:
    """The `attack` of `with_predation` at which each of three changes sets in, or infinity if it never does.

    At `slight`, tilapia rest 1% below their stock alone. Above `no_recovery`, a small stock of them dwindles.
    Above `lost`, no equilibrium has both species.
    """
    most = evaluate(single_species(x).equilibrium, require(values, MODEL.domain))
    if most <= 0:
        raise ValueError("tilapia die out with no predation at all: r1 must exceed q1*E1 + d1")
    attacks = predation_needed(np.linspace(0, most, 200_001), values)
    return pd.Series(
        {"slight": predation_needed(0.99 * most, values), "no_recovery": attacks[0], "lost": attacks.max()}
    )
