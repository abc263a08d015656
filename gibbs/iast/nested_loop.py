"""IAST by the nested loop: Newton's method on ψ, with every isotherm inverted at each step.

ψ is the spreading pressure. The bounds of its root, `lowest_psi` and `highest_pressure`, serve the
other solvers too.
"""

import numpy as np

from ...numeric import Array, Index
from ..batch import Batch, normalised
from ..mixture import Mixture
from ..newton import first_zero
from ..solution import Solution

# Largest |Σxᵢ − 1| that counts as a solution.
TOLERANCE = 1e-10


def nested_loop(batch: Batch, start: Array | None = None) -> Solution:
    """Mangano et al. (2015), Eq. 4, as F(ψ) = −ln Σ fᵢ/fᵢ°(ψ) = 0.

    Their proof carries over to the logarithm, which cannot overflow. F′ = 1/n is positive and, for
    rising isotherms, falls with ψ. So from any ψ below the root Newton's method climbs to it
    without overshooting.
    """

    def equation(rows: Index, psi: Array) -> tuple[Array, Array]:
        residual, _, reciprocal = _closure(batch.take(rows), psi)
        return residual, reciprocal

    floor = lowest_psi(batch)
    first = floor if start is None else np.fmax(np.where(start < np.inf, start, 0.0), floor)
    psi, steps = first_zero(equation, first, np.zeros(len(batch)), np.full(len(batch), np.inf))
    residual, x, reciprocal = _closure(batch, psi)
    psi = np.where(np.abs(residual) <= TOLERANCE, psi, np.nan)
    return Solution.of(x.T, 1 / reciprocal, psi, steps)


def _closure(batch: Batch, psi: Array) -> tuple[Array, Array, Array]:
    """F, x and 1/n."""
    offsets, reciprocals = batch.pure_terms(psi)
    ln_x, x = normalised(-offsets)
    return (x * (ln_x + offsets)).sum(axis=0), x, (x * reciprocals).sum(axis=0)


def lowest_psi(batch: Batch) -> Array:
    """A ψ that is not above the stable one: the largest of the gases' own, each alone at fᵢ.

    It serves as the paper's Eqs. 16 and 17 do, and holds for any isotherm and excess model.
    """
    gases = zip(batch.mixture.components, np.exp(batch.ln_f), strict=True)
    return np.asarray(np.max([gas.pure_state(f, batch.temperature)[0] for gas, f in gases], axis=0))


def highest_pressure(mixture: Mixture, y: Array, temperature: Array | float) -> Array:
    """1/P_max = Σ yᵢ/Pᵢ,max: Mangano et al. (2015), Eq. 38. Infinite if no gas has a limit."""
    reciprocal = np.zeros(y.shape[:-1])
    for i, component in enumerate(mixture.components):
        reciprocal = reciprocal + y[..., i] / component.max_fugacity(temperature)
    with np.errstate(divide="ignore"):
        return 1 / reciprocal
