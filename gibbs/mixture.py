"""The adsorbed solution: everything that is explicit in x and ψ."""

from dataclasses import dataclass, field

import numpy as np

from ..numeric import Array
from .component import Component
from .excess.base import Excess


@dataclass(frozen=True)
class Mixture:
    """Pure gases and their excess Gibbs energy. Components are on the last axis of `x`."""

    components: tuple[Component, ...]
    excess: Excess = field(default_factory=Excess)

    def standard_states(self, psi: Array, temperature: Array | float) -> tuple[Array, Array]:
        """ln fᵢ° and nᵢ° of every pure gas at ψ."""
        states = [component.standard_state(psi, temperature) for component in self.components]
        ln_f, loading = zip(*states, strict=True)
        return np.stack(ln_f, axis=-1), np.stack(loading, axis=-1)

    def gibbs_of_mixing(self, x: Array, psi: Array, temperature: Array | float) -> Array:
        """Δg/RT = Σ xᵢ ln xᵢ + g."""
        ideal = (x * np.log(np.where(x > 0, x, 1.0))).sum(axis=-1)
        return np.asarray(ideal + self.excess.g(x, psi, temperature))

    def state(self, x: Array, psi: Array, temperature: Array | float) -> tuple[Array, Array]:
        """ln fᵢ = ln(xᵢ γᵢ fᵢ°), and 1/n = Σ xᵢ/nᵢ° + ∂g/∂ψ."""
        ln_standard, pure_loading = self.standard_states(psi, temperature)
        with np.errstate(divide="ignore"):
            ln_f = np.log(x) + ln_standard + self.excess.ln_gamma(x, psi, temperature)
        ideal = (x / pure_loading).sum(axis=-1)
        return ln_f, ideal + self.excess.reciprocal_loading(x, psi, temperature)
