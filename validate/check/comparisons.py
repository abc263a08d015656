"""From the comparisons that one test makes to its one finding."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

import numpy as np

from ...datasets.dataset import Dataset
from ...numeric import Array, Index, Mask
from ...report.figure import Figure
from ...report.finding import Estimate, Finding, FindingVerdict
from ...report.phrases import number, places
from .. import criteria
from ..potential.bias import Bias
from ..potential.linear import Scatter
from ..potential.mixture import MixtureFit
from ..potential.outliers import Outlier
from ..significance import as_sigmas, threshold
from .evidence import Evidence

MAX_MESSAGES = 4
MAX_FIGURES = 6
BIAS_ADVICE = (
    "Check that the mixture and the pure isotherms come from the same sample, activation and "
    "units, and check the calibration of the gas analysis."
)
SIMULATION_ADVICE = (
    "Check that the runs were equilibrated and sampled long enough, that the pure gases had the "
    "same force field, framework and temperature, and that pressure was not taken for fugacity."
)


@dataclass(frozen=True)
class Comparison:
    """One thing that a test looked at. It fires if `statistic`, in σ, exceeds `threshold`.

    One that is `excused` fires without failing, since something that the data do not say may
    explain it: it is a doubt. Silence counts as a pass only if it is `sensitive`. A `remark` is
    only reported. What is impossible at any uncertainty has no statistic (NaN), and fires.
    `concerns` are the loadings that it is about, as (row, gas).
    """

    statistic: float
    threshold: float
    message: str
    sensitive: bool = True
    rows: tuple[int, ...] = ()
    estimate: Estimate | None = None
    advice: str = ""
    excused: bool = False
    remark: bool = False
    concerns: frozenset[tuple[int, int]] = frozenset()

    @property
    def fired(self) -> bool:
        return not self.remark and not self.statistic <= self.threshold

    @property
    def weight(self) -> float:
        """The statistic over its threshold."""
        return float(np.nan_to_num(self.statistic / self.threshold, nan=np.inf))


def conclude(
    check: str,
    comparisons: Iterable[Comparison],
    otherwise: str,
    figures: Iterable[Figure] = (),
    *,
    always_applies: bool = False,
) -> Finding:
    """With no comparisons, `otherwise` says why the test does not apply, or else what holds."""
    ranked = sorted(comparisons, key=lambda one: -one.weight)
    remarks = [one.message for one in ranked if one.remark]
    ranked = [one for one in ranked if not one.remark]
    if not ranked:
        message = " ".join([otherwise, *remarks])
        return Finding(check, "pass" if always_applies else "not-applicable", message)
    failed = [one for one in ranked if one.fired and not one.excused]
    doubts = [one for one in ranked if one.fired and one.excused]
    sensitive = [one for one in ranked if one.sensitive]
    verdict: FindingVerdict = "pass" if sensitive and not doubts else "inconclusive"
    deciding = failed or doubts
    shown = failed + doubts or (sensitive or ranked)[:2]
    messages = list(dict.fromkeys(one.message for one in shown))
    if len(messages) > MAX_MESSAGES:
        messages[MAX_MESSAGES:] = [f"There are {len(messages) - MAX_MESSAGES} more of the kind."]
    scored = next((one for one in deciding or shown if not np.isnan(one.statistic)), None)
    return Finding(
        check,
        "fail" if failed else verdict,
        " ".join(messages + remarks),
        statistic=scored.statistic if scored else None,
        threshold=scored.threshold if scored else None,
        rows=tuple(sorted({int(row) for one in deciding for row in one.rows})),
        estimate=shown[0].estimate,
        advice=" ".join(dict.fromkeys(one.advice for one in deciding[:MAX_MESSAGES] if one.advice)),
        figures=tuple(figures)[:MAX_FIGURES],
        concerns=frozenset().union(*(one.concerns for one in failed)),
    )


def loadings_of(rows: Iterable[int], gases: Iterable[int]) -> frozenset[tuple[int, int]]:
    return frozenset(product(map(int, rows), map(int, gases)))


def bias_advice(data: Dataset) -> str:
    """Where the source of a bias usually lies, for this kind of data."""
    return SIMULATION_ADVICE if data.category == "simulated" else BIAS_ADVICE


def identity_limit(comparisons: int) -> float:
    """The threshold, in σ, for the largest of so many deviations from an identity (Eq. 7.1)."""
    return threshold(criteria.IDENTITY_ALARMS, comparisons)


def row_fault(
    data: Dataset,
    rows: Mask,
    text: str,
    advice: str = "",
    weight: Literal["fail", "doubt", "remark"] = "fail",
    score: tuple[float, float] = (np.nan, np.nan),
) -> Comparison:
    """What is wrong with some rows. `text` continues "In lines 3–5: …"."""
    found = np.flatnonzero(rows).tolist()
    files = {data.source[row]: data.file_of(row) for row in found}
    record = f"the record{'s' * (len(files) > 1)} " if data.is_record else ""
    whole = 1 < len(found) == sum(name in files for name in data.source)
    if whole and (len(files) == 1 or not rows.all()):
        place = f"every row of {record}{', '.join(files.values())},"
    elif whole:
        place = f"every row{' of the records' if record else ''},"
    else:
        place = f"{record and 'the record, '}{places(data, found)}:"
    if not advice and weight == "fail":
        source = "the record's paper" if data.is_record else "the source"
        advice = f"Check these rows against {source}."
    if score[0] < np.inf:
        head, stop, rest = text.partition(". ")
        text = f"{head.removesuffix('.')} ({score[0]:.1f} σ){stop or '.'}{rest}"
    return Comparison(
        *score,
        f"In {place} {text}",
        rows=tuple(found),
        advice=advice,
        excused=weight == "doubt",
        remark=weight == "remark",
        concerns=loadings_of(found, range(len(data.components))),
    )


def percent(share: float) -> str:
    """The size of a relative difference: "3.4 %", "25 %"."""
    size = 100 * abs(share)
    return f"{size:.1f} %" if size < 10.95 and round(size, 6) % 1 else f"{size:.0f} %"


def apart(share: float) -> str:
    """ "25 % above", "3.4 % below", or for gross differences "150 times lower than"."""
    if share >= 2:
        return f"{number(1 + share, 3)} times higher than"
    if -1 < share <= -2 / 3:
        return f"{number(1 / (1 + share), 3)} times lower than"
    return f"{percent(share)} {'above' if share > 0 else 'below'}"


def sentence(text: str) -> str:
    """Capitalised, unless it starts with a file's name."""
    return text[0].upper() + text[1:] if text.startswith(("line ", "lines ")) else text


