"""Azeotropes and miscibility gaps of a binary."""

import itertools
from collections.abc import Callable

import numpy as np

from ..errors import InputError
from ..numeric import Array
from .mixture import Mixture
from .properties import selectivity
from .rast.convexity import binary_curvature, binary_fractions
from .specifications import GasProperty
from .stable import stable_state

# Values of t = ln(x₁/x₂) between which the spinodal is sought, and of ln(y₁/y₂) for azeotropes.
SPINODAL_LOGITS = np.linspace(-30.0, 30.0, 3001)
AZEOTROPE_LOGITS = np.sinh(np.linspace(-3.4, 3.4, 81))
# A phase is taken as pure at this |t|.
PURE = 700.0
# |ln selectivity| that counts as zero. A larger remainder is the jump between two phases.
NO_SELECTIVITY = 1e-9


def spinodal(mixture: Mixture, psi: float, temperature: float) -> Array:
    """The x₁, in rising order, at which the Gibbs energy of mixing changes curvature."""
    return np.asarray(binary_fractions(_spinodal_logits(mixture, psi, temperature))[1][0])


def binodal(mixture: Mixture, psi: float, temperature: float) -> Array:
    """The x₁ of the two phases of each miscibility gap, shape (K, 2).

    Between its spinodals the Gibbs energy has convex branches. Two of them coexist where they
    share a tangent below which no other branch lies.
    """

    def ln_activities(logit: float) -> Array:
        ln_x, x = binary_fractions(np.array([logit]))
        return np.asarray(ln_x[:, 0] + mixture.excess.ln_gamma(x.T, psi, temperature)[0])

    def slope(logit: float) -> float:
        return float(np.subtract(*ln_activities(logit)))

    def touch(branch: Array, tangent: float) -> float:
        return _zero(lambda logit: slope(logit) - tangent, *branch)

    def intercept(branch: Array, tangent: float) -> float:
        if not slope(branch[0]) <= tangent <= slope(branch[1]):
            return np.inf
        return float(ln_activities(touch(branch, tangent))[1])

    def common_tangent(left: Array, right: Array) -> float | None:
        def gap(tangent: float) -> float:
            return intercept(left, tangent) - intercept(right, tangent)

        low, high = max(slope(left[0]), slope(right[0])), min(slope(left[1]), slope(right[1]))
        return _zero(gap, low, high) if low < high and gap(low) * gap(high) <= 0 else None

    ends = np.concatenate([[-PURE], _spinodal_logits(mixture, psi, temperature), [PURE]])
    branches = ends[: len(ends) // 2 * 2].reshape(-1, 2)
    gaps = []
    for left, right in itertools.combinations(branches, 2):
        tangent = common_tangent(left, right)
        if tangent is None:
            continue
        lowest = min(intercept(branch, tangent) for branch in branches)
        if lowest >= min(intercept(left, tangent), intercept(right, tangent)):
            gaps += [touch(left, tangent), touch(right, tangent)]
    return np.asarray(binary_fractions(np.array(gaps))[1][0].reshape(-1, 2))


@np.errstate(all="ignore")
def azeotropes(mixture: Mixture, pressure: float, temperature: float, ln_phi: GasProperty) -> Array:
    """Each x₁ = y₁ on an isobar: the stable states in which the selectivity passes through one."""
    _require_binary(mixture)

    def ln_selectivity(logits: Array) -> Array:
        y = binary_fractions(logits)[1].T
        correction = ln_phi(np.full(len(y), temperature), np.full(len(y), pressure), y)
        state = stable_state(mixture, pressure * y * np.exp(correction), temperature)
        by_fugacity = selectivity(mixture, state.x, state.psi, temperature)[:, 0, 1]
        return np.asarray(np.log(by_fugacity) + correction[:, 0] - correction[:, 1])

    def at(logit: float) -> float:
        return float(np.nan_to_num(ln_selectivity(np.array([logit]))[0], nan=1.0))

    values = ln_selectivity(AZEOTROPE_LOGITS)
    clear = np.abs(values) > NO_SELECTIVITY
    logits, signs = AZEOTROPE_LOGITS[clear], np.sign(values[clear])
    zeros = [_zero(at, *logits[k : k + 2]) for k in np.flatnonzero(signs[:-1] != signs[1:])]
    found = np.array([logit for logit in zeros if abs(at(logit)) <= NO_SELECTIVITY])
    return np.asarray(binary_fractions(found)[1][0])


def _spinodal_logits(mixture: Mixture, psi: float, temperature: float) -> Array:
    _require_binary(mixture)

    def curvature(logits: Array) -> Array:
        return binary_curvature(mixture.excess, logits, np.array([psi]), temperature)

    unstable = curvature(SPINODAL_LOGITS) < 0
    cells = [SPINODAL_LOGITS[k : k + 2] for k in np.flatnonzero(unstable[:-1] != unstable[1:])]
    return np.array([_zero(lambda t: curvature(np.array([t]))[0], *cell) for cell in cells])


def _zero(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq

    return float(brentq(function, low, high, xtol=1e-13, disp=False))


def _require_binary(mixture: Mixture) -> None:
    if len(mixture.components) != 2:
        raise InputError("a phase diagram needs a mixture of exactly two gases")
