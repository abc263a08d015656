"""What the rest of Duhem needs to know of a gas phase."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..numeric import GAS_CONSTANT, Array, Mask


@dataclass(frozen=True)
class Gas(ABC):
    """An equation of state. `temperature` and `pressure` have shape (N,), and `y` (N, C)."""

    name: ClassVar[str]

    @abstractmethod
    def ln_phi(self, temperature: Array, pressure: Array, y: Array) -> Array:
        """Logarithms of the fugacity coefficients, shape (N, C)."""

    @abstractmethod
    def compressibility(self, temperature: Array, pressure: Array, y: Array) -> Array:
        """Z = P/(ρRT)."""

    def condenses(self, temperature: Array, pressure: Array, y: Array) -> Mask:
        """Where the gas lies above its dew point. Without substances that cannot be told."""
        return np.zeros(len(pressure), dtype=bool)

    def fugacity(self, temperature: Array, pressure: Array, y: Array) -> Array:
        """fᵢ = φᵢ yᵢ P."""
        return np.asarray(pressure[:, None] * y * np.exp(self.ln_phi(temperature, pressure, y)))

    def density(self, temperature: Array, pressure: Array, y: Array) -> Array:
        """Molar density in mol/m³."""
        z = self.compressibility(temperature, pressure, y)
        return pressure / (z * GAS_CONSTANT * temperature)


@dataclass(frozen=True)
class IdealGas(Gas):
    """φ = Z = 1."""

    name = "ideal"

    def ln_phi(self, temperature: Array, pressure: Array, y: Array) -> Array:
        return np.zeros_like(y)

    def compressibility(self, temperature: Array, pressure: Array, y: Array) -> Array:
        return np.ones_like(pressure)

    def fugacity(self, temperature: Array, pressure: Array, y: Array) -> Array:
        return pressure[:, None] * y
