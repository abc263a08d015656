"""Herington's area test: ∫ ln(γ₁/γ₂) dx₁ + ∫ (1/n)ᴱ dψ = 0 from x₁ = 0 to 1 (Eq. 6.2).

It is never an independent test, since ψ is not measured. On an isobar ψ comes from integrating the
Gibbs isotherm, so the area is the closure's residual in other units. On an area of rows it comes
from the fitted potential. Each has the statistic of the test that it repeats.
"""

from dataclasses import dataclass, replace

import numpy as np

from ....numeric import Array
from ....report.figure import Axis, Figure, Series
from ....report.finding import Estimate, Finding
from ...potential.isobar import TracedIsobar
from ...potential.mixture import MixtureFit
from ...potential.surface import split
from ..comparisons import Comparison, conclude, measured_x, scale_comparison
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
    """Applies where the closure does, and to an area of binary rows with both pure isotherms."""
    areas = [(isobar, _areas(isobar)) for isobar in evidence.closed if (isobar.psi > 0).all()]
    comparisons = [_comparison(evidence, isobar, area) for isobar, area in areas]
    figures = [_figure(evidence, isobar, area) for isobar, area in areas]
    for fit in evidence.fits:
        on_area = fit.group.shape == "area" and fit.complete and len(fit.pure) == 2
        traced = any(isobar.fit is fit for isobar, _ in areas)
        known = on_area and not traced and fit.has_pure_isotherms
        if known and (repeated := scale_comparison(evidence, fit)):
            message, figure = _at_constant_psi(evidence, fit)
            comparisons.append(replace(repeated, message=message, estimate=None))
            figures.append(figure)
    otherwise = "ψ turns negative along the isobar." if evidence.closed else NO_ISOBAR
    return conclude("herington", comparisons, otherwise, figures)


def _at_constant_psi(evidence: Evidence, fit: MixtureFit) -> tuple[str, Figure]:
    """The rows, each moved along the potential to their median ψ."""
    strict = fit.strict

    def ln_ratio(states: Array) -> Array:
        ln_psi, drift = split(states)[0], np.zeros(len(states))
        ln_f = strict.potential.outputs(states, drift)[:, :2]
        ln_gamma = ln_f - states - strict.potential.standard_states(ln_psi)[0]
        return np.asarray(ln_gamma[:, 0] - ln_gamma[:, 1])

    ln_psi, fitted = split(strict.states)
    level, x = float(np.median(ln_psi)), np.linspace(0.002, 0.998, 100)
    curve = ln_ratio(level + np.log(np.column_stack([x, 1 - x])))
    measured, error = measured_x(evidence, fit.group.rows, fit.group.gases)
    ln_f = strict.potential.outputs(strict.states, strict.targets.drift)[:, :2]
    residuals = (strict.targets.ln_f - ln_f - np.log(measured / fitted)) @ [1, -1]
    points = np.interp(fitted[:, 0], x, curve) + residuals
    psi = evidence.obs.data.units.loading.text(np.exp(level))
    message = (
        f"At a spreading pressure ψ of {psi}{evidence.at(fit.group.temperature)}, ln(γ₁/γ₂) "
        f"encloses {np.nansum(np.abs(curve)) * (x[1] - x[0]) / 2:.3f} on either side of zero. ψ "
        "comes from the potential that was fitted to these rows, so the area is no independent "
        "test: it repeats Gibbs–Duhem, and counts once."
    )
    figure = Figure(
        f"Herington area at ψ = {psi}{evidence.at(fit.group.temperature)}",
        Axis(f"x of {fit.name(0)}"),
        Axis("ln(γ₁/γ₂)"),
        (
            Series("Consistent potential", x, curve, "area"),
            Series(
                "Measured",
                measured[:, 0],
                points,
                error=error[:, 0] / measured.prod(axis=1),
                colour=1,
            ),
        ),
        "Each row is moved along the potential to this ψ. The rows must follow the curve.",
    )
    return message, figure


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
        f"{areas.uncertainty:.3f} and must be zero. It is no independent test: it repeats the "
        "closure, and counts once."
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
