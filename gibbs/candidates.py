"""Roots as the searches return them, and how copies of one root are merged."""

from typing import NamedTuple

import numpy as np

from ..numeric import Array, Index

# Roots closer than this in x, and relatively in ψ, are one. At a critical point x is known only to
# the cube root of the residual; two roots this close to a fold differ in f by about 1e-10.
SAME_X = 1e-5
SAME_PSI = 1e-7


class Candidates(NamedTuple):
    """Roots of several states, with repeats: the state of each, ln x as (C, R), and ψ."""

    state: Index
    ln_x: Array
    psi: Array


def joined(parts: list[Candidates]) -> Candidates:
    return Candidates(*(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)))


def distinct(roots: Candidates) -> Candidates:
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
