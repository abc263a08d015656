"""The Wilson equation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np

from ...numeric import Array, Mask
from ..parameters import Parameter
from .base import Analytic, ExcessModel, Ranges

# The first term left out is below 1e-16.
SERIES_LIMIT = 0.05
SERIES_TERMS = 12


@dataclass(frozen=True)
class Wilson(ExcessModel):
    """g = −x₁ ln(x₁ + Λ₁₂x₂) − x₂ ln(x₂ + Λ₂₁x₁)."""

    name = "wilson"
    L12: Annotated[float, Parameter(above=0)]
    L21: Annotated[float, Parameter(above=0)]

    def g(self, x1: Analytic, x2: Analytic, temperature: Analytic) -> Analytic:
        return np.asarray(-x1 * np.log(x1 + self.L12 * x2) - x2 * np.log(x2 + self.L21 * x1))

    @classmethod
    def combine(
        cls, pairs: Mapping[tuple[int, int], Self], x: Analytic, psi: Analytic, t: Analytic
    ) -> Analytic:
        """g = −Σ xᵢ ln Sᵢ with Sᵢ = 1 + Σⱼ xⱼ(Λᵢⱼ − 1).

        Each pair has the share xⱼ(Λᵢⱼ − 1)/(Sᵢ − 1) of ln Sᵢ, and its loading factor scales that
        share. So every binary is recovered, and a factor common to all pairs multiplies g.
        """
        if x.shape[-1] == 2:
            return super().combine(pairs, x, psi, t)
        plain = [np.zeros(())] * x.shape[-1]
        scaled = list(plain)
        for (i, j), pair in pairs.items():
            factor = pair.loading_factor(psi)
            for centre, other, weight in ((i, j, pair.L12), (j, i, pair.L21)):
                share = x[..., other] * (weight - 1)
                plain[centre] = plain[centre] + share
                scaled[centre] = scaled[centre] + share * factor
        terms = (x[..., i] * scaled[i] * _log_ratio(plain[i]) for i in range(x.shape[-1]))
        return -np.asarray(sum(terms))

    @classmethod
    def proves_convexity(
        cls, pairs: Mapping[tuple[int, int], Self], gases: int, psi: Array, t: float
    ) -> Mask:
        """Wilson's mixture never splits, nor does a weighted mean of it and the ideal one."""
        constants = {pair.C for pair in pairs.values()}
        return np.full(psi.shape, len(constants) == 1 and (constants.pop() or 0) >= 0)

    @classmethod
    def search_ranges(cls, temperature: float) -> Ranges:
        return {"L12": (1e-3, 50.0), "L21": (1e-3, 50.0)}


def _log_ratio(z: Analytic) -> Analytic:
    """ln(1 + z)/z, by its series where the quotient would lose its derivative to rounding."""
    small = np.abs(z) < SERIES_LIMIT
    safe = np.where(small, 1.0, z)
    series = 0 * z
    for k in range(SERIES_TERMS, 0, -1):
        series = 1 / k - z * series
    return np.where(small, series, np.log(1 + safe) / safe)
