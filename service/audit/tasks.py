"""What a worker does. Each task gets the bytes of its files, and needs no disk."""

from collections.abc import Sequence
from dataclasses import replace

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


def profile_file(sources: Sequence[Source], _: Options) -> Profile:
    return profile(*sources)


def check_files(sources: Sequence[Source], options: Options) -> tuple[Line, str]:
    """The report on a mixture file with its pure isotherms, and the fingerprint of these bytes."""
    mark = fingerprint({source.name: source.digest for source in sources}, options)
    try:
        data = load_data(*sources)
        return check(data, gas=options.gas, uncertainty=options.uncertainty).to_dict(), mark
    except InputError as error:
        return {"source": sources[0].name, "verdict": "unreadable", "message": str(error)}, mark


def compare_temperatures(sources: Sequence[Source], options: Options) -> Finding:
    """The heats test on the files of one system."""
    try:
        data = with_uncertainty(load_data(*sources), options.uncertainty)
        return replace(heats(observe(data, gas=options.gas)), rows=(), figures=())
    except InputError as error:
        return Finding("heats", "not-applicable", str(error))
