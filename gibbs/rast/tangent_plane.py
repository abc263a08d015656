"""The common tangent plane of Santori, Luberti and Brandani (2015), in two levels.

The distance from the gas's tangent plane is D(x, ψ) = Σ xᵢ ln(xᵢ fᵢ°(ψ)/fᵢ) + g(x, ψ). The inner
level finds its global minimum over x. The outer level finds the first ψ at which that is zero, by
Newton's method with ∂D/∂ψ = 1/n.
"""

from dataclasses import dataclass

import numpy as np

from ...numeric import Array, Index
from ..batch import Batch, normalised, take
from ..excess.base import Excess
from ..newton import ROUNDING, STEP_TOLERANCE, first_zero, solve_linear
from ..solution import Reason, Solution
from .convexity import CORNER, RootBounds, corners, lattice

# Points sampled before refining, by number of gases, and how many of their hollows are refined.
SAMPLES = {2: 25, 3: 190}
SAMPLES_OF_MANY = 800
HOLLOWS = 4
# A minimum whose pivot is below this (1 if ideal) is approached again from this far off in ln x.
SHALLOW = 0.4
ASIDE = 1.0
# A descent ends with a Newton step in ln x this short, which leaves its cube as the error in D;
# or, where D is flat, when the chemical potentials over RT agree to this.
LAST_STEP = 5e-5
FORCE_TOLERANCE = 1e-11
MAX_DESCENT_STEPS = 100
# Rounding in D, relative to its terms: a step that raises it by less is not taken back.
DESCENT_ROUNDING = 1e-13
# Largest residual in ln f of a state that counts as solved.
RESIDUAL_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Landscape:
    """D as a function of x, for M states, each at one ψ. `offsets` is ln(fᵢ°/fᵢ), (C, M)."""

    excess: Excess
    offsets: Array
    psi: Array
    temperature: Array | float

    def take(self, rows: Index) -> "Landscape":
        offsets = self.offsets.take(rows, axis=1)
        return Landscape(self.excess, offsets, self.psi[rows], take(self.temperature, rows))

    def potentials(self, ln_x: Array, x: Array) -> Array:
        """ln(xᵢγᵢfᵢ°/fᵢ), whose mean over x is D."""
        return ln_x + self.offsets + self.excess.ln_gamma(x.T, self.psi, self.temperature).T

    def downhill(self, ln_x: Array, x: Array) -> tuple[Array, Array, Array, Array]:
        """D, the steps in ln x of substitution and of Newton, and a pivot (above 0 if convex)."""
        potentials = self.potentials(ln_x, x)
        distance = (x * potentials).sum(axis=0)
        force = distance - potentials
        matrix = self.excess.stability_matrix(x.T, self.psi, self.temperature)
        newton, pivot = solve_linear(matrix, force)
        return distance, force, newton, pivot


def tangent_plane(batch: Batch, bounds: RootBounds, start: Array | None = None) -> Solution:
    """The stable states. `iterations` counts the values of ψ that were tried."""
    excess = batch.mixture.excess
    ln_x = np.full(batch.ln_f.shape, np.nan)

    def equation(rows: Index, psi: Array) -> tuple[Array, Array]:
        part = batch.take(rows)
        offsets, reciprocals = part.pure_terms(psi)
        landscape = Landscape(excess, offsets, psi, part.temperature)
        last = ln_x.take(rows, axis=1)
        if np.isnan(last).any():
            # Begin at the ideal solution, or, if the mixture may split, at the most favoured gas.
            corner = CORNER * (offsets > offsets.min(axis=0))
            last = np.where(bounds.convex[rows], -offsets, corner)
        best, distance = descend(landscape, last)
        slope = part.reciprocal_loading(np.exp(best), psi, reciprocals)
        # Any x with D clearly below zero shows that ψ is too low. Otherwise search everywhere.
        too_low = distance < -2 * (STEP_TOLERANCE * psi * np.abs(slope) + ROUNDING)
        doubt = np.flatnonzero(~(too_low | bounds.convex[rows]))
        if doubt.size:
            rival, lowest = global_minimum(landscape.take(doubt))
            lower = lowest < distance[doubt] - ROUNDING
            best[:, doubt[lower]], distance[doubt[lower]] = rival[:, lower], lowest[lower]
            slope = part.reciprocal_loading(np.exp(best), psi, reciprocals)
        ln_x[:, rows] = best
        return distance, slope

    # Where 1/n may change sign, only a start from below is sure to meet the first zero.
    first = bounds.floor
    if start is not None:
        first = np.where(bounds.regular & (start > first) & (start < bounds.reach), start, first)
    psi, steps = first_zero(equation, first, bounds.floor * (1 - 1e-9), bounds.reach)
    solution = _verified(batch, ln_x, np.where(psi < np.inf, psi, np.nan), steps)
    solution.reason[psi == np.inf] = Reason.NO_SOLUTION
    solution.reason[~np.isfinite(psi) & bounds.bounded] = Reason.BEYOND_DOMAIN
    return solution


