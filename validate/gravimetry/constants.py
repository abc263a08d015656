"""The two constants of each excess model from ln γ₁∞ and ln γ₂∞ (Tondeur et al., 2004, Table 6).

Each function lists every solution: there may be none, or for Wilson up to three.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ...gibbs.excess.base import ExcessModel
from ...gibbs.excess.flory_huggins import FloryHuggins
from ...gibbs.excess.margules import Margules
from ...gibbs.excess.van_laar import VanLaar
from ...gibbs.excess.wilson import Wilson
from ...numeric import Array

# The logarithm of Λ₁₂ or of the size ratio. An even count keeps the ideal value off the grid.
LOG_GRID = np.linspace(-30.0, 30.0, 2400)


def margules(first: float, second: float) -> list[Margules]:
    return [Margules(first, second)]


def van_laar(first: float, second: float) -> list[VanLaar]:
    return [VanLaar(first, second)] if first * second > 0 else []


def wilson(first: float, second: float) -> list[Wilson]:
    """ln γ₁∞ = 1 − ln Λ₁₂ − Λ₂₁ and ln γ₂∞ = 1 − ln Λ₂₁ − Λ₁₂."""

    def partner(ln_l12: Array) -> Array:
        return np.asarray(np.exp(1 - second - np.exp(ln_l12)))

    roots = _roots(lambda ln_l12: 1 - ln_l12 - partner(ln_l12) - first)
    pairs = zip(np.exp(roots).tolist(), partner(roots).tolist(), strict=True)
    return [Wilson(l12, l21) for l12, l21 in pairs if l21 > 0]


def flory_huggins(first: float, second: float) -> list[FloryHuggins]:
    """ln γ₁∞ = 1 − ln m − 1/m + χ and ln γ₂∞ = 1 + ln m − m + mχ."""

    def chi(ln_m: Array) -> Array:
        return np.asarray(first + ln_m + np.expm1(-ln_m))

    roots = _roots(lambda ln_m: ln_m - np.expm1(ln_m) + np.exp(ln_m) * chi(ln_m) - second)
    pairs = zip(np.exp(roots).tolist(), chi(roots).tolist(), strict=True)
    return [FloryHuggins(ratio, interaction) for ratio, interaction in pairs]


FROM_LIMITS: dict[str, Callable[[float, float], Sequence[ExcessModel]]] = {
    Margules.name: margules,
    VanLaar.name: van_laar,
    Wilson.name: wilson,
    FloryHuggins.name: flory_huggins,
}


def _roots(equation: Callable[[Array], Array]) -> Array:
    """The zeros on the grid, the nearest to the ideal solution first."""
    from scipy.optimize import brentq

    signs = np.sign(equation(LOG_GRID))
    brackets = np.flatnonzero(signs[:-1] * signs[1:] < 0)
    roots = [brentq(equation, LOG_GRID[k], LOG_GRID[k + 1], xtol=1e-14) for k in brackets]
    return np.array(sorted(roots, key=abs))
