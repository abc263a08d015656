"""The isofugacity roots of a batch: found, told apart and classified.

Roots of fᵢ = xᵢγᵢfᵢ°(ψ) for any number of gases, by Newton's method from many starts.

Nothing is minimised here, so saddles and roots with a negative loading are found as readily as
the stable state.
"""

from dataclasses import dataclass

import numpy as np

from ...numeric import Array, Index, Mask
from ..batch import Batch, normalised
from ..newton import solve_linear
from ..solution import SAME_X, Candidates, distinct, joined
from .binary import binary_roots
from .convexity import Survey, lattice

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
# Largest miss in ln f of a root.
TOLERANCE = 1e-11


def misses(batch: Batch, ln_x: Array, x: Array, psi: Array) -> tuple[Array, Array]:
    """ln(xᵢγᵢfᵢ°/fᵢ) and 1/nᵢ°."""
    offsets, reciprocals = batch.pure_terms(psi)
    ln_gamma = batch.mixture.excess.ln_gamma(x.T, psi, batch.temperature).T
    return ln_x + ln_gamma + offsets, reciprocals


def multistart_roots(batch: Batch, limits: Survey) -> Candidates:
    """Start wherever the mean miss at a fixed composition changes sign with ψ.

    Then start between the roots so found: a saddle between two minima can have a narrow basin.
    """
    roots = distinct(_polish(batch, _starts(batch, limits)))
    return joined([roots, _polish(batch, _between(roots))])


def _polish(batch: Batch, starts: Candidates) -> Candidates:
    """The roots that Newton's method reaches; starts that lead nowhere are dropped."""
    state, ln_x, psi = starts
    found = []
    for _ in range(MAX_STEPS):
        part = batch.take(state)
        ln_x, x = normalised(ln_x)
        miss, reciprocals = misses(part, ln_x, x, psi)
        worst = (np.abs(miss) / (1 + np.abs(ln_x))).max(axis=0)
        done, going = np.flatnonzero(worst <= TOLERANCE), np.flatnonzero(worst > TOLERANCE)
        found.append(Candidates(state[done], ln_x[:, done], psi[done]))
        if not going.size:
            break
        step, ln_psi_step = _newton_step(part, ln_x, x, psi, miss, reciprocals)
        state, psi = state[going], (psi * np.exp(ln_psi_step))[going]
        ln_x = (ln_x + step).take(going, axis=1)
    return joined(found)


def _newton_step(
    batch: Batch, ln_x: Array, x: Array, psi: Array, miss: Array, reciprocals: Array
) -> tuple[Array, Array]:
    """Steps in ln x and ln ψ. By Gibbs–Duhem the mean miss depends on ψ alone."""
    excess, temperature = batch.mixture.excess, batch.temperature
    slopes = psi * (reciprocals + excess.partial_reciprocal_loading(x.T, psi, temperature).T)
    mean, mean_slope = (x * miss).sum(axis=0), (x * slopes).sum(axis=0)
    ln_psi_step = np.clip(-mean / mean_slope, -LONGEST_PSI_STEP, LONGEST_PSI_STEP)
    expected = miss - mean + (slopes - mean_slope) * ln_psi_step
    step, _ = solve_linear(excess.stability_matrix(x.T, psi, temperature), -expected)
    # A trace may move freely as long as it stays one.
    travel = np.abs(np.maximum(ln_x + step, LN_TRACE) - np.maximum(ln_x, LN_TRACE)).max(axis=0)
    longest = np.abs(np.where(ln_x > LN_TRACE, step, 0.0)).max(axis=0)
    damping = np.minimum(1.0, LONGEST_STEP / longest)
    ceiling = np.maximum(ln_x, LN_TRACE) + LONGEST_STEP - ln_x
    return np.where(travel > LONGEST_STEP, np.minimum(damping * step, ceiling), step), ln_psi_step


