"""The verdict on a data set, its reason, and what the tests could have seen (theory, section 8)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...datasets.dataset import Dataset
from ...datasets.model import Model
from ...numeric import Array
from ...report.catalogue import entry
from ...report.finding import Finding, Verdict
from .. import criteria
from ..measurements.observations import observe
from ..potential.bias import Bias
from ..potential.mixture import MixtureFit
from ..potential.regression import Regression, Targets
from ..significance import as_sigmas, threshold
from .comparisons import percent
from .evidence import Evidence, gather
from .laws.registry import run_checks

# Beyond a factor of two the linear error propagation means nothing.
LARGEST_BIAS = math.log(2)
# The smallest uncertainty is sought between these, to within about 5 % of itself.
UNCERTAINTY_RANGE = (0.001, 2.0)
BISECTIONS = 7
# What each kind of failure contradicts; any other contradicts thermodynamics.
CONTRADICTED = {"arithmetic": "arithmetic", "plausibility": "what is physically possible"}


@dataclass(frozen=True, eq=False)
class Judgement:
    """The fits, the finding of every test, and the verdict that they add up to."""

    evidence: Evidence
    findings: tuple[Finding, ...]
    verdict: Verdict
    summary: str


# Absurd rows give infinite ratios, which no test accepts.
@np.errstate(all="ignore")
def judge(data: Dataset, pure: Model | None = None, gas: str = "auto") -> Judgement:
    """All that decides a verdict."""
    evidence = gather(observe(data, pure, gas))
    findings = run_checks(evidence)
    return Judgement(evidence, findings, *decide(evidence, findings))


def sharpest_tests(evidence: Evidence) -> dict[int, Bias | None]:
    """For each gas of the mixture rows, the test that best sees a bias of its loadings."""
    obs = evidence.obs
    found: dict[int, Bias | None] = dict.fromkeys(
        np.flatnonzero(obs.present[obs.is_mixture].any(axis=0)).tolist()
    )
    for bias in sorted(evidence.biases, key=lambda bias: -bias.discrepancy.uncertainty):
        if not bias.of_pure:
            found[int(bias.fit.group.gases[bias.gas])] = bias
    return found


def detectable(evidence: Evidence, bias: Bias | None) -> float:
    """The share by which the loadings must be high to fail more often than not."""
    size = evidence.bias_limit * bias.discrepancy.uncertainty if bias else math.inf
    return math.expm1(size) if size < LARGEST_BIAS else math.inf


def detectable_bias(evidence: Evidence) -> float:
    """In whichever gas it is hardest to see; infinite if it would not be seen."""
    shares = [detectable(evidence, bias) for bias in sharpest_tests(evidence).values()]
    return max(shares, default=math.inf)


def smallest_uncertainty(evidence: Evidence) -> float | None:
    """The least relative uncertainty of the mixture loadings at which one potential fits them all.

    The pure isotherms, P and y keep their own uncertainty. None if nothing constrains the rows.
    """
    tested = {id(bias.fit) for bias in evidence.biases}
    fits = [fit for fit in evidence.fits if fit.worst is not None or id(fit) in tested]
    return max((_smallest(evidence, fit) for fit in fits), default=None)


def _smallest(evidence: Evidence, fit: MixtureFit) -> float:
    group = fit.group
    targets = Targets.of(fit.obs, group.rows, group.gases, group.temperature)
    own = [bias for bias in evidence.biases if bias.fit is fit and bias.route == "potential"]
    own = own or [bias for bias in evidence.biases if bias.fit is fit]
    worst = max(own, key=lambda bias: bias.discrepancy.statistic, default=None)
    sizes = np.maximum(np.abs(targets.amounts), targets.knee)

    def consistent(share: float) -> bool:
        covariance: Array = (share * sizes[..., None]) ** 2 * np.eye(len(group.gases))
        trial = replace(fit.strict, targets=replace(targets, covariance=covariance))
        return _fits(trial, fit.row_limit) and _unbiased(evidence, trial, worst)

    low, high = UNCERTAINTY_RANGE
    if consistent(low):
        return 0.0
    for _ in range(BISECTIONS):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if consistent(middle) else (middle, high)
    return high if high < UNCERTAINTY_RANGE[1] else math.inf


def _fits(trial: Regression, row_limit: float) -> bool:
    gases = trial.states.shape[1]
    overall = as_sigmas(float(trial.model.chi_square()), trial.targets.count)
    worst_row = float(trial.model.left_out(gases, np.ones(1))[1].max())
    return (
        overall <= threshold(criteria.SCATTER_ALARMS) and as_sigmas(worst_row, gases) <= row_limit
    )


def _unbiased(evidence: Evidence, trial: Regression, bias: Bias | None) -> bool:
    if bias is None:
        return True
    value, sigma = trial.estimate(bias.fit.unit(bias.column), bias.fit.allowing(bias.column))
    return abs(value) <= evidence.bias_limit * sigma


def decide(evidence: Evidence, findings: Sequence[Finding]) -> tuple[Verdict, str]:
    """`fail` if a test fails; `pass` if none fires and a bias would have been caught."""
    if failed := [finding for finding in findings if finding.verdict == "fail"]:
        return "fail", _failure(evidence, failed)
    if doubts := [finding for finding in findings if _is_excused(finding)]:
        return "inconclusive", f"No test fails outright, but a doubt remains. {doubts[0].message}"
    obs = evidence.obs
    if not obs.is_mixture.any():
        return "inconclusive", "No test fails, but there are no mixture rows that can be tested."
    untested = (~obs.usable & (obs.data.pressure != 0) & ((obs.data.y > 0).sum(axis=1) > 1)).sum()
    if untested := int(untested) + sum(len(group.rows) for group in evidence.unfitted):
        return "inconclusive", f"No test fails, but {untested} mixture rows could not be tested."
    bias = detectable_bias(evidence)
    if bias <= criteria.BIAS_TO_CATCH:
        return "pass", (
            f"No test fails, and a bias of {percent(bias)} in any one gas's mixture loadings would "
            "more likely than not have been caught."
        )
    return "inconclusive", f"No test fails, but {_blindness(evidence)}"


def _is_excused(finding: Finding) -> bool:
    if finding.verdict != "inconclusive":
        return False
    fired = (finding.statistic or 0) > (finding.threshold or math.inf)
    return fired or bool(finding.rows)


def _failure(evidence: Evidence, failed: list[Finding]) -> str:
    first, is_record = failed[0], evidence.obs.data.is_record
    apart = evidence.outlying_rows
    if first.check in ("point", "pure-isotherm") and apart.intersection(first.rows):
        subject = "A row" if len(apart) == 1 else "Some rows"
        subject += " of this database record" * is_record
        claim = f"{subject} contradict{'s' * (len(apart) == 1)} the others."
    else:
        subject = "This database record contradicts" if is_record else "The data contradict"
        claim = f"{subject} {CONTRADICTED.get(first.check, 'thermodynamics')}."
    parts = [claim, first.message]
    if others := [entry(finding.check).title for finding in failed[1:]]:
        parts.append(f"Also failed: {', '.join(others)}.")
    if is_record:
        parts.append("The error may have come in with the digitising.")
    return " ".join(parts)


def _blindness(evidence: Evidence) -> str:
    tests = sharpest_tests(evidence)
    shares = {evidence.obs.data.components[gas]: detectable(evidence, tests[gas]) for gas in tests}
    if unseen := [name for name, share in shares.items() if math.isinf(share)]:
        return f"these rows could not show a bias in the mixture loadings of {' or '.join(unseen)}."
    name = max(shares, key=shares.__getitem__)
    return (
        f"a bias in the mixture loadings of {name} would have to reach {percent(shares[name])} to "
        f"be caught. A pass needs {percent(criteria.BIAS_TO_CATCH)}."
    )
