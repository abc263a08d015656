"""After a failure: which of the usual causes, once undone, leaves consistent data?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ..checks.registry import run_checks
from ..evidence import Evidence, gather, unfitted
from ..observe import observe
from ..report.finding import Finding
from .causes import CAUSES, Cause

# Undoing a cause must not work by leaving the rows so scattered that no test can fire.
MOST_SCATTER = 1.6
# A cause is named beside the best one if its chi-square is within this of the best's.
AS_GOOD = 6.0
MOST_CAUSES = 3
# The chi-square charged for a row that is still impossible, or in which the gas would condense.
UNUSABLE_ROW = 100.0
# These are so unlikely to fit by chance that the search ends with them.
DECISIVE = ("bad-row", "swapped", "unit", "temperature-unit")


@dataclass(frozen=True)
class Diagnosis:
    """A possibility, never a correction."""

    cause: str
    message: str


def diagnose(evidence: Evidence, findings: Sequence[Finding], gas: str) -> list[Diagnosis]:
    """The best first. `gas` is the option that the data were checked with."""
    failed = [finding for finding in findings if finding.verdict == "fail"]
    found: list[tuple[float, Cause]] = []
    for causes in CAUSES if failed else ():
        trials = [(_misfit(evidence, cause, gas), cause) for cause in causes(evidence, failed)]
        found += [trial for trial in trials if trial[0] < np.inf]
        if any(cause.name in DECISIVE for _, cause in found):
            break
    found.sort(key=lambda trial: trial[0])
    good = [cause for misfit, cause in found if misfit <= found[0][0] + AS_GOOD]
    excess = [cause for cause in good if cause.name == "excess"]
    return [
        Diagnosis(cause.name, f"It may be that {cause.story}: with that undone, no test fails.")
        for cause in good
        if cause not in excess[1:]
    ][:MOST_CAUSES]


def _misfit(before: Evidence, cause: Cause, gas: str) -> float:
    """Chi-square with the cause undone; infinite if the data still fail or go untested."""
    try:
        obs = observe(cause.data, before.obs.pure, gas)
    except InputError:
        return np.inf
    if any(finding.verdict == "fail" for finding in run_checks(unfitted(obs))):
        return np.inf
    after = gather(obs)
    lost = len(after.unfitted) > len(before.unfitted)
    lost |= not obs.usable.any() or (~obs.usable).sum() > (~before.obs.usable).sum()
    scattered = any(fit.strict.targets.scale > MOST_SCATTER for fit in after.fits)
    biased = bool(after.fired_biases)
    if lost or scattered or biased or any(one.verdict == "fail" for one in run_checks(after)):
        return np.inf
    misfit = sum(fit.strict.chi_square * fit.strict.targets.scale**2 for fit in after.fits)
    return misfit + UNUSABLE_ROW * int((~obs.usable & (obs.data.pressure != 0)).sum())
