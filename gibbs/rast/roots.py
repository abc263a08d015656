"""Every root of the isofugacity equations fᵢ = xᵢγᵢfᵢ°(ψ), where ψ is the spreading pressure.

A binary whose total loading stays positive is scanned (`binary.py`). Any other mixture is searched
by Newton's method from many starts. Nothing is minimised, so saddles and roots with a negative
loading are found as readily as the stable state. Copies are then merged, and each root classified.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...numeric import Array, Index, Mask
from ..batch import Batch, normalised
from ..newton import solve_linear
from .binary import binary_roots
from .convexity import RootBounds, lattice

# Phases whose ψ agree to this, relatively, coexist.
TIE = 1e-9
# Roots closer than this in x, and relatively in ψ, are one. At a critical point x is known only to
# the cube root of the residual; two roots this close to a fold differ in f by about 1e-10.
SAME_X = 1e-5
SAME_PSI = 1e-7
# Largest residual in ln f of a root that is listed.
RESIDUAL_TOLERANCE = 1e-8
# Curvature that rounding cannot tell from zero: a critical phase is still a minimum.
FLAT = -1e-8
# States searched together from many starts, which bounds the memory.
MULTISTART_LOT = 128
# Starting compositions, by number of gases.
STARTS = {2: 16, 3: 45}
STARTS_OF_MANY = 130
# Values of ψ at which each start is tried for a change of sign, if 1/n keeps its sign and if not.
LEVELS = {True: 4, False: 48}
# How far below the floor of the stable root the search goes: a factor e^−g for g up to 14.
DEPTH = 1e-6
# With how many others each root is joined in the second round.
PARTNERS = 5
MAX_STEPS = 50
# Longest Newton step in ln ψ, and in the ln x of a gas that is more than a trace.
LONGEST_PSI_STEP = 0.3
LONGEST_STEP = 1.5
LN_TRACE = -6.0
# Largest residual in ln f at which Newton's method stops.
TOLERANCE = 1e-11


class Candidates(NamedTuple):
    """Roots of several states, with repeats: the state of each, ln x as (C, R), and ψ."""

    state: Index
    ln_x: Array
    psi: Array


@dataclass(frozen=True)
class RootTable:
    """R roots, ordered by state and then by falling ψ. `x` is (C, R).

    `minimum`: of D over x. `unphysical`: the loading is negative, or falls as ψ rises.
    """

    state: Index
    x: Array
    psi: Array
    total: Array
    minimum: Mask
    unphysical: Mask

    def matches(self, x: Array, psi: Array) -> Mask:
        """Which roots are the one given for their state, as x (C, M) and ψ."""
        near = np.abs(self.x - x.take(self.state, axis=1)).max(axis=0) <= 100 * SAME_X
        return np.asarray(near & (np.abs(self.psi / psi[self.state] - 1) <= TIE))


def root_table(batch: Batch, bounds: RootBounds) -> RootTable:
    """Scan the binaries whose loading stays positive; search the rest from many starts."""
    scanned = bounds.regular & ~bounds.bounded & (len(batch.ln_f) == 2)
    searchable = np.isfinite(bounds.floor + bounds.reach)
    found = [Candidates(np.zeros(0, dtype=np.intp), np.zeros((len(batch.ln_f), 0)), np.zeros(0))]
    rest = np.flatnonzero(~scanned & searchable)
    jobs = [(binary_roots, np.flatnonzero(scanned & searchable))]
    jobs += [
        (_multistart_roots, rest[k : k + MULTISTART_LOT])
        for k in range(0, len(rest), MULTISTART_LOT)
    ]
    for finder, rows in jobs:
        if rows.size:
            state, ln_x, psi = finder(batch.take(rows), bounds.take(rows))
            found.append(Candidates(rows[state], ln_x, psi))
    return _classified(batch, _distinct(_joined(found)))


def _classified(batch: Batch, roots: Candidates) -> RootTable:
    part, x, psi = batch.take(roots.state), np.exp(roots.ln_x), roots.psi
    residual, reciprocals = _residuals(part, roots.ln_x, x, psi)
    total = 1 / part.reciprocal_loading(x, psi, reciprocals)
    _, pivot = solve_linear(
        part.mixture.excess.stability_matrix(x.T, psi, part.temperature), residual
    )
    unphysical = part.mixture.unphysical(x.T, psi, total, part.temperature)
    true = (np.abs(residual) <= RESIDUAL_TOLERANCE * (1 + np.abs(roots.ln_x))).all(axis=0)
    return RootTable(
        roots.state[true],
        x.compress(true, axis=1),
        psi[true],
        total[true],
        pivot[true] > FLAT,
        unphysical[true],
    )


def _residuals(batch: Batch, ln_x: Array, x: Array, psi: Array) -> tuple[Array, Array]:
    """ln(xᵢγᵢfᵢ°/fᵢ) and 1/nᵢ°."""
    offsets, reciprocals = batch.pure_terms(psi)
    ln_gamma = batch.mixture.excess.ln_gamma(x.T, psi, batch.temperature).T
    return ln_x + ln_gamma + offsets, reciprocals


def _joined(parts: list[Candidates]) -> Candidates:
    return Candidates(*(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)))


def _distinct(roots: Candidates) -> Candidates:
    """One copy of each root, ordered by state and then by falling ψ."""
    # One key in place of two: arctan keeps the order of ψ within the gap between two states.
    order = np.argsort(roots.state - np.arctan(np.log(roots.psi) / 8) / 4)
    state, x, psi = roots.state[order], np.exp(roots.ln_x.take(order, axis=1)), roots.psi[order]
    # Each round keeps the first of every run of equal ψ, and drops its copies.
    kept = np.zeros(len(order), dtype=bool)
    left = np.arange(len(order))
    while left.size:
        leads = np.ones(len(left), dtype=bool)
        leads[1:] = (np.diff(state[left]) != 0) | (np.diff(np.log(psi[left])) < -SAME_PSI)
        kept[left[leads]] = True
        leader = left[leads][np.cumsum(leads) - 1]
        left = left[np.abs(x.take(left, axis=1) - x.take(leader, axis=1)).max(axis=0) > SAME_X]
    rows = order[kept]
    return Candidates(roots.state[rows], roots.ln_x.take(rows, axis=1), roots.psi[rows])


def _multistart_roots(batch: Batch, bounds: RootBounds) -> Candidates:
    """Start wherever the mean residual at a fixed composition changes sign with ψ.

    Then start between the roots so found: a saddle between two minima can have a narrow basin.
    """
    roots = _distinct(_polish(batch, _starts(batch, bounds)))
    return _joined([roots, _polish(batch, _between(roots))])


def _starts(batch: Batch, bounds: RootBounds) -> Candidates:
    gases = len(batch.ln_f)
    grid = lattice(gases, STARTS.get(gases, STARTS_OF_MANY))
    ln_x = np.concatenate([grid.ln_x, grid.rim], axis=1)
    x = np.exp(ln_x)
    rises = np.linspace(0, 1, LEVELS[bool((bounds.regular & ~bounds.bounded).all())])[:, None]
    below = np.geomspace(DEPTH, 0.5, 8)[:, None] * bounds.floor
    levels = np.concatenate(
        [below, 0.8 * bounds.floor * (bounds.reach / bounds.floor / 0.8) ** rises]
    )
    mixing = (x * ln_x).sum(axis=0)[:, None]

    def mean_residual(psi: Array) -> Array:
        g = batch.mixture.excess.g(x.T[:, None], psi, batch.temperature)
        return np.asarray(x.T @ batch.pure_terms(psi)[0] + mixing + g)

    means = np.array([mean_residual(psi) for psi in levels])
    level, point, state = np.nonzero(means[:-1] * means[1:] <= 0)
    before, after = means[level, point, state], means[level + 1, point, state]
    low, high = levels[level, state], levels[level + 1, state]
    psi = low * (high / low) ** (before / (before - after))
    # A composition without a zero starts where it comes nearest to one.
    point_left, state_left = np.nonzero((means < 0).all(axis=0))
    nearest = levels[means[:, point_left, state_left].argmax(axis=0), state_left]
    return _joined(
        [
            Candidates(state, ln_x[:, point], psi),
            Candidates(state_left, ln_x[:, point_left], nearest),
        ]
    )


def _between(roots: Candidates) -> Candidates:
    """Points on the lines that join each root to the next few of its state."""
    x, starts = np.exp(roots.ln_x), []
    for gap in range(1, PARTNERS + 1):
        first = np.flatnonzero(roots.state[:-gap] == roots.state[gap:])
        for share in (0.3, 0.5, 0.7):
            mixed = share * x[:, first] + (1 - share) * x[:, first + gap]
            starts.append(Candidates(roots.state[first], np.log(mixed), roots.psi[first + gap]))
    return _joined(starts)


def _polish(batch: Batch, starts: Candidates) -> Candidates:
    """The roots that Newton's method reaches; starts that lead nowhere are dropped."""
    state, ln_x, psi = starts
    found = []
    for _ in range(MAX_STEPS):
        part = batch.take(state)
        ln_x, x = normalised(ln_x)
        residual, reciprocals = _residuals(part, ln_x, x, psi)
        worst = (np.abs(residual) / (1 + np.abs(ln_x))).max(axis=0)
        done, going = np.flatnonzero(worst <= TOLERANCE), np.flatnonzero(worst > TOLERANCE)
        found.append(Candidates(state[done], ln_x[:, done], psi[done]))
        if not going.size:
            break
        step, ln_psi_step = _newton_step(part, ln_x, x, psi, residual, reciprocals)
        state, psi = state[going], (psi * np.exp(ln_psi_step))[going]
        ln_x = (ln_x + step).take(going, axis=1)
    return _joined(found)


