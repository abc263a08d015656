"""Starts for FastIAS in a large batch: the nested loop, on tables in place of the isotherms."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...numeric import Array, Index
from ..batch import Batch
from ..isotherms.base import Isotherm

# Nodes in ln ψ. The tangent at the nearest is good to 1e-6, which leaves FastIAS a single step.
LOWEST = -12.0
SPACING = 1 / 512
NODES = 20 * 512
# A step in ln ψ after which the error is that of the tables.
LAST_STEP = 1e-3
MAX_STEPS = 8


class Tangents(NamedTuple):
    """A quantity near node k is `intercept[k] + slope[k] · ln ψ`."""

    intercept: Array
    slope: Array

    def at(self, node: Index, ln_psi: Array) -> tuple[Array, Array]:
        """The quantity and its slope. Past the ends, the last tangent goes on."""
        slope = self.slope.take(node, mode="clip")
        return self.intercept.take(node, mode="clip") + slope * ln_psi, slope


@lru_cache(maxsize=32)
def _tables(isotherm: Isotherm) -> tuple[Tangents, Tangents]:
    """Of ln f°, and of the coordinate u."""
    ln_psi = LOWEST + SPACING * np.arange(NODES)
    psi = np.exp(ln_psi)
    u = isotherm.coordinate(psi)
    point = isotherm.point(u)
    ratio, span = psi / point.loading, psi / point.growth
    return Tangents(point.ln_f - ratio * ln_psi, ratio), Tangents(u - span * ln_psi, span)


def tabulated_starts(batch: Batch) -> list[Array]:
    """The coordinate of each gas near the solution; NaN where the tables lead nowhere."""
    gases = batch.mixture.components
    ln_f = [own - gas.offset(batch.temperature) for gas, own in zip(gases, batch.ln_f, strict=True)]
    standards, coordinates = zip(*(_tables(gas.isotherm) for gas in gases), strict=True)
    # No gas alone has a larger ψ than the mixture, so no fᵢ/fᵢ° starts above one.
    alone = [gas.isotherm.point(own).psi for gas, own in zip(gases, ln_f, strict=True)]
    ln_psi = np.log(np.max(alone, axis=0))
    for _ in range(MAX_STEPS):
        node = _nearest(ln_psi)
        total, weight = np.zeros((2, len(batch)))
        for own, table in zip(ln_f, standards, strict=True):
            ln_standard, slope = table.at(node, ln_psi)
            share = np.exp(own - ln_standard)
            total += share
            weight += share * slope
        step = total * np.log(total) / weight
        ln_psi += np.minimum(step, 1.0)
        if not np.abs(step).max() > LAST_STEP:
            break
    node = _nearest(ln_psi)
    return [table.at(node, ln_psi)[0] for table in coordinates]


def _nearest(ln_psi: Array) -> Index:
    return ((ln_psi - (LOWEST - SPACING / 2)) / SPACING).astype(np.intp)
