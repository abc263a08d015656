"""From the comparisons that one test makes to its one finding."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...datasets.dataset import Dataset
from ...numeric import Array, Index, Mask
from ...report.figure import Figure
from ...report.finding import Estimate, Finding, FindingVerdict
from ...report.phrases import places
from .. import criteria
from ..potential.bias import Bias
from ..potential.mixture import MixtureFit
from ..potential.outliers import Outlier
from ..significance import threshold
from .evidence import Evidence

MAX_MESSAGES = 4
MAX_FIGURES = 6
END_ADVICE = "Measure two more rows beyond the outermost one, nearer to the pure gas."
BIAS_ADVICE = (
    "Check that the mixture and the pure isotherms come from the same sample, activation and "
    "units, and check the calibration of the gas analysis."
)


@dataclass(frozen=True)
class Comparison:
    """One thing that a test looked at. It fires if `statistic`, in σ, exceeds `threshold`.

    One that is `excused` fires without failing, since something that the data do not say may
    explain it: it is a doubt. Silence counts as a pass only if it is `sensitive`. A `remark` is
    only reported. What is impossible at any uncertainty has no statistic (NaN), and fires.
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
    )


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
    return Comparison(
        *score,
        f"In {place} {text}",
        rows=tuple(found),
        advice=advice,
        excused=weight == "doubt",
        remark=weight == "remark",
    )


def percent(share: float) -> str:
    """The size of a relative difference: "3.4 %", "25 %"."""
    size = 100 * abs(share)
    return f"{size:.1f} %" if size < 10.95 and round(size, 6) % 1 else f"{size:.0f} %"


def apart(share: float) -> str:
    """ "25 % above", "3.4 % below", or for gross differences "22.4 times"."""
    if not -0.9 < share < 2:
        return f"{1 + share:.3g} times"
    return f"{percent(share)} {'above' if share > 0 else 'below'}"


def sentence(text: str) -> str:
    """Capitalised, unless it starts with a file's name."""
    return text.capitalize()[0] + text[1:] if text.startswith("line ") else text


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
    advice = f"Check {data.where(outlier.row)} against the source, or measure it again."
    return Comparison(outlier.statistic, limit, message, True, rows, estimate, advice)


def bias_comparison(evidence: Evidence, bias: Bias, subject: str, standard: str) -> Comparison:
    """ "`subject` is 10 % above `standard`"."""
    share, sigma = float(np.expm1(bias.discrepancy.value)), bias.discrepancy.uncertainty
    limit, fit = evidence.bias_limit, bias.fit
    sensitive = limit * sigma < criteria.USEFUL_SENSITIVITY
    fired = bias.discrepancy.statistic > limit
    error = abs(share) / bias.discrepancy.statistic if fired else sigma * (1 + share)
    size = f"{bias.discrepancy.statistic:.1f} σ" if fired else f"uncertainty {percent(sigma)}"
    message = f"{subject}{evidence.at(fit.group.temperature)} {apart(share)} {standard} ({size})."
    comparison = Comparison(
        bias.discrepancy.statistic,
        limit,
        message,
        sensitive,
        rows=tuple(fit.group.rows[bias.members].tolist()) if bias.route != "potential" else (),
        estimate=Estimate(
            f"Bias of {'pure ' * bias.of_pure}{fit.name(bias.gas)}",
            100 * share,
            100 * error,
            "%",
        ),
    )
    return weighed(comparison, fit)


def weighed(comparison: Comparison, fit: MixtureFit) -> Comparison:
    """A test for a bias, with its advice, and excused if it has an innocent reading."""
    if not comparison.fired:
        return comparison
    if fit.special_sites:
        doubt, advice = "Sites that fill before the rows start could cause that.", END_ADVICE
    elif any(pure.ambiguous for pure in fit.pure):
        doubt = "But the pure isotherms disagree among themselves."
        advice = "Give only the pure isotherms of the sample on which the mixture was measured."
    elif fit.obs.data.is_record and fit.assumed and comparison.statistic < criteria.RECORD_LIMIT:
        doubt = "That is too near the limit to fail a record that states no uncertainty."
        advice = "Take the uncertainty from the paper, and state it."
    else:
        return replace(comparison, advice=BIAS_ADVICE)
    return replace(comparison, message=f"{comparison.message} {doubt}", advice=advice, excused=True)


def scale_comparisons(evidence: Evidence, area: bool) -> list[Comparison]:
    """The best single factor that the potential asks for, on areas or on isobars."""
    comparisons = []
    for fit in evidence.fits:
        found = [bias for bias in evidence.biases if bias.fit is fit and bias.route == "potential"]
        if found and (fit.group.shape == "area") == area:
            bias = max(found, key=lambda bias: bias.discrepancy.statistic)
            name = fit.name(bias.gas)
            subject = f"pure {name} loadings" if bias.of_pure else f"{name} mixture loadings"
            standard = "what all other measurements together imply"
            comparisons.append(bias_comparison(evidence, bias, f"The {subject} lie", standard))
    return comparisons


def measured_x(evidence: Evidence, rows: Index, gases: Index) -> tuple[Array, Array]:
    """The adsorbed mole fractions of rows, and their standard uncertainty."""
    obs = evidence.obs
    total = np.where(obs.total[rows] > 0, obs.total[rows], np.nan)[:, None]
    x = obs.loading[np.ix_(rows, gases)] / total
    slopes = (np.eye(len(gases)) - x[..., None]) / total[..., None]
    variance = slopes @ obs.loading_covariance[np.ix_(rows, gases, gases)] @ slopes.swapaxes(1, 2)
    return x, np.sqrt(np.abs(np.diagonal(variance, axis1=1, axis2=2)))
