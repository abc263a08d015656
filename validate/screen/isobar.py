"""Integrals along a path of solved states, with a bound on the error."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...numeric import Array

# In ln(y₁/y₂). Near saturation a selectivity can pass 1e30, and the path must still reach x = 1.
NODES = np.sinh(np.linspace(-5.7, 5.7, 49))
# An interval is halved while the trapezoid rule changes by more than this. The sum of the changes
# then bounds the error at about 1e-4.
INTERVAL_TOLERANCE = 1e-6
# Enough to close in on a phase jump; only a rough function needs more states.
MAX_HALVINGS, MAX_STATES = 20, 4000

Path = Callable[[Array], tuple[Array, Array]]
"""From the path's parameter, (N,), to the a and b of ∫ Σₖ aₖ dbₖ, each (N, K)."""


@dataclass(frozen=True, eq=False)
class Integral:
    """`a` and `b` are those at the points that were used, in order."""

    value: float
    error: float
    a: Array
    b: Array


def integrate(path: Path, nodes: Array = NODES) -> Integral | None:
    """Adaptive trapezoids, which need no smoothness: a jump in b is closed in on by halving.

    Ends without an answer are cut off; with a gap inside the path there is no integral.
    """
    a, b = path(nodes)
    known = np.flatnonzero(np.isfinite(a + b).all(axis=1))
    if len(known) < 3 or known[-1] - known[0] >= len(known):
        return None
    nodes, a, b = nodes[known], a[known], b[known]
    change = np.full(len(nodes) - 1, np.inf)
    for _ in range(MAX_HALVINGS):
        coarse = np.flatnonzero(change > INTERVAL_TOLERANCE)
        if not len(coarse) or len(nodes) > MAX_STATES:
            break
        middle = (nodes[coarse] + nodes[coarse + 1]) / 2
        a_middle, b_middle = path(middle)
        if not np.isfinite(a_middle + b_middle).all():
            return None
        rise, run = a[coarse + 1] - a[coarse], b[coarse + 1] - b[coarse]
        bulge = (a_middle - a[coarse]) * run - (b_middle - b[coarse]) * rise
        change[coarse] = np.abs(bulge.sum(axis=1)) / 4
        change = np.insert(change, coarse + 1, change[coarse])
        nodes = np.insert(nodes, coarse + 1, middle)
        a = np.insert(a, coarse + 1, a_middle, axis=0)
        b = np.insert(b, coarse + 1, b_middle, axis=0)
    value = ((a[1:] + a[:-1]) / 2 * np.diff(b, axis=0)).sum()
    return Integral(float(value), float(change.sum()), a, b)
