"""The integral Gibbs–Duhem test: along an isobar, ∫ Σ nᵢ d ln fᵢ = ψ₁°(P) − ψ₂°(P).

With an ideal gas the integrand is n (x − y)/(y (1 − y)) dy. Only the rows' departure from a
consistent potential is integrated, so seven points and the singular ends cost no accuracy.
"""

import numpy as np

from ....numeric import Array
from ....report.figure import Axis, Figure, Series
from ....report.finding import Estimate, Finding
from ...potential.isobar import Isobar
from ..evidence import Evidence
from ..signals import USEFUL, Signal, conclude, percent, scale_signals, weighed

NO_ISOBAR = "It needs a binary isobar with both gases' loadings, and both pure isotherms."


def gibbs_duhem(evidence: Evidence) -> Finding:
    """Applies to a binary isobar, or another path, between two known pure isotherms.

    A bias that neither the closure nor an end point shows alone may show in both together.
    """
    closures = [closure_signal(evidence, isobar) for isobar in evidence.closed]
    scales = scale_signals(evidence, area=False)
    if closures:
        shown = any(closure.fired for closure in closures)
        scales = [signal for signal in scales if signal.fired and not shown]
    figures = [_figure(evidence, isobar) for isobar in evidence.closed]
    return conclude("gibbs-duhem", closures + scales, NO_ISOBAR, figures)


def isobar_name(evidence: Evidence, isobar: Isobar) -> str:
    """ "isobar at 100 kPa", with its gases and temperature where there are others."""
    fit, data = isobar.fit, evidence.obs.data
    gases = f"{fit.name(0)}/{fit.name(1)} " if len(data.components) > 2 else ""
    place = evidence.at(fit.group.temperature).replace(" at ", " and ")
    return f"{gases}isobar at {data.units.pressure.text(isobar.pressure)}{place}"


def closure_signal(evidence: Evidence, isobar: Isobar) -> Signal:
    data, miss, psi = evidence.obs.data, isobar.miss, float(isobar.ends.max())
    text = data.units.loading.text
    message = (
        f"On the {isobar_name(evidence, isobar)} the mixture rows give a difference in ψ of "
        f"{text(isobar.integral)} between the pure gases, and their isotherms "
        f"{text(isobar.ends[0] - isobar.ends[1])}: a miss of {percent(miss.value / psi)} of ψ "
        f"(uncertainty {percent(miss.uncertainty / psi)})."
    )
    signal = Signal(
        miss.deviations,
        evidence.bias_limit,
        message,
        sensitive=evidence.bias_limit * miss.uncertainty < USEFUL * psi,
        estimate=Estimate("Miss of the closure", miss.value, miss.uncertainty, data.loading_unit),
    )
    return weighed(signal, isobar.fit)


def _figure(evidence: Evidence, isobar: Isobar) -> Figure:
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


def measured_surplus(evidence: Evidence, isobar: Isobar) -> tuple[Array, Array, Array]:
    """y₁ of the isobar's rows, their n (x₁ − y₁), and its standard uncertainty."""
    obs, gases = evidence.obs, isobar.fit.group.gases
    y, loading = obs.y[np.ix_(isobar.rows, gases)], obs.loading[np.ix_(isobar.rows, gases)]
    weights = y[:, ::-1] * [1, -1]
    covariance = obs.loading_covariance[np.ix_(isobar.rows, gases, gases)]
    variance = np.einsum("ki,kij,kj->k", weights, covariance, weights)
    return y[:, 0], surplus(loading, y), np.sqrt(np.abs(variance))
