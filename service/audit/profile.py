"""What the audit knows of a file before it checks any: enough to tell which belong together."""

from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np

from ...datasets.companions import Survey, survey
from ...datasets.hints import Hints
from ...datasets.load import load_data
from ...datasets.source import Source
from ...eos.substances import identify
from ...errors import InputError
from .results import is_results
from .summary_files import is_summary

# So many pure rows of a gas are an isotherm; fewer are the end points of an isobar.
ISOTHERM_ROWS = 4


@dataclass(frozen=True)
class Profile:
    """Files of one `system` hold the same adsorbent, in one folder and from one paper.

    It is None where the adsorbent is not named. `isotherms` are the gases with pure isotherms
    here, and `scale` is what the loadings of two files must share to be compared.
    """

    survey: Survey
    digest: str = ""
    system: tuple[str, ...] | None = None
    category: str = ""
    scale: tuple[str, ...] = ()
    gases: frozenset[str] = frozenset()
    isotherms: frozenset[str] = frozenset()
    temperatures: tuple[float, ...] = ()

    @property
    def name(self) -> str:
        return self.survey.name

    @property
    def folder(self) -> str:
        return _folder(self.name)


def _folder(name: str) -> str:
    return str(PurePosixPath(name).parent)


def profile(source: Source, hints: Hints) -> Profile:
    if is_results(source.content) or is_summary(source.content):
        return Profile(Survey(source.name, "other"))
    found = survey(source, hints)
    folder = _folder(source.name)
    if record := found.record:
        return Profile(
            found,
            source.digest,
            system=(folder, record.doi.casefold(), record.adsorbent_key),
            category=record.category,
            scale=(record.molar_unit, record.basis),
            gases=frozenset(record.keys),
            isotherms=frozenset(record.keys if record.is_undiluted else ()),
            temperatures=(record.temperature,),
        )
    if found.kind not in ("mixture", "pure"):
        return Profile(found, source.digest)
    try:
        data = load_data((source, hints))
    except InputError as error:
        return Profile(Survey(source.name, "unreadable", str(error)), source.digest)
    keys = [known.key if (known := identify(name)) else name for name in data.components]
    pure_rows = (data.y == 1).sum(axis=0)
    return Profile(
        found,
        source.digest,
        system=(folder, data.adsorbent.casefold()) if data.adsorbent else None,
        category=data.category,
        scale=(data.loading_unit,),
        gases=frozenset(keys),
        isotherms=frozenset(
            key for key, rows in zip(keys, pure_rows, strict=True) if rows >= ISOTHERM_ROWS
        ),
        temperatures=tuple(np.unique(data.temperature.round(1)).tolist()),
    )
