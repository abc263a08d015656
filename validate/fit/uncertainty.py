"""The standard errors and the 95 % intervals of excess constants.

The covariance is s²(JᵀJ)⁻¹ from the mixture rows, plus ddᵀ for each variation of an isotherm, which
changes the residuals by m and so the constants by d = −(JᵀJ)⁻¹Jᵀm.

A and C trade off along a curved valley, and aNRTL is flat at τ = 0, so value ± 2 standard errors
would mislead. The intervals are profiles instead: one ends where the predictions have moved by that
many standard errors, with the other constants adjusted to keep them as close as they can.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from ...numeric import Array
from .objectives import Objective
from .optimiser import (
    Minimum,
    Residuals,
    at_bounds,
    deletion_steps,
    descend,
    filled,
    inverse_curvature,
    variance_scale,
)

# Half of the 5 % that a confidence interval leaves out lies above it.
UPPER_TAIL = 0.975
# The variance of a median over that of a mean, for normal errors.
MEDIAN_PENALTY = np.pi / 2
# The variance of the rows and the share of their misfit that the isotherms explain depend on each
# other; a few substitutions settle both.
SUBSTITUTIONS = 6
# Of a relative residual: the square of what the solvers resolve.
SMALLEST_VARIANCE = 1e-16
# An end is found when the move of the predictions is right to this share.
CLOSE_ENOUGH = 0.02
MOST_TRIALS = 14
# In the optimiser's units: the longest first step, and by how much a step may then grow.
FIRST_STEP, GROWTH = 1.0, 3.0
PROFILE_TOLERANCE = 1e-3


@dataclass(frozen=True, eq=False)
class StandardErrors:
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

    def cost_margin(self, jacobian: Array) -> float:
        """The largest difference between two sums of squares that these errors could explain."""
        sigma = np.linalg.norm(jacobian @ np.hstack([self.own, self.inherited]), 2)
        return float(self.coverage**2 * max(sigma**2, self.variance))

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


def estimate_errors(
    objective: Objective, misfit: Residuals, minimum: Minimum, moves: Array
) -> StandardErrors:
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
    return StandardErrors(square_root(own), inherited, variance, moves, float(coverage))


def square_root(covariance: Array) -> Array:
    variances, axes = np.linalg.eigh(covariance)
    return np.asarray(axes * np.sqrt(np.maximum(variances, 0.0)))


def _row_variance(minimum: Minimum, moves: Array, degrees: int, assumed: bool) -> float:
    """The variance of the residuals, less the part that the isotherms' uncertainty explains."""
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
    objective: Objective, misfit: Residuals, minimum: Minimum, uniform: Array
) -> tuple[Array, int]:
    """The covariance of the fits without each row, since unweighted rows differ in their noise.

    It is too small for a constant that no row moves: there the estimate for `uniform` rows stands.
    """
    steps = deletion_steps(misfit, minimum, objective.row_of)
    covariance = steps.T @ steps * (len(steps) - 1) / len(steps)
    if (np.diag(covariance) < np.diag(uniform)).any():
        covariance = uniform
    penalty = 1.0 if objective.power == 2 else MEDIAN_PENALTY
    return penalty * covariance, len(steps) - len(minimum.point)


@dataclass(frozen=True, eq=False)
class IntervalEnd:
    """The constants at one end of an interval. It is `open` if only the search's bounds end it.

    `side` is −1 at the lower end and 1 at the upper.
    """

    point: Array
    side: int
    open: bool


def profile_ends(
    misfit: Residuals, minimum: Minimum, errors: StandardErrors
) -> list[list[IntervalEnd]]:
    """The lower and the upper end of each coordinate."""
    standardise = errors.standardiser(minimum.jacobian)
    local = misfit.local(minimum.point)
    moved = local.then(lambda values: standardise(values - minimum.residuals) / errors.coverage)
    covariance = errors.covariance
    steps = errors.coverage * covariance / np.sqrt(np.diag(covariance))[:, None]
    return [
        [_end(moved, minimum.point, index, side * step) for side in (-1, 1)]
        for index, step in enumerate(steps)
    ]


def _end(misfit: Residuals, centre: Array, index: int, step: Array) -> IntervalEnd:
    """Where the cost reaches one. For linear residuals that would be one `step` away."""
    side = 1 if step[index] > 0 else -1
    room = abs(misfit.bounds[int(side > 0)][index] - centre[index])
    others = np.arange(len(step)) != index
    inside, beyond = (0.0, 0.0), None
    anchor, direction = centre, step / abs(step[index])
    distance = min(abs(step[index]), FIRST_STEP, room)
    for _ in range(MOST_TRIALS):
        guess = np.clip(anchor + (distance - inside[0]) * direction, *misfit.bounds)
        found = _lowest(misfit.holding(guess, others), guess[others], anchor[others])
        point = filled(guess, others, found.point)
        reached = np.sqrt(found.cost)
        if abs(reached - 1) < CLOSE_ENOUGH:
            break
        if reached > 1:
            beyond = distance, reached
        elif distance >= room:
            return IntervalEnd(point, side, open=True)
        else:
            direction = (point - anchor) / (distance - inside[0])
            inside, anchor = (distance, reached), point
        distance = _next_distance(inside, beyond, room)
    # Another constant that is held back by its bound, and still matters, cuts the valley short.
    held_back = at_bounds(found.point, misfit.holding(guess, others).bounds)
    matters = np.sum(found.jacobian**2, axis=0) > 1
    return IntervalEnd(point, side, open=bool((held_back & matters).any()))


def _lowest(misfit: Residuals, *starts: Array) -> Minimum:
    start = min(starts, key=misfit.cost) if len(starts[0]) else starts[0]
    return descend(misfit, start, PROFILE_TOLERANCE)


def _next_distance(
    inside: tuple[float, float], beyond: tuple[float, float] | None, room: float
) -> float:
    """The move of the predictions is nearly linear in the distance."""
    near, low = inside
    if beyond is None:
        return min(near / max(low, 1 / GROWTH), room)
    far, high = beyond
    return near + (far - near) * float(np.clip((1 - low) / (high - low), 0.1, 0.95))
