"""Bounded least squares from several starts, with its own test of convergence."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import chi2

from ...errors import InputError
from ...numeric import Array, Mask

Residuals = Callable[[Array], Array]
Bounds = tuple[Array, Array]

# Stands in for a residual that cannot be computed: far above that of any real misfit.
INFEASIBLE = 1e6
# The solvers are good to about 1e-10, so differences over this step keep four digits.
DIFFERENCE_STEP = 1e-6
# A gain of this share of the cost moves a constant by a few hundredths of its standard error.
COST_TOLERANCE = 1e-5
# A minimum is accepted when no probe gains more than this share of one residual's mean square.
PROBE_GAIN = 0.1
PROBE_LENGTHS = (1.0, 0.1, 0.01)
# Below this, residuals are rounding error and no gain means anything.
NEGLIGIBLE_COST = 1e-6
MAX_STEPS = 40
RESTARTS = 4
# The optimiser stops just inside a bound.
AT_BOUND = 1e-3
# Stated uncertainties are believed unless the scatter exceeds them at this level.
SCATTER_LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class Minimum:
    """`cost` is the sum of the squared `residuals`, and `jacobian` their slopes at `point`."""

    point: Array
    residuals: Array
    jacobian: Array

    @property
    def cost(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def feasible(self) -> bool:
        return bool((np.abs(self.residuals) < INFEASIBLE).all())


def guarded(residuals: Residuals, count: int) -> Residuals:
    """The same function, with a huge value wherever the model refuses or has no answer."""

    def safe(point: Array) -> Array:
        try:
            with np.errstate(all="ignore"):
                values = residuals(point)
        except InputError:
            return np.full(count, INFEASIBLE)
        return np.where(np.abs(values) < INFEASIBLE, values, INFEASIBLE)

    return safe


def slopes(residuals: Residuals, point: Array, here: Array) -> Array:
    """Forward differences, or backward ones where the step leaves the feasible region."""
    columns = np.zeros((len(here), len(point)))
    for index, direction in enumerate(np.eye(len(point))):
        for step in (DIFFERENCE_STEP, -DIFFERENCE_STEP):
            there = residuals(point + step * direction)
            if ((there == INFEASIBLE) == (here == INFEASIBLE)).all():
                columns[:, index] = (there - here) / step
                break
    return columns


def descend(
    residuals: Residuals, start: Array, bounds: Bounds, tolerance: float = COST_TOLERANCE
) -> Minimum:
    """The local minimum below `start`, as far as a limited number of steps goes."""
    start = np.clip(start, *bounds)
    if not len(start):
        values = residuals(start)
        return Minimum(start, values, np.zeros((len(values), 0)))
    last: dict[bytes, Array] = {}

    # The optimiser sizes its first step by the length of its start: make that one, wherever it is.
    origin = start - 1 / np.sqrt(len(start))

    def values_at(moved: Array) -> Array:
        key = moved.tobytes()
        if key not in last:
            last.clear()
            last[key] = residuals(origin + moved)
        return last[key]

    with np.errstate(all="ignore"):
        found = least_squares(
            values_at,
            start - origin,
            jac=lambda moved: slopes(residuals, origin + moved, values_at(moved)),
            bounds=(bounds[0] - origin, bounds[1] - origin),
            ftol=tolerance,
            xtol=1e-9,
            gtol=1e-12,
            max_nfev=MAX_STEPS,
        )
    return Minimum(origin + found.x, found.fun, found.jac)


def settle(residuals: Residuals, minimum: Minimum, bounds: Bounds) -> Minimum | None:
    """Go on until probes along the Gauss–Newton step find nothing lower; None if they still do."""
    for _ in range(RESTARTS):
        if not minimum.feasible:
            return None
        free = ~at_bounds(minimum.point, bounds)
        step = np.zeros(len(free))
        step[free] = -np.linalg.lstsq(minimum.jacobian[:, free], minimum.residuals)[0]
        probes = [np.clip(minimum.point + length * step, *bounds) for length in PROBE_LENGTHS]
        costs = [cost_at(residuals, probe) for probe in probes]
        allowed = PROBE_GAIN * minimum.cost / len(minimum.residuals) + NEGLIGIBLE_COST
        if minimum.cost - min(costs) <= allowed:
            return minimum
        minimum = descend(residuals, probes[int(np.argmin(costs))], bounds)
    return None


def cost_at(residuals: Residuals, point: Array) -> float:
    return float(np.sum(residuals(point) ** 2))


def best_starts(residuals: Residuals, starts: Iterable[Array], count: int) -> list[Array]:
    return sorted(starts, key=lambda start: cost_at(residuals, start))[:count]


def at_bounds(point: Array, bounds: Bounds) -> Mask:
    return np.asarray(np.minimum(point - bounds[0], bounds[1] - point) < AT_BOUND)


def inverse_curvature(jacobian: Array, bounds: Bounds, variance: float = 1.0) -> Array:
    """(JᵀJ)⁻¹, kept finite by the knowledge that each constant lies between its bounds."""
    width = bounds[1] - bounds[0]
    augmented = np.vstack([jacobian, np.diag(np.sqrt(variance) / width)])
    inverse = np.linalg.pinv(augmented)
    return np.asarray(inverse @ inverse.T)


def variance_scale(cost: float, degrees: int, assumed: bool) -> float:
    """By how much the variances exceed those that weighted the residuals.

    An assumed uncertainty counts as one more residual, so the scatter decides. A stated one
    stands unless the scatter contradicts it.
    """
    if assumed:
        return (cost + 1) / (degrees + 1)
    return cost / degrees if chi2.sf(cost, degrees) < SCATTER_LEVEL else 1.0
