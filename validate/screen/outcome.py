"""What a screen returns, and the verdict that findings on a model add up to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...report.figure import Table
from ...report.finding import Finding, Verdict


@dataclass(frozen=True)
class Outcome:
    """`results` join the report's JSON, and `tables` show them to people."""

    finding: Finding
    results: Mapping[str, object] = field(default_factory=dict)
    tables: tuple[Table, ...] = ()


def overall_verdict(findings: Sequence[Finding]) -> Verdict:
    """The worst of them."""
    verdicts = {finding.verdict for finding in findings}
    if "fail" in verdicts:
        return "fail"
    return "inconclusive" if "inconclusive" in verdicts else "pass"
