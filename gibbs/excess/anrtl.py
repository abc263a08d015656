"""The adsorption NRTL equation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np

from ...errors import InputError
from ..parameters import Parameter
from .base import Analytic, ExcessModel, Ranges


@dataclass(frozen=True)
class Anrtl(ExcessModel):
    """g = x₁x₂ τ (G − 1)/(x₁G + x₂) with G = exp(−ατ): Kaur et al. (2019), Eq. 11.

    `tau` is τ₁₂ = −τ₂₁ at `temperature`, and varies as 1/T.
    """

    name = "anrtl"
    tau: Annotated[float, Parameter()]
    alpha: Annotated[float, Parameter(above=0)] = 0.3

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.temperature is None:
            raise InputError("the anrtl model needs the temperature at which tau holds")

    def g(self, x1: Analytic, x2: Analytic, temperature: Analytic) -> Analytic:
        tau, weight = self._at(temperature)
        return np.asarray(x1 * x2 * tau * (weight - 1) / (x1 * weight + x2))

    @classmethod
    def combine(
        cls, pairs: Mapping[tuple[int, int], Self], x: Analytic, psi: Analytic, t: Analytic
    ) -> Analytic:
        """g = Σᵢ xᵢ Σⱼ xⱼτᵢⱼ / Σₖ xₖGₖᵢ (Eq. 15); a pair's loading factor scales its xⱼτᵢⱼ.

        ln γ is the derivative of this. The paper's Eq. 16 equals it only for two gases.
        """
        energy = [np.zeros(())] * x.shape[-1]
        neighbours = [np.ones(())] * x.shape[-1]
        for (i, j), pair in pairs.items():
            tau, weight = pair._at(t)
            scaled = tau * pair.loading_factor(psi)
            energy[i] = energy[i] + x[..., j] * scaled
            energy[j] = energy[j] - x[..., i] * scaled
            neighbours[i] = neighbours[i] + x[..., j] * (1 / weight - 1)
            neighbours[j] = neighbours[j] + x[..., i] * (weight - 1)
        return np.asarray(sum(x[..., i] * energy[i] / neighbours[i] for i in range(x.shape[-1])))

    @classmethod
    def search_ranges(cls, temperature: float) -> Ranges:
        return {"tau": (-8.0, 8.0)}

    def _at(self, temperature: Analytic) -> tuple[Analytic, Analytic]:
        """τ₁₂ and G₁₂."""
        tau = self.tau * np.asarray(self.temperature) / temperature
        return tau, np.exp(-self.alpha * tau)
