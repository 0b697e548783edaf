"""The model of Mayengo et al. (2014) in plain NumPy, with slow and sure ways to its results."""

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.optimize import minimize

UNFISHED = {"E1": 0, "E2": 0}


def rates(state, p):
    x, y = state
    eaten = x * y / (p["A"] + x)
    return np.array(
        [
            x * (net(p, 1) - p["r1"] * x / p["k1"]) - p["alpha"] * eaten,
            y * (net(p, 2) - p["r2"] * y / p["k2"]) + p["beta"] * eaten,
        ]
    )


def net(p, i):
    return p[f"r{i}"] - p[f"q{i}"] * p[f"E{i}"] - p[f"d{i}"]


def alone(p):
    return np.array([net(p, i) * p[f"k{i}"] / p[f"r{i}"] for i in (1, 2)])


def scaled(p, alpha):
    return p | {"alpha": alpha, "beta": p["beta"] * alpha / p["alpha"]}


def settle(start, p, end=3000):
    """Where a path ends. Logarithms keep a dwindling stock positive."""

    def growth(_, logs):
        state = np.exp(np.maximum(logs, -200))
        return rates(state, p) / state

    solution = solve_ivp(growth, (0, end), np.log(start), "LSODA", rtol=1e-12, atol=1e-12)
    return np.exp(solution.y[:, -1])


def differences(state, p):
    step = 1e-7 * p["k1"]
    return np.column_stack(
        [(rates(state + h, p) - rates(state - h, p)) / (2 * step) for h in step * np.eye(2)]
    )


def best_steady_state(p):
    """With profit linear in the catch, the best stocks maximise growth's worth less the interest on them."""
    prices, unfished = np.array([p["p1"], p["p2"]]), p | UNFISHED

    def loss(share):
        state = share * p["k1"]
        return -prices @ (rates(state, unfished) - p["rho"] * state) / p["k1"]

    options = {"xatol": 1e-9, "fatol": 1e-15}
    starts = [(0.02, 0.02), (0.02, 0.8), (0.8, 0.02), (0.8, 0.8)]
    fits = [minimize(loss, s, method="Nelder-Mead", bounds=[(0, 1)] * 2, options=options) for s in starts]
    return min(fits, key=lambda fit: fit.fun).x * p["k1"]


def end_of_best_policy(p, size=81, step=0.2):
    """Where the best policy takes a full lake, by dynamic programming on a grid of both stocks.

    Each period, any part of either stock is caught, and what is left grows. No steady state is presumed.
    """
    prices = np.array([p["p1"], p["p2"]])
    shares = np.linspace(0, 1, size)
    xs, ys = shares**2 * p["k1"], shares * p["k2"] * (1 + p["beta"] / p["r2"])

    def grow(state):
        for _ in range(10):
            state = state + step / 10 * rates(state + step / 20 * rates(state, p | UNFISHED), p | UNFISHED)
        return state

    def grid(first, second):
        return np.array(np.meshgrid(first, second, indexing="ij")).reshape(2, -1)

    def interpolation(states):
        places = [np.interp(s, axis, np.arange(size)) for s, axis in zip(states, (xs, ys), strict=True)]
        low = np.minimum(places, size - 2).astype(int)
        (i, j), (u, v) = low, places - low
        weights = np.array([(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v])
        columns = i * size + j + np.array([[0], [size], [1], [size + 1]])
        return sparse.csr_array(
            (weights.T.ravel(), columns.T.ravel(), 4 * np.arange(i.size + 1)), shape=(i.size, size**2)
        )

    left, discount = grid(xs, ys), np.exp(-p["rho"] * step)
    gain, onward = prices @ (discount * grow(left) - left), discount * interpolation(grow(left))
    worth = np.zeros(size**2)
    for _ in range(int(9 / p["rho"] / step)):
        choices = gain + onward @ worth
        worth = np.maximum.accumulate(np.maximum.accumulate(choices.reshape(size, size)), axis=1).ravel()
    state = left[:, -1]
    for _ in range(300):
        best = left[:, np.where((state >= left.T).all(axis=1), choices, -np.inf).argmax()]
        options = grid([best[0], state[0]], [best[1], state[1]])
        kept = options[:, (interpolation(options) @ choices).argmax()]
        state = grow(kept)
    return (kept + state) / 2