def outlier_comparison(
    evidence: Evidence, outlier: Outlier, limit: float, standard: str
) -> Comparison:
    """`standard` is what the row was compared with."""
    data = evidence.obs.data
    reported = np.isfinite(evidence.obs.loading[outlier.row, outlier.gas])
    subject = data.components[outlier.gas] if reported else "total"
    message = (
        f"{sentence(data.where(outlier.row))}: the {subject} loading at "
        f"{data.units.pressure.text(data.pressure[outlier.row], 4)} is "
        f"{apart(outlier.deviation)} what {standard} ({outlier.statistic:.1f} σ)."
    )
    rows: tuple[int, ...] = (outlier.row,)
    if outlier.rival is not None:
        message += f" The fault may instead lie in {data.where(outlier.rival)}."
        rows += (outlier.rival,)
    estimate = Estimate("Excess of the loading", 100 * outlier.deviation, None, "%")
    again = "run it again, for longer" if data.category == "simulated" else "measure it again"
    advice = f"Check {data.where(outlier.row)} against the source, or {again}."
    concerns = loadings_of([outlier.row], [outlier.gas])
    return Comparison(
        outlier.statistic, limit, message, True, rows, estimate, advice, concerns=concerns
    )


def scatter_comparison(
    evidence: Evidence, found: Sequence[Scatter], rows: str
) -> Comparison | None:
    """Too small an error bar is a doubt of its own. The other tests run at the observed scatter."""
    count = sum(one.count for one in found)
    ratio = np.sqrt(sum(one.count * one.ratio**2 for one in found) / count) if count else 1.0
    statistic = as_sigmas(sum(one.evidence for one in found), len(found))
    limit = threshold(criteria.TREND_ALARMS)
    if statistic <= limit or ratio < criteria.NOTABLE_SCATTER:
        return None
    advice = "Review the reported uncertainty: it may leave out a source of error."
    if evidence.obs.data.category == "simulated":
        advice = "Successive samples are correlated: take the error bars from longer blocks."
    return Comparison(
        statistic,
        limit,
        f"The {rows} scatter {ratio:.1f} times more than their reported uncertainty. The tests use "
        "the observed scatter.",
        estimate=Estimate("Scatter / uncertainty", float(ratio), float(ratio / np.sqrt(2 * count))),
        advice=advice,
        excused=True,
    )


