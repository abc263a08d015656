"""How solved states answer a small change of the model, without solving them again."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...gibbs.mixture import Mixture
from ...gibbs.properties import jacobian
from ...numeric import Array


@dataclass(frozen=True, eq=False)
class Tangent:
    """Equilibrium states of `mixture`.

    At the same x and ψ, a nearby model gives its fugacities and loadings explicitly. The Jacobian
    ∂nᵢ/∂ln fⱼ then leads back to the fugacities, or the loadings, that were specified.
    """

    mixture: Mixture
    temperature: Array
    x: Array
    psi: Array
    fugacity: Array
    loading: Array

    @cached_property
    def jacobian(self) -> Array:
        """With a one on the diagonal for an absent gas, so that it can be inverted."""
        slopes = jacobian(self.mixture, self.x, self.psi, self.temperature)
        absent = (self.x == 0)[:, :, None] * np.eye(self.x.shape[1])
        return np.asarray(np.nan_to_num(slopes) + absent)

    def loading_of(self, nearby: Mixture) -> Array:
        """The loadings of a nearby model at these fugacities."""
        if nearby is self.mixture:
            return self.loading
        gain_ln_f, gain_loading = self._change(nearby)
        return np.asarray(self.loading + gain_loading - _times(self.jacobian, gain_ln_f))

    def fugacity_of(self, nearby: Mixture) -> Array:
        """The fugacities of a nearby model at these loadings."""
        if nearby is self.mixture:
            return self.fugacity
        gain_ln_f, gain_loading = self._change(nearby)
        return np.asarray(self.fugacity * np.exp(gain_ln_f - _times(self._inverse, gain_loading)))

    @cached_property
    def _inverse(self) -> Array:
        return np.asarray(np.linalg.pinv(self.jacobian))

    @cached_property
    def _standard_states(self) -> tuple[Array, Array]:
        return self.mixture.standard_states(self.psi, self.temperature)

    @cached_property
    def _own(self) -> tuple[Array, Array]:
        return self._explicit(self.mixture)

    def _explicit(self, mixture: Mixture) -> tuple[Array, Array]:
        """ln(fᵢ/xᵢ) and 1/n. The standard states are the costly part, and seldom change."""
        state = self.x, self.psi, self.temperature
        if mixture.components == self.mixture.components:
            ln_standard, pure_loading = self._standard_states
        else:
            ln_standard, pure_loading = mixture.standard_states(self.psi, self.temperature)
        ideal = np.where(self.x == 0, 0.0, self.x / pure_loading).sum(axis=1)
        excess = mixture.excess
        return ln_standard + excess.ln_gamma(*state), ideal + excess.reciprocal_loading(*state)

    def _change(self, nearby: Mixture) -> tuple[Array, Array]:
        volatility, reciprocal = self._explicit(nearby)
        own_volatility, own_reciprocal = self._own
        gain_ln_f = np.where(self.x == 0, 0.0, volatility - own_volatility)
        return gain_ln_f, self.x * (1 / reciprocal - 1 / own_reciprocal)[:, None]


def _times(matrices: Array, vectors: Array) -> Array:
    return np.asarray(np.einsum("nij,nj->ni", matrices, vectors))
