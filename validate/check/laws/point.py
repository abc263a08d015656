"""The differential Gibbs–Duhem test: one smooth potential ψ(f) must explain every loading.

Gibbs–Duhem binds rows that cover an area. Along one curve any smooth trend is allowed, and only a
row that contradicts its neighbours can fail.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....report.figure import Axis, Figure, Series
from ....report.finding import Estimate, Finding
from ... import criteria
from ...potential.mixture import MixtureFit
from ...significance import as_sigmas, threshold
from ..comparisons import END_ADVICE, Comparison, conclude, outlier_comparison, scale_comparisons
from ..evidence import Evidence


def point(evidence: Evidence) -> Finding:
    """Applies to four or more mixture rows of any shape."""
    fits = [fit for fit in evidence.fits if fit.worst is not None]
    comparisons = [comparison for fit in fits for comparison in _comparisons(evidence, fit)]
    comparisons += scale_comparisons(evidence, area=True)
    comparisons += [
        Comparison(
            0.0,
            threshold(criteria.SCATTER_ALARMS),
            f"No smooth potential could be fitted to {group.description}"
            f"{evidence.at(group.temperature)}, so nothing is claimed of it.",
            sensitive=False,
        )
        for group in evidence.unfitted
    ]
    otherwise = "It needs four mixture rows of the same gases at one temperature."
    return conclude("point", comparisons, otherwise, [_figure(evidence, fit) for fit in fits])


def scatter(fit: MixtureFit) -> float:
    """Chi-square about the consistent potential, at the rows' own uncertainty (Eq. 6.3)."""
    prior = fit.strict.prior.copy()
    prior[fit.surface.excess_columns] *= criteria.SCATTER_FREEDOM
    allowed = fit.obs.allowance(fit.group.rows) / fit.strict.targets.scale
    return float(fit.strict.under(prior).chi_square(allowed))


def _comparisons(evidence: Evidence, fit: MixtureFit) -> Iterator[Comparison]:
    rough = fit.group.shape != "area" and fit.relaxed.targets.scale > criteria.ROUGH_SCATTER
    for outlier in fit.outliers:
        comparison = outlier_comparison(evidence, outlier, fit.row_limit, "the other rows imply")
        if fit.special_sites:
            doubt = (
                f"{comparison.message} A few sites that strongly prefer this gas would look so too."
            )
            comparison = replace(comparison, message=doubt, advice=END_ADVICE, excused=True)
        elif rough:
            doubt = f"{comparison.message} Those are not smooth either, so it may lie on a step."
            comparison = replace(comparison, message=doubt, excused=True)
        yield comparison
    where, worst = evidence.at(fit.group.temperature), fit.worst or 0.0
    if worst > fit.row_limit:
        message = f"Further rows{where} stand apart, too many to name."
        yield Comparison(worst, fit.row_limit, message, excused=rough)
    elif fit.group.shape != "area":
        message = (
            f"No row{where} stands apart from its neighbours. On {fit.group.description} this is "
            "only an outlier test: any smooth trend would be allowed."
        )
        yield Comparison(worst, fit.row_limit, message, sensitive=False)
    if fit.group.shape == "area" and fit.strict.settled:
        yield _scatter_comparison(evidence, fit)


def _scatter_comparison(evidence: Evidence, fit: MixtureFit) -> Comparison:
    count, chi_square = fit.strict.targets.count, scatter(fit)
    statistic = as_sigmas(chi_square, count)
    limit = threshold(criteria.SCATTER_ALARMS, len(evidence.fits))
    rows = f"the {len(fit.group.rows) - len(fit.outliers)} mixture rows"
    rows += evidence.at(fit.group.temperature)
    ratio = np.sqrt(chi_square / count) * fit.obs.allowance(fit.group.rows)
    message = f"One smooth potential explains {rows} within their uncertainty."
    if statistic > limit:
        message = (
            f"No smooth potential explains {rows}: the best deviates by {ratio:.1f} times "
            f"their {'assumed' if fit.assumed else 'reported'} uncertainty ({statistic:.1f} σ)."
        )
    return Comparison(
        statistic,
        limit,
        message,
        sensitive=fit.complete,
        estimate=Estimate("Scatter / uncertainty", float(ratio), float(ratio / np.sqrt(2 * count))),
        advice="Look for a pattern in the residuals, and review the uncertainty.",
    )


def _figure(evidence: Evidence, fit: MixtureFit) -> Figure:
    obs, rows, gases = evidence.obs, fit.group.rows, fit.group.gases
    shown = fit.strict if fit.group.shape == "area" else fit.relaxed
    modelled = np.exp(shown.potential.outputs(shown.states, shown.targets.drift)[:, len(gases) :])
    residuals = 100 * (obs.loading[np.ix_(rows, gases)] / modelled - 1)
    errors = 100 * obs.loading_uncertainty[np.ix_(rows, gases)] / modelled
    lines = obs.data.line[rows].astype(float)
    series = [Series("", lines[[lines.argmin(), lines.argmax()]], np.zeros(2), "line", colour=-1)]
    for i, gas in enumerate(gases):
        series.append(
            Series(fit.name(i), lines, residuals[:, i], error=errors[:, i], colour=int(gas))
        )
    for outlier in fit.outliers:
        at = np.searchsorted(rows, [outlier.row]), np.searchsorted(gases, outlier.gas)
        series.append(Series("", lines[at[0]], residuals[at], "flagged"))
    return Figure(
        f"Residuals by row{evidence.at(fit.group.temperature)}",
        Axis("Line of the file"),
        Axis("Measured / fitted loading − 1 [%]"),
        tuple(series),
        "Against the smooth, consistent potential that fits the rows best."
        if fit.group.shape == "area"
        else "Against a smooth curve through the rows, which need not be consistent.",
    )
