"""After a failure: which of the usual causes, once undone on a copy, leaves consistent data?

A diagnosis never changes a verdict. The causes are in `causes.py`.
"""

import math
from dataclasses import dataclass

from ...errors import InputError
from ..measurements.observations import observe
from .causes import CAUSES, Cause
from .laws.registry import ROW_CHECKS
from .verdict import Judgement, judge

# Undoing a cause must not work by leaving the rows so scattered that no test can fire.
MOST_SCATTER = 1.6
# A cause is named beside the best one if its chi-square is within this of the best's.
AS_GOOD = 6.0
MOST_CAUSES = 3
# The chi-square charged for a row that is still impossible, or in which the gas would condense.
UNUSABLE_ROW = 100.0
# That charged to the mend of a slip whose copy fails another test: any consistent copy beats it.
STILL_FAILING = 1e6
# These are so unlikely to fit by chance that the search ends with them.
DECISIVE = ("layout", "bad-row", "swapped", "unit", "temperature-unit")


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """A possibility, never a correction. `mended` is the judgement on the copy."""

    cause: Cause
    mended: Judgement
    misfit: float

    @property
    def message(self) -> str:
        opening, mended = f"It may be that {self.cause.story}", self.mended
        if self.cause.slip:
            verdict = {"pass": "passes", "fail": "fails"}.get(mended.verdict, "is inconclusive")
            return f"{opening}. A copy that is mended so {verdict}: {mended.summary}"
        return f"{opening}: with that undone, no test fails."

    def to_dict(self) -> dict[str, object]:
        return {
            "cause": self.cause.name,
            "message": self.message,
            "verdict": self.mended.verdict,
            "bias": [gas.to_dict() for gas in self.mended.gases],
        }


def diagnose(judged: Judgement, gas: str) -> list[Diagnosis]:
    """The best first. `gas` is the option that the data were checked with."""
    failed = [finding for finding in judged.findings if finding.verdict == "fail"]
    found: list[Diagnosis] = []
    for causes in CAUSES if failed else ():
        found += filter(None, (_try(judged, one, gas) for one in causes(judged.evidence, failed)))
        if any(one.cause.slip or one.cause.name in DECISIVE for one in found):
            break
    found.sort(key=lambda one: one.misfit)
    good = [one for one in found if one.misfit <= found[0].misfit + AS_GOOD]
    excess = [one for one in good if one.cause.name == "excess"]
    return [one for one in good if one not in excess[1:]][:MOST_CAUSES]


def _try(judged: Judgement, cause: Cause, gas: str) -> Diagnosis | None:
    """None if the copy still fails or goes untested; for a slip, if its arithmetic still fails."""
    before, gas = judged.evidence, cause.gas or gas
    scale = max((fit.strict.targets.scale for fit in before.fits), default=1.0)
    scatter = math.inf if cause.slip else MOST_SCATTER * min(scale, 2)
    try:
        obs = observe(cause.data, before.obs.pure, gas)
        if any(check(obs).verdict == "fail" for check in ROW_CHECKS[: 1 if cause.slip else None]):
            return None
        mended = judge(cause.data, before.obs.pure, gas, judged.tolerance, before, scatter)
    except InputError:
        return None
    after = mended.evidence
    lost = len(after.unfitted) > len(before.unfitted) * bool(after.fits)
    lost |= not obs.usable.any() or (~obs.usable).sum() > (~before.obs.usable).sum()
    misfit = sum(fit.strict.chi_square * fit.strict.targets.scale**2 for fit in after.fits)
    misfit += UNUSABLE_ROW * int((~obs.usable & (obs.data.pressure != 0)).sum())
    if lost or after.fired_biases or mended.verdict == "fail":
        if not cause.slip:
            return None
        misfit = STILL_FAILING + min(misfit, STILL_FAILING)
    return Diagnosis(cause, mended, misfit) if math.isfinite(misfit) else None
