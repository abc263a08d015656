"""The integral Gibbs–Duhem test: along an isobar, ∫ Σ nᵢ d ln fᵢ = ψ₁°(P) − ψ₂°(P).

This is the closure (docs/theory.md, Eq. 6.1). Only the rows' departure from a consistent potential
is integrated, so seven points and the singular ends cost no accuracy.
"""

import numpy as np

from ....numeric import Array
from ....report.figure import Axis, Figure, Series
from ....report.finding import Estimate, Finding
from ... import criteria
from ...potential.isobar import TracedIsobar
from ..comparisons import Comparison, conclude, percent, scale_comparison, weighed
from ..evidence import Evidence

NO_ISOBAR = "It needs a binary isobar with both gases' loadings, and both pure isotherms."


def gibbs_duhem(evidence: Evidence) -> Finding:
    """Applies to a binary isobar between two pure isotherms, and to the major gas on any curve.

    A bias that neither the closure nor an end point shows alone may show in both together.
    """
    comparisons = [closure_comparison(evidence, isobar) for isobar in evidence.closed]
    closed = {isobar.fit for isobar in evidence.closed}
    shown = any(closure.fired for closure in comparisons)
    for fit in evidence.fits:
        if fit.group.shape == "area" and (fit in closed or not all(one.known for one in fit.pure)):
            continue
        scale = scale_comparison(evidence, fit)
        if scale and (fit not in closed or (scale.fired and not shown)):
            comparisons.append(scale)
    figures = [_figure(evidence, isobar) for isobar in evidence.closed]
    otherwise = "It needs the loading and the pure isotherm of the gas that is adsorbed most."
    return conclude("gibbs-duhem", comparisons, otherwise, figures)


def isobar_name(evidence: Evidence, isobar: TracedIsobar) -> str:
    """ "isobar at 100 kPa", with its gases and temperature where there are others."""
    fit, data = isobar.fit, evidence.obs.data
    gases = f"{fit.name(0)}/{fit.name(1)} " if len(data.components) > 2 else ""
    place = evidence.at(fit.group.temperature).replace(" at ", " and ")
    return f"{gases}isobar at {data.units.pressure.text(isobar.pressure)}{place}"


def closure_comparison(evidence: Evidence, isobar: TracedIsobar) -> Comparison:
    data, residual, psi = evidence.obs.data, isobar.discrepancy, float(isobar.ends.max())
    text, size = data.units.loading.text, f"uncertainty {percent(residual.uncertainty / psi)}"
    if residual.statistic > evidence.bias_limit:
        size = f"{residual.statistic:.1f} σ"
    message = (
        f"On the {isobar_name(evidence, isobar)} the mixture rows put the spreading pressures ψ of "
        f"the pure gases {text(isobar.integral)} apart, and their isotherms "
        f"{text(isobar.ends[0] - isobar.ends[1])}: a residual of {percent(residual.value / psi)} "
        f"of ψ ({size})."
    )
    comparison = Comparison(
        residual.statistic,
        evidence.bias_limit,
        message,
        sensitive=evidence.bias_limit * residual.uncertainty < criteria.USEFUL_SENSITIVITY * psi,
        estimate=Estimate(
            "Residual of the closure", residual.value, residual.uncertainty, data.loading_unit
        ),
    )
    return weighed(evidence, comparison, isobar.fit)


def _figure(evidence: Evidence, isobar: TracedIsobar) -> Figure:
    obs, gases = evidence.obs, isobar.fit.group.gases
    odds, shown = np.log(isobar.y[:, 0] / isobar.y[:, 1]), (isobar.y > 1e-3).all(axis=1)
    shown |= np.abs(np.gradient(isobar.rise)) > 0.01 * np.abs(np.gradient(isobar.rise)).max()
    y, measured, error = measured_surplus(evidence, isobar)
    return Figure(
        f"Closure of the {isobar_name(evidence, isobar)}",
        Axis(f"ln(y/(1 − y)) of {obs.data.components[gases[0]]}"),
        Axis("n (x − y)", "loading"),
        (
            Series("Smoothed", odds[shown], surplus(isobar.loading, isobar.y)[shown], "area"),
            Series(
                "IAST",
                odds[shown],
                surplus(isobar.ideal_loading, isobar.y)[shown],
                "dashed",
                colour=1,
            ),
            Series("Measured", np.log(y / (1 - y)), measured, error=error),
        ),
        "The two curves may differ, but must enclose the same area.",
    )


def surplus(loading: Array, y: Array) -> Array:
    """n (x₁ − y₁) = n₁ y₂ − n₂ y₁."""
    return loading[:, 0] * y[:, 1] - loading[:, 1] * y[:, 0]


def measured_surplus(evidence: Evidence, isobar: TracedIsobar) -> tuple[Array, Array, Array]:
    """y₁ of the isobar's rows, their n (x₁ − y₁), and its standard uncertainty."""
    obs, gases = evidence.obs, isobar.fit.group.gases
    y, loading = obs.y[np.ix_(isobar.rows, gases)], obs.loading[np.ix_(isobar.rows, gases)]
    weights = y[:, ::-1] * [1, -1]
    covariance = obs.loading_covariance[np.ix_(isobar.rows, gases, gases)]
    variance = np.einsum("ki,kij,kj->k", weights, covariance, weights)
    return y[:, 0], surplus(loading, y), np.sqrt(np.abs(variance))
