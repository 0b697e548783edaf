"""The programme that is assembled from blocks, against the same written out and differentiated whole."""

import casadi
import numpy as np
import pytest

from lakevic.solvers.chain import Interval, chained


def gaps_of(before, stages, held, constants):
    ends = casadi.repmat(before * np.array([1.0, 3.0]), 1, stages.shape[1])
    return casadi.vec(
        stages - ends - constants[0] * casadi.sin(stages * stages[::-1, :]) * held[0] * held[-1]
    )


def gain_of(stages, held, constants):
    return constants[1] * casadi.exp(stages[0] * held[0]) * stages[-1]


@pytest.mark.parametrize(("stage_count", "controls", "count"), [(1, 1, 2), (3, 2, 5)])
def test_the_blocks_give_the_whole_programme_and_its_derivatives(stage_count, controls, count):
    random = np.random.default_rng(0)
    start, constants, costs = random.random((2, 1)), random.random((2, count)), random.random(count - 1)
    before, stages = casadi.SX.sym("before", 2), casadi.SX.sym("stages", 2, stage_count)
    held, given = casadi.SX.sym("held", controls), casadi.SX.sym("given", 2)
    interval = Interval(
        before, stages, held, given, gaps_of(before, stages, held, given), gain_of(stages, held, given)
    )
    programme, derivatives = chained(interval, start, constants, costs)

    states = [casadi.SX.sym("states", 2, stage_count) for _ in range(count)]
    levels = [casadi.SX.sym("levels", controls) for _ in range(count)]
    unknowns = casadi.veccat(*(part for pair in zip(states, levels, strict=True) for part in pair))
    befores = [casadi.SX(start), *(each[:, -1] for each in states[:-1])]
    gaps = casadi.vertcat(*map(gaps_of, befores, states, levels, constants.T))
    loss = sum(cost * casadi.sumsqr(levels[at + 1] - levels[at]) for at, cost in enumerate(costs))
    loss -= sum(map(gain_of, states, levels, constants.T))
    point, prices = random.random(unknowns.numel()), random.random(gaps.numel())
    hessian = casadi.hessian(0.7 * loss + casadi.dot(prices, gaps), unknowns)[0]
    wanted = [loss, gaps, loss, casadi.gradient(loss, unknowns), gaps, casadi.jacobian(gaps, unknowns)]

    found = [
        *casadi.Function("found", [programme["x"]], [programme["f"], programme["g"]])(point),
        *derivatives["grad_f"](point, []),
        *derivatives["jac_g"](point, []),
        derivatives["hess_lag"](point, [], 0.7, prices),
    ]
    expected = casadi.Function("expected", [unknowns], [*wanted, casadi.triu(hessian)])(point)
    for ours, theirs in zip(found, expected, strict=True):
        np.testing.assert_allclose(ours.full(), theirs.full(), atol=1e-12)
