"""Herington's area test: ∫ ln(γ₁/γ₂) dx₁ + ∫ (1/n)ᴱ dψ = 0 from x₁ = 0 to 1 (Eq. 6.2).

ψ comes from integrating the Gibbs isotherm along the rows, so the area is the closure's residual in
other units. It has the closure's statistic and threshold, and adds no false alarms.
"""

from dataclasses import dataclass, replace

import numpy as np

from ....numeric import Array
from ....report.figure import Axis, Figure, Series
from ....report.finding import Estimate, Finding
from ...potential.isobar import TracedIsobar
from ..comparisons import Comparison, conclude
from ..evidence import Evidence
from .gibbs_duhem import NO_ISOBAR, closure_comparison, isobar_name


@dataclass(frozen=True, eq=False)
class _Areas:
    x: Array
    ln_ratio: Array
    of_composition: float
    of_psi: float
    uncertainty: float


def herington(evidence: Evidence) -> Finding:
    """Applies where the closure does."""
    areas = [(isobar, _areas(isobar)) for isobar in evidence.closed if (isobar.psi > 0).all()]
    comparisons = [_comparison(evidence, isobar, area) for isobar, area in areas]
    figures = [_figure(evidence, isobar, area) for isobar, area in areas]
    otherwise = "ψ turns negative along the isobar." if evidence.closed else NO_ISOBAR
    return conclude("herington", comparisons, otherwise, figures)


def _areas(isobar: TracedIsobar) -> _Areas:
    surface = isobar.fit.surface
    ln_standard, ln_pure = surface.realise(np.zeros(surface.size)).standard_states(
        np.log(isobar.psi)
    )
    total = isobar.loading.sum(axis=1)
    x = isobar.loading / total[:, None]
    ln_gamma = isobar.ln_f - np.log(x) - ln_standard
    reciprocal = 1 / total - (x / np.exp(ln_pure)).sum(axis=1)
    ln_ratio = ln_gamma[:, 0] - ln_gamma[:, 1]
    return _Areas(
        x[:, 0],
        ln_ratio,
        float(np.trapezoid(ln_ratio, x[:, 0])),
        float(np.trapezoid(reciprocal, isobar.psi)),
        isobar.discrepancy.uncertainty / float(np.exp(ln_pure[-1, 0])),
    )


def _comparison(evidence: Evidence, isobar: TracedIsobar, areas: _Areas) -> Comparison:
    net = areas.of_composition + areas.of_psi
    message = (
        f"On the {isobar_name(evidence, isobar)} the area under ln(γ₁/γ₂) is "
        f"{areas.of_composition:.3f} and the ψ term {areas.of_psi:.3f}; their sum is {net:.3f} ± "
        f"{areas.uncertainty:.3f} and must be zero. This repeats the closure, and counts once."
    )
    estimate = Estimate("Net area", net, areas.uncertainty)
    return replace(closure_comparison(evidence, isobar), message=message, estimate=estimate)


def _figure(evidence: Evidence, isobar: TracedIsobar, areas: _Areas) -> Figure:
    level = np.full(2, -areas.of_psi)
    return Figure(
        f"Herington area of the {isobar_name(evidence, isobar)}",
        Axis(f"x of {isobar.fit.name(0)}"),
        Axis("ln(γ₁/γ₂)"),
        (
            Series("Smoothed", areas.x, areas.ln_ratio, "area"),
            Series("Required mean", np.array([0.0, 1.0]), level, "dashed", colour=1),
        ),
        "The curve's mean must be the dashed level, which is zero only if g does not vary with ψ.",
    )
