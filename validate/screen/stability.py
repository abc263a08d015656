"""Stability: a state exists, its loadings are positive, and ∂nᵢ/∂ln fⱼ is positive definite.

The last is Σ Δnᵢ Δln fᵢ ≥ 0 for every small change: ψ is convex in ln f.
"""

import numpy as np

from ...gibbs.solution import Reason
from ...numeric import Array, Mask
from ...report.finding import Finding
from .. import criteria
from .screening import Screening, Slopes

CHECK = "stability"
# The end of an isotherm's domain is no fault, and `pure-isotherm` reports a fold.
EXPLAINED = (Reason.BEYOND_DOMAIN, Reason.FOLDED_ISOTHERM)


def stability(screening: Screening) -> Finding:
    grid, limit = screening.grid, criteria.SCREEN_JACOBIAN_LIMIT
    if (lost := grid.states.reason == Reason.NO_SOLUTION).any():
        cause = "has no equilibrium with a positive total loading"
        advice = (
            "The excess energy falls so fast with ψ that 1/n reaches zero. Stay below this "
            "pressure, or refit with a positive C."
        )
        return _at_lowest_pressure(screening, lost, cause, advice)
    negative = (grid.states.loading < 0).any(axis=1) | (grid.states.total <= 0)
    if negative.any():
        advice = "Absolute loadings are positive: check the constants, or narrow the range."
        return _at_lowest_pressure(screening, negative, "gives no positive loading", advice)

    if grid.states.unphysical.any():
        advice = "No stable phase behaves so. Keep a simulation below this pressure."
        cause = "has a total loading that falls as ψ rises"
        return _at_lowest_pressure(screening, grid.states.unphysical, cause, advice)
    found = screening.violations(_negative_curvature)
    if found.size.any():
        worst = found.size.argmax()
        state = screening.solved.state(worst)
        message = (
            f"The Jacobian ∂nᵢ/∂ln fⱼ is not positive definite at {np.count_nonzero(found.size)} "
            f"of {len(found.size)} states, most of all at {screening.describe(state)}: some change "
            "of the gas moves the loadings against it."
        )
        advice = "No stable phase behaves so. Keep a simulation away from these states."
        return Finding(CHECK, "fail", message, found.size[worst], limit, advice=advice, state=state)
    return _undecided(screening, found.rough) or Finding(
        CHECK,
        "pass",
        f"At {len(screening.solved)} states the total loading is positive and the Jacobian "
        "∂nᵢ/∂ln fⱼ is positive definite.",
        0.0,
        limit,
        state=screening.solved.state(-1),
    )


def _negative_curvature(slopes: Slopes) -> Array:
    """Minus the lowest eigenvalue of the symmetric part of Jᵢⱼ/√(nᵢnⱼ)."""
    root = np.sqrt(np.maximum(slopes.loading, slopes.floor))
    scaled = slopes.jacobian / root[:, :, None] / root[:, None, :]
    known = np.asarray(np.isfinite(scaled).all(axis=(1, 2)))
    scaled = np.where(known[:, None, None], scaled + scaled.transpose(0, 2, 1), 0.0) / 2
    rounding = (slopes.resolution / root**2).max(axis=1)
    return np.where(known, -np.linalg.eigvalsh(scaled)[:, 0] - rounding, np.nan)


def _at_lowest_pressure(screening: Screening, faulty: Mask, cause: str, advice: str) -> Finding:
    points = screening.grid.take(faulty)
    state = points.state(points.pressure.argmin())
    message = (
        f"The model {cause} at {len(points)} of {len(faulty)} states, the first at "
        f"{screening.describe(state)}."
    )
    return Finding(CHECK, "fail", message, len(points), 0, advice=advice, state=state)


def _undecided(screening: Screening, rough: bool) -> Finding | None:
    states = screening.grid.states
    unanswered = np.flatnonzero(~states.solved & ~np.isin(states.reason, EXPLAINED))
    if len(unanswered):
        state = screening.grid.state(unanswered[0])
        message = (
            f"No loadings could be computed at {len(unanswered)} of {len(screening.grid)} states, "
            f"the first at {screening.describe(state)}. No fault was found at the others."
        )
        return Finding(CHECK, "inconclusive", message, advice="Narrow the range.", state=state)
    if rough:
        message = "The loadings are positive, but too few are smooth enough to be differenced."
        return Finding(CHECK, "inconclusive", message)
    return None
