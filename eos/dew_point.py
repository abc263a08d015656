"""Whether a gas lies above its dew point: the tangent-plane test of a liquid drop.

Both phases follow thermo's Peng–Robinson with the Twu α function, whatever equation gives the
fugacities. The plain equations put water's vapour pressure 15 % to 25 % too low, and would call
humid air fog.
"""

import numpy as np

from ..numeric import Array, Mask
from .cubic import Cubic, Matrix, cubic
from .substances import Substance

# The equation's vapour pressures are good to a few per cent, and saturated vapour is still a gas.
SUPERSATURATION = 1.05
# A state below this share of Raoult's dew pressure needs no closer look.
FAR_FROM_DEW = 0.6
# Wilson's estimate of ln(P₀/P꜀) is too small in size by up to this factor, for cold alcohols.
WILSON_MARGIN = 1.25
# Substitution converges in a few steps, except near a critical point, where the verdict is moot.
SUBSTITUTIONS = 12
# A drop's distance from the tangent plane errs by the square of this change in its composition.
SETTLED = 1e-3
# v/b of Peng–Robinson at the critical point.
CRITICAL_VOLUME = 3.95


@np.errstate(all="ignore")
def above_dew_point(
    substances: tuple[Substance, ...], kij: Matrix, temperature: Array, pressure: Array, y: Array
) -> Mask:
    """Where some of the gas, or all of it, would be liquid."""
    tc = np.array([substance.critical_temperature for substance in substances])
    pc = np.array([substance.critical_pressure for substance in substances])
    omega = np.array([substance.acentric_factor for substance in substances])
    wilson = 5.373 * (1 + omega) * (1 - tc / temperature[:, None])
    drop = y * pressure[:, None] / (pc * np.exp(wilson))
    most = drop * np.exp((1 - WILSON_MARGIN) * np.minimum(wilson, 0))
    # Gases that attract each other, with kᵢⱼ < 0, condense long before Raoult's law says so.
    far = FAR_FROM_DEW if np.min(kij) >= 0 else FAR_FROM_DEW / 10
    near = (most.sum(axis=1) > far) & ((wilson < 0) & (y > 0)).any(axis=1)
    result = np.zeros(len(pressure), dtype=bool)
    if near.any():
        state = temperature[near], pressure[near], y[near]
        result[near] = _forms_liquid(cubic("twu", substances, kij), *state, drop[near])
    return result


def _forms_liquid(
    equation: Cubic, temperature: Array, pressure: Array, y: Array, drop: Array
) -> Mask:
    """Substitute Wᵢ = yᵢφᵢ(y)/φᵢ(W), starting from Raoult's drop and from each pure liquid."""
    ln_phi, z = equation.phase(temperature, pressure, y)
    cohesion, covolume = equation.reduced(temperature, y)
    liquid = (cohesion > 1) & (z < CRITICAL_VOLUME * covolume * pressure)
    rows, gases = np.nonzero((y > 0) & (y < 1))
    rows = np.concatenate([np.arange(len(y)), rows])
    x = np.vstack([drop / drop.sum(axis=1, keepdims=True), np.eye(y.shape[1])[gases]])
    for _ in range(SUBSTITUTIONS):
        in_drop = equation.phase(temperature[rows], pressure[rows], x, liquid=True)[0]
        trial = y[rows] * np.exp(ln_phi[rows] - in_drop)
        distance = (x * np.log(np.where(x > 0, x / trial, 1.0))).sum(axis=1)
        liquid[rows[distance < -np.log(SUPERSATURATION)]] = True
        trial /= trial.sum(axis=1, keepdims=True)
        moving = (np.abs(trial - x).max(axis=1) > SETTLED) & ~liquid[rows]
        if not moving.any():
            break
        rows, x = rows[moving], trial[moving]
    return liquid
