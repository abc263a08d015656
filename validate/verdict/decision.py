"""The verdict on a data set, and the sentence that gives its reason."""

import math
from collections.abc import Sequence

from ..checks.signals import percent
from ..evidence import Evidence
from ..report.catalogue import entry
from ..report.finding import Finding, Verdict
from ..significance import BIAS_TO_CATCH
from .sensitivity import detectable, detectable_bias, sharpest_tests

# What each kind of failure contradicts; any other contradicts thermodynamics.
CONTRADICTED = {"arithmetic": "arithmetic", "plausibility": "what is physically possible"}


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
    if bias <= BIAS_TO_CATCH:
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
        f"be caught. A pass needs {percent(BIAS_TO_CATCH)}."
    )
