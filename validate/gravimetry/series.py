"""A potential of no fixed form: a model's ψ plus a series that is zero for a pure gas.

To first order an excess energy g lowers ψ by n·g, so the terms are n times those of a flexible g.
The loadings nᵢ = ∂ψ/∂ln fᵢ, and any uptake Σ wᵢnᵢ, are linear in the coefficients.
"""

import numpy as np
from numpy.polynomial import legendre

from ...gibbs.mixture import Mixture
from ...gibbs.stable import stable_state
from ...numeric import Array

DEGREE = 9
# Non-ideality sets in at these shares of the highest ψ; the first is as good as from the start.
ONSETS = np.array([0.003, 0.02, 0.06, 0.15, 0.4, 1.0, 2.5])
# The first two polynomials, Margules's, are expected to be equally large.
ORDERS = np.repeat(np.maximum(np.arange(DEGREE + 1.0) - 1, 0), len(ONSETS))
# In ln f, for central differences that are exact to about 1e-8.
STEP = 1e-4


def loading_terms(reference: Mixture, fugacity: Array, temperature: Array) -> Array:
    """What each term adds to each loading, (N, 2, K)."""
    top = stable_state(reference, fugacity, temperature).psi.max()

    def potential(at: Array) -> Array:
        state = stable_state(reference, at, temperature)
        pure_limits = state.loading[:, :1] * state.x[:, 1:]
        of_x = pure_limits * legendre.legvander(state.x[:, 0] - state.x[:, 1], DEGREE)
        of_psi = -np.expm1(-state.psi[:, None] / (top * ONSETS))
        return (of_x[:, :, None] * of_psi[:, None, :]).reshape(len(at), -1)

    factors = np.exp(STEP * np.eye(2))
    rises = [potential(fugacity * factor) - potential(fugacity / factor) for factor in factors]
    return np.stack(rises, axis=1) / (2 * STEP)
