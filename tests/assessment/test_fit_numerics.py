"""The derivatives and the optimiser beneath the fit, against finite differences and SciPy."""

import numpy as np
import pytest
from scipy.optimize import least_squares

from lakevic.assessment.fit import paths
from lakevic.assessment.fit.marquardt import minimise
from lakevic.assessment.fit.problem import Problem
from lakevic.assessment.options import Options

from . import reference
from .simulated import changed, simulate

STOCK = simulate(3, indices=2)
UNIT = STOCK.series.catch.max()
CATCH = STOCK.series.catch[:, None] / UNIT
STRETCHES = np.array([[0, 1, 5, 12, 29], [0, 30, 20, 13, 30]])
TRUE_PATH = reference.forward(CATCH[:, 0], STOCK.r, STOCK.K / UNIT, STOCK.biomass[0] / UNIT)
TRUTH = np.log(
    np.broadcast_arrays(
        STOCK.r, STOCK.K / UNIT, STOCK.biomass[0] / STOCK.K, TRUE_PATH[STRETCHES[1]] + paths.OFFSET
    )
)
NEARBY = TRUTH + np.array([[0.01], [0.01], [-0.02], [0.01]])


def differences(function, step=1e-6):
    shifts = step * np.eye(4)[:, :, None]
    return np.array([(function(NEARBY + shift) - function(NEARBY - shift)) / (2 * step) for shift in shifts])


def test_every_stretch_gives_the_forward_path_with_no_gap():
    B, gap = paths.biomass(TRUTH, STRETCHES, CATCH)
    np.testing.assert_allclose(B.T, np.tile(TRUE_PATH, (5, 1)), rtol=1e-10)
    assert gap == pytest.approx(0, abs=1e-10)


def test_the_sensitivities_are_the_derivatives():
    S, gap = paths.sensitivities(NEARBY, STRETCHES, CATCH, paths.biomass(NEARBY, STRETCHES, CATCH)[0])
    by_path = differences(lambda theta: np.log(paths.biomass(theta, STRETCHES, CATCH)[0]))
    np.testing.assert_allclose(S, by_path.swapaxes(0, 1), atol=1e-6, equal_nan=False)
    np.testing.assert_allclose(
        gap, differences(lambda theta: paths.biomass(theta, STRETCHES, CATCH)[1]), atol=1e-6
    )


@pytest.mark.parametrize("residuals", ["log", "raw"])
def test_the_slope_is_half_the_costs_descent(residuals):
    series = changed(STOCK.series, "index2", slice(0, 12))
    problem = Problem.of([series], Options(residuals=residuals, weights={"index2": 3}))

    def quadratic(theta):
        return problem.quadratic(theta, STRETCHES, np.zeros(5, dtype=int), 2.0)

    descent = -differences(lambda theta: quadratic(theta)[0]) / 2
    np.testing.assert_allclose(quadratic(NEARBY)[1], descent, atol=1e-7, equal_nan=False)


def test_a_stock_that_runs_out_is_impossible_rather_than_floored():
    assert np.isnan(paths.biomass(np.log([[0.3], [2], [1]]), np.zeros((2, 1), dtype=int), CATCH)[1])


def test_the_optimiser_matches_scipy_inside_and_at_the_bounds():
    rng, t = np.random.default_rng(0), np.linspace(0, 2, 12)
    data = 2 * np.exp(-rng.uniform(0.2, 1.8, (20, 1)) * t) + rng.normal(0, 0.05, (20, 12))
    lower, upper = np.array([0, 0.5]), np.array([5, 1.5])

    def objective(theta, which):
        decay = np.exp(-theta[1] * t[:, None])
        errors, J = data[which].T - theta[0] * decay, np.array([decay, -theta[0] * t[:, None] * decay])
        return (errors**2).sum(axis=0), (J * errors).sum(axis=1), np.einsum("ptl,qtl->pql", J, J)

    start = np.ones((2, 20))
    theta, _, converged = minimise(
        objective, start, lower[:, None] * start, upper[:, None] * start, iterations=50, tolerance=1e-12
    )
    expected = [
        least_squares(lambda p, y=y: y - p[0] * np.exp(-p[1] * t), [1, 1], bounds=(lower, upper)).x
        for y in data
    ]
    assert converged.all()
    assert {0.5, 1.5} < set(theta[1])
    np.testing.assert_allclose(theta.T, expected, rtol=1e-4)
