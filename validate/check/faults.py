"""What a row-by-row test found wrong, and the finding that follows from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...datasets.dataset import Dataset
from ...numeric import Mask
from ...report.finding import Finding, FindingVerdict
from ...report.phrases import places
from ..significance import threshold

# The share of sound data sets that one kind of comparison may accuse. A test has up to five.
FALSE_ALARM = 2e-4


@dataclass(frozen=True, eq=False)
class Fault:
    """A "fail" is certain; a "doubt" has an innocent reading too; a "remark" is only reported.

    `text` continues "Lines 3–5: …". `score` is (statistic, threshold) in standard deviations.
    """

    rows: Mask
    text: str
    advice: str = ""
    weight: Literal["fail", "doubt", "remark"] = "fail"
    score: tuple[float, float] | None = None


def threshold_for(comparisons: int) -> float:
    """The deviation, in σ, that the largest of so many comparisons seldom exceeds (Bonferroni)."""
    return threshold(FALSE_ALARM, comparisons)


def conclude(check: str, data: Dataset, faults: Sequence[Fault], sound: str) -> Finding:
    """One finding for all faults, the certain ones first. `sound` is said if there are none."""
    failed, doubts, remarks = (
        [fault for fault in faults if fault.weight == weight]
        for weight in ("fail", "doubt", "remark")
    )
    deciding = failed or doubts
    verdict: FindingVerdict = "fail" if failed else "inconclusive" if doubts else "pass"
    sentences = [] if deciding else [sound]
    sentences += [_sentence(data, fault) for fault in (*failed, *doubts, *remarks)]
    advice = [fault.advice for fault in deciding if fault.advice]
    if any(not fault.advice for fault in failed):
        source = "the record's paper" if data.is_record else "the source"
        advice.append(f"Check these rows against {source}.")
    scores = [fault.score for fault in failed if fault.score]
    statistic, limit = max(scores, default=(None, None))
    rows = {int(row) for fault in deciding for row in np.flatnonzero(fault.rows)}
    return Finding(
        check=check,
        verdict=verdict,
        message=" ".join(sentences),
        statistic=statistic,
        threshold=limit,
        rows=tuple(sorted(rows)),
        advice=" ".join(dict.fromkeys(advice)),
    )


def _sentence(data: Dataset, fault: Fault) -> str:
    rows = np.flatnonzero(fault.rows).tolist()
    files = {data.source[row]: data.file_of(row) for row in rows}
    record = f"the record{'s' * (len(files) > 1)} " if data.is_record else ""
    whole = 1 < len(rows) == sum(name in files for name in data.source)
    if whole and (len(files) == 1 or not fault.rows.all()):
        names = ", ".join(files.values())
        return f"In every row of {record}{names}, {fault.text}"
    if whole:
        return f"In every row{' of the records' if record else ''}, {fault.text}"
    return f"In {record and 'the record, '}{places(data, rows)}: {fault.text}"
