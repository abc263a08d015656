"""The differential Gibbs–Duhem test: one smooth potential ψ(f) must explain every loading.

On any shape, a row may contradict its neighbours (docs/theory.md, Eq. 5.4). Rows that cover an area
may also need a factor on one gas (Eq. 5.5), or show a trend that no potential has (Eq. 6.3).
Scatter with no trend is a doubt about the error bars, and no contradiction.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....report.figure import Axis, Figure, Series
from ....report.finding import Estimate, Finding
from ....report.phrases import places
from ... import criteria
from ...potential.mixture import MixtureFit
from ...significance import threshold
from ..comparisons import (
    Comparison,
    conclude,
    loadings_of,
    outlier_comparison,
    percent,
    scale_comparison,
    scatter_comparison,
    sentence,
    weighed,
)
from ..evidence import Evidence


def point(evidence: Evidence) -> Finding:
    """Applies to four or more mixture rows of any shape."""
    fits = [fit for fit in evidence.fits if fit.worst is not None]
    comparisons = [one for fit in fits for one in _rows(evidence, fit)]
    for fit in (fit for fit in evidence.fits if fit.group.shape == "area"):
        comparisons += filter(None, [scale_comparison(evidence, fit), _trend(evidence, fit)])
    reported = [fit.scatter for fit in evidence.fits if not fit.assumed]
    if reported:
        reported += [
            one.scatter for one in evidence.pure if not evidence.obs.assumed[one.rows].any()
        ]
        comparisons += filter(None, [scatter_comparison(evidence, reported, "rows")])
    comparisons += [
        Comparison(
            0.0,
            threshold(criteria.TREND_ALARMS),
            f"No smooth potential could be fitted to {places(evidence.obs.data, group.rows)}, so "
            "those rows are not tested for a bias.",
            sensitive=False,
            remark=bool(comparisons),
        )
        for group in evidence.unfitted
    ]
    otherwise = "It needs four mixture rows of the same gases at one temperature."
    return conclude("point", comparisons, otherwise, [_figure(evidence, fit) for fit in fits])


def _rows(evidence: Evidence, fit: MixtureFit) -> Iterator[Comparison]:
    rough = fit.group.shape != "area" and fit.relaxed.targets.scale > criteria.ROUGH_SCATTER
    bends = fit.amplitude >= criteria.BENDING_AMPLITUDE
    for outlier in fit.outliers:
        comparison = outlier_comparison(evidence, outlier, fit.row_limit, "the other rows imply")
        if rough:
            doubt = f"{comparison.message} Those are not smooth either, so it may lie on a step."
            comparison = replace(comparison, message=doubt, excused=True)
        elif bends and abs(outlier.deviation) < criteria.LARGEST_BEND:
            doubt = f"{comparison.message} But so far from IAST, sound rows may bend that much."
            comparison = replace(comparison, message=doubt, excused=True)
        yield comparison
    where, worst = evidence.at(fit.group.temperature), fit.worst or 0.0
    if worst > fit.row_limit:
        message = f"Further rows{where} stand apart, too many to name."
        everything = loadings_of(fit.group.rows, fit.group.gases)
        yield Comparison(worst, fit.row_limit, message, excused=rough, concerns=everything)
    elif fit.group.shape != "area":
        message = (
            f"No row{where} stands apart from its neighbours. On {fit.group.description} this is "
            "only an outlier test: any smooth trend would be allowed."
        )
        yield Comparison(worst, fit.row_limit, message, sensitive=False)
    if len(steep := fit.group.rows[fit.relaxed.targets.step_error > criteria.TESTS_LITTLE]):
        verb = (
            "lies on a step of a pure isotherm, and tests"
            if len(steep) == 1
            else "lie on a step of a pure isotherm, and test"
        )
        message = f"{sentence(places(evidence.obs.data, steep))} {verb} little."
        yield Comparison(0.0, fit.row_limit, message, remark=True)


def _trend(evidence: Evidence, fit: MixtureFit) -> Comparison | None:
    if not fit.strict.settled:
        return None
    (statistic, size), limit = fit.trend, threshold(criteria.TREND_ALARMS, len(evidence.fits))
    rows = f"the {len(fit.group.rows) - len(fit.outliers)} mixture rows"
    rows += evidence.at(fit.group.temperature)
    message = f"One smooth potential explains {rows}, with no trend in the residuals."
    if statistic > limit:
        message = (
            f"No smooth potential explains {rows}: the best leaves a trend of {percent(size)} in "
            f"the loadings ({statistic:.1f} σ)."
        )
    estimate = Estimate("Root-mean-square residual", 100 * size, None, "%")
    return weighed(evidence, Comparison(statistic, limit, message, fit.complete, (), estimate), fit)


def _figure(evidence: Evidence, fit: MixtureFit) -> Figure:
    obs, rows, gases = evidence.obs, fit.group.rows, fit.group.gases
    shown = fit.strict if fit.group.shape == "area" else fit.relaxed
    modelled = shown.loadings
    residuals = 100 * (obs.loading[np.ix_(rows, gases)] / modelled - 1)
    errors = 100 * obs.loading_uncertainty[np.ix_(rows, gases)] / modelled
    one_file = len(set(obs.data.source[rows])) == 1
    lines = obs.data.line[rows].astype(float) if one_file else np.arange(1.0, len(rows) + 1)
    series = [Series("", lines[[lines.argmin(), lines.argmax()]], np.zeros(2), "line", colour=-1)]
    for i, gas in enumerate(gases):
        series.append(
            Series(fit.name(i), lines, residuals[:, i], error=errors[:, i], colour=int(gas))
        )
    for outlier in fit.outliers:
        at = np.searchsorted(rows, [outlier.row]), np.searchsorted(gases, outlier.gas)
        series.append(Series("", lines[at[0]], residuals[at], "flagged"))
    return Figure(
        f"{'Gibbs–Duhem residuals' if fit.group.shape == 'area' else 'Residuals'} by row"
        f"{evidence.at(fit.group.temperature)}",
        Axis("Line of the file" if one_file else "Mixture row"),
        Axis("Measured / fitted loading − 1 [%]"),
        tuple(series),
        "Against the smooth, consistent potential that fits the rows best."
        if fit.group.shape == "area"
        else "Against a smooth curve through the rows, which need not be consistent.",
    )
