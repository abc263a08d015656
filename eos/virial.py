"""The virial gas, as a pressure series cut after the second coefficient."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from numpy.polynomial import polynomial

from ..numeric import GAS_CONSTANT, Array
from .gas import Gas
from .substances import Substance

# Tsonopoulos: B P꜀/RT꜀ = f₀ + ω f₁, both polynomials in T꜀/T.
SIMPLE_FLUID = (0.1445, -0.330, -0.1385, -0.0121, 0, 0, 0, 0, -0.000607)
ACENTRIC_TERM = (0.0637, 0, 0.331, -0.423, 0, 0, 0, 0, -0.008)


@dataclass(frozen=True)
class VirialGas(Gas):
    """Z = 1 + BP/RT, and ln φᵢ = (2 Σⱼ yⱼBᵢⱼ − B) P/RT: Santori et al. (2015), Eq. 17.

    A Bᵢⱼ that the user does not give comes from the correlation of Tsonopoulos. Where the series
    gives Z ≤ 0 there is no such gas, and ln φ is NaN.
    """

    name = "virial"

    def ln_phi(self, temperature: Array, pressure: Array, y: Array) -> Array:
        partial = self._partial(temperature, y)
        mixture = (y * partial).sum(axis=1, keepdims=True)
        ideal_density = (pressure / (GAS_CONSTANT * temperature))[:, None]
        ln_phi = (2 * partial - mixture) * ideal_density
        return np.where(1 + mixture * ideal_density > 0, ln_phi, np.nan)

    def compressibility(self, temperature: Array, pressure: Array, y: Array) -> Array:
        mixture = (y * self._partial(temperature, y)).sum(axis=1)
        return np.asarray(1 + mixture * pressure / (GAS_CONSTANT * temperature))

    def coefficient(self, i: int, j: int, temperature: Array) -> Array:
        """Bᵢⱼ in m³/mol, for i ≤ j."""
        if (i, j) in self.second_virial:
            return np.asarray(polynomial.polyval(temperature, self.second_virial[i, j]))
        kij = self.kij.get((i, j), 0.0)
        return _tsonopoulos(self.substances[i], self.substances[j], kij, temperature)

    def _partial(self, temperature: Array, y: Array) -> Array:
        """Σⱼ yⱼBᵢⱼ."""
        partial = np.zeros(y.shape)
        for i, j in combinations_with_replacement(range(y.shape[1]), 2):
            coefficient = self.coefficient(i, j, temperature)
            partial[:, i] += y[:, j] * coefficient
            if i != j:
                partial[:, j] += y[:, i] * coefficient
        return partial


def _tsonopoulos(one: Substance, other: Substance, kij: float, temperature: Array) -> Array:
    """The critical constants of a pair follow the Tarakad–Danner rules, as in thermo."""
    pair = (one, other)
    tc = (one.critical_temperature * other.critical_temperature) ** 0.5 * (1 - kij)
    r_zc = sum(s.critical_pressure * s.critical_volume / s.critical_temperature for s in pair) / 2
    vc = (sum(s.critical_volume ** (1 / 3) for s in pair) / 2) ** 3
    omega = (one.acentric_factor + other.acentric_factor) / 2
    terms = np.add(SIMPLE_FLUID, np.multiply(omega, ACENTRIC_TERM))
    return np.asarray(GAS_CONSTANT * vc / r_zc * polynomial.polyval(tc / temperature, terms))
