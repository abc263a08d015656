"""ψ of an isotherm that has no closed form for it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial.legendre import leggauss

from ...numeric import Array

NODES, WEIGHTS = leggauss(8)
# Below this ln f every isotherm is a power of f, whose integral is known.
LOWEST = -120.0
FIRST_WIDTH = 2.0
# A panel is halved until that changes the integral up to it by less than this fraction.
TOLERANCE = 1e-14
# Bounds on the work spent on a step in the integrand, or on its rounding noise.
MAX_HALVINGS = 30
MAX_PANELS = 20_000

Integrand = Callable[[Array], Array]


@dataclass(frozen=True)
class Antiderivative:
    """∫ from −∞ of a positive function, by Gauss–Legendre panels that are summed once."""

    integrand: Integrand
    edges: Array
    totals: Array

    @classmethod
    def of(cls, integrand: Integrand, highest: float) -> Self:
        edges = np.arange(LOWEST, highest + FIRST_WIDTH, FIRST_WIDTH)
        left, right = edges[:-1], edges[1:]
        rough_totals = np.cumsum(_panels(integrand, left, right))
        allowed = TOLERANCE * rough_totals
        for _ in range(MAX_HALVINGS):
            middle = (left + right) / 2
            halves = _panels(integrand, left, middle) + _panels(integrand, middle, right)
            split = np.abs(halves - _panels(integrand, left, right)) > allowed
            if not split.any() or len(edges) > MAX_PANELS:
                break
            edges = np.append(edges, middle[split])
            left, right = (
                np.append(left[split], middle[split]),
                np.append(middle[split], right[split]),
            )
            allowed = np.tile(allowed[split], 2)
        edges.sort()
        parts = np.append(_tail(integrand, edges[:1]), _panels(integrand, edges[:-1], edges[1:]))
        return cls(integrand, edges, np.cumsum(parts))

    def __call__(self, u: Array) -> Array:
        u = np.asarray(u)
        panel = np.maximum(np.searchsorted(self.edges, u) - 1, 0)
        total = self.totals[panel] + _panels(self.integrand, self.edges[panel], u)
        if (u < LOWEST).any():
            return np.where(u < LOWEST, _tail(self.integrand, u), total)
        return np.asarray(total)


def _panels(integrand: Integrand, left: Array, right: Array) -> Array:
    half = (right - left) / 2
    values = integrand(left + np.multiply.outer(NODES + 1, half))
    return np.asarray(half * np.einsum("k,k...->...", WEIGHTS, values))


def _tail(integrand: Integrand, u: Array) -> Array:
    value = integrand(u)
    return np.where(value > 0, value / np.log(integrand(u + 1) / value), 0.0)
