"""Activity coefficients at infinite dilution from the limiting slopes of the adsorbed mass.

Tondeur, Bonnot and Luo (2004). A slope is dm/dp: adsorbed mass per mass of adsorbent against the
partial pressure of a trace gas, at constant total pressure. It gives γ∞ = R/(Q + dm/dp), Eq. 40,
with Q and R from the pure isotherms, and both γ∞ give the two constants of an excess model (Table
6). Arrays have two entries, one for each gas as the trace in the other, the solvent. ψ is the
reduced spreading pressure.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...eos.gas import Gas, IdealGas
from ...gibbs.excess.base import ExcessModel
from ...gibbs.excess.flory_huggins import FloryHuggins
from ...gibbs.excess.isac import Isac
from ...gibbs.excess.margules import Margules
from ...gibbs.excess.van_laar import VanLaar
from ...gibbs.excess.wilson import Wilson
from ...gibbs.mixture import Mixture
from ...gibbs.newton import scan_roots, solve_increasing
from ...numeric import GAS_CONSTANT, Array

IDEAL_GAS = IdealGas()
# The composition at each end: row i is the solvent in which gas i is the trace.
SOLVENTS = np.eye(2)[::-1]
# In ln f, for a central difference that is exact to about 1e-9.
CONCAVITY_STEP = 1e-4
# Two ln γ∞ below this are the ideal solution's, whichever sign rounding gave them.
IDEAL_LN_GAMMA = 1e-9
# C·ψ at the smaller of the two ψ. Above 20 the loading factor is 1 at both ends; below −8 it
# would grow by many orders of magnitude over the isobar. Zero, a pole of B, is off the grid.
ISAC_GRID = np.linspace(-8.0, 20.0, 282)
# The logarithm of Λ₁₂ or of the size ratio. The ideal solution is a triple root at zero, which
# splits into three close ones for a nearly ideal solution, so the nodes crowd there.
_HALF_GRID = np.append(np.geomspace(1e-6, 0.5, 120), np.linspace(0.525, 30.0, 1180))
LOG_GRID = np.concatenate([-_HALF_GRID[::-1], [0.0], _HALF_GRID])


@dataclass(frozen=True, eq=False)
class DiluteLimits:
    """What the pure isotherms give at each end of an isobar (Table 2, Eq. 41).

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
    concavity_shift: Array | float = 0.0,
) -> DiluteLimits:
    """The paper's gas is ideal; a real one adds the trace's fugacity coefficient to R.

    `concavity_shift` is added to ξ, to propagate its uncertainty.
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
    concavity = concavity + concavity_shift

    trace_mass, solvent_mass = molar_mass, molar_mass[::-1]
    henry = loading * np.diagonal(phi) / fugacity
    q = loading * concavity * solvent_mass / pressure
    r = henry * (trace_mass + solvent_mass * (concavity - loading / standard))
    s = henry * solvent_mass * loading
    return DiluteLimits(psi, fugacity, standard, loading, concavity, henry / loading, q, r, s)


def ras_gamma(limits: DiluteLimits, slope: Array) -> Array:
    """Eq. 40, for a γ that does not depend on ψ; NaN where no positive γ∞ gives the slope."""
    with np.errstate(all="ignore"):
        gamma = limits.r / (limits.q + slope)
    return np.where(np.isfinite(gamma) & (gamma > 0), gamma, np.nan)


def isac_models(limits: DiluteLimits, slope: Array, temperature: float) -> list[Isac]:
    """Every B and C that give both slopes (Eqs. 50 and 60), the largest C first.

    Eq. 50 is (Q + slope) γ∞ = R − s ∂ln γ∞/∂ψ, and by Eqs. 58 and 60 the derivative is
    ln γ∞ · C/(exp(Cψ) − 1). So at an end where Q + slope > 0 each C gives one γ∞, and with it B.
    The other end then fixes C. The ideal solution has B = 0 with any C.
    """
    grid = ISAC_GRID / limits.psi.min()
    if _is_ideal(*np.log(ras_gamma(limits, slope))):
        return [Isac(B=0.0, C=float(grid[-1]), temperature=temperature)]
    measured, ideal = (limits.q + slope) / limits.s, limits.r / limits.s
    anchor = int(np.argmax(measured))
    if not (np.isfinite(measured).all() and measured[anchor] > 0):
        return []

    def solved(c: Array) -> tuple[Array, Array]:
        """B/RT from the one end, and the residual of Eq. 50 at the other."""
        factor = -np.expm1(-np.outer(limits.psi, c))
        by_psi = c * (1 / factor - 1)

        def equation(ln_gamma: Array, end: int = anchor) -> tuple[Array, Array]:
            left = measured[end] * np.exp(ln_gamma)
            return left + by_psi[end] * ln_gamma - ideal[end], left + by_psi[end]

        strength = solve_increasing(equation, np.zeros(len(c))) / factor[anchor]
        return strength, equation(strength * factor[1 - anchor], 1 - anchor)[0]

    with np.errstate(all="ignore"):
        constants = scan_roots(lambda c: solved(c)[1], grid)[::-1]
    energies = GAS_CONSTANT * temperature * solved(constants)[0]
    pairs = zip(energies.tolist(), constants.tolist(), strict=True)
    return [Isac(B=b, C=c, temperature=temperature) for b, c in pairs]


def margules(first: float, second: float) -> list[Margules]:
    """ln γ₁∞ = A₁₂ and ln γ₂∞ = A₂₁."""
    return [Margules(first, second)]


def van_laar(first: float, second: float) -> list[VanLaar]:
    """ln γ₁∞ = A₁₂ and ln γ₂∞ = A₂₁, which must have the same sign."""
    if _is_ideal(first, second):
        return [VanLaar(0.0, 0.0)]
    return [VanLaar(first, second)] if first * second > 0 else []


def wilson(first: float, second: float) -> list[Wilson]:
    """ln γ₁∞ = 1 − ln Λ₁₂ − Λ₂₁ and ln γ₂∞ = 1 − ln Λ₂₁ − Λ₁₂: up to three solutions."""

    def ln_l21(ln_l12: Array) -> Array:
        return np.asarray(-second - np.expm1(ln_l12))

    roots = _log_roots(lambda ln_l12: ln_l12 + np.expm1(ln_l21(ln_l12)) + first, first, second)
    pairs = zip(np.exp(roots).tolist(), np.exp(ln_l21(roots)).tolist(), strict=True)
    return [Wilson(l12, l21) for l12, l21 in pairs if l21 > 0]


def flory_huggins(first: float, second: float) -> list[FloryHuggins]:
    """ln γ₁∞ = 1 − ln m − 1/m + χ and ln γ₂∞ = 1 + ln m − m + mχ: up to three solutions."""

    def chi(ln_m: Array) -> Array:
        return np.asarray(first + ln_m + np.expm1(-ln_m))

    def residual(ln_m: Array) -> Array:
        return np.asarray(ln_m - np.expm1(ln_m) + np.exp(ln_m) * chi(ln_m) - second)

    roots = _log_roots(residual, first, second)
    pairs = zip(np.exp(roots).tolist(), chi(roots).tolist(), strict=True)
    return [FloryHuggins(ratio, interaction) for ratio, interaction in pairs]


# Each lists every pair of constants that gives ln γ₁∞ and ln γ₂∞.
FROM_LIMITS: tuple[Callable[[float, float], Sequence[ExcessModel]], ...] = (
    margules,
    van_laar,
    wilson,
    flory_huggins,
)


def _is_ideal(first: float, second: float) -> bool:
    return abs(first) < IDEAL_LN_GAMMA and abs(second) < IDEAL_LN_GAMMA


def _log_roots(equation: Callable[[Array], Array], first: float, second: float) -> Array:
    """The zeros, the nearest to the ideal solution first."""
    roots = np.zeros(1) if _is_ideal(first, second) else scan_roots(equation, LOG_GRID)
    return roots[np.argsort(np.abs(roots), kind="stable")]
