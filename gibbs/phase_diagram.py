"""Azeotropes and miscibility gaps of a binary."""

import itertools
from collections.abc import Callable

import numpy as np

from ..errors import InputError
from ..numeric import Array
from .mixture import Mixture
from .newton import scan_roots
from .properties import selectivity
from .rast.convexity import binary_curvature, binary_fractions
from .specifications import GasProperty
from .stable import stable_state

# Values of t = ln(x₁/x₂) between which the spinodal is sought, and of ln(y₁/y₂) for azeotropes.
SPINODAL_LOGITS = np.linspace(-30.0, 30.0, 3001)
AZEOTROPE_LOGITS = np.sinh(np.linspace(-3.4, 3.4, 81))
# A phase is taken as pure at this |t|.
PURE = 700.0
# Below this |ln selectivity| the gases are alike, and rounding decides its sign.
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
        return _root(lambda logit: slope(logit) - tangent, *branch)

    def intercept(branch: Array, tangent: float) -> float:
        if not slope(branch[0]) <= tangent <= slope(branch[1]):
            return np.inf
        return float(ln_activities(touch(branch, tangent))[1])

    def common_tangent(left: Array, right: Array) -> float:
        def gap(tangent: float) -> float:
            return intercept(left, tangent) - intercept(right, tangent)

        low, high = max(slope(left[0]), slope(right[0])), min(slope(left[1]), slope(right[1]))
        return _root(gap, low, high) if low < high else np.nan

    ends = np.concatenate([[-PURE], _spinodal_logits(mixture, psi, temperature), [PURE]])
    branches = ends[: len(ends) // 2 * 2].reshape(-1, 2)
    gaps = []
    for left, right in itertools.combinations(branches, 2):
        tangent = common_tangent(left, right)
        if np.isnan(tangent):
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

    selective = np.abs(ln_selectivity(AZEOTROPE_LOGITS)) > NO_SELECTIVITY
    found = scan_roots(ln_selectivity, AZEOTROPE_LOGITS[selective])
    return np.asarray(binary_fractions(found)[1][0])


def _spinodal_logits(mixture: Mixture, psi: float, temperature: float) -> Array:
    _require_binary(mixture)

    def curvature(logits: Array) -> Array:
        return binary_curvature(mixture.excess, logits, np.array([psi]), temperature)

    # At a critical point the curvature touches zero on a node, and no phase is unstable.
    return scan_roots(curvature, SPINODAL_LOGITS[curvature(SPINODAL_LOGITS) != 0])


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    """The root of a monotonic function, or NaN if it has none between the two ends."""
    roots = scan_roots(np.vectorize(function, otypes=[float]), np.array([low, high]))
    return float(roots[0]) if len(roots) else np.nan


def _require_binary(mixture: Mixture) -> None:
    if len(mixture.components) != 2:
        raise InputError("a phase diagram needs a mixture of exactly two gases")
