"""Stability: a state exists, its loadings are positive, and ∂nᵢ/∂ln fⱼ is positive definite.

The last is Σ Δnᵢ Δln fᵢ ≥ 0 for every small change: ψ is convex in ln f.
"""

import numpy as np

from ...gibbs.solution import Reason
from ...numeric import Array, Mask
from ...report.finding import Finding
from .differences import THRESHOLD, Slopes
from .survey import Survey

CHECK = "stability"
# The end of an isotherm's domain is no fault, and a fold is one of the pure isotherm.
EXPLAINED = (Reason.BEYOND_DOMAIN, Reason.FOLDED_ISOTHERM)


def stability(survey: Survey) -> Finding:
    grid = survey.grid
    if (lost := grid.states.reason == Reason.NO_SOLUTION).any():
        cause = "has no equilibrium with a positive total loading"
        advice = (
            "The excess energy falls so fast with ψ that 1/n reaches zero. Stay below this "
            "pressure, or refit with a positive C."
        )
        return _at_lowest_pressure(survey, lost, cause, advice)
    negative = (grid.states.loading < 0).any(axis=1) | (grid.states.total <= 0)
    if negative.any():
        advice = "Absolute loadings are positive: check the constants, or narrow the range."
        return _at_lowest_pressure(survey, negative, "gives no positive loading", advice)

    if grid.states.unphysical.any():
        advice = "No stable phase behaves so. Keep a simulation below this pressure."
        cause = "has a total loading that falls as ψ rises"
        return _at_lowest_pressure(survey, grid.states.unphysical, cause, advice)
    found = survey.violations(_negative_curvature)
    if found.size.any():
        worst = found.size.argmax()
        state = survey.solved.state(worst)
        message = (
            f"The Jacobian ∂nᵢ/∂ln fⱼ is not positive definite at {np.count_nonzero(found.size)} "
            f"of {len(found.size)} states, most of all at {survey.describe(state)}: some change "
            "of the gas moves the loadings against it."
        )
        advice = "No stable phase behaves so. Keep a simulation away from these states."
        return Finding(
            CHECK, "fail", message, found.size[worst], THRESHOLD, advice=advice, state=state
        )
    return _undecided(survey, found.rough) or Finding(
        CHECK,
        "pass",
        f"At {len(survey.solved)} states the total loading is positive and the Jacobian "
        "∂nᵢ/∂ln fⱼ is positive definite.",
        0.0,
        THRESHOLD,
        state=survey.solved.state(-1),
    )


def _negative_curvature(slopes: Slopes) -> Array:
    """Minus the lowest eigenvalue of the symmetric part of Jᵢⱼ/√(nᵢnⱼ)."""
    root = np.sqrt(np.maximum(slopes.loading, slopes.floor))
    scaled = slopes.jacobian / root[:, :, None] / root[:, None, :]
    known = np.asarray(np.isfinite(scaled).all(axis=(1, 2)))
    scaled = np.where(known[:, None, None], scaled + scaled.transpose(0, 2, 1), 0.0) / 2
    rounding = (slopes.resolution / root**2).max(axis=1)
    return np.where(known, -np.linalg.eigvalsh(scaled)[:, 0] - rounding, np.nan)


def _at_lowest_pressure(survey: Survey, faulty: Mask, cause: str, advice: str) -> Finding:
    points = survey.grid.take(faulty)
    state = points.state(points.pressure.argmin())
    message = (
        f"The model {cause} at {len(points)} of {len(faulty)} states, the first at "
        f"{survey.describe(state)}."
    )
    return Finding(CHECK, "fail", message, len(points), 0, advice=advice, state=state)


def _undecided(survey: Survey, rough: bool) -> Finding | None:
    states = survey.grid.states
    unanswered = np.flatnonzero(~states.solved & ~np.isin(states.reason, EXPLAINED))
    if len(unanswered):
        state = survey.grid.state(unanswered[0])
        message = (
            f"No loadings could be computed at {len(unanswered)} of {len(survey.grid)} states, "
            f"the first at {survey.describe(state)}. No fault was found at the others."
        )
        return Finding(CHECK, "inconclusive", message, advice="Narrow the range.", state=state)
    if rough:
        message = "The loadings are positive, but too few are smooth enough to be differenced."
        return Finding(CHECK, "inconclusive", message)
    return None
