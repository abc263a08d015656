"""The three passes of an audit: sort the files, check the mixtures, compare files."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import TypeVar

from rich.progress import Progress

from ...datasets.companions import Survey
from ...errors import InputError
from ...report.finding import Finding
from ..isolation import Mishap
from .folder import Folder
from .plan import Options, fingerprint
from .profile import Profile
from .results import Line, Results, line_of
from .runners import Runner
from .spanning import Spanning, comparable, temperature_sets, triangle_tests
from .tasks import Files, check_files, compare_temperatures, profile_file

Result = TypeVar("Result")
Names = tuple[str, ...]


@dataclass(frozen=True)
class Job:
    folder: Folder
    options: Options
    runner: Runner
    bars: Progress

    def read_profiles(self) -> dict[str, Profile]:
        """Of every file, by name. One that cannot even be sorted is "unreadable"."""
        found = {name: _unreadable(name, why) for name, why in self.folder.closed.items()}
        files = [(name,) for name in self.folder.paths]
        for (name,), result in self._each("Reading", profile_file, files):
            found[name] = (
                _unreadable(name, self._why(result)) if isinstance(result, Mishap) else result
            )
        return dict(sorted(found.items()))

    def check_all(self, jobs: Mapping[str, list[Profile]], results: Results) -> int:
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
            survey = jobs[name][0].survey
            if survey.kind == "mixture":
                pending.append(tuple(item.name for item in jobs[name]))
            else:
                verdict = "skipped" if survey.kind == "liquid" else "unreadable"
                document = {"source": name, "verdict": verdict, "message": survey.message}
                results.append(line_of(document, marks.get(name), jobs[name][0].category))
        for (name, *_), result in self._each("Checking", check_files, pending):
            report, mark = (
                (self._mishap(name, result), None) if isinstance(result, Mishap) else result
            )
            results.append(line_of(report, mark, jobs[name][0].category))
        return kept

    def span(self, profiles: Mapping[str, Profile], lines: Mapping[str, Line]) -> list[Spanning]:
        groups = comparable(profiles.values(), lines)
        found = [test for group in groups for test in triangle_tests(group, lines)]
        sets = [names for group in groups for names in temperature_sets(group)]
        for names, result in self._each("Comparing", compare_temperatures, sets):
            if isinstance(result, Mishap):
                result = Finding("heats", "inconclusive", self._why(result))
            found.append(Spanning(names, result))
        applied = [item for item in found if item.finding.verdict != "not-applicable"]
        return sorted(applied, key=lambda item: (item.finding.verdict != "fail", item.sources))

    def _each(
        self, title: str, task: Callable[[Files, Options], Result], sets: Sequence[Names]
    ) -> Iterator[tuple[Names, Result | Mishap]]:
        """Run a task on each set of files, which are read only as their turn comes."""
        unread: list[tuple[Names, Mishap]] = []
        hints_for = partial(self.options.hints.for_file, names=list(self.folder.paths))

        def calls() -> Iterator[tuple[Names, tuple[object, ...]]]:
            for names in sets:
                try:
                    files = [(self.folder.read(name), hints_for(name)) for name in names]
                except InputError as error:
                    unread.append((names, Mishap("unread", str(error))))
                else:
                    yield names, (files, self.options)

        bar = self.bars.add_task(title, total=len(sets), visible=bool(sets))
        for result in chain(self.runner.each(task, calls()), unread):
            yield result
            self.bars.advance(bar)

    def _mishap(self, name: str, mishap: Mishap) -> Line:
        verdict = "skipped" if mishap.kind == "slow" else "unreadable"
        return {"source": name, "verdict": verdict, "message": self._why(mishap)}

    def _why(self, mishap: Mishap) -> str:
        return {
            "unread": mishap.detail,
            "slow": f"It took more than {self.runner.time_limit:g} s. Raise --time-limit.",
            "died": "The process that worked on it died twice, perhaps for lack of memory.",
            "raised": f"Duhem failed on it ({mishap.detail}). Please report that.",
        }[mishap.kind]


def _unreadable(name: str, why: str) -> Profile:
    return Profile(Survey(name, "unreadable", why))
