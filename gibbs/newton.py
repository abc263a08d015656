"""Newton's method for many increasing scalar equations at once, safeguarded by bisection."""

from collections.abc import Callable

import numpy as np

from ..numeric import Array

# Bisection alone would need 60 steps to pass from the widest bracket to rounding error.
MAX_STEPS = 120
# Convergence is quadratic, so the step after one of this size is below rounding error.
STEP_TOLERANCE = 1e-11


def solve_increasing(
    equation: Callable[[Array], tuple[Array, Array]],
    start: Array,
    low: Array | float = -np.inf,
    high: Array | float = np.inf,
) -> Array:
    """The zeros of `equation`, which returns values and slopes; NaN where none was found.

    The unknown should be of order one, such as a logarithm.
    """
    u = np.array(start, dtype=float)
    lower, upper = np.broadcast_to(low, u.shape), np.broadcast_to(high, u.shape)
    done = np.zeros(u.shape, dtype=bool)
    reach = 4.0
    with np.errstate(all="ignore"):
        for _ in range(MAX_STEPS):
            value, slope = equation(u)
            lower, upper = np.where(value < 0, u, lower), np.where(value > 0, u, upper)
            step = np.where(value == 0, 0.0, -value / slope)
            small = np.abs(step) <= STEP_TOLERANCE * (1 + np.abs(u))
            trial = u + np.clip(step, -reach, reach)
            fallback = np.where(
                np.isfinite(upper - lower), (lower + upper) / 2, u - np.sign(value) * reach
            )
            u = np.where(
                done, u, np.where(small | (trial > lower) & (trial < upper), trial, fallback)
            )
            done |= small
            if (done | np.isnan(u)).all():
                break
            reach *= 1.5
    return np.where(done, u, np.nan)
