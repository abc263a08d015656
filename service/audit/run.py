"""Check every mixture in a folder."""

import os
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from ...datasets.dataset import Dataset
from ...datasets.hints import HintKeywords, Hints
from ...datasets.stated import with_uncertainty
from ...eos.registry import make_gas
from ...errors import InputError
from ...report.report import Report
from .folder import Folder, list_folder
from .job import Job
from .plan import Options, Uncertainty, plan
from .profile import Profile
from .results import open_results
from .runners import Runner, on_cluster, on_this_machine
from .summary import summarise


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
    options = Options(gas, uncertainty, Hints(**hints))
    starting = _runner(workers, scheduler, time_limit)
    path = Path(output).expanduser()
    files = list_folder(Path(folder).expanduser(), path)
    _require_valid(options, files)
    with starting as runner, open_results(path) as results, _bars(progress) as bars:
        if results.lines and not results.lines.keys() & {*files.paths, *files.closed}:
            raise InputError(f"{path} holds the audit of another folder. Choose another name.")
        job = Job(files, options, runner, bars)
        profiles = job.read_profiles()
        jobs = plan(profiles)
        if not jobs and not results.lines:
            path.unlink()
            raise InputError(f"No mixture file is among the {len(profiles)} files in {folder}.")
        kept = job.check_all(jobs, results)
        spanning = job.span(profiles, results.lines)
    given = {"gas": gas, "uncertainty": uncertainty, **hints}
    report = summarise(os.fspath(folder), results.lines.values(), spanning)
    return replace(
        report,
        notes=tuple(_notes(profiles, jobs, kept)),
        options={key: _as_typed(value) for key, value in given.items() if value},
    )


def _as_typed(value: object) -> str:
    return ", ".join(value) if isinstance(value, list | tuple) else str(value)


def _require_valid(options: Options, files: Folder) -> None:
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
    profiles: Mapping[str, Profile], jobs: Mapping[str, list[Profile]], kept: int
) -> list[str]:
    pure = {name for name, item in profiles.items() if item.survey.kind == "pure"}
    used = pure & {item.name for job in jobs.values() for item in job}
    others = len(profiles) - len(pure) - len(jobs)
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
