"""What leaving out one row does to a fit."""

import numpy as np

from ...numeric import Array, Index
from .search import Minimum, Misfit, at_bounds, descend

# The rows that move the constants most are refitted. For the rest one Gauss–Newton step suffices.
REFITTED_ROWS = 8
REFIT_TOLERANCE = 1e-3


def deletion_steps(misfit: Misfit, minimum: Minimum, row_of: Index) -> Array:
    """(rows, K): the move of the constants without each row, to first order."""
    free = ~at_bounds(minimum.point, misfit.bounds)
    jacobian = minimum.jacobian * free
    rows, position = np.unique(row_of, return_inverse=True)
    own_curvature = np.zeros((len(rows), len(free), len(free)))
    own_slope = np.zeros((len(rows), len(free)))
    np.add.at(own_curvature, position, jacobian[:, :, None] * jacobian[:, None, :])
    np.add.at(own_slope, position, jacobian * minimum.residuals[:, None])
    # As in `inverse_curvature`, the bounds keep a constant that no row moves from running away.
    prior = np.diag(minimum.cost / len(row_of) / np.subtract(*misfit.bounds) ** 2)
    inverse = np.linalg.pinv(jacobian.T @ jacobian + prior - own_curvature, hermitian=True)
    return np.asarray(np.einsum("nij,nj->ni", inverse, own_slope))


def held_out_errors(misfit: Misfit, minimum: Minimum, row_of: Index) -> Array:
    """Each row's mean squared residual, when the constants are fitted to the other rows."""
    steps = deletion_steps(misfit, minimum, row_of)
    influence = np.sum(steps @ (minimum.jacobian.T @ minimum.jacobian) * steps, axis=1)
    rows, position = np.unique(row_of, return_inverse=True)
    residuals = minimum.residuals + np.sum(minimum.jacobian * steps[position], axis=1)
    local = misfit.local(minimum.point)
    for row in rows[np.argsort(-influence, kind="stable")[:REFITTED_ROWS]]:
        own = row_of == row
        without = descend(local.keeping(~own), minimum.point, REFIT_TOLERANCE)
        residuals[own] = local.values(without.point)[own]
    return mean_squares(residuals, row_of)


def mean_squares(residuals: Array, row_of: Index) -> Array:
    return np.bincount(row_of, residuals**2) / np.bincount(row_of)
