"""The checks of an audit: of each mixture with its pure isotherms, and of sets of files.

Two tests span files: the triangle of three binary isobars, and the isosteric heats from several
temperatures. What runs in a worker gets the bytes of its files, and needs no disk.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from hashlib import sha256

from ...datasets.hints import Hints
from ...datasets.load import load_data
from ...datasets.reported import with_uncertainty
from ...datasets.source import Source
from ...errors import InputError
from ...report.contents import version
from ...report.finding import Finding
from ...report.report import Report
from ...validate import criteria
from ...validate.check.laws.heats import heats
from ...validate.check.laws.triangle import Closure, triangle, triangles
from ...validate.check.run import check
from ...validate.measurements.observations import observe
from .folder import IndexedFile
from .results import Line
from .summary import SpanningFinding

Uncertainty = str | Sequence[str] | Mapping[str, str] | None
Files = Sequence[tuple[Source, Hints]]

# A file that fails one of these is left out of the tests that span files, which it would fail too.
RECORD_TESTS = ("arithmetic", "plausibility")


@dataclass(frozen=True)
class CheckOptions:
    """What `check` is told for every file, and the `hints` of `load_data`."""

    gas: str
    uncertainty: Uncertainty
    hints: Hints


def fingerprint(digests: Mapping[str, str], options: CheckOptions) -> str:
    """It changes with any byte of the files, with an option, and with Duhem's version."""
    text = json.dumps([version(), asdict(options), digests], sort_keys=True, default=str)
    return sha256(text.encode()).hexdigest()


def check_files(files: Files, options: CheckOptions) -> tuple[Line, str]:
    """The report on a mixture file with its pure isotherms, and the fingerprint of these bytes."""
    mark = fingerprint({source.name: source.digest for source, _ in files}, options)
    try:
        return _report(files, options).to_dict(), mark
    except InputError as error:
        return {"source": files[0][0].name, "verdict": "unreadable", "message": str(error)}, mark


def _report(files: Files, options: CheckOptions) -> Report:
    """Files that name no adsorbent may hold different samples, so a conflict is inconclusive."""
    data = load_data(*files)
    judge = partial(check, gas=options.gas, uncertainty=options.uncertainty)
    together = judge(data)
    if len(files) == 1 or data.is_record or all(load_data(file).adsorbent for file in files):
        return together
    names = ", ".join(source.name for source, _ in files[1:])
    if together.verdict != "fail":
        note = f"Taken to be the same sample, since they lie in the same folder: {names}."
        return replace(together, notes=(*together.notes, note))
    alone = judge(load_data(files[0]))
    if alone.verdict == "fail":
        return alone
    return replace(
        alone,
        verdict="inconclusive",
        summary=f"It fails together with {names}, which may be another sample. {together.summary}",
        advice=("If they are one sample, give each file the same line '# adsorbent: …'.",),
    )


def comparable(files: Iterable[IndexedFile], lines: Mapping[str, Line]) -> list[list[IndexedFile]]:
    """The files of each system with a mixture, kept apart by kind of data and of loading."""
    named = [item for item in files if item.system]
    with_mixture = {item.system for item in named if item.kind == "mixture"}
    grouped = defaultdict(list)
    for item in named:
        is_sound = item.name not in lines or _is_sound(lines[item.name])
        if item.system in with_mixture and (item.isotherms or item.kind == "mixture") and is_sound:
            grouped[item.system, item.category, item.scale].append(item)
    return list(grouped.values())


def _is_sound(line: Line) -> bool:
    """Whether a file has a report, and its own rows add up."""
    return "findings" in line and not any(
        finding["check"] in RECORD_TESTS and finding["verdict"] == "fail"
        for finding in line["findings"]
    )


def triangle_tests(
    group: list[IndexedFile], lines: Mapping[str, Line]
) -> Iterator[SpanningFinding]:
    sides = [
        (item.name, Closure(**closure))
        for item in group
        for closure in lines.get(item.name, {}).get("closures", ())
        if None not in closure.values()
    ]
    source = {id(side): name for name, side in sides}
    for three in triangles([side for _, side in sides]):
        names = tuple(sorted({source[id(side)] for side in three}))
        if len(names) > 1:
            yield SpanningFinding(names, triangle(three))


def temperature_sets(group: list[IndexedFile]) -> Iterator[tuple[str, ...]]:
    """The files of each pure gas, and of each mixture, that lie at several temperatures."""
    by_gases = defaultdict(list)
    for item in group:
        by_gases[item.gases].append(item)
    for items in by_gases.values():
        temperatures = [value for item in items for value in item.temperatures]
        if (
            len(items) > 1
            and max(temperatures) - min(temperatures) >= criteria.LEAST_TEMPERATURE_GAP
        ):
            yield tuple(item.name for item in items)


def compare_temperatures(files: Files, options: CheckOptions) -> Finding:
    """The heats test on the files of one system."""
    try:
        data = with_uncertainty(load_data(*files), options.uncertainty)
        return replace(heats(observe(data, gas=options.gas)), rows=(), figures=())
    except InputError as error:
        return Finding("heats", "not-applicable", str(error))
