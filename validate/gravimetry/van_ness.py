"""The Van Ness method: each gas's loading from the total uptake alone, over P and y.

Tondeur, Bonnot and Luo (2004), Eqs. 1 to 8. Since nᵢ = ∂ψ/∂ln fᵢ, the uptake Σ wᵢnᵢ is a slope of
ψ, and with ψ = 0 in vacuum it fixes ψ. Here one ψ, that of a mixture whose excess energy has no
fixed form, is fitted to all rows at once, so they need lie on no grid.
"""

from dataclasses import dataclass

import numpy as np

from ...gibbs.mixture import Mixture
from ...gibbs.stable import stable_state
from ...numeric import Array, Index
from ..measurements.observations import Observations
from .increments import row_uncertainty
from .isotherms import Isotherms
from .series import Target, fit_series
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
    target = Target(
        fugacity, temperature, uptake.weights, uptake.value[rows], sigma, uptake.stated, False
    )
    fit = fit_series(isotherms.mixture, target)

    def refitted(pure: Mixture) -> Array:
        """How the loadings that this uptake gives change with the isotherms, to first order."""
        loading = stable_state(pure, fugacity, temperature).loading
        return np.asarray(loading - fit.terms @ (fit.smoothed.gain @ (loading @ uptake.weights)))

    own = fit.smoothed.uncertainty(fit.terms.reshape(2 * len(rows), -1)).reshape(-1, 2)
    return Split(rows, fit.loading, np.hypot(own, isotherms.spread(refitted)))
