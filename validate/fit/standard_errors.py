"""The uncertainty of excess constants: from the scatter of the rows and from the pure isotherms."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from ...gibbs.component import Component
from ...numeric import Array
from .influence import deletion_steps
from .objectives import Objective
from .pure import PureFit, Variation
from .search import Minimum, Misfit, inverse_curvature, variance_scale

# Half of the 5 % that a confidence interval leaves out lies above it.
UPPER_TAIL = 0.975
# The variance of a median over that of a mean, for normal errors.
MEDIAN_PENALTY = np.pi / 2
# The variance of the rows and the share of their misfit that the isotherms explain depend on each
# other; a few substitutions settle both.
SUBSTITUTIONS = 6
# Of a relative residual: the square of what the solvers resolve.
SMALLEST_VARIANCE = 1e-16


@dataclass(frozen=True, eq=False)
class Errors:
    """Each column is the move of the coordinates that one independent standard error causes.

    `own` come from the mixture rows, whose residuals have this `variance`. `inherited` come from
    the isotherms' variations, in their order, which change the residuals by the columns of `moves`.
    `coverage` is the number of standard errors in half a confidence interval.
    """

    own: Array
    inherited: Array
    variance: float
    moves: Array
    coverage: float

    @property
    def covariance(self) -> Array:
        return self.own @ self.own.T + self.inherited @ self.inherited.T

    def blur(self, jacobian: Array) -> float:
        """The largest difference between two sums of squares that these errors could explain."""
        spread = np.linalg.norm(jacobian @ np.hstack([self.own, self.inherited]), 2)
        return float(self.coverage**2 * max(spread**2, self.variance))

    def standardiser(self, jacobian: Array) -> Callable[[Array], Array]:
        """A map from changes of the residuals to standard errors.

        A change that the constants can make is measured by their covariance, so that for a linear
        model its length is that of the usual interval. The rest, which a curved model adds, is
        measured by the scatter of the rows and the uncertainty of the isotherms.
        """
        plane, triangle = np.linalg.qr(jacobian)
        variances, axes = np.linalg.eigh(triangle @ self.covariance @ triangle.T)
        within = (plane @ axes / np.sqrt(np.maximum(variances, self.variance))).T
        shapes, sizes, _ = np.linalg.svd(self.moves, full_matrices=False)
        damping = 1 - np.sqrt(self.variance / (self.variance + sizes**2))

        def standardise(change: Array) -> Array:
            rest = change - plane @ (plane.T @ change)
            rest = rest - shapes @ (damping * (shapes.T @ rest))
            return np.append(within @ change, rest / np.sqrt(self.variance))

        return standardise


def varied_isotherms(pure: Sequence[PureFit]) -> dict[Variation, tuple[Component, ...]]:
    """For each variation, the isotherms of all the gases with that one in its place."""
    return {
        variation: tuple(variation.component if other is fit else other.component for other in pure)
        for fit in pure
        for variation in fit.variations
    }


def estimate_errors(objective: Objective, misfit: Misfit, minimum: Minimum, moves: Array) -> Errors:
    """`moves` holds the change of the residuals that each variation of an isotherm makes."""
    jacobian = minimum.jacobian
    degrees = len(minimum.residuals) - len(minimum.point)
    if objective.weighted:
        variance = _row_variance(minimum, moves, degrees, bool(objective.points.assumed.any()))
    else:
        variance = max(minimum.cost / degrees, SMALLEST_VARIANCE)
    curvature = inverse_curvature(jacobian, misfit.bounds, variance)
    own = variance * curvature
    if not objective.weighted:
        own, degrees = _jackknife(objective, misfit, minimum, own)
    coverage = ndtri(UPPER_TAIL) if variance == 1 else stdtrit(degrees, UPPER_TAIL)
    inherited = -curvature @ jacobian.T @ moves
    return Errors(square_root(own), inherited, variance, moves, float(coverage))


def square_root(covariance: Array) -> Array:
    variances, axes = np.linalg.eigh(covariance)
    return np.asarray(axes * np.sqrt(np.maximum(variances, 0.0)))


def _row_variance(minimum: Minimum, moves: Array, degrees: int, assumed: bool) -> float:
    """Misfit that the isotherms' own uncertainty explains is not scatter of the rows."""
    constants, sources = minimum.jacobian.shape[1], moves.shape[1]
    target = np.append(minimum.residuals, np.zeros(sources))
    variance = 1.0
    for _ in range(SUBSTITUTIONS):
        prior = np.hstack([np.zeros((sources, constants)), np.sqrt(variance) * np.eye(sources)])
        design = np.vstack([np.hstack([minimum.jacobian, moves]), prior])
        left = target - design @ np.linalg.lstsq(design, target)[0]
        variance = variance_scale(float(left @ left), degrees, assumed)
    return variance


def _jackknife(
    objective: Objective, misfit: Misfit, minimum: Minimum, uniform: Array
) -> tuple[Array, int]:
    """Unweighted rows are not equally good, so the spread of the fits without each is the measure.

    It cannot see a constant that no row moves: there the estimate for `uniform` rows stands.
    """
    steps = deletion_steps(misfit, minimum, objective.row_of)
    covariance = steps.T @ steps * (len(steps) - 1) / len(steps)
    if (np.diag(covariance) < np.diag(uniform)).any():
        covariance = uniform
    penalty = 1.0 if objective.power == 2 else MEDIAN_PENALTY
    return penalty * covariance, len(steps) - len(minimum.point)
