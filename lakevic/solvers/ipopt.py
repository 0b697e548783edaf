"""IPOPT, set up to choose the states and controls that earn most on a mesh of times."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import casadi
import numpy as np
from numpy.typing import NDArray

from lakevic.solvers.chain import Interval, chained
from lakevic.solvers.field import Array

# What a jump across a control's whole range costs, as a share of the value. Without it the policy rings
# wherever the value hardly depends on the control.
_COST_OF_A_JUMP = 1e-4
# The objective's size. IPOPT's tolerances are absolute, and must still bite where the discount is heavy.
_SIZE = 1e3
# A path that misses its rates by less than this is worth going on from.
_NEARLY_FEASIBLE = 0.1

_OPTIONS = {"print_time": False, "show_eval_warnings": False, "calc_lam_p": False, "no_nlp_grad": True}
_IPOPT = {
    "print_level": 0,
    "sb": "yes",
    "option_file_name": "",
    # Keep within the bounds, where logarithms and roots have values, and keep close to the guess.
    "bound_relax_factor": 0.0,
    "bound_push": 1e-6,
    "bound_frac": 1e-6,
    "bound_mult_init_method": "mu-based",
    # The matrix is banded and scaled already.
    "mumps_pivot_order": 0,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "fast_step_computation": "yes",
}

ROUGH = {"tol": 1e-4, "mu_init": 1e-1, "max_iter": 100}
PATIENT = {"tol": 1e-2, "compl_inf_tol": 1e-2, "mu_init": 1e-2, "mu_target": 1e-3, "max_iter": 500}
# A strong barrier at first lets a burst slide to its place. But it draws the controls to mid-range, which can
# lose a fleet for good, so the best start is tried again with a weak one.
FREE_SKETCH = {**PATIENT, "mu_init": 1e-1, "mu_target": 1e-4, "max_iter": 150}
CLOSE_SKETCH = {**FREE_SKETCH, "mu_init": 1e-3}
EXACT = {"tol": 1e-9, "mu_init": 1e-3, "max_iter": 300}
# Where fleets come in bursts, the last digits cost hundreds of steps, spent on a future that weighs nothing.
NEARLY_EXACT = {**EXACT, "tol": 1e-5}
# A barrier of the usual strength would first push a path that is all but optimal away from its optimum.
WARM = {"mu_init": 1e-6}
# Keeping some of the barrier stops IPOPT from wandering where the controls hardly matter. Each control on
# each interval then loses at most one part in ten million of the value.
DAMPED = {"tol": 1e-4, "mu_init": 1e-2, "mu_target": 1e-4, "max_iter": 300}


class NotConvergedError(ArithmeticError):
    """IPOPT stopped short of an optimum."""


class Solution(NamedTuple):
    """Where IPOPT stopped. A price is what a unit of its gap would add to the value."""

    points: Array
    shares: Array
    prices: Array
    converged: bool


class Maximiser:
    """Seeks the states and controls that close every interval's gaps and gain most, about 1 in all.

    `constants` has a column for each interval. `discounts` has the factor at each time of the mesh.
    """

    def __init__(
        self,
        interval: Interval,
        start: Array,
        constants: Array,
        discounts: Array,
        effort: Mapping[str, float],
    ) -> None:
        scaled = interval._replace(gain=_SIZE * interval.gain)
        programme, derivatives = chained(scaled, start, constants, _SIZE * _COST_OF_A_JUMP * discounts[1:-1])
        options: dict[str, Any] = {**_OPTIONS, **derivatives, "ipopt": {**_IPOPT, **effort}}
        self.solver = casadi.nlpsol("path", "ipopt", programme, options)

    def solve(self, points: Array, shares: Array, floored: NDArray[np.bool_]) -> Solution:
        """The local optimum reached from a guess, or how far IPOPT got. `floored` rows stay above zero."""
        floors = np.broadcast_to(np.where(floored, 0, -np.inf)[:, None], points.shape)
        result = self.solver(
            x0=_packed(points, shares),
            lbx=_packed(floors, np.zeros_like(shares)),
            ubx=_packed(np.full_like(points, np.inf), np.ones_like(shares)),
            lbg=0,
            ubg=0,
        )
        report = self.solver.stats()
        unfinished = report["return_status"] == "Maximum_Iterations_Exceeded"
        if not (report["success"] or (unfinished and np.abs(result["g"].full()).max() < _NEARLY_FEASIBLE)):
            raise NotConvergedError(report["return_status"].replace("_", " ").lower())
        found, chosen = np.split(result["x"].full().reshape(shares.shape[1], -1).T, [-len(shares)])
        return Solution(
            found.reshape(points.shape, order="F"),
            chosen,
            result["lam_g"].full().reshape(points.shape, order="F") / _SIZE,
            report["success"],
        )


def _packed(points: Array, shares: Array) -> Array:
    return np.vstack([points.reshape((-1, shares.shape[1]), order="F"), shares]).ravel(order="F")
