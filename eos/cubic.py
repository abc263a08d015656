"""Cubic equations of state for arrays: P = RT/(v − b) − a/((v + δ₁b)(v + δ₂b)).

Mixtures follow the one-fluid rule, a = ΣΣ yᵢyⱼ √(aᵢaⱼ)(1 − kᵢⱼ) and b = Σ yᵢbᵢ.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..numeric import Array
from .substances import Substance


@dataclass(frozen=True)
class Cubic:
    """The constants of one equation. `slope` gives m(ω) of α = (1 + m(1 − √Tᵣ))²."""

    omega_a: float
    omega_b: float
    delta: tuple[float, float]
    slope: tuple[float, float, float]

    def root_alpha(self, substance: Substance, temperature: Array) -> Array:
        """√α."""
        m = sum(c * substance.acentric_factor**power for power, c in enumerate(self.slope))
        reduced = temperature / substance.critical_temperature
        return np.asarray(np.abs(1 + m * (1 - np.sqrt(reduced))))


SOAVE_REDLICH_KWONG = Cubic(
    0.4274802335403414, 0.08664034996495772, (1.0, 0.0), (0.480, 1.574, -0.176)
)
PENG_ROBINSON = Cubic(
    0.4572355289213822,
    0.07779607390388846,
    (1 + math.sqrt(2), 1 - math.sqrt(2)),
    (0.37464, 1.54226, -0.26992),
)


@dataclass(frozen=True)
class Phase:
    """A fluid's ln φᵢ and Z, with its `covolume` bP/RT and its `cohesion` a/(bRT)."""

    ln_phi: Array
    compressibility: Array
    covolume: Array
    cohesion: Array


@dataclass(frozen=True)
class Fluid:
    """Substances at N temperatures: √aᵢ/RT and bᵢ/RT are (N, C), and 1 − kᵢⱼ is (C, C)."""

    cubic: Cubic
    root_a: Array
    b: Array
    interaction: Array

    def phase(self, pressure: Array, y: Array, *, liquid: bool = False) -> Phase:
        """The least dense root, or with `liquid` the densest."""
        d1, d2 = self.cubic.delta
        partial_a = self.root_a * ((y * self.root_a) @ self.interaction)
        a, b = np.einsum("ij,ij->i", y, partial_a), np.einsum("ij,ij->i", y, self.b)
        big_a, big_b = a * pressure, b * pressure
        z = _root(big_a, big_b, d1 + d2, d1 * d2, liquid)
        attraction = np.log1p((d1 - d2) * big_b / (z + d2 * big_b)) / (b * (d1 - d2))
        ln_phi = (
            self.b * ((z - 1 + a * attraction) / b)[:, None]
            - 2 * partial_a * attraction[:, None]
            - np.log(z - big_b)[:, None]
        )
        return Phase(ln_phi, z, big_b, a / b)


def fluid(
    cubic: Cubic, substances: Sequence[Substance], temperature: Array, root_alpha: Array, kij: Array
) -> Fluid:
    """aᵢ = Ωₐ α R²T꜀²/P꜀ and bᵢ = Ω_b RT꜀/P꜀."""
    tc = np.array([substance.critical_temperature for substance in substances])
    pc = np.array([substance.critical_pressure for substance in substances])
    inverse = tc / temperature[:, None]
    root_a = np.sqrt(cubic.omega_a / pc) * inverse * root_alpha
    return Fluid(cubic, root_a, cubic.omega_b / pc * inverse, 1 - kij)


def _root(a: Array, b: Array, u: float, w: float, liquid: bool) -> Array:
    """Z³ + c₂Z² + c₁Z + c₀ = 0, by Cardano's formula or, with three roots, Viète's."""
    c2 = (u - 1) * b - 1
    c1 = a + b * ((w - u) * b - u)
    c0 = -b * (a + w * b * (1 + b))
    p = c1 / 3 - c2 * c2 / 9
    q = (c2 * c1 - 3 * c0) / 6 - c2 * c2 * c2 / 27
    discriminant = q * q + p * p * p
    with np.errstate(invalid="ignore", divide="ignore"):
        outer = np.cbrt(q + np.copysign(np.sqrt(discriminant), q))
        radius = np.sqrt(-p)
        angle = np.arccos(np.clip(q / (-p * radius), -1, 1)) / 3
        z = np.where(discriminant > 0, outer - p / outer, 2 * radius * np.cos(angle)) - c2 / 3
        if liquid:
            # Dividing out the largest root leaves a quadratic that keeps the small roots' digits.
            product = -c0 / z
            half_sum = (c1 - product) / (2 * z)
            smallest = product / (half_sum + np.sqrt(half_sum * half_sum - product))
            z = np.where(smallest > b, np.minimum(smallest, z), z)
    return np.asarray(z)
