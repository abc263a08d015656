"""An excess Gibbs energy of no fixed form: a sum of products of functions of x and of ψ.

Each product vanishes for a pure gas and at zero loading, as thermodynamics demands, and is
otherwise free. The weights are prior standard deviations, in units of ln γ at infinite dilution.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Self

import numpy as np

from ...gibbs.excess.base import COMPLEX_STEP, Analytic
from ...numeric import Array

# Legendre polynomials in xᵢ − xⱼ, as in a Redlich–Kister series.
POLYNOMIAL_WEIGHTS = (1.5, 0.6, 0.25, 0.1, 0.05)
# A few special sites act only while a gas is dilute: below these mole fractions.
DILUTE_BELOW = (0.2, 0.04)
DILUTE_WEIGHTS = (0.4, 0.2)
TERNARY_WEIGHT = 2.0
# Non-ideality sets in at values of ψ that are spaced by this factor, from a small share of the ψ
# at which the isotherms bend to beyond the rows.
ONSET_RATIO = 2.2
EARLIEST_ONSET = 0.05
MAX_ONSETS = 10
GRADUAL_WEIGHT, SUDDEN_WEIGHT = 0.5, 0.15
# A gas that is shut out of some pores makes g grow in proportion to ψ.
EXCLUSION_WEIGHT = 0.3
# hᴱ/RT, against gᴱ/RT.
ENTHALPY_WEIGHT = 3.0


@dataclass(frozen=True, eq=False)
class ExcessBasis:
    """`bend` is the ψ at which the isotherms leave Henry's law, and `top` the rows' highest."""

    gases: int
    bend: float
    top: float
    onsets: Array

    @classmethod
    def spanning(cls, gases: int, bend: float, top: float) -> Self:
        low, high = EARLIEST_ONSET * bend, 1.5 * max(top, bend)
        count = min(int(np.log(high / low) / np.log(ONSET_RATIO)) + 2, MAX_ONSETS)
        return cls(gases, bend, max(top, bend), np.geomspace(low, high, count))

    @cached_property
    def _pairs(self) -> tuple[list[int], list[int]]:
        pairs = list(combinations(range(self.gases), 2))
        return [i for i, _ in pairs], [j for _, j in pairs]

    @cached_property
    def weights(self) -> Array:
        """Of each product: (functions of x, functions of ψ)."""
        of_pair = [*POLYNOMIAL_WEIGHTS, *DILUTE_WEIGHTS, *DILUTE_WEIGHTS]
        triples = len(list(combinations(range(self.gases), 3)))
        of_x = np.append(np.repeat(of_pair, len(self._pairs[0])), [TERNARY_WEIGHT] * triples)
        early = np.minimum(np.sqrt(2 * self.onsets / self.bend), 1)
        of_psi = [*GRADUAL_WEIGHT * early, *SUDDEN_WEIGHT * early, EXCLUSION_WEIGHT]
        return np.outer(of_x, [*of_psi, ENTHALPY_WEIGHT])

    def of_composition(self, x: Array) -> tuple[Array, Array]:
        """The functions of x, (N, K), and their partial molar values, (N, C, K)."""
        total = 1 + 1j * COMPLEX_STEP
        values = total * self._terms((x[:, None] + 1j * COMPLEX_STEP * np.eye(self.gases)) / total)
        return values[:, 0].real, values.imag / COMPLEX_STEP

    def of_psi(self, psi: Array, warmth: Array) -> tuple[Array, Array]:
        """The functions of ψ, (N, M), and their slopes."""
        ratio = psi[:, None] / self.onsets
        gradual, sudden = np.exp(-ratio), np.exp(-(ratio**2))
        thermal = np.exp(-psi / self.bend)
        values = [1 - gradual, 1 - sudden, psi / self.top, warmth * (1 - thermal)]
        slopes = [
            gradual / self.onsets,
            2 * ratio * sudden / self.onsets,
            np.full_like(psi, 1 / self.top),
            warmth * thermal / self.bend,
        ]
        return np.column_stack(values), np.column_stack(slopes)

    def _terms(self, x: Analytic) -> Analytic:
        first, second = x[..., self._pairs[0]], x[..., self._pairs[1]]
        z, product = first - second, first * second
        shapes = [np.ones_like(z), z]
        for k in range(1, len(POLYNOMIAL_WEIGHTS) - 1):
            shapes.append(((2 * k + 1) * z * shapes[k] - k * shapes[k - 1]) / (k + 1))
        shapes += [edge / (edge + gas) for gas in (first, second) for edge in DILUTE_BELOW]
        triples = [
            x[..., triple].prod(axis=-1, keepdims=True)
            for triple in combinations(range(self.gases), 3)
        ]
        return np.concatenate([product * shape for shape in shapes] + triples, axis=-1)
