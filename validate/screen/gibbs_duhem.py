"""Gibbs–Duhem: dψ = Σ nᵢ d ln fᵢ is an exact differential, so ∂nᵢ/∂ln fⱼ = ∂nⱼ/∂ln fᵢ.

ψ is the spreading pressure (Siperstein and Myers, 2001, Eq. 12). The slopes are differences between
solved states: a model's own derivatives would obey the law by construction.
"""

import numpy as np

from ...numeric import Array
from ...report.figure import Axis, Figure, Series
from ...report.finding import Finding
from .. import criteria
from .screening import Screening, Slopes

CHECK = "gibbs-duhem"
ADVICE = (
    "No Gibbs energy gives these loadings, so a cycle simulated with them can gain or lose work. "
    "Use the same isotherms in an adsorbed solution (IAST) instead."
)


def gibbs_duhem(screening: Screening) -> Finding:
    limit = criteria.SCREEN_JACOBIAN_LIMIT
    if screening.window.count == 1 and screening.subject.mixture is None:
        return Finding(CHECK, "not-applicable", "Any isotherm of one gas has a potential.")
    found = screening.violations(_mismatch)
    if found.size.any():
        return _failure(screening, found.size)
    if found.rough:
        message = "Too few states have loadings that are smooth enough to be differenced."
        advice = "Compute the loadings to eight digits or more, or narrow the range."
        return Finding(CHECK, "inconclusive", message, advice=advice)
    message = (
        f"At {len(screening.solved)} solved states the loadings are the slopes of one potential, "
        "within the error of the differences."
    )
    return Finding(CHECK, "pass", message, 0.0, limit, state=screening.solved.state(-1))


def _asymmetry(slopes: Slopes) -> Array:
    """|Jᵢⱼ − Jⱼᵢ|/√(Jᵢᵢ Jⱼⱼ)."""
    own = np.abs(np.diagonal(slopes.jacobian, axis1=1, axis2=2))
    own = np.sqrt(np.maximum(own, slopes.floor))
    scale = own[:, :, None] * own[:, None, :]
    difference = np.abs(slopes.jacobian - slopes.jacobian.transpose(0, 2, 1))
    difference = np.maximum(difference - slopes.resolution[:, :, None], 0.0)
    return np.asarray(difference / np.where(scale == 0, np.inf, scale))


def _mismatch(slopes: Slopes) -> Array:
    """The asymmetry or, where the model has a ψ, |∂ψ/∂ln fᵢ − nᵢ|/n if that is larger."""
    total = slopes.loading.sum(axis=1, keepdims=True)
    off_potential = np.nan_to_num(np.abs(slopes.psi - slopes.loading) / total).max(axis=1)
    return np.asarray(np.maximum(_asymmetry(slopes).max(axis=(1, 2)), off_potential))


def _failure(screening: Screening, size: Array) -> Finding:
    worst, names = size.argmax(), screening.subject.components
    state, unit = screening.solved.state(worst), screening.subject.units.loading
    asymmetry = _asymmetry(screening.slopes)[worst]
    i, j = np.unravel_index(asymmetry.argmax(), asymmetry.shape)
    jacobian = screening.slopes.jacobian[worst]
    if asymmetry.max() < size[worst]:
        fault = f"the slope of ψ differs from the loading by {100 * size[worst]:.2g} %"
    else:
        fault = (
            f"∂n({names[i]})/∂ln f({names[j]}) is {unit.text(jacobian[i, j], 6)} but "
            f"∂n({names[j]})/∂ln f({names[i]}) is {unit.text(jacobian[j, i], 6)}, "
            "and the two must be equal"
        )
    message = (
        f"The model breaks the Gibbs–Duhem equation at {np.count_nonzero(size)} of {len(size)} "
        f"states. At {screening.describe(state)}, {fault}."
    )
    figure = Figure(
        "Departure from Gibbs–Duhem",
        Axis("Pressure", "pressure", log=True),
        Axis("Mismatch of the cross slopes, %"),
        (Series("screened states", screening.solved.pressure, 100 * size),),
        "As a share of the gases' own slopes. It is zero for a model with a Gibbs energy.",
    )
    limit = criteria.SCREEN_JACOBIAN_LIMIT
    return Finding(
        CHECK, "fail", message, size[worst], limit, advice=ADVICE, state=state, figures=(figure,)
    )