def _between(roots: Candidates) -> Candidates:
    """Points on the lines that join each root to the next few of its state."""
    x, starts = np.exp(roots.ln_x), []
    for gap in range(1, PARTNERS + 1):
        first = np.flatnonzero(roots.state[:-gap] == roots.state[gap:])
        for share in (0.3, 0.5, 0.7):
            mixed = share * x[:, first] + (1 - share) * x[:, first + gap]
            starts.append(Candidates(roots.state[first], np.log(mixed), roots.psi[first + gap]))
    return joined(starts)


def _starts(batch: Batch, limits: Survey) -> Candidates:
    gases = len(batch.ln_f)
    grid = lattice(gases, STARTS.get(gases, STARTS_OF_MANY))
    ln_x = np.concatenate([grid.ln_x, grid.rim], axis=1)
    x = np.exp(ln_x)
    rises = np.linspace(0, 1, LEVELS[bool((limits.regular & ~limits.bounded).all())])[:, None]
    below = np.geomspace(DEPTH, 0.5, 8)[:, None] * limits.floor
    levels = np.concatenate(
        [below, 0.8 * limits.floor * (limits.reach / limits.floor / 0.8) ** rises]
    )
    mixing = (x * ln_x).sum(axis=0)[:, None]

    def mean_miss(psi: Array) -> Array:
        g = batch.mixture.excess.g(x.T[:, None], psi, batch.temperature)
        return np.asarray(x.T @ batch.pure_terms(psi)[0] + mixing + g)

    means = np.array([mean_miss(psi) for psi in levels])
    level, point, state = np.nonzero(means[:-1] * means[1:] <= 0)
    before, after = means[level, point, state], means[level + 1, point, state]
    low, high = levels[level, state], levels[level + 1, state]
    psi = low * (high / low) ** (before / (before - after))
    # A composition without a zero starts where it comes nearest to one.
    point_left, state_left = np.nonzero((means < 0).all(axis=0))
    nearest = levels[means[:, point_left, state_left].argmax(axis=0), state_left]
    return joined(
        [
            Candidates(state, ln_x[:, point], psi),
            Candidates(state_left, ln_x[:, point_left], nearest),
        ]
    )


# Phases whose ψ agree to this, relatively, coexist.
TIE = 1e-9
# Largest miss in ln f of a root that is listed.
RESIDUAL_TOLERANCE = 1e-8
# Curvature that rounding cannot tell from zero: a critical phase is still a minimum.
FLAT = -1e-8
# States searched together from many starts, which bounds the memory.
MULTISTART_LOT = 128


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


def root_table(batch: Batch, limits: Survey) -> RootTable:
    """Scan the binaries whose loading stays positive; search the rest from many starts."""
    scanned = limits.regular & ~limits.bounded & (len(batch.ln_f) == 2)
    searchable = np.isfinite(limits.floor + limits.reach)
    found = [Candidates(np.zeros(0, dtype=np.intp), np.zeros((len(batch.ln_f), 0)), np.zeros(0))]
    rest = np.flatnonzero(~scanned & searchable)
    jobs = [(binary_roots, np.flatnonzero(scanned & searchable))]
    jobs += [
        (multistart_roots, rest[k : k + MULTISTART_LOT])
        for k in range(0, len(rest), MULTISTART_LOT)
    ]
    for finder, rows in jobs:
        if rows.size:
            roots = finder(batch.take(rows), limits.take(rows))
            found.append(roots._replace(state=rows[roots.state]))
    return _classified(batch, distinct(joined(found)))


def _classified(batch: Batch, roots: Candidates) -> RootTable:
    part, x, psi = batch.take(roots.state), np.exp(roots.ln_x), roots.psi
    miss, reciprocals = misses(part, roots.ln_x, x, psi)
    total = 1 / part.reciprocal_loading(x, psi, reciprocals)
    _, pivot = solve_linear(part.mixture.excess.stability_matrix(x.T, psi, part.temperature), miss)
    unphysical = part.mixture.unphysical(x.T, psi, total, part.temperature)
    true = (np.abs(miss) <= RESIDUAL_TOLERANCE * (1 + np.abs(roots.ln_x))).all(axis=0)
    return RootTable(
        roots.state[true],
        x.compress(true, axis=1),
        psi[true],
        total[true],
        pivot[true] > FLAT,
        unphysical[true],
    )
