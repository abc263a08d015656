"""Confidence intervals that follow the curvature of a model.

A and C trade off along a curved valley, and aNRTL is flat at τ = 0, so value ± 2 standard errors
would mislead. An interval ends where the predictions, with the other constants adjusted to keep
them as close as they can, have moved by that many standard errors.
"""

from dataclasses import dataclass

import numpy as np

from ...numeric import Array
from .search import Minimum, Misfit, at_bounds, descend, filled
from .standard_errors import Errors

# An end is found when the move of the predictions is right to this share.
CLOSE_ENOUGH = 0.02
MOST_TRIALS = 14
# In the optimiser's units: the longest first step, and by how much a step may then grow.
FIRST_STEP, GROWTH = 1.0, 3.0
PROFILE_TOLERANCE = 1e-3


@dataclass(frozen=True, eq=False)
class End:
    """The constants at one end of an interval. It is `open` if only the search's bounds end it.

    `side` is −1 at the lower end and 1 at the upper.
    """

    point: Array
    side: int
    open: bool


def profile_ends(misfit: Misfit, minimum: Minimum, errors: Errors) -> list[list[End]]:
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


def _end(misfit: Misfit, centre: Array, index: int, step: Array) -> End:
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
            return End(point, side, open=True)
        else:
            direction = (point - anchor) / (distance - inside[0])
            inside, anchor = (distance, reached), point
        distance = _next_distance(inside, beyond, room)
    # Another constant that is held back by its bound, and still matters, cuts the valley short.
    held_back = at_bounds(found.point, misfit.holding(guess, others).bounds)
    matters = np.sum(found.jacobian**2, axis=0) > 1
    return End(point, side, open=bool((held_back & matters).any()))


def _lowest(misfit: Misfit, *starts: Array) -> Minimum:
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