def global_minimum(landscape: Landscape) -> tuple[Array, Array]:
    """Sample D, refine from its hollows and from every corner, and take the best: ln x and D.

    Near a critical point a shallow minimum can have a twin in the same cell of the lattice, so
    such a minimum is approached once more from every side.
    """
    gases, states = landscape.offsets.shape
    starts, owners = _hollows(landscape)
    # A binary's lattice is fine enough to show every hollow near its ends.
    if gases > 2:
        starts = np.concatenate([np.repeat(corners(gases), states, axis=1), starts], axis=1)
        owners = np.concatenate([np.tile(np.arange(states), gases), owners])
    ln_x, distance = _lowest(landscape, starts, owners)

    shallow = np.flatnonzero(landscape.downhill(ln_x, np.exp(ln_x))[3] < SHALLOW)
    if shallow.size:
        sides = np.column_stack([np.zeros(gases), ASIDE * np.eye(gases)])
        starts = (sides[:, :, None] + ln_x[:, None, shallow]).reshape(gases, -1)
        owners = np.tile(np.arange(len(shallow)), gases + 1)
        ln_x[:, shallow], distance[shallow] = _lowest(landscape.take(shallow), starts, owners)
    return ln_x, distance


def _lowest(landscape: Landscape, starts: Array, owners: Index) -> tuple[Array, Array]:
    """For each state, the lowest of the minima below the starts that it owns."""
    states = len(landscape.psi)
    if not owners.size:
        return np.full(landscape.offsets.shape, np.nan), np.full(states, np.inf)
    ln_x, distance = descend(landscape.take(owners), starts)
    lowest = np.full(states, np.inf)
    np.fmin.at(lowest, owners, distance)
    winners = np.zeros(states, dtype=np.intp)
    reached = np.flatnonzero(distance == lowest[owners])
    winners[owners[reached]] = reached
    return ln_x.take(winners, axis=1), lowest


def descend(landscape: Landscape, start: Array) -> tuple[Array, Array]:
    """The local minima of D below the starts: ln x, (C, M), and D.

    A step is Newton's where D is convex, and otherwise successive substitution, lengthened as
    long as it goes downhill. A step that goes uphill is cut back.
    """
    states = start.shape[1]
    found, lowest = np.full(start.shape, np.nan), np.full(states, np.nan)
    rows, stride = np.arange(states), np.ones(states)
    base, step, level = start, np.zeros(start.shape), np.full(states, np.inf)
    for count in range(1, MAX_DESCENT_STEPS + 1):
        ln_x, x = normalised(base + step)
        distance, force, newton, pivot = landscape.downhill(ln_x, x)
        convex = pivot > 0
        uphill = distance > level + DESCENT_ROUNDING * (1 + np.abs(level))
        if uphill.any() or not convex.all():
            stride = np.where(uphill | convex, 0.5, 2 * stride)
            step = np.where(uphill, step / 4, np.where(convex, newton, stride * force))
            base, level = np.where(uphill, base, ln_x), np.where(uphill, level, distance)
        else:
            base, step, level = ln_x, newton, distance
        arrived = convex & ~uphill & (np.abs(newton).max(axis=0) <= LAST_STEP)
        going = np.flatnonzero(~arrived & (np.abs(force).max(axis=0) > FORCE_TOLERANCE))
        if 2 * len(going) > len(rows) and count < MAX_DESCENT_STEPS:
            continue
        place, last = slice(None) if len(rows) == states else rows, arrived * step
        found[:, place], lowest[place] = base + last, level - (x * force * last).sum(axis=0) / 2
        if not going.size:
            break
        rows, stride, level = rows[going], stride[going], level[going]
        base, step = base.take(going, axis=1), step.take(going, axis=1)
        landscape = landscape.take(going)
    return normalised(found)[0], lowest


def _hollows(landscape: Landscape) -> tuple[Array, Index]:
    """ln x of the lattice points that lie below their neighbours, and the states they belong to."""
    gases = len(landscape.offsets)
    grid = lattice(gases, SAMPLES.get(gases, SAMPLES_OF_MANY))
    distance = grid.x.T @ landscape.offsets + (grid.x * grid.ln_x).sum(axis=0)[:, None]
    distance += landscape.excess.g(grid.x.T[:, None], landscape.psi, landscape.temperature)
    hollow = np.ones(distance.shape, dtype=bool)
    for neighbour in grid.neighbours:
        hollow &= distance <= distance[neighbour]
    if hollow.sum(axis=0).max() > HOLLOWS:
        depths = np.sort(np.where(hollow, distance, np.inf), axis=0)
        hollow &= distance <= depths[HOLLOWS - 1]
    points, owners = np.nonzero(hollow)
    return grid.ln_x.take(points, axis=1), owners


def _verified(batch: Batch, ln_x: Array, psi: Array, steps: Index) -> Solution:
    """The states, of which those that do not meet isofugacity count as not converged."""
    offsets, reciprocals = batch.pure_terms(psi)
    landscape = Landscape(batch.mixture.excess, offsets, psi, batch.temperature)
    ln_x, _ = descend(landscape, ln_x)
    x = np.exp(ln_x)
    residual = np.abs(landscape.potentials(ln_x, x)) / (1 + np.abs(ln_x))
    total = 1 / batch.reciprocal_loading(x, psi, reciprocals)
    solved = (residual <= RESIDUAL_TOLERANCE).all(axis=0)
    return Solution.of(x.T, total, np.where(solved, psi, np.nan), steps)
