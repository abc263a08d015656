"""The density at a given pressure, for an equation that gives the pressure at a given density.

Below its critical temperature such an equation has false roots between the gas and the liquid,
some with a positive slope. So the search follows the isotherm up from the dilute gas in short
steps, while it rises and is concave, as a vapour's is. Only if that branch ends below the pressure
does it come down the liquid's branch.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..numeric import Array, Index, Mask

Isotherm = Callable[[Index, Array], tuple[Array, Array]]
"""δZ and its slope in δ, for some rows at reduced densities δ = ρ/ρ꜀."""

# Reduced densities on the gas's branch, and on the liquid's.
DILUTE, DENSE = 0.02, 3.5
# A step at most doubles δ and moves it by this much.
LONGEST_STEP = 0.2
MAX_STEPS = 80
# Relative, in the pressure.
TOLERANCE = 1e-12


@dataclass(frozen=True)
class Root:
    """A fluid's ln φᵢ and Z, its reduced density `delta`, and the isotherm's `slope` ∂(δZ)/∂δ."""

    ln_phi: Array
    compressibility: Array
    delta: Array
    slope: Array

    def sensitivity(self, y: Array, pure: float, mixing: float) -> tuple[Array, Array]:
        """How ln φᵢ and ln ρ change if aʳ/RT rises by δ (`pure` + `mixing` (1 − Σyᵢ²)).

        The change of the density grows as the isotherm flattens, near a critical point.
        """
        purity = (y * y).sum(axis=1)
        of_ln_phi = self.delta[:, None] * (pure + mixing * (1 - 2 * y + purity[:, None]))
        return of_ln_phi, -self.delta / self.slope * (pure + mixing * (1 - purity))


@np.errstate(all="ignore")
def reduced_density(isotherm: Isotherm, ideal: Array, subcritical: Mask) -> Array:
    """δ of the least dense root of δZ = `ideal`, which is P/(ρ꜀RT). NaN where there is none."""
    delta = _follow(isotherm, ideal, np.minimum(ideal, DILUTE), subcritical)
    liquid = _follow(
        isotherm, ideal, np.where(np.isnan(delta), DENSE, np.nan), np.zeros_like(subcritical)
    )
    return np.where(np.isnan(delta), liquid, delta)


def _follow(isotherm: Isotherm, ideal: Array, start: Array, concave: Mask) -> Array:
    """Newton's method within a bracket, for as long as the isotherm keeps its branch's shape."""
    found = np.full(len(ideal), np.nan)
    rows = np.flatnonzero((ideal > 0) & np.isfinite(ideal + start))
    delta, low, high = start[rows], np.zeros(len(rows)), np.full(len(rows), np.inf)
    last = np.outer([0.0, 0.0, 1.0], np.ones(len(rows)))
    for _ in range(MAX_STEPS):
        if not rows.size:
            break
        value, slope = isotherm(rows, delta)
        residual = value - ideal[rows]
        # On a concave branch, each of two points lies below the other's tangent.
        step, rise = delta - last[0], value - last[1]
        bent = np.maximum(rise - last[2] * step, slope * step - rise) > TOLERANCE * delta
        on_branch = (slope > 0) & ~(bent & concave[rows])
        solved = on_branch & (np.abs(residual) < TOLERANCE * np.maximum(value, slope * delta))
        found[rows[solved]] = delta[solved]
        going = on_branch & ~solved
        last = np.array([delta, value, slope])[:, going]
        low, high = np.where(residual < 0, delta, low), np.where(residual > 0, delta, high)
        longest = np.minimum(delta, LONGEST_STEP)
        delta = delta - np.clip(residual / slope, -longest, longest)
        delta = np.where((low < delta) & (delta < high), delta, (low + high) / 2)
        rows, delta, low, high = rows[going], delta[going], low[going], high[going]
    return found
