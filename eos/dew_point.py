"""Whether a gas lies above its dew point: the tangent-plane test of a liquid drop.

Both phases follow Peng–Robinson with the Twu α function, whatever equation gives the fugacities.
The plain equations put water's vapour pressure 15 % to 25 % too low, and would call humid air fog.
"""

from collections.abc import Sequence

import numpy as np

from ..numeric import Array, Mask
from .cubic import PENG_ROBINSON, fluid
from .substances import Substance

# The equation's vapour pressures are good to a few per cent, and saturated vapour is still a gas.
SUPERSATURATION = 1.05
# Below this share of Wilson's estimate of the dew pressure, a state needs no closer look.
FAR_FROM_DEW = 0.1
# Substitution converges in a few steps, except near a critical point, where the verdict is moot.
SUBSTITUTIONS = 12
# v/b of Peng–Robinson at the critical point.
CRITICAL_VOLUME = 3.95


def above_dew_point(
    substances: Sequence[Substance], kij: Array, temperature: Array, pressure: Array, y: Array
) -> Mask:
    """Where some of the gas, or all of it, would be liquid."""
    tc = np.array([substance.critical_temperature for substance in substances])
    pc = np.array([substance.critical_pressure for substance in substances])
    omega = np.array([substance.acentric_factor for substance in substances])
    result = np.zeros(len(pressure), dtype=bool)
    with np.errstate(all="ignore"):
        inverse = tc / temperature[:, None]
        drop = y * pressure[:, None] / (pc * np.exp(5.373 * (1 + omega) * (1 - inverse)))
        near = (drop * (inverse > 1)).sum(axis=1) > FAR_FROM_DEW
        if near.any():
            state = temperature[near], pressure[near], y[near]
            result[near] = _forms_liquid(substances, kij, *state, drop[near])
    return result


def _forms_liquid(
    substances: Sequence[Substance],
    kij: Array,
    temperature: Array,
    pressure: Array,
    y: Array,
    drop: Array,
) -> Mask:
    """Substitute Wᵢ = yᵢφᵢ(y)/φᵢ(W), starting from Raoult's drop and from each pure liquid."""
    root_alpha = np.stack([_root_alpha(substance, temperature) for substance in substances], axis=1)
    equation = fluid(PENG_ROBINSON, substances, temperature, root_alpha, kij)
    gas = equation.phase(pressure, y)
    subcritical = gas.cohesion > PENG_ROBINSON.omega_a / PENG_ROBINSON.omega_b
    liquid = subcritical & (gas.compressibility < CRITICAL_VOLUME * gas.covolume)
    for trial in (drop, *(np.broadcast_to(pure, y.shape) for pure in np.eye(y.shape[1]))):
        for _ in range(SUBSTITUTIONS):
            x = trial / trial.sum(axis=1, keepdims=True)
            trial = y * np.exp(gas.ln_phi - equation.phase(pressure, x, liquid=True).ln_phi)
        distance = (x * np.log(np.where(x > 0, x / trial, 1.0))).sum(axis=1)
        liquid |= distance < -np.log(SUPERSATURATION)
    return liquid


def _root_alpha(substance: Substance, temperature: Array) -> Array:
    """Twu: α = Tᵣ^(N(M − 1)) exp(L(1 − Tᵣ^(NM)))."""
    if not substance.twu:
        return PENG_ROBINSON.root_alpha(substance, temperature)
    big_l, m, n = substance.twu
    reduced = temperature / substance.critical_temperature
    return np.asarray(np.sqrt(reduced ** (n * (m - 1)) * np.exp(big_l * (1 - reduced ** (n * m)))))