def _newton_step(
    batch: Batch, ln_x: Array, x: Array, psi: Array, residual: Array, reciprocals: Array
) -> tuple[Array, Array]:
    """Steps in ln x and ln ψ. By Gibbs–Duhem the mean residual depends on ψ alone."""
    excess, temperature = batch.mixture.excess, batch.temperature
    slopes = psi * (reciprocals + excess.partial_reciprocal_loading(x.T, psi, temperature).T)
    mean, mean_slope = (x * residual).sum(axis=0), (x * slopes).sum(axis=0)
    ln_psi_step = np.clip(-mean / mean_slope, -LONGEST_PSI_STEP, LONGEST_PSI_STEP)
    expected = residual - mean + (slopes - mean_slope) * ln_psi_step
    step, _ = solve_linear(excess.stability_matrix(x.T, psi, temperature), -expected)
    # A trace may move freely as long as it stays one.
    travel = np.abs(np.maximum(ln_x + step, LN_TRACE) - np.maximum(ln_x, LN_TRACE)).max(axis=0)
    longest = np.abs(np.where(ln_x > LN_TRACE, step, 0.0)).max(axis=0)
    damping = np.minimum(1.0, LONGEST_STEP / longest)
    ceiling = np.maximum(ln_x, LN_TRACE) + LONGEST_STEP - ln_x
    return np.where(travel > LONGEST_STEP, np.minimum(damping * step, ceiling), step), ln_psi_step
