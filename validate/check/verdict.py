"""From rows to a verdict, and the sentences that give its reason (docs/theory.md, section 8)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...datasets.dataset import Dataset
from ...datasets.model import Model
from ...numeric import Mask
from ...report.catalogue import entry
from ...report.finding import Finding, Verdict
from ...report.phrases import places
from .. import criteria
from ..measurements.observations import Observations, observe
from .evidence import Evidence, gather
from .gases import GasVerdict, gas_verdicts, what_is_known
from .laws.registry import CHECKS, ROW_CHECKS

# What each kind of failure contradicts; any other contradicts thermodynamics.
CONTRADICTED = {"arithmetic": "arithmetic", "plausibility": "what is physically possible"}
# Of several failures, the first of these gives the reason: a slip explains all that follows it,
# and a factor on one gas says more than the laws that it breaks.
LEADING = ("arithmetic", "plausibility", "pure-isotherm", "point", "gibbs-duhem")


@dataclass(frozen=True, eq=False)
class Judgement:
    """The fits, the finding of every test, and the verdicts that they add up to.

    `elsewhere` are failures that lie wholly in the data's companion files. They count against
    those files, and stand among the `findings` as inconclusive. `doubt` says whether the verdict
    would be inconclusive even if every gas passed.
    """

    evidence: Evidence
    findings: tuple[Finding, ...]
    elsewhere: tuple[Finding, ...]
    gases: list[GasVerdict]
    tolerance: float
    doubt: bool
    verdict: Verdict
    summary: str


def judge(
    data: Dataset,
    pure: Model | None = None,
    gas: str = "auto",
    tolerance: float = criteria.TOLERANCE,
    earlier: Evidence | None = None,
    hopeless: float = math.inf,
) -> Judgement:
    """All that decides a verdict. `earlier` and `hopeless` are those of `gather`."""
    # Absurd rows give infinite ratios, which no test accepts.
    with np.errstate(all="ignore"):
        obs = observe(data, pure, gas)
        of_rows = [check(obs) for check in ROW_CHECKS]
        evidence = gather(_without_impossible_companions(obs, of_rows), earlier, hopeless)
        findings, elsewhere, doubts, found = [], [], [], _found(data)
        for finding in [*of_rows, *(check(evidence) for check in CHECKS)]:
            if finding.verdict == "fail" and finding.rows and found[list(finding.rows)].all():
                elsewhere.append(finding)
                message = f"{finding.message} That counts against the pure gas's file."
                finding = replace(finding, verdict="inconclusive", message=message)
                if _set_aside(evidence, finding):
                    findings.append(finding)
                    continue
            findings.append(finding)
            doubts += [finding] * _is_doubt(finding)
        gases = gas_verdicts(evidence, findings, tolerance)
        verdict, summary = _decide(evidence, findings, doubts, gases, tolerance)
        doubt = _decide(evidence, findings, doubts, [], tolerance)[0] == "inconclusive"
    return Judgement(
        evidence, (*findings,), (*elsewhere,), gases, tolerance, doubt, verdict, summary
    )


def _found(data: Dataset) -> Mask:
    """The rows of pure isotherms that Duhem found for the mixture, and the user did not name."""
    return np.isin(data.source, data.companions)


def _without_impossible_companions(obs: Observations, findings: list[Finding]) -> Observations:
    wrong = [row for finding in findings if finding.verdict == "fail" for row in finding.rows]
    found = _found(obs.data) & np.isin(np.arange(len(obs.data)), wrong)
    return replace(obs, usable=obs.usable & ~found) if found.any() else obs


def _set_aside(evidence: Evidence, finding: Finding) -> bool:
    """Whether the fits leave out all of a finding's rows, which then cannot touch the mixture."""
    outliers = [outlier for pure in evidence.pure for outlier in pure.outliers]
    apart = {row for outlier in outliers for row in (outlier.row, outlier.rival)}
    return all(row in apart or not evidence.obs.usable[row] for row in finding.rows)


def _is_doubt(finding: Finding) -> bool:
    fired = (finding.statistic or 0) > (finding.threshold or math.inf)
    return finding.verdict == "inconclusive" and (fired or bool(finding.rows))


def _decide(
    evidence: Evidence,
    findings: Sequence[Finding],
    doubts: Sequence[Finding],
    gases: Sequence[GasVerdict],
    tolerance: float,
) -> tuple[Verdict, str]:
    """`fail` if a test fails; `pass` if every gas does, with no doubt and no row left untested."""
    obs = evidence.obs
    if failed := [finding for finding in findings if finding.verdict == "fail"]:
        clear = [one for one in gases if one.verdict == "pass" or one.low > 1 or one.high < 1]
        known = what_is_known(evidence, clear, tolerance, "mixture loadings")
        return "fail", f"{_failure(evidence, failed)} {known}".strip()
    known = what_is_known(evidence, gases, tolerance) if obs.is_mixture.any() else ""
    if doubts:
        return "inconclusive", f"A doubt remains. {doubts[0].message} {known}".strip()
    if not obs.is_mixture.any():
        return "inconclusive", "No test fails, but there are no mixture rows that can be tested."
    unusable = ~obs.usable & (obs.data.pressure != 0) & ((obs.data.y > 0).sum(axis=1) > 1)
    if untested := [*np.flatnonzero(unusable), *(row for g in evidence.unfitted for row in g.rows)]:
        gap = f"No test fails, but {places(obs.data, untested)} could not be tested."
        return "inconclusive", f"{known} {gap}" if evidence.fits else gap
    return "pass" if all(one.verdict == "pass" for one in gases) else "inconclusive", known


def _failure(evidence: Evidence, failed: list[Finding]) -> str:
    """Its size and σ come first."""
    first = min(failed, key=lambda one: (*LEADING, one.check).index(one.check))
    apart, is_record = evidence.outlying_rows, evidence.obs.data.is_record
    if first.check in ("point", "pure-isotherm") and apart.intersection(first.rows):
        subject = "A row" if len(apart) == 1 else "Some rows"
        subject += " of this database record" * is_record
        claim = f"{subject} contradict{'s' * (len(apart) == 1)} the others."
    else:
        subject = "This database record contradicts" if is_record else "The data contradict"
        claim = f"{subject} {CONTRADICTED.get(first.check, 'thermodynamics')}."
    parts = [first.message, claim]
    if others := [entry(finding.check).title for finding in failed if finding is not first]:
        parts.append(f"Also failed: {'; '.join(others)}.")
    if is_record:
        parts.append("The error may have come in with the digitising.")
    return " ".join(parts)
