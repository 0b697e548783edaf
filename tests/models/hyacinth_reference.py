"""The hyacinth model in plain floats and SciPy, sharing no code with the package's module."""

from types import SimpleNamespace

import numpy as np
from scipy.integrate import solve_ivp

from lakevic import papers

KEY = "mpele2014_hyacinth"
CASES = ("1", "2", "3", "4")
PARAMETERS = {case: papers.load(KEY).parameters(case) for case in CASES}
NO_HYACINTH = dict.fromkeys(("eta", "sigma", "alpha", "beta"), 0.0)


def lake(case, **changes):
    return SimpleNamespace(**PARAMETERS[case] | changes)


def changed(v, **changes):
    return SimpleNamespace(**vars(v) | changes)


def growth(v):
    return v.r - (1 - v.eta) * v.q * v.E - v.sigma - v.alpha - v.beta


def rates(v, x, y):
    return [x * (growth(v) - v.r * x / v.K), y * (v.s - v.q * v.E - v.s * y / v.L) + v.sigma * x]


def rest(v):
    x, net = np.maximum(v.K * growth(v) / v.r, 0), v.s - v.q * v.E
    return x, v.L / (2 * v.s) * (net + np.sqrt(net**2 + 4 * v.s * v.sigma * x / v.L))


def rent(v, x, y):
    return v.E * (v.p * v.q * ((1 - v.eta) * x + y) - v.c)


def integrate(rate, start, end, **options):
    return solve_ivp(rate, (0, end), start, method="LSODA", rtol=1e-11, atol=1e-12, **options).y


def worth(v, start):
    """The present value of holding the effort of `v` for ever."""

    def rate(t, state):
        return [*rates(v, *state[:2]), np.exp(-v.delta * t) * rent(v, *state[:2])]

    return integrate(rate, [*start, 0], 30 / v.delta)[2, -1]


def slope(function, point, step=1e-4):
    return (function(point + step) - function(point - step)) / (2 * step)


def random_lakes(count):
    """Lakes whose hyacinth zone can hold fish; in some, (4b) fails."""
    draw = np.random.default_rng(0).uniform
    for _ in range(count):
        v = SimpleNamespace(**{name: draw(0.02, 0.98) for name in (*NO_HYACINTH, "r", "s", "q", "p")})
        v = changed(v, K=10 ** draw(1, 4), L=10 ** draw(1, 4), E=draw(0.1, 3), theta=10 ** draw(-3, 1))
        yield changed(v, r=2 * v.r - growth(v))


def infested(position):
    first, second = vars(lake("1")), vars(lake("2"))
    return SimpleNamespace(**{k: first[k] + (position - 1) * (second[k] - first[k]) for k in first})
