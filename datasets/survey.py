"""What kind of file a source is, and which pure isotherms belong with an ISODB mixture."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ..errors import InputError
from .hints import Hints
from .loading_units import UNKNOWN
from .readers.assemble import assemble
from .readers.interpret import interpret
from .readers.isodb import read_isodb
from .readers.isodb_record import Record, is_record, read_record
from .readers.json_text import parse_json
from .readers.refusals import LiquidMixture, NotADataFile
from .readers.registry import is_json, read_tables
from .readers.text import decode
from .source import Source, read_source

SAME_TEMPERATURE = 1.0
"""The database rounds temperatures to whole kelvins, some up and some down."""
_CATEGORIES = {
    "measured": ("measured", "", "modelled"),
    "simulated": ("simulated", ""),
    "modelled": ("modelled", "measured", "", "simulated"),
    "": ("", "measured", "simulated", "modelled"),
}
"""The pure isotherms that suit a mixture, best first. A simulation never meets a measurement."""


@dataclass(frozen=True)
class Survey:
    """`message` says why a file is neither "mixture" nor "pure". `record` is for ISODB files."""

    name: str
    kind: Literal["mixture", "pure", "liquid", "other", "unreadable"]
    message: str = ""
    record: Record | None = None


def survey(source: Source, hints: Hints | None = None) -> Survey:
    """Sort a file, without raising. An ISODB record's numbers are not yet read."""
    hints = hints or Hints()
    try:
        if record := record_of(source):
            return Survey(source.name, "mixture" if len(record.gases) > 1 else "pure", "", record)
        parts = [assemble(interpret(table, hints)) for table in read_tables(source, hints)]
    except LiquidMixture as error:
        return Survey(source.name, "liquid", str(error))
    except NotADataFile as error:
        return Survey(source.name, "other", str(error))
    except InputError as error:
        return Survey(source.name, "unreadable", str(error))
    mixed = any(((part.y != 0).sum(axis=1) > 1).any() for part in parts)
    return Survey(source.name, "mixture" if mixed else "pure")


def record_of(source: Source) -> Record | None:
    """The heading of an ISODB record of gases; None for a file of any other format."""
    if b"adsorbates" not in source.content.replace(b"\0", b""):
        return None
    text = decode(source)
    document = parse_json(source.name, text) if is_json(text) else None
    if not is_record(document):
        return None
    read_isodb(source.name, document, text)
    return read_record(source.name, document)


def companions(mixture: Survey, neighbours: Iterable[Survey]) -> list[Survey]:
    """The pure isotherms of the same paper, adsorbent, gas and temperature as an ISODB mixture."""
    record = mixture.record
    if record is None or mixture.kind != "mixture":
        return []
    fitting = [
        (other, other.record)
        for other in sorted(neighbours, key=lambda other: (len(other.name), other.name))
        if other.record and _fits(record, other.record)
    ]
    chosen = []
    for key in record.keys:
        ranked = [(_rank(record, pure), other) for other, pure in fitting if pure.keys == (key,)]
        best = min((rank for rank, _ in ranked), default=None)
        chosen += [other for rank, other in ranked if rank == best]
    return chosen


def companions_beside(path: Path, source: Source) -> list[Source]:
    """The companions of the file at `path` among the files of its folder."""
    mixture = Survey(source.name, "mixture", record=record_of(source))
    if mixture.record is None or len(mixture.record.gases) == 1:
        return []
    neighbours = {other.name: other for other in _records_beside(path, mixture.record.doi)}
    chosen = companions(mixture, map(survey, neighbours.values()))
    return [neighbours[other.name] for other in chosen]


def _records_beside(path: Path, doi: str) -> Iterator[Source]:
    """The JSON files that mention the paper, so that a large folder is not parsed."""
    for other in path.parent.glob("*.[jJ][sS][oO][nN]"):
        with suppress(InputError):
            if other.is_file():
                source = read_source(other)
                if doi.rpartition("/")[2].casefold() in decode(source).casefold():
                    yield source


def _fits(mixture: Record, pure: Record) -> bool:
    return (
        pure.is_undiluted
        and pure.doi.casefold() == mixture.doi.casefold()
        and pure.adsorbent_key == mixture.adsorbent_key
        and abs(pure.temperature - mixture.temperature) <= SAME_TEMPERATURE
        and pure.molar_unit == mixture.molar_unit != ""
        and (pure.unit == UNKNOWN) == (mixture.unit == UNKNOWN)
        and pure.category in _CATEGORIES[mixture.category]
    )


def _rank(mixture: Record, pure: Record) -> tuple[int, bool, float]:
    opposite = {mixture.basis, pure.basis} == {"excess", "absolute"}
    distance = abs(pure.temperature - mixture.temperature)
    return _CATEGORIES[mixture.category].index(pure.category), opposite, distance
