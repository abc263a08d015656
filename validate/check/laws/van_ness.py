"""Van Ness: the total loading over P and y fixes ψ, and with it x. The measured x must agree."""

from dataclasses import dataclass, replace

import numpy as np

from ....numeric import Array
from ....report.figure import Axis, Figure, Series
from ....report.finding import Estimate, Finding
from ... import criteria
from ...potential.mixture import MixtureFit
from ...potential.surface import split
from ...significance import as_sigmas, threshold
from ..comparisons import Comparison, conclude, measured_x, weighed
from ..evidence import Evidence


@dataclass(frozen=True, eq=False)
class _Derived:
    """x of the first gas from total loadings alone, and the chi-square that the measured x adds."""

    fit: MixtureFit
    x: Array
    sigma: Array
    chi_square: float


def van_ness(evidence: Evidence) -> Finding:
    """Applies to complete rows that cover an area of P and y."""
    derived = [found for fit in evidence.fits if _applies(fit) and (found := _derive(fit))]
    return conclude(
        "van-ness",
        [_comparison(evidence, found, len(derived)) for found in derived],
        "It needs every gas's loading over a range of both P and y, and the pure isotherms.",
        [_figure(evidence, found) for found in derived],
    )


def _applies(fit: MixtureFit) -> bool:
    rows, gases = fit.group.rows, fit.group.gases
    return bool(
        fit.group.shape == "area"
        and np.ptp(np.log(fit.obs.pressure[rows])) > criteria.PRESSURE_SPAN
        and np.isfinite(fit.obs.loading[np.ix_(rows, gases)]).all()
        and fit.has_pure_isotherms
        and fit.strict.settled
    )


def _derive(fit: MixtureFit) -> _Derived | None:
    totals = replace(fit.strict, targets=fit.strict.targets.totals_only()).minimised()
    if not totals.settled:
        return None
    x = split(totals.states)[1]
    of_states = x[:, :1] * ((np.arange(x.shape[1]) == 0) - x)
    weights = (of_states[..., None] * totals.state_sensitivities).sum(axis=1) * totals.prior
    sigma = np.linalg.norm(totals.model.covariance_root(weights), axis=1)
    # With a freer excess energy, so that a poor model is not blamed on the measured x.
    freer = fit.surface.prior(fit.amplitude * criteria.AMPLITUDE_FREEDOM[-2])
    with_x, without = (float(one.under(freer).chi_square()) for one in (fit.strict, totals))
    return _Derived(fit, x[:, 0], sigma, with_x - without)


def _comparison(evidence: Evidence, derived: _Derived, groups: int) -> Comparison:
    fit = derived.fit
    kept = fit.strict.targets.observed.any(axis=1)
    x, error = (part[kept, 0] for part in measured_x(evidence, fit.group.rows, fit.group.gases))
    residual = float(np.sqrt(np.nanmean((x - derived.x[kept]) ** 2)))
    expected = float(np.sqrt(np.nanmean(error**2 + derived.sigma[kept] ** 2)))
    chi_square = derived.chi_square / fit.obs.allowance(fit.group.rows) ** 2
    statistic = as_sigmas(chi_square, fit.strict.targets.count - int(kept.sum()))
    limit = threshold(criteria.VAN_NESS_ALARMS, groups)
    message = (
        f"The x of {fit.name(0)} derived from total loadings alone"
        f"{evidence.at(fit.group.temperature)} differs from the measured x by {residual:.3f} on "
        f"average, where {expected:.3f} is the uncertainty"
    )
    message += f"; row by row they disagree ({statistic:.1f} σ)." if statistic > limit else "."
    comparison = Comparison(
        statistic,
        limit,
        message,
        sensitive=expected < criteria.USEFUL_X_UNCERTAINTY,
        estimate=Estimate("Root-mean-square difference in x", residual, expected),
    )
    return weighed(evidence, comparison, fit)


def _figure(evidence: Evidence, derived: _Derived) -> Figure:
    fit = derived.fit
    x, error = (part[:, 0] for part in measured_x(evidence, fit.group.rows, fit.group.gases))
    return Figure(
        f"x from total loading alone{evidence.at(fit.group.temperature)}",
        Axis(f"Measured x of {fit.name(0)}"),
        Axis("Derived x − measured x"),
        (
            Series("", np.array([0.0, 1.0]), np.zeros(2), "line", colour=-1),
            Series("", x, derived.x - x, error=np.hypot(error, derived.sigma)),
        ),
    )
