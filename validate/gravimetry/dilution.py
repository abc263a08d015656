"""Infinite-dilution activity coefficients from the limiting slopes of the adsorbed mass.

Tondeur, Bonnot and Luo (2004). Arrays have two entries, one for each gas as the trace in the other,
the solvent. A slope is dm/dp: adsorbed mass per mass of adsorbent against the trace's partial
pressure, at constant total pressure.
"""

from dataclasses import dataclass

import numpy as np

from ...eos.gas import Gas, IdealGas
from ...gibbs.excess.isac import Isac
from ...gibbs.mixture import Mixture
from ...gibbs.newton import solve_increasing
from ...numeric import GAS_CONSTANT, Array

IDEAL_GAS = IdealGas()
# The composition at each end: row i is the solvent in which gas i is the trace.
SOLVENTS = np.eye(2)[::-1]
# In ln f, for a central difference that is exact to about 1e-9.
CONCAVITY_STEP = 1e-4
# C·ψ at the smaller of the two ψ. Above 20 the loading factor is 1 at both ends; below −8 it
# would grow by many orders of magnitude over the isobar.
ISAC_GRID = np.linspace(-8.0, 20.0, 282)


@dataclass(frozen=True, eq=False)
class Limits:
    """What the pure isotherms say of each end of an isobar (Table 2, Eq. 41).

    At the solvent's ψ the pure trace would have `standard_fugacity` (P*) and `standard_loading`
    (q*). `concavity` is the solvent's ξ = d ln n/d ln f. `ideal_share` is IAST's dx/dp (Eq. 27).
    R falls by `s` times ∂ln γ∞/∂ψ (Eq. 51).
    """

    psi: Array
    standard_fugacity: Array
    standard_loading: Array
    solvent_loading: Array
    concavity: Array
    ideal_share: Array
    q: Array
    r: Array
    s: Array

    @property
    def ideal_slope(self) -> Array:
        """Eq. 28: the slope of IAST."""
        return self.r - self.q


def dilute_limits(
    mixture: Mixture,
    molar_mass: Array,
    temperature: float,
    pressure: float,
    gas: Gas = IDEAL_GAS,
    tilt: Array | float = 0.0,
) -> Limits:
    """The paper's gas is ideal; a real one adds the trace's fugacity coefficient to R.

    `tilt` is added to ξ, to learn how much a result depends on it.
    """
    phi = np.exp(gas.ln_phi(np.full(2, temperature), np.full(2, pressure), SOLVENTS))
    ends = []
    for trace, solvent in ((0, 1), (1, 0)):
        around = pressure * phi[trace, solvent] * np.exp(CONCAVITY_STEP * np.array([-1, 0, 1]))
        psi, loading = mixture.components[solvent].pure_state(around, temperature)
        ln_standard, standard = mixture.components[trace].standard_state(psi[1:2], temperature)
        concavity = np.log(loading[2] / loading[0]) / (2 * CONCAVITY_STEP)
        ends.append((psi[1], np.exp(ln_standard[0]), standard[0], loading[1], concavity))
    psi, fugacity, standard, loading, concavity = np.array(ends).T
    concavity = concavity + tilt

    trace_mass, solvent_mass = molar_mass, molar_mass[::-1]
    henry = loading * np.diagonal(phi) / fugacity
    return Limits(
        psi,
        fugacity,
        standard,
        loading,
        concavity,
        ideal_share=henry / loading,
        q=loading * concavity * solvent_mass / pressure,
        r=henry * (trace_mass + solvent_mass * (concavity - loading / standard)),
        s=henry * solvent_mass * loading,
    )


def ras_gamma(limits: Limits, slope: Array) -> Array:
    """Eq. 40, for a γ that does not depend on ψ; NaN where no positive γ∞ gives the slope."""
    with np.errstate(all="ignore"):
        gamma = limits.r / (limits.q + slope)
    return np.where(np.isfinite(gamma) & (gamma > 0), gamma, np.nan)


def isac_models(limits: Limits, slope: Array, temperature: float) -> list[Isac]:
    """Every B and C that give both slopes (Eqs. 50 and 60), the largest C first.

    Eq. 50 is (Q + slope) γ∞ = R − s ∂ln γ∞/∂ψ, and by Eqs. 58 and 60 the derivative is
    ln γ∞ · C/(exp(Cψ) − 1). So at an end where Q + slope > 0 each C gives one γ∞, and with it B.
    The other end then fixes C.
    """
    from scipy.optimize import brentq

    uptake, ideal = (limits.q + slope) / limits.s, limits.r / limits.s
    anchor = int(np.argmax(uptake))
    if not (np.isfinite(uptake).all() and uptake[anchor] > 0):
        return []

    def solved(c: Array) -> tuple[Array, Array]:
        """B/RT from the one end, and by how much it misses Eq. 50 at the other."""
        factor = -np.expm1(-np.outer(limits.psi, c))
        drag = c * (1 / factor - 1)

        def equation(ln_gamma: Array, end: int = anchor) -> tuple[Array, Array]:
            held = uptake[end] * np.exp(ln_gamma)
            return held + drag[end] * ln_gamma - ideal[end], held + drag[end]

        strength = solve_increasing(equation, np.zeros(len(c))) / factor[anchor]
        return strength, equation(strength * factor[1 - anchor], 1 - anchor)[0]

    grid = ISAC_GRID / limits.psi.min()
    with np.errstate(all="ignore"):
        signs = np.sign(solved(grid)[1])
        brackets = np.flatnonzero(signs[:-1] * signs[1:] < 0)[::-1]
        constants = [
            float(brentq(lambda c: solved(np.array([c]))[1][0], *grid[k : k + 2], xtol=1e-14))
            for k in brackets
        ]
    energies = GAS_CONSTANT * temperature * solved(np.array(constants))[0]
    return [
        Isac(B=float(b), C=c, temperature=temperature)
        for b, c in zip(energies, constants, strict=True)
    ]
