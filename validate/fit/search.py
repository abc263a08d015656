"""Bounded least squares from several starts, with its own test of convergence."""

from collections.abc import Callable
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


@dataclass(frozen=True)
class Misfit:
    """Residuals as a function of the coordinates, which lie between `bounds`.

    `near` gives a function that agrees with `values` to first order at a point, and may be cheaper.
    """

    values: Residuals
    near: Callable[[Array], Residuals]
    bounds: Bounds

    def cost(self, point: Array) -> float:
        return float(np.sum(self.values(point) ** 2))

    def slopes(self, point: Array) -> Array:
        """Forward differences, or backward ones where the step leaves the feasible region."""
        local = self.near(point)
        here = local(point)
        columns = np.zeros((len(here), len(point)))
        for index, direction in enumerate(np.eye(len(point))):
            for step in (DIFFERENCE_STEP, -DIFFERENCE_STEP):
                there = local(point + step * direction)
                if np.abs(there - here).max() < INFEASIBLE / 2:
                    columns[:, index] = (there - here) / step
                    break
        return columns

    def local(self, point: Array) -> "Misfit":
        """The cheaper function, for moves that change the predictions by a few standard errors."""
        values = self.near(point)
        return Misfit(values, lambda _: values, self.bounds)

    def holding(self, point: Array, free: Mask) -> "Misfit":
        """A function of the `free` coordinates alone; the rest stay as in `point`."""

        def near(part: Array) -> Residuals:
            local = self.near(filled(point, free, part))
            return lambda other: local(filled(point, free, other))

        bounds = self.bounds[0][free], self.bounds[1][free]
        return Misfit(lambda part: self.values(filled(point, free, part)), near, bounds)

    def then(self, change: Callable[[Array], Array]) -> "Misfit":
        """The same with the residuals passed through `change`."""

        def near(point: Array) -> Residuals:
            local = self.near(point)
            return lambda other: change(local(other))

        return Misfit(lambda point: change(self.values(point)), near, self.bounds)

    def keeping(self, kept: Mask) -> "Misfit":
        return self.then(lambda residuals: residuals[kept])


def filled(point: Array, free: Mask, part: Array) -> Array:
    """`point` with its `free` coordinates replaced."""
    whole = point.copy()
    whole[free] = part
    return whole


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


def descend(misfit: Misfit, start: Array, tolerance: float = COST_TOLERANCE) -> Minimum:
    """The local minimum below `start`, as far as a limited number of steps goes."""
    low, high = misfit.bounds
    start = np.clip(start, low, high)
    if not len(start):
        return minimum_at(misfit, start)
    # The optimiser sizes its first step by the length of its start: make that one, wherever it is.
    origin = start - 1 / np.sqrt(len(start))
    with np.errstate(all="ignore"):
        found = least_squares(
            lambda moved: misfit.values(origin + moved),
            start - origin,
            jac=lambda moved: misfit.slopes(origin + moved),
            bounds=(low - origin, high - origin),
            ftol=tolerance,
            xtol=1e-9,
            gtol=1e-12,
            max_nfev=MAX_STEPS,
        )
    return Minimum(origin + found.x, found.fun, found.jac)


def minimum_at(misfit: Misfit, point: Array) -> Minimum:
    return Minimum(point, misfit.values(point), misfit.slopes(point))


def settle(misfit: Misfit, minimum: Minimum) -> Minimum | None:
    """Go on until a Gauss–Newton step promises or finds nothing lower; else None."""
    for _ in range(RESTARTS):
        if not minimum.feasible:
            return None
        free = ~at_bounds(minimum.point, misfit.bounds)
        step = np.zeros(len(free))
        step[free] = -np.linalg.lstsq(minimum.jacobian[:, free], minimum.residuals)[0]
        allowed = PROBE_GAIN * minimum.cost / len(minimum.residuals) + NEGLIGIBLE_COST
        if np.sum((minimum.jacobian @ step) ** 2) <= allowed:
            return minimum
        probes = [np.clip(minimum.point + size * step, *misfit.bounds) for size in PROBE_LENGTHS]
        costs = [misfit.cost(probe) for probe in probes]
        if minimum.cost - min(costs) <= allowed:
            return minimum
        minimum = descend(misfit, probes[int(np.argmin(costs))])
    return None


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
