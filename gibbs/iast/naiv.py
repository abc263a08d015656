"""NAIV-IAS: IAST as an initial value problem."""

import numpy as np

from ...numeric import Array
from ..batch import Batch, normalised
from ..solution import Reason, Solution
from .nested_loop import lowest_psi

# Error allowed in a step. The integrator bounds the mean over its states, so they go in small lots.
STEP_ERROR = 1e-13
LOT = 256
# Largest error in Σx, and relative deviation of a gas's ψ, at the end of the path.
TOLERANCE = 1e-10


def naiv_ias(batch: Batch, start: Array | None = None) -> Solution:
    """Follow the path on which all gases have one ψ: Mangano et al. (2015), Eqs. 34 to 36.

    On it d ln fᵢ°/dψ = 1/nᵢ°. The paper integrates over f₁° until Σxᵢ = 1. Here the independent
    variable is ln Σxᵢ itself, so every state of a batch ends at the same place. The path is joined
    at a ψ below the root, or at `start`, since at zero it is singular.
    """
    psi = lowest_psi(batch)
    if start is not None:
        psi = np.where((start > 0) & (start < np.inf), start, psi)
    solution = Solution.failed(len(batch), len(batch.ln_f), Reason.NOT_CONVERGED)
    components, temperature = batch.mixture.components, batch.temperature
    u = np.array([gas.coordinate(psi, temperature) for gas in components])
    rows = np.flatnonzero(np.isfinite(u).all(axis=0))
    for first in range(0, len(rows), LOT):
        lot = rows[first : first + LOT]
        solution.put(lot, _integrate(batch.take(lot), u[:, lot]))
    return solution


def _integrate(batch: Batch, start: Array) -> Solution:
    from scipy.integrate import solve_ivp

    def along(u: Array) -> tuple[Array, Array, Array, Array, Array]:
        """ln Σx, x, the total loading, and each gas's ψ and dψ/du."""
        gases = zip(batch.mixture.components, u.reshape(start.shape), strict=True)
        points = np.array([gas.point(v, batch.temperature) for gas, v in gases])
        ln_standard, psi, loading, growth = points.swapaxes(0, 1)
        ln_x, x = normalised(batch.ln_f - ln_standard)
        ln_sum = (x * (batch.ln_f - ln_standard - ln_x)).sum(axis=0)
        return ln_sum, x, 1 / (x / loading).sum(axis=0), psi, growth

    def velocity(progress: float, u: Array) -> Array:
        _, _, total, _, growth = along(u)
        return np.nan_to_num(distance * total / growth).ravel()

    distance = along(start)[0]
    path = solve_ivp(velocity, (0, 1), start.ravel(), "DOP853", rtol=STEP_ERROR, atol=STEP_ERROR)
    ln_sum, x, total, each_psi, _ = along(path.y[:, -1])
    psi = (x * each_psi).sum(axis=0)
    residual = np.maximum(np.abs(ln_sum), np.abs(each_psi / psi - 1).max(axis=0))
    return Solution.of(x.T, total, np.where(residual <= TOLERANCE, psi, np.nan), len(path.t) - 1)
