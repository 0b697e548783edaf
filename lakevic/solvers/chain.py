"""A programme made of one interval's equations, repeated along a mesh.

CasADi would differentiate the whole chain, and the result is about four times as slow as these blocks.
"""

from typing import NamedTuple

import casadi
import numpy as np
from scipy import sparse

from lakevic.solvers.field import Array


class Interval(NamedTuple):
    """An interval's `gaps` and `gain`, as expressions in the symbols before them."""

    before: casadi.SX
    """The states at its start. The gaps must be linear in these, and the gain must not hold them."""
    stages: casadi.SX
    """The states within it, a column a stage. The last is at its end."""
    held: casadi.SX
    """Its controls."""
    constants: casadi.SX
    gaps: casadi.SX
    gain: casadi.SX


def chained(
    interval: Interval, start: Array, constants: Array, jump_costs: Array
) -> tuple[dict[str, casadi.MX], dict[str, casadi.Function]]:
    """The programme for `nlpsol`, and its derivatives as options.

    The unknowns are each interval's stages and then its controls. `constants` has a column an interval. The
    loss is the cost of the controls' squared jumps, less the gains.
    """
    own = casadi.veccat(interval.stages, interval.held)
    count, width, last = constants.shape[1], own.numel(), interval.stages.numel()
    unknowns = casadi.MX.sym("unknowns", width * count)
    columns = casadi.reshape(unknowns, width, count)
    befores = casadi.horzcat(start, columns[last - len(start) : last, :-1])
    prices, weight = casadi.SX.sym("prices", interval.gaps.numel()), casadi.SX.sym("weight")
    all_prices, all_weight = casadi.MX.sym("prices", prices.numel() * count), casadi.MX.sym("weight")
    inputs = [own, interval.before, interval.constants, prices, weight]

    def each(expression: casadi.SX, priced: bool = False) -> casadi.MX:
        """Its values on all the intervals, side by side."""
        function = casadi.Function("interval", inputs, [expression], {"cse": True})
        multipliers = (casadi.reshape(all_prices, -1, count), all_weight) if priced else (0, 0)
        return function.map(count)(columns, befores, constants, *multipliers)

    def diagonal(block: casadi.SX, priced: bool = False) -> casadi.MX:
        pattern = casadi.kron(casadi.Sparsity.diag(count), block.sparsity())
        return casadi.sparsity_cast(each(block, priced), pattern)

    picks = sparse.eye(width, format="csr")
    jumps = sparse.kron(sparse.diags([-1.0, 1.0], [0, 1], (count - 1, count)), picks[last:])
    bends = _matrix(2 * jumps.T @ sparse.diags(np.repeat(jump_costs, width - last)) @ jumps)
    by_before = casadi.evalf(casadi.jacobian(interval.gaps, interval.before)).sparse()
    links = _matrix(sparse.kron(sparse.eye(count, k=-1), by_before @ picks[last - len(start) : last]))

    loss = casadi.bilin(bends, unknowns) / 2 - casadi.sum2(each(interval.gain))
    gaps = casadi.vec(each(interval.gaps))
    slope = bends @ unknowns - casadi.vec(each(casadi.densify(casadi.gradient(interval.gain, own))))
    jacobian = diagonal(casadi.jacobian(interval.gaps, own)) + links
    block = casadi.hessian(casadi.dot(prices, interval.gaps) - weight * interval.gain, own)[0]
    hessian = diagonal(casadi.triu(block), priced=True) + all_weight * casadi.triu(bends)
    given = [unknowns, casadi.MX.sym("none", 0)]
    return {"x": unknowns, "f": loss, "g": gaps}, {
        "grad_f": casadi.Function("nlp_grad_f", given, [loss, slope]),
        "jac_g": casadi.Function("nlp_jac_g", given, [gaps, jacobian]),
        "hess_lag": casadi.Function("nlp_hess_l", [*given, all_weight, all_prices], [hessian]),
    }


def _matrix(matrix: sparse.spmatrix) -> casadi.DM:
    columns = sparse.csc_matrix(matrix)
    columns.eliminate_zeros()
    columns.sort_indices()
    return casadi.DM(columns)
