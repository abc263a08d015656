"""What kind of file a source is: a mixture, a pure gas, or neither."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..errors import InputError
from .hints import Hints
from .readers.assemble import assemble
from .readers.interpret import interpret
from .readers.isodb_record import Record, is_record, read_record
from .readers.json_text import parse_json
from .readers.refusals import LiquidMixture, NotADataFile
from .readers.registry import is_json, read_tables
from .readers.text import decode
from .source import Source


@dataclass(frozen=True)
class Survey:
    """`message` says why a file is neither "mixture" nor "pure".

    An ISODB file has its `record` and, if it is pure, its `points`: pressure and loading in order.
    """

    name: str
    kind: Literal["mixture", "pure", "liquid", "other", "unreadable"]
    message: str = ""
    record: Record | None = None
    points: tuple[tuple[float, float], ...] = ()


def survey(source: Source, hints: Hints | None = None) -> Survey:
    """Sort a file, without raising."""
    hints = hints or Hints()
    try:
        record = record_of(source)
        parts = [assemble(interpret(table, hints)) for table in read_tables(source, hints)]
    except LiquidMixture as error:
        return Survey(source.name, "liquid", str(error))
    except NotADataFile as error:
        return Survey(source.name, "other", str(error))
    except InputError as error:
        return Survey(source.name, "unreadable", str(error))
    if record and len(record.gases) == 1:
        points = np.column_stack([parts[0].pressure, parts[0].loading[:, 0]])
        points = np.unique(points[np.isfinite(points).all(axis=1)], axis=0)
        return Survey(source.name, "pure", "", record, tuple(map(tuple, points.tolist())))
    mixed = record or any(((part.y != 0).sum(axis=1) > 1).any() for part in parts)
    return Survey(source.name, "mixture" if mixed else "pure", "", record)


def record_of(source: Source) -> Record | None:
    """The heading of an ISODB record; None for a file of any other format."""
    if b"adsorbates" not in source.content.replace(b"\0", b""):
        return None
    text = decode(source)
    document = parse_json(source.name, text) if is_json(text) else None
    return read_record(source.name, document) if is_record(document) else None
