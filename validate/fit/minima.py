"""The global search for excess constants: sample the usual ranges, then descend into each basin."""

import numpy as np
from scipy.optimize import minimize
from scipy.stats import qmc

from ...numeric import Array
from .search import Minimum, Misfit, descend, minimum_at, settle

# Powers of two suit Sobol's sequence. One constant is sampled finely: aNRTL's two minima, one for
# each sign of τ, can lie close together.
SAMPLES = {1: 64, 2: 32}
MANY_SAMPLES = 64
# Starts are the lowest samples, and those that lie below their neighbours, up to these numbers.
LOWEST_SAMPLES, MOST_STARTS = 2, 4
# Descents that end within this many of the optimiser's units have found the same minimum.
SAME_POINT = 0.05
# A basin is only located at first; the lowest is then settled.
ROUGH_TOLERANCE = 1e-3
SIMPLEX_SIZE, SIMPLEX_TOLERANCE, SIMPLEX_ROUNDS = 0.1, 1e-5, 4


def find_minima(misfit: Misfit, ranges: Array, power: int) -> list[Minimum]:
    """The distinct minima of Σ|residual|^power, the lowest first; none if it does not converge."""
    unit = _samples(len(ranges))
    samples = ranges[:, 0] + unit * (ranges[:, 1] - ranges[:, 0])
    costs = np.array([total(misfit.values(sample), power) for sample in samples])
    found = [descend(misfit, samples[start], ROUGH_TOLERANCE) for start in _starts(unit, costs)]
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
    return _by_simplex(misfit, start, power)


def total(residuals: Array, power: int) -> float:
    return float(np.sum(np.abs(residuals) ** power))


def _by_simplex(misfit: Misfit, start: Array, power: int) -> Minimum | None:
    """A sum of absolute values has corners. It has converged when a fresh simplex gains nothing."""

    def cost(point: Array) -> float:
        return total(misfit.values(point), power)

    corners = SIMPLEX_SIZE * np.vstack([np.zeros(len(start)), np.eye(len(start))])
    for _ in range(SIMPLEX_ROUNDS):
        before = cost(start)
        inward = np.where(start + SIMPLEX_SIZE < misfit.bounds[1], 1.0, -1.0)
        options = {"initial_simplex": start + inward * corners, "xatol": 1e-4, "fatol": np.inf}
        bounds = np.column_stack(misfit.bounds)
        found = minimize(cost, start, method="Nelder-Mead", bounds=bounds, options=options)
        start = found.x
        if before - found.fun <= SIMPLEX_TOLERANCE * (1 + before):
            minimum = minimum_at(misfit, start)
            return minimum if minimum.feasible else None
    return None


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