def bias_comparison(evidence: Evidence, bias: Bias, subject: str, standard: str) -> Comparison:
    """ "`subject` is 10 % above `standard`"."""
    found, limit, fit = bias.discrepancy, evidence.bias_limit, bias.fit
    share, fired = float(np.expm1(found.value)), found.statistic > limit
    statistic = found.statistic
    if survives := fired and bias.surviving > limit:
        statistic = bias.surviving
    size = f"{statistic:.1f} σ" if fired else f"uncertainty {percent(found.uncertainty)}"
    error = abs(share) / statistic if fired else found.uncertainty * (1 + share)
    label = f"Bias of {'pure ' * bias.of_pure}{fit.name(bias.gas)}"
    comparison = Comparison(
        statistic,
        limit,
        f"{subject} {apart(share)} {standard} ({size}).",
        limit * found.uncertainty < criteria.USEFUL_SENSITIVITY,
        rows=tuple(fit.group.rows[bias.members].tolist()) if bias.route != "potential" else (),
        estimate=Estimate(label, 100 * share, 100 * error, "%"),
    )
    name, ground = fit.name(bias.gas), ""
    if fired and bias.route == "potential" and not bias.estimator.is_quotable(found):
        comparison = replace(comparison, message=_far_from_iast(evidence, fit, size), estimate=None)
    if not fired:
        ground = f"On {fit.group.description} this rests on a bound on non-ideality." * (
            not bias.by_law
        )
    elif not bias.by_law and bias.below_pure > limit:
        ground = f"This rests on a law: the mixture's ψ cannot lie below that of pure {name}."
        survives = True
    elif not bias.by_law:
        ground = "This rests on a bound on non-ideality, and "
        ground += "survives" if survives else "does not survive"
        ground += " the most non-ideal systems that are known."
    elif not survives:
        ground = "But a strongly non-ideal potential can still follow the rows."
    elif bias.route == "potential":
        ground = "This rests on a law: the Gibbs isotherm."
    comparison = replace(comparison, message=f"{comparison.message} {ground}".strip())
    if fired and not survives:
        advice = f"Add rows up to almost pure {name}, where a law ties it to its pure isotherm."
        return replace(comparison, excused=True, advice=advice)
    return weighed(evidence, comparison, fit, [bias.gas] * (bias.route != "potential"))


def _far_from_iast(evidence: Evidence, fit: MixtureFit, size: str) -> str:
    """The size of a contradiction that no single factor describes."""
    ratio = fit.relaxed.loadings / fit.ideal_loadings(fit.relaxed.targets.ln_f)
    gas = int(fit.x.mean(axis=0).argmax())
    return (
        f"The {fit.name(gas)} mixture loadings{evidence.at(fit.group.temperature)} lie "
        f"{apart(np.median(ratio[:, gas]) - 1)} IAST's, in a way that neither non-ideality nor "
        f"one factor explains ({size})."
    )


def weighed(
    evidence: Evidence, comparison: Comparison, fit: MixtureFit, gases: Sequence[int] = ()
) -> Comparison:
    """A test for a bias, with its advice, and excused if it has an innocent reading.

    It concerns these `gases` of the fit, or else those whose bias would explain it best.
    """
    if not comparison.fired:
        return comparison
    if any(pure.ambiguous for pure in fit.pure):
        doubt = "But the pure isotherms disagree among themselves."
        advice = "Give only the pure isotherms of the sample on which the mixture was measured."
    elif fit.amplitude >= criteria.UNRELIABLE_AMPLITUDE and comparison.weight < 2:
        doubt = "But the rows are so far from IAST that the method may not follow them."
        advice = bias_advice(fit.obs.data)
    elif fit.obs.data.is_record and fit.assumed and comparison.statistic < criteria.RECORD_LIMIT:
        doubt = "That is too near the limit to fail a record that reports no uncertainty."
        advice = "Take the uncertainty from the paper, and state it."
    else:
        concerns = loadings_of(fit.group.rows, fit.group.gases[list(gases) or evidence.blamed(fit)])
        return replace(comparison, advice=bias_advice(fit.obs.data), concerns=concerns)
    return replace(comparison, message=f"{comparison.message} {doubt}", advice=advice, excused=True)


def scale_comparison(evidence: Evidence, fit: MixtureFit) -> Comparison | None:
    """The single factor that would explain the rows best, or else the sharpest one."""
    own = [one for one in evidence.biases if one.fit is fit and one.route == "potential"]
    own = [one for one in own if one.is_test]
    if fired := [one for one in own if one.discrepancy.statistic > evidence.bias_limit]:
        # On one curve a factor on the pure isotherm does the same, and the mixture is in question.
        margin = criteria.PURE_MARGIN
        fired = [one for one in fired if one.surviving > evidence.bias_limit] or fired
        bias = min(fired, key=lambda one: one.discrepancy.deviance + margin * one.of_pure)
    elif own:
        bias = min(own, key=lambda one: (one.of_pure, one.discrepancy.uncertainty))
    else:
        return None
    name = fit.name(bias.gas)
    subject = f"pure {name} loadings" if bias.of_pure else f"{name} mixture loadings"
    return bias_comparison(
        evidence,
        bias,
        f"The {subject}{evidence.at(fit.group.temperature)} lie",
        "what all other measurements imply",
    )


def measured_x(evidence: Evidence, rows: Index, gases: Index) -> tuple[Array, Array]:
    """The adsorbed mole fractions of rows, and their standard uncertainty."""
    obs = evidence.obs
    total = np.where(obs.total[rows] > 0, obs.total[rows], np.nan)[:, None]
    x = obs.loading[np.ix_(rows, gases)] / total
    slopes = (np.eye(len(gases)) - x[..., None]) / total[..., None]
    variance = slopes @ obs.loading_covariance[np.ix_(rows, gases, gases)] @ slopes.swapaxes(1, 2)
    return x, np.sqrt(np.abs(np.diagonal(variance, axis1=1, axis2=2)))
