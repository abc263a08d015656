"""What a worker does. Each task gets the bytes of its files, and needs no disk."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ...datasets.hints import Hints
from ...datasets.load import load_data
from ...datasets.source import Source
from ...datasets.stated import with_uncertainty
from ...errors import InputError
from ...report.finding import Finding
from ...report.report import Report
from ...validate.check.laws.heats import heats
from ...validate.check.run import check
from ...validate.measurements.observations import observe
from .plan import Options, fingerprint
from .profile import Profile, profile
from .results import Line

Files = Sequence[tuple[Source, Hints]]


def profile_file(files: Files, _: Options) -> Profile:
    return profile(*files[0])


def check_files(files: Files, options: Options) -> tuple[Line, str]:
    """The report on a mixture file with its pure isotherms, and the fingerprint of these bytes."""
    mark = fingerprint({source.name: source.digest for source, _ in files}, options)
    try:
        return _report(files, options).to_dict(), mark
    except InputError as error:
        return {"source": files[0][0].name, "verdict": "unreadable", "message": str(error)}, mark


def _report(files: Files, options: Options) -> Report:
    """Files that only share a folder may hold different samples: a conflict accuses none."""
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


def compare_temperatures(files: Files, options: Options) -> Finding:
    """The heats test on the files of one system."""
    try:
        data = with_uncertainty(load_data(*files), options.uncertainty)
        return replace(heats(observe(data, gas=options.gas)), rows=(), figures=())
    except InputError as error:
        return Finding("heats", "not-applicable", str(error))
