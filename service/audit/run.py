"""Check every mixture in a folder: index the files, check the mixtures, then compare files."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TypeVar, Unpack

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from ...datasets.dataset import Dataset
from ...datasets.hints import HintKeywords, Hints
from ...datasets.reported import with_uncertainty
from ...eos.registry import make_gas
from ...errors import InputError
from ...report.finding import Finding
from ...report.report import Report
from ..workers import FailedCall
from .checks import (
    CheckOptions,
    Files,
    Uncertainty,
    check_files,
    comparable,
    compare_temperatures,
    fingerprint,
    temperature_sets,
    triangle_tests,
)
from .folder import FolderIndex, IndexedFile, files_to_check, index_file, list_folder, unreadable
from .results import Line, Results, line_of, open_results
from .runners import Runner, on_cluster, on_this_machine
from .summary import SpanningFinding, summarise

Result = TypeVar("Result")
Names = tuple[str, ...]


def audit(
    folder: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    gas: str = "auto",
    uncertainty: Uncertainty = None,
    time_limit: float = 120.0,
    progress: bool = False,
    **hints: Unpack[HintKeywords],
) -> Report:
    """Write one JSON line for each mixture file under `folder` to `output`, and summarise.

    A run goes on from what `output` already holds, and checks changed files again. It uses
    `workers` processes, by default one a core, or the Dask cluster at `scheduler`. `gas` and
    `uncertainty` are those of `check`, and `hints` those of `load_data`. A file may take
    `time_limit` seconds.
    """
    options = CheckOptions(gas, uncertainty, Hints(**hints))
    starting = _runner(workers, scheduler, time_limit)
    path = Path(output).expanduser()
    files = list_folder(Path(folder).expanduser(), path)
    _require_valid(options, files)
    with starting as runner, open_results(path) as results, _bars(progress) as bars:
        if results.lines and not results.lines.keys() & {*files.paths, *files.closed}:
            raise InputError(f"{path} holds the audit of another folder. Choose another name.")
        run = AuditRun(files, options, runner, bars)
        indexed = run.index_files()
        jobs = files_to_check(indexed)
        if not jobs and not results.lines:
            path.unlink()
            raise InputError(f"No mixture file is among the {len(indexed)} files in {folder}.")
        kept = run.check_all(jobs, results)
        spanning = run.span(indexed, results.lines)
    given = {"gas": gas, "uncertainty": uncertainty, **hints}
    report = summarise(os.fspath(folder), results.lines.values(), spanning)
    return replace(
        report,
        notes=tuple(_notes(indexed, jobs, kept)),
        options={key: _as_typed(value) for key, value in given.items() if value},
    )


@dataclass(frozen=True)
class AuditRun:
    """The three passes, each of which gives its files to the workers."""

    folder: FolderIndex
    options: CheckOptions
    runner: Runner
    bars: Progress

    def index_files(self) -> dict[str, IndexedFile]:
        """Every file, by name. One that cannot be read is of the kind "unreadable"."""
        found = {name: unreadable(name, why) for name, why in self.folder.closed.items()}
        files = [(name,) for name in self.folder.paths]
        for (name,), result in self._each("Reading", _index, files):
            found[name] = (
                unreadable(name, self._why(result)) if isinstance(result, FailedCall) else result
            )
        return dict(sorted(found.items()))

    def check_all(self, jobs: Mapping[str, list[IndexedFile]], results: Results) -> int:
        """Bring the results up to date. Returns the number of lines that already were."""
        marks = {
            name: fingerprint({item.name: item.digest for item in job}, self.options)
            for name, job in jobs.items()
            if job[0].digest
        }
        results.keep(lambda line: line["audit"]["fingerprint"] == marks.get(line["source"], ""))
        kept = len(results.lines)
        pending = []
        for name in sorted(jobs.keys() - results.lines.keys()):
            content = jobs[name][0].content
            if content.kind == "mixture":
                pending.append(tuple(item.name for item in jobs[name]))
            else:
                verdict = "skipped" if content.kind == "liquid" else "unreadable"
                document = {"source": name, "verdict": verdict, "message": content.message}
                results.append(line_of(document, marks.get(name), jobs[name][0].category))
        for (name, *_), result in self._each("Checking", check_files, pending):
            report, mark = (
                (self._failed_line(name, result), None)
                if isinstance(result, FailedCall)
                else result
            )
            results.append(line_of(report, mark, jobs[name][0].category))
        return kept

    def span(
        self, files: Mapping[str, IndexedFile], lines: Mapping[str, Line]
    ) -> list[SpanningFinding]:
        groups = comparable(files.values(), lines)
        found = [test for group in groups for test in triangle_tests(group, lines)]
        sets = [names for group in groups for names in temperature_sets(group)]
        for names, result in self._each("Comparing", compare_temperatures, sets):
            if isinstance(result, FailedCall):
                result = Finding("heats", "inconclusive", self._why(result))
            found.append(SpanningFinding(names, result))
        applied = [item for item in found if item.finding.verdict != "not-applicable"]
        return sorted(applied, key=lambda item: (item.finding.verdict != "fail", item.sources))

    def _each(
        self, title: str, task: Callable[[Files, CheckOptions], Result], sets: Sequence[Names]
    ) -> Iterator[tuple[Names, Result | FailedCall]]:
        """Run a task on each set of files, which are read only as their turn comes."""
        unread: list[tuple[Names, FailedCall]] = []
        hints_for = partial(self.options.hints.for_file, names=list(self.folder.paths))

        def calls() -> Iterator[tuple[Names, tuple[object, ...]]]:
            for names in sets:
                try:
                    files = [(self.folder.read(name), hints_for(name)) for name in names]
                except InputError as error:
                    unread.append((names, FailedCall("unread", str(error))))
                else:
                    yield names, (files, self.options)

        bar = self.bars.add_task(title, total=len(sets), visible=bool(sets))
        for result in chain(self.runner.each(task, calls()), unread):
            yield result
            self.bars.advance(bar)

    def _failed_line(self, name: str, failure: FailedCall) -> Line:
        verdict = "skipped" if failure.kind == "slow" else "unreadable"
        return {"source": name, "verdict": verdict, "message": self._why(failure)}

    def _why(self, failure: FailedCall) -> str:
        return {
            "unread": failure.detail,
            "slow": f"It took more than {self.runner.time_limit:g} s. Raise --time-limit.",
            "died": "The process that worked on it died twice, perhaps for lack of memory.",
            "raised": f"Duhem failed on it ({failure.detail}). Please report that.",
        }[failure.kind]


def _index(files: Files, _: CheckOptions) -> IndexedFile:
    return index_file(*files[0])


def _as_typed(value: object) -> str:
    return ", ".join(value) if isinstance(value, list | tuple) else str(value)


def _require_valid(options: CheckOptions, files: FolderIndex) -> None:
    """A wrong option is refused once, here, and not once for each file."""
    make_gas(options.gas, ("nitrogen",))
    with_uncertainty(Dataset.build(("A",), [1.0]), options.uncertainty)
    options.hints.for_file("", list(files.paths))


def _runner(
    workers: int | None, scheduler: str | None, time_limit: float
) -> AbstractContextManager[Runner]:
    if not time_limit > 0:
        raise InputError(f"The time limit must be a positive number of seconds, not {time_limit}.")
    if workers is not None and workers < 1:
        raise InputError(f"The number of workers must be at least 1, not {workers}.")
    if scheduler is None:
        return on_this_machine(workers, time_limit)
    if workers is not None:
        raise InputError("A cluster has its own workers: give --workers or --scheduler, not both.")
    return on_cluster(scheduler, time_limit)


def _bars(shown: bool) -> Progress:
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    return Progress(*columns, console=Console(stderr=True), disable=not shown)


def _notes(
    indexed: Mapping[str, IndexedFile], jobs: Mapping[str, list[IndexedFile]], kept: int
) -> list[str]:
    pure = {name for name, item in indexed.items() if item.kind == "pure"}
    used = pure & {item.name for job in jobs.values() for item in job}
    others = len(indexed) - len(pure) - len(jobs)
    pairing = (
        f"{len(used)} of {len(pure)} pure-gas files were checked with a mixture. They must lie in "
        "its folder, and hold its adsorbent, gas and temperature."
    )
    counted = {
        pairing: len(pure),
        f"Files that hold no adsorption data, and were passed over: {others}.": others,
        f"Lines kept from an earlier run: {kept}.": kept,
    }
    return [
        *(note for note, count in counted.items() if count),
        "Files of one paper and adsorbent are taken as the same sample. A test that spans files "
        "cannot tell which of them is at fault, and changes no file's own verdict.",
        "Each line of the results lists the files that it used, with their SHA-256.",
    ]
