"""Every real solution of three quadratic equations, each written as a 2 x 2 determinant.

Newton's method alone misses solutions, even from hundreds of starts. In this form they are the eigenvalues of
a three-parameter eigenvalue problem, which gives all eight at once.
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_NEWTON_STEPS = 8
_TOLERANCE = 1e-11
# Any two directions serve, unless they bear some special relation to the equations.
_DIRECTIONS = np.sqrt([[2, 3, 5, 7], [19, 11, 17, 13]])
# A line of solutions at infinity would make every number an eigenvalue. An irregular nudge breaks it up.
_NUDGE = 1e-13 * np.sin(np.arange(48) ** 2).reshape(3, 2, 2, 4)


def common_zeros(matrices: Array, constraints: Array) -> list[tuple[int, Array]]:
    """The points v = (1, v1, ..., v6) that make three matrices singular, under each set of constraints.

    Parameters
    ----------
    matrices
        Of shape (3, 2, 2, 7): the matrices are `matrices @ v`.
    constraints
        Of shape (cases, 3, 7): in each case, `constraints[case] @ v` is zero.

    Returns
    -------
    list
        Pairs of a case and a point. A point may come more than once.
    """
    matrices = matrices / abs(matrices).max(axis=(2, 3), keepdims=True)
    constraints = constraints / abs(constraints).max(axis=2, keepdims=True)
    cases = np.arange(len(constraints)).repeat(8)
    # Solutions that are complex or infinite give estimates that do not converge, and are dropped.
    with np.errstate(all="ignore"):
        points = np.concatenate([_estimates(matrices, rows) for rows in constraints])
        for _ in range(_NEWTON_STEPS):
            residuals, slopes = _linearised(matrices, constraints[cases], points)
            slopes[np.linalg.slogdet(slopes[..., 1:]).sign == 0] = np.nan
            points[:, 1:] -= np.linalg.solve(slopes[..., 1:], residuals[..., None])[..., 0]
        residuals, slopes = _linearised(matrices, constraints[cases], points)
        converged = (abs(residuals) < _TOLERANCE * abs(slopes * points[:, None]).sum(axis=2)).all(axis=1)
    return list(zip(cases[converged], points[converged], strict=True))


def _estimates(matrices: Array, constraints: Array) -> Array:
    """The real parts of the eight solutions, from the problem's operator determinants."""
    from scipy.linalg import eig

    basis = np.linalg.svd(constraints).Vh[3:]
    first, second, third = matrices @ basis.T + _NUDGE
    rows = np.broadcast_arrays(
        np.eye(4).reshape(4, 1, 1, 1, 1, 1, 1, 4),
        first.reshape(2, 1, 1, 2, 1, 1, 4),
        second.reshape(2, 1, 1, 2, 1, 4),
        third.reshape(2, 1, 1, 2, 4),
    )
    operators = np.linalg.det(np.stack(rows, axis=-1)).reshape(4, 8, 8)
    # Each operator maps an eigenvector to the same image, times one coordinate of the solution.
    images = operators @ eig(*np.tensordot(_DIRECTIONS, operators, 1))[1]
    points = (images * np.tensordot(basis[:, 0], images, 1).conj()).sum(axis=1).T.real @ basis
    return np.asarray(points / points[:, :1])


def _linearised(matrices: Array, constraints: Array, points: Array) -> tuple[Array, Array]:
    """The six equations' residuals at each point, and their gradients."""
    entries = np.einsum("iabv,nv->niab", matrices, points)
    cofactors = entries[..., ::-1, ::-1] * [[1, -1], [-1, 1]]
    residuals = np.c_[
        (entries * cofactors)[:, :, 0].sum(axis=2), np.einsum("niv,nv->ni", constraints, points)
    ]
    return residuals, np.concatenate([np.einsum("niab,iabv->niv", cofactors, matrices), constraints], axis=1)
