"""Pure isotherms: no row stands apart, loading rises with fugacity, and repeats agree.

The first is the likelihood ratio of docs/theory.md, Eq. 5.4, which `potential/pure.py` computes.
The second is Eq. 6.4 for one gas.
"""

from collections.abc import Iterator

import numpy as np

from ....report.figure import Axis, Figure, Series
from ....report.finding import Estimate, Finding
from ....report.phrases import places
from ... import criteria
from ...potential.pure import PureCurveFit, Repeat
from ...potential.surface import split
from ...significance import threshold
from ..comparisons import (
    Comparison,
    apart,
    conclude,
    outlier_comparison,
    percent,
    scatter_comparison,
    sentence,
)
from ..evidence import Evidence
from .stability import EXCESS_ADVICE, may_be_excess, worst_cycle

# The picture shows this much of ln f beyond the rows and the mixture's needs, and at most this
# much beyond the measured range.
MARGIN, FURTHEST = 0.3, 7.0


def pure_isotherm(evidence: Evidence) -> Finding:
    """Applies to pure-gas rows."""
    measured = [pure for pure in evidence.pure if len(pure.rows)]
    comparisons = [one for pure in measured for one in _comparisons(evidence, pure, len(measured))]
    if all(fit.assumed for fit in evidence.fits):
        reported = [pure.scatter for pure in measured if not evidence.obs.assumed[pure.rows].any()]
        comparisons += filter(None, [scatter_comparison(evidence, reported, "pure rows")])
    return conclude(
        "pure-isotherm",
        comparisons,
        "There are no pure-gas rows." if not measured else "It needs two pure rows of one gas.",
        [pure_figure(evidence, pure) for pure in measured],
    )


def _comparisons(evidence: Evidence, pure: PureCurveFit, isotherms: int) -> Iterator[Comparison]:
    obs = evidence.obs
    name = obs.data.components[pure.gas]
    subject = f"pure {name}{evidence.at(pure.temperature)}"
    standard = f"the model of {subject} gives" if obs.pure else f"the other rows of {subject} imply"
    for outlier in pure.outliers:
        yield outlier_comparison(evidence, outlier, pure.limit, standard)
    if obs.pure or len(pure.rows) >= criteria.PURE_ROWS_TO_JUDGE_ONE:
        message = (
            f"No row of {subject} stands apart from {'the model' if obs.pure else 'the rest'}."
        )
        if pure.worst > pure.limit:
            message = f"Further rows of {subject} stand apart, too many to name."
        yield Comparison(pure.worst, pure.limit, message)
    yield from _falls(evidence, pure, subject, isotherms)
    for repeat in sorted(pure.repeats, key=lambda r: -abs(r.offset) / r.uncertainty)[:1]:
        yield _repeat(evidence, repeat, subject, isotherms)


def _falls(
    evidence: Evidence, pure: PureCurveFit, subject: str, isotherms: int
) -> Iterator[Comparison]:
    obs, gas = evidence.scattered, np.array([pure.gas])
    if not obs.data.basis_stated[pure.rows].any():
        obs = obs.with_volume(0.0)
    rows = np.setdiff1d(pure.rows, [outlier.row for outlier in pure.outliers])
    for series in np.unique(obs.data.series[rows]):
        members = rows[obs.data.series[rows] == series]
        cycle = worst_cycle(obs, members, gas, criteria.STABILITY_ALARMS / isotherms)
        if cycle is None:
            continue
        if cycle.weight <= 1:
            message = f"The loading of {subject} rises with its fugacity."
            yield Comparison(cycle.statistic, cycle.threshold, message)
            continue
        message = (
            f"{sentence(places(obs.data, cycle.rows))}: the loading of {subject} falls by "
            f"{percent(cycle.fall(obs))} as its fugacity rises ({cycle.statistic:.1f} σ)."
        )
        advice = "Check these rows, and keep adsorption and desorption apart."
        if excused := may_be_excess(obs, cycle, gas):
            message += " Excess loadings do, so the basis may be the cause."
            advice = EXCESS_ADVICE
        yield Comparison(
            cycle.statistic, cycle.threshold, message, True, cycle.rows, None, advice, excused
        )


def _repeat(evidence: Evidence, repeat: Repeat, subject: str, isotherms: int) -> Comparison:
    data, share = evidence.obs.data, float(np.expm1(repeat.offset))
    statistic = abs(repeat.offset) / repeat.uncertainty
    other = "the model" if evidence.obs.pure else "its repeat"
    message = (
        f"In {data.file_of(repeat.rows[0])}, {subject} lies {apart(share)} {other} "
        f"({statistic:.1f} σ)."
    )
    # A paper's isotherms of one gas often are of several samples, or of measurement and model.
    if data.is_record:
        message += " The records may be of different samples or methods."
    return Comparison(
        statistic,
        threshold(criteria.PURE_ALARMS / 2, 2 * isotherms),
        message,
        rows=repeat.rows,
        estimate=Estimate("Offset", 100 * share, 100 * repeat.uncertainty, "%"),
        advice="Give only the pure isotherm of the sample on which the mixture was measured.",
        excused=data.is_record,
    )


def pure_figure(evidence: Evidence, pure: PureCurveFit) -> Figure:
    """The rows, the smooth curve with its uncertainty, and the range that the mixture needs."""
    obs, curve = evidence.obs, pure.curve
    measured = np.log(curve.measured)
    likely = curve.realise()
    needed = [
        likely.standard_state(split(fit.relaxed.states)[0])[0]
        for fit in evidence.fits
        if any(pure is other for other in fit.pure)
    ]
    reach = np.clip(np.concatenate([[], *needed]), measured[0] - FURTHEST, measured[1] + FURTHEST)
    ends = np.append(reach, measured)
    ln_f = np.linspace(ends.min() - MARGIN, ends.max() + MARGIN, 120)
    loading = np.exp(curve.at(curve.mean, ln_f))
    band = loading * np.minimum(np.linalg.norm(curve.at(curve.basis, ln_f), axis=1), 0.7)

    points = obs.fugacity[:, pure.gas], obs.loading[:, pure.gas]
    flagged = [outlier.row for outlier in pure.outliers]
    error = obs.loading_uncertainty[pure.rows, pure.gas]
    series = [
        Series(
            "Needed by the mixture", np.exp(np.sort(reach)[[0, -1]]), np.zeros(2), "span", colour=-1
        )
        if len(reach)
        else None,
        Series("Curve", np.exp(ln_f), loading, "line", band, pure.gas),
        Series("Measured", points[0][pure.rows], points[1][pure.rows], "points", error, pure.gas),
        Series("Stands apart", points[0][flagged], points[1][flagged], "flagged"),
    ]
    return Figure(
        f"Pure {obs.data.components[pure.gas]}{evidence.at(pure.temperature)}",
        Axis("Fugacity", "pressure", log=True),
        Axis("Loading", "loading"),
        tuple(one for one in series if one and len(one.x)),
        "The band is one standard uncertainty; it widens where the curve is not measured.",
    )
