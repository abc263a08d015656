"""The virial gas, as a pressure series cut after the second coefficient."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from ..numeric import GAS_CONSTANT, Array
from .cubic import Matrix, at_each
from .gas import Gas
from .substances import Substance


@dataclass(frozen=True)
class VirialGas(Gas):
    """Z = 1 + BP/RT, and ln φᵢ = (2 Σⱼ yⱼBᵢⱼ − B) P/RT: Santori et al. (2015), Eq. 17.

    A Bᵢⱼ that the user does not give comes from thermo, whose own virial gas is the density series.
    Where the series gives Z ≤ 0 there is no such gas, and ln φ is NaN.
    """

    name = "virial"

    @np.errstate(all="ignore")
    def ln_phi(self, temperature: Array, pressure: Array, y: Array) -> Array:
        partial = self._partial(temperature, y)
        mixture = (y * partial).sum(axis=1, keepdims=True)
        ideal_density = (pressure / (GAS_CONSTANT * temperature))[:, None]
        ln_phi = (2 * partial - mixture) * ideal_density
        return np.where(1 + mixture * ideal_density > 0, ln_phi, np.nan)

    @np.errstate(all="ignore")
    def compressibility(self, temperature: Array, pressure: Array, y: Array) -> Array:
        mixture = (y * self._partial(temperature, y)).sum(axis=1)
        return np.asarray(1 + mixture * pressure / (GAS_CONSTANT * temperature))

    def _partial(self, temperature: Array, y: Array) -> Array:
        """Σⱼ yⱼBᵢⱼ in m³/mol."""
        count = y.shape[1]
        if len(self.second_virial) < count * (count + 1) // 2:
            model = _tsonopoulos(self.substances, self.kij_matrix())
            b = at_each(temperature, lambda t: model.B_interactions_at_T(t)[0], (count, count))
        else:
            b = np.empty((len(y), count, count))
        for (i, j), coefficients in self.second_virial.items():
            b[:, i, j] = b[:, j, i] = polynomial.polyval(temperature, coefficients)
        return np.asarray(np.einsum("nij,nj->ni", b, y))


@lru_cache(maxsize=256)
def _tsonopoulos(substances: tuple[Substance, ...], kij: Matrix) -> Any:
    """The correlation of Tsonopoulos, with the Tarakad–Danner rules for a pair's constants."""
    from thermo import VirialCSP

    return VirialCSP(
        Tcs=[substance.critical_temperature for substance in substances],
        Pcs=[substance.critical_pressure for substance in substances],
        Vcs=[substance.critical_volume for substance in substances],
        omegas=[substance.acentric_factor for substance in substances],
        B_model="VIRIAL_B_TSONOPOULOS",
        cross_B_model_kijs=[list(row) for row in kij],
    )
