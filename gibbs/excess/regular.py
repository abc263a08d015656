"""Models in which each pair adds a·x₁x₂, so that the derivatives have closed forms."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...numeric import GAS_CONSTANT, Array, Mask
from .base import LN_GAMMA_RANGE, Analytic, ExcessModel, Range


@dataclass(frozen=True)
class RegularModel(ExcessModel):
    """g = Σ aᵢⱼ(T, ψ) xᵢxⱼ over the pairs: Siperstein and Myers (2001), Eq. 32."""

    @abstractmethod
    def strength(self, temperature: Analytic) -> Analytic:
        """a, without the loading factor."""

    def g(self, x1: Analytic, x2: Analytic, temperature: Analytic) -> Analytic:
        return np.asarray(self.strength(temperature) * x1 * x2)

    def binary_terms(self, key: tuple[int, int], x: Array, t: Array) -> tuple[Array, Array]:
        pull = self.strength(t) * x[::-1]
        return pull * x[::-1], -2 * pull[0] * x[0]

    @classmethod
    def ln_gamma(
        cls, pairs: Mapping[tuple[int, int], Self], x: Array, psi: Array, t: Array
    ) -> Array:
        """ln γᵢ = Σⱼ aᵢⱼ xⱼ − g."""
        field, g = cls._field(cls._strengths(pairs, psi, t), x)
        return field - g

    @classmethod
    def ln_gamma_slopes(
        cls, pairs: Mapping[tuple[int, int], Self], x: Array, psi: Array, t: Array
    ) -> Array:
        strengths = cls._strengths(pairs, psi, t)
        field, g = cls._field(strengths, x)
        hessian = (2 * g - field)[:, None] - field
        for (i, j), a in strengths.items():
            hessian[i, j] += a
            hessian[j, i] += a
        return np.asarray(hessian * x.T)

    @classmethod
    def proves_convexity(
        cls, pairs: Mapping[tuple[int, int], Self], gases: int, psi: Array, t: float
    ) -> Mask:
        """For Σvᵢ = 0 the ideal part gives Σvᵢ²/xᵢ ≥ (Σ|vᵢ|)² ≥ 2Σvᵢ², by Cauchy–Schwarz.

        So no eigenvalue of aᵢⱼ on that plane may reach −2. For a binary this is a < 2.
        """
        matrix = np.zeros((len(psi), gases, gases))
        for (i, j), a in cls._strengths(pairs, psi, np.asarray(t)).items():
            matrix[:, i, j] = matrix[:, j, i] = a
        projection = np.eye(gases) - 1 / gases
        return np.asarray(np.linalg.eigvalsh(projection @ matrix @ projection)[:, 0] > -2)

    @classmethod
    def _strengths(
        cls, pairs: Mapping[tuple[int, int], Self], psi: Array, t: Array
    ) -> dict[tuple[int, int], Array]:
        return {key: pair.strength(t) * pair.loading_factor(psi) for key, pair in pairs.items()}

    @staticmethod
    def _field(strengths: Mapping[tuple[int, int], Array], x: Array) -> tuple[Array, Array]:
        """Σⱼ aᵢⱼ xⱼ, with i on the first axis, and g."""
        field = np.zeros((x.shape[-1], *x.shape[:-1]))
        g = np.zeros(x.shape[:-1])
        for (i, j), a in strengths.items():
            pull = a * x[..., j]
            field[i] += pull
            field[j] += a * x[..., i]
            g += pull * x[..., i]
        return field, g


def energy_range(temperature: float) -> Range:
    """The usual range of a, as an energy."""
    low, high = LN_GAMMA_RANGE
    return low * GAS_CONSTANT * temperature, high * GAS_CONSTANT * temperature
