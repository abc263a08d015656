"""What a worker does. Each task gets the bytes of its files, and needs no disk."""

from collections.abc import Sequence
from dataclasses import replace

from ...datasets.hints import Hints
from ...datasets.load import load_data
from ...datasets.source import Source
from ...datasets.stated import with_uncertainty
from ...errors import InputError
from ...validate.check import check
from ...validate.checks.heats import heats
from ...validate.observe import observe
from ...validate.report.finding import Finding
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
        data = load_data(*files)
        return check(data, gas=options.gas, uncertainty=options.uncertainty).to_dict(), mark
    except InputError as error:
        return {"source": files[0][0].name, "verdict": "unreadable", "message": str(error)}, mark


def compare_temperatures(files: Files, options: Options) -> Finding:
    """The heats test on the files of one system."""
    try:
        data = with_uncertainty(load_data(*files), options.uncertainty)
        return replace(heats(observe(data, gas=options.gas)), rows=(), figures=())
    except InputError as error:
        return Finding("heats", "not-applicable", str(error))
