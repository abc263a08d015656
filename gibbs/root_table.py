"""The isofugacity roots of a batch: found, told apart and classified."""

from dataclasses import dataclass

import numpy as np

from ..numeric import Array, Index, Mask
from .batch import Batch
from .binary_scan import binary_roots
from .candidates import SAME_X, Candidates, distinct, joined
from .isofugacity import misses, multistart_roots
from .newton import solve_linear
from .survey import Survey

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
