"""The two unmeasured ends of a pure isotherm: their likely course, and how wrong it may be."""

from dataclasses import replace

import numpy as np

from ...numeric import Array
from .curve import TAIL, PureCurve

# Toth exponents of the likely course. Langmuir's is 1; real solids near Henry's law more slowly.
START_EXPONENT = 0.45
EXTENSION_EXPONENT = 0.7
# The tangent at the first point leaves n (1 − slope) that may sit on sites that filled earlier.
# Each factor e by which they did adds that much to ψ. Langmuir, Toth, Sips and dual-site forms
# through one point and slope differ by one to three such factors.
HIDDEN_SPAN = 1.3
HIDDEN_SHARE_OF_PSI = 0.3
# Standard deviations of the log-slope beyond the last point: a floor, and a share of the slope.
EXTENSION_FLOOR = 0.06
EXTENSION_SHARE = 0.35
EXTENSION_KNOTS = np.array([0.8, 2.0, 3.5, 5.5, 8.0, 12.0])


def continue_ends(curve: PureCurve) -> PureCurve:
    """Replace the curve outside its measured range by Toth curves of the same slope."""
    table = np.column_stack([curve.mean, curve.basis])
    first, last = len(TAIL), len(table) - len(TAIL) - 1

    slope = (table[first + 1] - table[first]) / (curve.ln_f[first + 1] - curve.ln_f[first])
    lag = _toth_lag(1 - np.clip(slope[0], 0.02, 2.5), START_EXPONENT)
    start = table[first] - np.outer(lag, slope)
    start[:, 0] = table[first, 0] - TAIL + (1 - np.clip(slope[0], 0.02, 2.5)) * lag

    slope = (table[last] - table[last - 1]) / (curve.ln_f[last] - curve.ln_f[last - 1])
    lag = _toth_lag(np.clip(slope[0], 0, 0.97), EXTENSION_EXPONENT)
    extension = table[last] + np.outer(lag, slope)
    extension[:, 0] = table[last, 0] + np.clip(slope[0], -0.2, 1.2) * lag

    table = np.vstack([start[::-1], table[first : last + 1], extension])
    return replace(curve, mean=table[:, 0], basis=table[:, 1:])


def doubt_ends(curve: PureCurve) -> PureCurve:
    """Add the ways in which the unmeasured ends may differ from the curve's own."""
    return curve.widened(np.hstack([_start_modes(curve), _extension_modes(curve)]))


def _toth_lag(share: float, exponent: float) -> Array:
    """∫ w, where `share` · w is the part of the slope that fades along a Toth curve."""
    fade = np.exp(-exponent * np.append(0, TAIL))
    weight = fade / (1 - share + share * fade)
    return np.cumsum((weight[1:] + weight[:-1]) / 2 * np.diff(TAIL, prepend=0))


def _start_modes(curve: PureCurve) -> Array:
    first, likely = len(TAIL), curve.realise()
    rise = curve.basis[first + 1] - curve.basis[first]
    slope_error = np.linalg.norm(rise) / (curve.ln_f[first + 1] - curve.ln_f[first])
    bend = min(float(np.hypot(1 - likely.slope[first], slope_error)), 1.0)
    loading, psi = np.exp(curve.mean[first]), np.exp(likely.ln_psi[first])
    offset = bend * max(HIDDEN_SPAN * loading, HIDDEN_SHARE_OF_PSI * psi)

    depth = np.maximum(curve.ln_f[first] - curve.ln_f, 0)
    reach = np.clip(psi / loading, 1, 6)
    shapes = -np.expm1(-(np.divide.outer(depth, [1.3 * reach, 0.5 * reach]) ** 2))
    of_psi = curve.widened(shapes).realise().psi_basis[first, curve.size]
    return np.asarray(shapes * offset / of_psi * [1, 0.15])


def _extension_modes(curve: PureCurve) -> Array:
    last = len(curve.mean) - len(TAIL) - 1
    distance = np.maximum(curve.ln_f - curve.ln_f[last], 0)
    slope = np.interp(curve.ln_f[last] + EXTENSION_KNOTS / 2, curve.ln_f, curve.realise().slope)
    spread = EXTENSION_FLOOR + EXTENSION_SHARE * np.minimum(np.abs(slope), 1.5)
    steps = -np.expm1(-(np.divide.outer(distance, 1.2 * EXTENSION_KNOTS) ** 3))
    return np.asarray(steps * spread * np.diff(EXTENSION_KNOTS, prepend=0))
