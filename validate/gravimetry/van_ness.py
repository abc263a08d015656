"""The Van Ness method: each gas's loading from the total uptake alone, over P and y.

Tondeur, Bonnot and Luo (2004), Eqs. 1 to 8. Since nᵢ = ∂ψ/∂ln fᵢ, the uptake Σ wᵢnᵢ is linear in ψ,
and with ψ = 0 in vacuum it fixes ψ. So ψ is written as that of IAST plus a free series that
vanishes for the pure gases, and fitted to all rows at once: the rows need lie on no grid, and no
iteration on the mean molar mass is needed.
"""

from dataclasses import dataclass

import numpy as np

from ...gibbs.mixture import Mixture
from ...gibbs.stable import stable_state
from ...numeric import Array, Index
from ..observations import Observations
from .increments import row_uncertainty
from .isotherms import Isotherms
from .series import ORDERS, loading_terms
from .smoothing import smooth
from .table import Uptake


@dataclass(frozen=True, eq=False)
class Split:
    """The loading of each gas, (N, 2), in the data's `rows`."""

    rows: Index
    loading: Array
    uncertainty: Array

    @property
    def x(self) -> Array:
        return np.asarray(self.loading[:, 0] / self.loading.sum(axis=1))


def split_uptake(seen: Observations, uptake: Uptake, rows: Index, isotherms: Isotherms) -> Split:
    fugacity, temperature = seen.fugacity[rows], seen.data.temperature[rows]
    sigma = row_uncertainty(seen, uptake, rows, isotherms.mixture)
    terms = loading_terms(isotherms.mixture, fugacity, temperature)
    design, weights = uptake.weights @ terms, terms.reshape(-1, len(ORDERS))

    def ideal(mixture: Mixture) -> Array:
        return stable_state(mixture, fugacity, temperature).loading

    def departure(mixture: Mixture) -> Array:
        return np.asarray(uptake.value[rows] - ideal(mixture) @ uptake.weights)

    series = smooth(design, ORDERS, departure(isotherms.mixture), sigma, uptake.stated)

    def loading(mixture: Mixture) -> Array:
        shift = series.gain @ (departure(mixture) - departure(isotherms.mixture))
        return np.asarray(ideal(mixture) + terms @ (series.coefficients + shift))

    uncertainty = np.hypot(series.uncertainty(weights).reshape(-1, 2), isotherms.spread(loading))
    return Split(rows, loading(isotherms.mixture), uncertainty)
