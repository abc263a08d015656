"""The differential Gibbs–Duhem test: one smooth potential ψ(f) must explain every loading.

Gibbs–Duhem binds rows that cover an area. Along one curve any smooth trend is allowed, and only a
row that contradicts its neighbours can fail.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....report.figure import Axis, Figure, Series
from ....report.finding import Estimate, Finding
from ...potential.mixture import MixtureFit
from ...potential.outliers import ROUGH_SCATTER
from ...significance import ASSUMED_ALLOWANCE, SCATTER_ALARMS, as_deviations, threshold
from ..evidence import Evidence
from ..signals import END_ADVICE, Signal, conclude, outlier_signal, scale_signals

# Scatter is judged against an excess energy this much freer than the rows ask for, so that a
# poor model is not blamed on them.
GENEROSITY = 3.0


def point(evidence: Evidence) -> Finding:
    """Applies to four or more mixture rows of any shape."""
    fits = [fit for fit in evidence.fits if fit.worst is not None]
    signals = [signal for fit in fits for signal in _signals(evidence, fit)]
    signals += scale_signals(evidence, area=True)
    signals += [
        Signal(
            0.0,
            threshold(SCATTER_ALARMS),
            f"No smooth potential could be fitted to {group.description}"
            f"{evidence.at(group.temperature)}, so nothing is claimed of it.",
            sensitive=False,
        )
        for group in evidence.unfitted
    ]
    otherwise = "It needs four mixture rows of the same gases at one temperature."
    return conclude("point", signals, otherwise, [_figure(evidence, fit) for fit in fits])


def scatter(fit: MixtureFit) -> float:
    """Chi-square about the consistent potential, at the rows' own uncertainty."""
    prior = fit.strict.prior.copy()
    prior[fit.surface.excess_columns] *= GENEROSITY
    allowed = (ASSUMED_ALLOWANCE if fit.assumed else 1.0) / fit.strict.targets.scale
    return float(fit.strict.under(prior).chi_square(allowed))


def _signals(evidence: Evidence, fit: MixtureFit) -> Iterator[Signal]:
    rough = fit.group.shape != "area" and fit.relaxed.targets.scale > ROUGH_SCATTER
    for outlier in fit.outliers:
        signal = outlier_signal(evidence, outlier, fit.row_limit, "the other rows imply")
        if fit.special_sites:
            doubt = f"{signal.message} A few sites that strongly prefer this gas would look so too."
            signal = replace(signal, message=doubt, advice=END_ADVICE, excused=True)
        elif rough:
            doubt = f"{signal.message} Those are not smooth either, so it may lie on a step."
            signal = replace(signal, message=doubt, excused=True)
        yield signal
    where, worst = evidence.at(fit.group.temperature), fit.worst or 0.0
    if worst > fit.row_limit:
        message = f"Further rows{where} stand apart, too many to name."
        yield Signal(worst, fit.row_limit, message, excused=rough)
    elif fit.group.shape != "area":
        message = (
            f"No row{where} stands apart from its neighbours. On {fit.group.description} this is "
            "only an outlier test: any smooth trend would be allowed."
        )
        yield Signal(worst, fit.row_limit, message, sensitive=False)
    if fit.group.shape == "area" and fit.strict.settled:
        yield _scatter_signal(evidence, fit)


def _scatter_signal(evidence: Evidence, fit: MixtureFit) -> Signal:
    count, chi_square = fit.strict.targets.count, scatter(fit)
    deviations = as_deviations(chi_square, count)
    limit = threshold(SCATTER_ALARMS, len(evidence.fits))
    rows = f"the {len(fit.group.rows) - len(fit.outliers)} mixture rows"
    rows += evidence.at(fit.group.temperature)
    ratio = np.sqrt(chi_square / count) * (ASSUMED_ALLOWANCE if fit.assumed else 1.0)
    message = f"One smooth potential explains {rows} within their uncertainty."
    if deviations > limit:
        message = (
            f"No smooth potential explains {rows}: the best misses them by {ratio:.1f} times "
            f"their {'assumed' if fit.assumed else 'stated'} uncertainty ({deviations:.1f} σ)."
        )
    return Signal(
        deviations,
        limit,
        message,
        sensitive=fit.complete,
        estimate=Estimate("Scatter / uncertainty", float(ratio), float(ratio / np.sqrt(2 * count))),
        advice="Look for a pattern in the residuals, and review the uncertainty.",
    )


def _figure(evidence: Evidence, fit: MixtureFit) -> Figure:
    obs, rows, gases = evidence.obs, fit.group.rows, fit.group.gases
    shown = fit.strict if fit.group.shape == "area" else fit.relaxed
    modelled = np.exp(shown.potential.outputs(shown.states, shown.targets.warmth)[:, len(gases) :])
    misses = 100 * (obs.loading[np.ix_(rows, gases)] / modelled - 1)
    errors = 100 * obs.loading_uncertainty[np.ix_(rows, gases)] / modelled
    lines = obs.data.line[rows].astype(float)
    series = [Series("", lines[[lines.argmin(), lines.argmax()]], np.zeros(2), "line", colour=-1)]
    for i, gas in enumerate(gases):
        series.append(Series(fit.name(i), lines, misses[:, i], error=errors[:, i], colour=int(gas)))
    for outlier in fit.outliers:
        at = np.searchsorted(rows, [outlier.row]), np.searchsorted(gases, outlier.gas)
        series.append(Series("", lines[at[0]], misses[at], "flagged"))
    return Figure(
        f"Residuals by row{evidence.at(fit.group.temperature)}",
        Axis("Line of the file"),
        Axis("Measured / fitted loading − 1 [%]"),
        tuple(series),
        "Against the smooth, consistent potential that fits the rows best."
        if fit.group.shape == "area"
        else "Against a smooth curve through the rows, which need not be consistent.",
    )
