"""Judging the mixture files of one system together, without failing one for another's rows.

1. A file whose own rows fail arithmetic or plausibility is judged alone. The rest are joined, and
   a row that repeats another file's counts once.
2. The joint judgement stands if it has none of the `FAULTS`. Otherwise each file is judged alone.
3. Files that fail alone keep that judgement, and the rest are joined again. Files that have the
   lesser faults alone too are likewise parted from those that do not; if all do, they stay joined.
4. Files that have a fault only together may be different samples, and each is judged alone.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...datasets.dataset import Dataset
from ...datasets.hints import Hints
from ...datasets.merge import merge
from ...datasets.reported import with_uncertainty
from ...datasets.source import require_within
from ...errors import InputError
from ...numeric import Index
from ...validate import criteria
from ...validate.check.laws.registry import ROW_CHECKS
from ...validate.check.run import MOST_ROWS
from ...validate.check.verdict import Judgement, judge
from ...validate.measurements.observations import observe
from .folder import IndexedFile
from .systems import System

Uncertainty = str | Sequence[str] | Mapping[str, str] | None
Members = tuple[IndexedFile, ...]

# What may be wrong with a joint judgement, the worst first, and how a summary says it.
FAULTS = {
    "fail": "the rows fail a test",
    "unfitted": "the rows cannot be fitted",
    "rough": "the rows scatter far more than their uncertainty",
    "bias": "the rows hint at a bias",
    "pure": "the pure isotherms contradict each other",
}


@dataclass(frozen=True)
class CheckOptions:
    """What `check` is told for every file, and the `hints` of `load_data`."""

    gas: str
    uncertainty: Uncertainty
    tolerance: float
    hints: Hints


@dataclass(frozen=True, eq=False)
class Part:
    """Files that share a judgement, or the error that prevents one.

    `rows` are each file's positions in the judged data. A file that is judged `apart` from these
    siblings has the `reason` for it.
    """

    members: Members
    judged: Judgement | InputError
    rows: Mapping[str, Index]
    apart: tuple[str, ...] = ()
    reason: str = ""

    @property
    def faults(self) -> set[str]:
        if isinstance(self.judged, InputError):
            return {"fail"}
        evidence = self.judged.evidence
        scatter = max((fit.relaxed.targets.scale for fit in evidence.fits), default=1.0)
        found = {
            "fail": self.judged.verdict == "fail",
            "unfitted": bool(evidence.unfitted),
            "rough": scatter > criteria.ROUGH_SCATTER,
            "bias": bool(evidence.fired_biases),
            "pure": bool(self.judged.elsewhere),
        }
        return {fault for fault in FAULTS if found[fault]}


def judge_system(system: System, options: CheckOptions) -> Iterator[Part]:
    """Each member is in one part."""
    alone: dict[str, Part] = {}

    def judged(members: Members) -> Part:
        name, pure = members[0].name, system.companions_of(members)
        if len(members) > 1:
            return judge_files(members, pure, options)
        if name not in alone:
            alone[name] = judge_files(members, pure, options)
        return alone[name]

    def having(faults: set[str], members: Members) -> Members:
        return tuple(item for item in members if faults <= judged((item,)).faults)

    def parts(members: Members) -> Iterator[Part]:
        if not members:
            return
        joint = judged(members)
        faults = joint.faults
        if len({frozenset(_names(system.companions_of([item]))) for item in members}) == 1:
            faults.discard("pure")  # Each member has the same pure isotherms alone.
        if len(members) == 1 or not faults:
            yield joint
        elif failing := having({"fail"}, members):
            yield from (judged((item,)) for item in failing)
            yield from parts(_without(members, failing))
        elif len(alike := having(faults, members)) == len(members):
            yield joint
        elif alike:
            yield from parts(alike)
            yield from parts(_without(members, alike))
        else:
            for item in members:
                others = _names(_without(members, (item,)))
                yield replace(judged((item,)), apart=others, reason=_reason(joint, faults))

    several = len(system.members) > 1
    wrong = tuple(item for item in system.members if several and _has_wrong_rows(item, options))
    yield from (judged((item,)) for item in wrong)
    yield from parts(_without(system.members, wrong))


def _names(files: Sequence[IndexedFile]) -> tuple[str, ...]:
    return tuple(item.name for item in files)


def _without(members: Members, others: Members) -> Members:
    names = _names(others)
    return tuple(item for item in members if item.name not in names)


def _reason(joint: Part, faults: set[str]) -> str:
    if isinstance(joint.judged, InputError):
        return f"the rows cannot be checked ({str(joint.judged).rstrip('.')})"
    return next(text for fault, text in FAULTS.items() if fault in faults)


# Absurd rows give infinite ratios, which no test accepts.
@np.errstate(all="ignore")
def _has_wrong_rows(item: IndexedFile, options: CheckOptions) -> bool:
    try:
        obs = observe(with_uncertainty(item.rows(), options.uncertainty), gas=options.gas)
    except InputError:
        return True
    return any(check(obs).verdict == "fail" for check in ROW_CHECKS)


def judge_files(members: Members, pure: Sequence[IndexedFile], options: CheckOptions) -> Part:
    """A wrong row of the `pure` files counts against its own file."""
    try:
        data = merge([item.rows() for item in (*members, *pure)])
        require_within(data.name, len(data), MOST_ROWS, "rows for one check")
        first = _first_occurrences(data) if len(members) > 1 else np.arange(len(data))
        kept, position = np.unique(first, return_inverse=True)
        rows = {item.name: position[data.source == item.name] for item in (*members, *pure)}
        data = replace(data.take(kept) if len(kept) < len(data) else data, companions=_names(pure))
        data = with_uncertainty(data, options.uncertainty)
        return Part(members, judge(data, None, options.gas, options.tolerance), rows)
    except InputError as error:
        return Part(members, error, {})


def _first_occurrences(data: Dataset) -> Index:
    """For each row, itself, or the row of an earlier file that it repeats exactly."""
    state = data.temperature, data.pressure, data.y
    amounts = data.loading, data.total, data.x, data.selectivity, data.mass
    values = np.column_stack([*state, *amounts]) + 0.0
    values[np.isnan(values)] = np.nan  # One pattern of bits for what is not reported.
    first, seen = np.arange(len(data)), dict[bytes, int]()
    for row, cells in enumerate(values):
        earlier = seen.setdefault(cells.tobytes(), row)
        if data.source[earlier] != data.source[row]:
            first[row] = earlier
    return first
