"""A second opinion on the gas, from reduced temperature and pressure: corresponding states.

Lee and Kesler (AIChE J. 21, 510, 1975) give, with ρᵣ = ρRT꜀/P꜀,

    Z = 1 + Bρᵣ + Cρᵣ² + Dρᵣ⁵ + (c₄/Tᵣ³) ρᵣ² (β + γρᵣ²) exp(−γρᵣ²)

for a simple fluid and for n-octane, and interpolate in the acentric factor. Here that is done at
one density, not one pressure, so that the fluid has one Helmholtz energy and one vapour branch.
A mixture is van der Waals's one fluid. The result is several times closer to the reference
equations than a cubic's, so the disagreement of the two estimates the cubic's error, with its sign.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..numeric import GAS_CONSTANT, Array, Index
from .density import Root, reduced_density
from .substances import Substance

Numbers = NDArray[Any]
"""Real, or complex for a derivative by the complex step."""

# The paper's constants: for the simple fluid, then for octane.
B = np.transpose(
    [(0.1181193, 0.265728, 0.15479, 0.030323), (0.2026579, 0.331511, 0.027655, 0.203488)]
)
C = np.transpose(
    [(0.0236744, 0.0186984, 0.0, 0.042724), (0.0313385, 0.0503618, 0.016901, 0.041577)]
)
D = np.transpose([(0.155488e-4, 0.623689e-4), (0.48736e-4, 0.0740336e-4)])
BETA, GAMMA = np.array([0.65392, 1.226]), np.array([0.060167, 0.03754])
OCTANE_OMEGA = 0.3978
# ρᵣ at the critical point, near enough to scale the search for a root.
CRITICAL_DENSITY = 3.5
COMPLEX_STEP = 1e-20
# This equation's own standard uncertainty, as the arguments of `Root.sensitivity`.
PURE_ERROR, MIXING_ERROR = 0.004, 0.03

# The next three tables are calibrated against CoolProp, from 77 to 450 K and up to 200 bar.
# A quantum gas acts as a simple fluid with the constants T꜀/(1 + θ/T) and P꜀/(1 + θ′/T).
# Here are T꜀, P꜀, θ and θ′. Helium hardly attracts, and only the ratio of its constants matters.
QUANTUM = {
    "helium": (0.09, 0.07e5, 9.4, 6.2),
    "hydrogen": (43.31, 22.22e5, 9.5, 27.6),
    "deuterium": (43.79, 22.38e5, 4.7, 17.7),
}
# Polar vapours attract more strongly than their acentric factor says, and act as if it were this.
POLAR = {"water": 0.55, "methanol": 0.8}
# A pair's T꜀ is √(T꜀ᵢT꜀ⱼ)(1 − k). Pairs that are not listed have k = 0.
UNLIKE = {
    "carbon dioxide": {
        "hydrogen sulfide": 0.07,
        "hydrogen": -0.3,
        "nitrogen": -0.09,
        "carbon monoxide": -0.12,
        "ethane": 0.09,
        "ethylene": 0.03,
        "propane": 0.11,
    },
    "hydrogen sulfide": {
        "hydrogen": 0.45,
        "methane": 0.03,
        "ethane": 0.07,
        "propane": 0.09,
        "oxygen": 0.07,
        "argon": 0.07,
    },
    "hydrogen": {
        "nitrogen": -0.04,
        "carbon monoxide": -0.06,
        "methane": -0.12,
        "ethane": -0.26,
        "propane": -0.32,
        "oxygen": 0.14,
        "argon": 0.14,
    },
    "nitrogen": {"methane": 0.03, "ethylene": 0.03},
    "carbon monoxide": {"ethylene": -0.02},
    "methane": {"oxygen": 0.06, "argon": 0.02},
    "ethane": {"oxygen": 0.11, "argon": 0.11},
    "ethylene": {"propane": 0.02},
    "propane": {"oxygen": 0.21, "argon": 0.21},
}


@np.errstate(all="ignore")
def estimate(
    substances: Sequence[Substance], temperature: Array, pressure: Array, y: Array
) -> Root:
    """NaN in a vacuum, and where there is no root."""
    pairs = _pairs(substances, temperature)
    volume, inverse, omega = _one_fluid(pairs, y)
    ideal = pressure * volume / (GAS_CONSTANT * temperature)
    stepped = 1 + COMPLEX_STEP * 1j

    def isotherm(rows: Index, delta: Array) -> tuple[Array, Array]:
        z = _helmholtz(CRITICAL_DENSITY * delta * stepped, inverse[rows], omega[rows])[1]
        return delta * z.real, z.real + z.imag / COMPLEX_STEP

    delta = reduced_density(isotherm, ideal / CRITICAL_DENSITY, inverse > 1)
    density = CRITICAL_DENSITY * delta
    z = ideal / density
    # ln φᵢ = ∂(n aʳ/RT)/∂nᵢ − ln Z, at constant temperature and total volume.
    potentials = []
    for added in COMPLEX_STEP * 1j * np.eye(len(substances)):
        new_volume, *fluid = _one_fluid(pairs, (y + added) / stepped)
        energy = _helmholtz(density * stepped * new_volume / volume, *fluid)[0]
        potentials.append((stepped * energy).imag / COMPLEX_STEP)
    ln_phi = np.stack(potentials, axis=1) - np.log(z)[:, None]
    return Root(ln_phi, z, delta, isotherm(np.arange(len(y)), delta)[1])


def _helmholtz(density: Numbers, inverse: Numbers, omega: Numbers) -> tuple[Numbers, Numbers]:
    """The residual aʳ/RT, and Z, at ρᵣ and 1/Tᵣ."""
    rho, t = density[:, None], inverse[:, None]
    second = (B[0] - t * (B[1] + t * (B[2] + t * B[3]))) * rho
    third = (C[0] - C[1] * t + C[2] * t**3) * rho**2
    sixth = (D[0] + D[1] * t) * rho**5
    x, size = GAMMA * rho**2, C[3] * t**3 / GAMMA
    # The term in exp(−x), written so that a dilute gas keeps its digits.
    bump = -(BETA + 1 + x) * np.expm1(-x) - x
    energy = second + third / 2 + sixth / 5 + size / 2 * bump
    z = 1 + second + third + sixth + size * x * (BETA + x) * np.exp(-x)
    weights = np.stack([1 - omega / OCTANE_OMEGA, omega / OCTANE_OMEGA], axis=1)
    return (weights * energy).sum(axis=1), (weights * z).sum(axis=1)


def _one_fluid(pairs: Array, y: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """The mixture's v = RT꜀/P꜀, 1/Tᵣ and ω."""
    volume, inverse, omega = np.einsum("knij,ni,nj->kn", pairs, y, y)
    return volume, inverse / volume, omega / volume


def _pairs(substances: Sequence[Substance], temperature: Array) -> Array:
    """v, v/Tᵣ and vω of every pair, shape (3, N, C, C)."""
    own = np.array([_constants(substance) for substance in substances]).T[:, None, :, None]
    t = temperature[:, None, None]
    tc, pc, omega = own[0] / (1 + own[2] / t), own[1] / (1 + own[3] / t), own[4]
    k = np.array(
        [[UNLIKE.get(i.name, {}).get(j.name, 0.0) for j in substances] for i in substances]
    )
    size = np.cbrt(GAS_CONSTANT * tc / pc)
    volume = ((size + size.mT) / 2) ** 3
    inverse = np.sqrt(tc * tc.mT) * (1 - k - k.T) / t
    return np.array([volume, volume * inverse, volume * (omega + omega.mT) / 2])


def _constants(substance: Substance) -> tuple[float, ...]:
    """T꜀, P꜀, θ, θ′ and ω."""
    if substance.name in QUANTUM:
        return *QUANTUM[substance.name], 0.0
    critical = substance.critical_temperature, substance.critical_pressure
    return *critical, 0.0, 0.0, POLAR.get(substance.name, substance.acentric_factor)
