"""Every root of the isofugacity equations, with its kind."""

import numpy as np

from ..numeric import Array, Index
from .batch import Batch, compact, groups, take
from .mixture import Mixture
from .root_table import TIE, RootTable, root_table
from .solution import Root, RootKind
from .stable import CHUNK, denser_first, stable_state
from .survey import survey


def all_roots(mixture: Mixture, fugacity: Array, temperature: float) -> tuple[Root, ...]:
    """The roots at one set of fugacities: stable, metastable, unstable, then unphysical."""
    return roots_of_states(mixture, np.asarray(fugacity, dtype=float)[None], temperature)[0]


@np.errstate(all="ignore")
def roots_of_states(
    mixture: Mixture, fugacity: Array, temperature: Array | float
) -> list[tuple[Root, ...]]:
    """`all_roots` for (N, C) fugacities. An unusable state has none."""
    temperature = compact(temperature)
    found: list[tuple[Root, ...]] = [()] * len(fugacity)
    for group, gases in groups(fugacity, temperature):
        part = mixture.subset(gases.tolist())
        for first in range(0, len(group), CHUNK):
            rows = group[first : first + CHUNK]
            table = _table(part, fugacity[np.ix_(rows, gases)], take(temperature, rows))
            x = np.zeros((len(table.psi), fugacity.shape[1]))
            x[:, gases] = table.x.T
            ends = np.searchsorted(table.state, np.arange(len(rows) + 1))
            for state, row in enumerate(rows):
                found[row] = _ranked(table, x, np.arange(ends[state], ends[state + 1]))
    return found


def _table(mixture: Mixture, fugacity: Array, temperature: Array | float) -> RootTable:
    if not mixture.ideal:
        batch = Batch(mixture, np.log(fugacity.T, order="C"), temperature)
        return root_table(batch, survey(batch))
    only = stable_state(mixture, fugacity, temperature)
    rows = np.flatnonzero(only.reason == 0)
    always, total = np.ones(len(rows), dtype=bool), only.loading[rows].sum(axis=1)
    return RootTable(rows, only.x[rows].T, only.psi[rows], total, always, ~always)


def _ranked(table: RootTable, x: Array, roots: Index) -> tuple[Root, ...]:
    """The roots of one state, which come by falling ψ. The first physical minimum is stable."""
    physical = ~table.unphysical[roots]
    minima = roots[physical & table.minimum[roots]]
    stable = minima[table.psi[minima] >= table.psi[minima].max(initial=0.0) * (1 - TIE)]
    if len(stable) > 1:
        stable = stable[denser_first(table.x[:, stable], table.total[stable])]
    kinds: dict[RootKind, Index] = {
        "stable": stable,
        "metastable": minima[len(stable) :],
        "unstable": roots[physical & ~table.minimum[roots]],
        "unphysical": roots[~physical],
    }
    return tuple(
        Root(kind, x[k], x[k] * table.total[k], float(table.psi[k]))
        for kind, members in kinds.items()
        for k in members
    )
