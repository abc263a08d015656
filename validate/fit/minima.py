"""The global search for excess constants: sample the usual ranges, then descend into each basin."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.stats import qmc

from ...numeric import Array
from .search import Minimum, Misfit, descend, minimum_at, settle

# Powers of two suit Sobol's sequence. One constant is sampled finely: aNRTL's two minima, one for
# each sign of τ, can lie close together.
SAMPLES = {1: 32, 2: 16, 3: 32}
MANY_SAMPLES = 64
# Starts are the lowest samples, and those that lie below their neighbours, up to these numbers.
LOWEST_SAMPLES, MOST_STARTS = 2, 4
# One start lies beside the ideal mixture, whose coordinates are zero. Wilson has up to three minima
# in one narrow valley, and samples tend to miss the middle one.
NEARLY_IDEAL = 0.05
# Descents that end within this many of the optimiser's units have found the same minimum.
SAME_POINT = 0.05
# A basin is only located at first; the lowest is then settled.
ROUGH_TOLERANCE = 1e-3
# A sum of absolute values has converged when its linear model promises less than this share of it.
ABSOLUTE_TOLERANCE, ABSOLUTE_STEPS = 1e-6, 100


def find_minima(misfit: Misfit, ranges: Array, power: int) -> list[Minimum]:
    """The distinct minima of Σ|residual|^power, the lowest first; none if it does not converge."""
    unit = _samples(len(ranges))
    samples = ranges[:, 0] + unit * (ranges[:, 1] - ranges[:, 0])
    costs = np.array([total(misfit.values(sample), power) for sample in samples])
    starts = [samples[start] for start in _starts(unit, costs)]
    if len(ranges) > 1:
        starts.append(np.clip(NEARLY_IDEAL, *ranges.T))
    found = [descend(misfit, start, ROUGH_TOLERANCE) for start in starts]
    if power != 2:
        seeds = [minimum.point for minimum in _distinct(found, power)] + [samples[costs.argmin()]]
        found = [item for seed in seeds if (item := refine(misfit, seed, power))]
    minima = _distinct([minimum for minimum in found if minimum.feasible], power)
    lowest = refine(misfit, minima[0].point, power) if minima else None
    return [] if lowest is None else _distinct([lowest, *minima[1:]], power)


def refine(misfit: Misfit, start: Array, power: int) -> Minimum | None:
    """The local minimum below `start`, or None if it does not converge."""
    if power == 2:
        return settle(misfit, descend(misfit, start))
    return _least_absolute(misfit, start)


def total(residuals: Array, power: int) -> float:
    return float(np.sum(np.abs(residuals) ** power))


def _least_absolute(misfit: Misfit, start: Array) -> Minimum | None:
    """A sum of absolute values has corners: take linear programs within a trusted reach."""
    here, reach = minimum_at(misfit, start), 1.0
    for _ in range(ABSOLUTE_STEPS):
        if not here.feasible:
            return None
        cost = total(here.residuals, 1)
        low, high = (np.clip(bound - here.point, -reach, reach) for bound in misfit.bounds)
        step = _linear_step(here, low, high)
        promised = cost - total(here.residuals + here.jacobian @ step, 1)
        if promised <= ABSOLUTE_TOLERANCE * (cost + ABSOLUTE_TOLERANCE):
            return here
        gain = cost - total(misfit.values(here.point + step), 1)
        if gain > 0:
            here = minimum_at(misfit, here.point + step)
        reach = np.abs(step).max() * (2.0 if gain > promised / 2 else 0.3)
    return None


def _linear_step(here: Minimum, low: Array, high: Array) -> Array:
    """The least Σ|r + Jδ|, with each term split into a positive and a negative part."""
    count, constants = here.jacobian.shape
    found = linprog(
        np.append(np.zeros(constants), np.ones(2 * count)),
        A_eq=sparse.hstack([here.jacobian, sparse.eye(count), -sparse.eye(count)]),
        b_eq=-here.residuals,
        bounds=[*zip(low, high, strict=True), *[(0, None)] * (2 * count)],
    )
    return np.asarray(found.x[:constants])


def _samples(dimensions: int) -> Array:
    """The centres of the cells of Sobol's sequence in the unit cube: the same in every run."""
    count = SAMPLES.get(dimensions, MANY_SAMPLES)
    return np.asarray(qmc.Sobol(dimensions, scramble=False).random(count) + 0.5 / count)


def _starts(unit: Array, costs: Array) -> list[int]:
    distance = np.linalg.norm(unit[:, None] - unit, axis=-1)
    neighbours = np.argsort(distance, axis=1, kind="stable")[:, 1 : 2 * unit.shape[1] + 1]
    in_a_dip = costs < costs[neighbours].min(axis=1)
    order = np.argsort(costs, kind="stable").tolist()
    starts = [index for rank, index in enumerate(order) if rank < LOWEST_SAMPLES or in_a_dip[index]]
    return starts[:MOST_STARTS]


def _distinct(minima: list[Minimum], power: int) -> list[Minimum]:
    kept: list[Minimum] = []
    for minimum in sorted(minima, key=lambda item: total(item.residuals, power)):
        if all(np.abs(minimum.point - other.point).max() > SAME_POINT for other in kept):
            kept.append(minimum)
    return kept
