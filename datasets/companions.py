"""Sorting files into mixtures and pure gases, and finding the pure isotherms of an ISODB mixture.

A mixture's companions are the pure isotherms of the same paper, adsorbent, gas and temperature.
A gas that has none at that temperature gets those of the two nearest ones.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Literal

import numpy as np

from ..errors import InputError
from .assemble import assemble
from .hints import Hints
from .readers.isodb import Record, is_record, read_record
from .readers.registry import is_json, read_tables
from .readers.table import LiquidMixture, NotADataFile
from .readers.text import decode, parse_json
from .source import Source, read_source
from .thresholds import ISODB_TEMPERATURE_ROUNDING, MOVED_REACH, SAME_SAMPLE
from .units import UNKNOWN

# The categories of pure isotherm that suit each category of mixture, best first. Simulated and
# measured data are never combined.
_CATEGORIES = {
    "measured": ("measured", "", "modelled"),
    "simulated": ("simulated", ""),
    "modelled": ("modelled", "measured", "", "simulated"),
    "": ("", "measured", "simulated", "modelled"),
}


@dataclass(frozen=True)
class Classification:
    """`message` says why a file is neither "mixture" nor "pure".

    An ISODB file has its `record` and, if it is pure, its `points`: pressure and loading in order.
    """

    name: str
    kind: Literal["mixture", "pure", "liquid", "other", "unreadable"]
    message: str = ""
    record: Record | None = None
    points: tuple[tuple[float, float], ...] = ()


def classify(source: Source, hints: Hints | None = None) -> Classification:
    """What kind of file a source is. Bad input does not raise."""
    hints = hints or Hints()
    try:
        record = _record_of(source)
        parts = [assemble(table, hints) for table in read_tables(source, hints)]
    except LiquidMixture as error:
        return Classification(source.name, "liquid", str(error))
    except NotADataFile as error:
        return Classification(source.name, "other", str(error))
    except InputError as error:
        return Classification(source.name, "unreadable", str(error))
    if record and len(record.gases) == 1:
        points = np.column_stack([parts[0].pressure, parts[0].loading[:, 0]])
        points = np.unique(points[np.isfinite(points).all(axis=1)], axis=0)
        return Classification(source.name, "pure", "", record, tuple(map(tuple, points.tolist())))
    mixed = record or any(((part.y != 0).sum(axis=1) > 1).any() for part in parts)
    return Classification(source.name, "mixture" if mixed else "pure", "", record)


def _record_of(source: Source) -> Record | None:
    """The heading of an ISODB record; None for a file of any other format."""
    if b"adsorbates" not in source.content.replace(b"\0", b""):
        return None
    text = decode(source)
    document = parse_json(source.name, text) if is_json(text) else None
    return read_record(source.name, document) if is_record(document) else None


def companions(
    mixture: Classification, neighbours: Iterable[Classification]
) -> list[Classification]:
    """The best-matching pure isotherms of each gas of an ISODB mixture."""
    record = mixture.record
    if record is None or mixture.kind != "mixture":
        return []
    fitting = [
        (other, other.record)
        for other in sorted(neighbours, key=lambda other: (len(other.name), other.name))
        if other.record and other.points and _fits(record, other.record)
    ]
    chosen = []
    for key in record.keys:
        own = [(other, pure) for other, pure in fitting if pure.keys == (key,)]
        nearest = sorted(
            {pure.temperature for _, pure in own}, key=lambda t: (abs(t - record.temperature), t)
        )
        same = [[t for t in nearest if abs(t - record.temperature) <= ISODB_TEMPERATURE_ROUNDING]]
        for temperatures in same if same[0] else [[t] for t in nearest[:2]]:
            ranked = [
                (_rank(record, pure), other)
                for other, pure in own
                if pure.temperature in temperatures
            ]
            best = min(rank for rank, _ in ranked)
            chosen += _of_one_sample(record, [other for rank, other in ranked if rank == best])
    return chosen


def companions_beside(path: Path, source: Source) -> list[Source]:
    """The companions of the file at `path` among the files of its folder."""
    mixture = Classification(source.name, "mixture", record=_record_of(source))
    if mixture.record is None or len(mixture.record.gases) == 1:
        return []
    neighbours = {other.name: other for other in _records_beside(path, mixture.record.doi)}
    chosen = companions(mixture, map(classify, neighbours.values()))
    return [neighbours[other.name] for other in chosen]


def _of_one_sample(mixture: Record, candidates: Sequence[Classification]) -> list[Classification]:
    """The candidates without duplicates; none if they disagree and the right one is not known."""
    same_figure = [
        each for each in candidates if each.record and each.record.place == mixture.place
    ]
    tables = [each for each in candidates if each.record and not each.record.digitised]
    for group in filter(None, (candidates, same_figure, tables)):
        distinct = list({each.points: each for each in reversed(group)}.values())[::-1]
        if all(_agree(one, other) for one, other in combinations(distinct, 2)):
            return distinct
    return []


def _agree(one: Classification, other: Classification) -> bool:
    """Whether two isotherms are alike in the upper half of the range that they share."""
    first, second = np.array(one.points).T, np.array(other.points).T
    low, high = max(first[0, 0], second[0, 0]), min(first[0, -1], second[0, -1])
    if high <= low:
        return True
    pressure = np.linspace((low + high) / 2, high, 5)
    a, b = (np.interp(pressure, *curve).sum() for curve in (first, second))
    return math.isclose(a, b, rel_tol=SAME_SAMPLE)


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
        and abs(pure.temperature - mixture.temperature)
        <= max(MOVED_REACH * mixture.temperature, ISODB_TEMPERATURE_ROUNDING)
        and pure.molar_unit == mixture.molar_unit != ""
        and (pure.unit == UNKNOWN) == (mixture.unit == UNKNOWN)
        and pure.category in _CATEGORIES[mixture.category]
    )


def _rank(mixture: Record, pure: Record) -> tuple[int, bool, float]:
    opposite = {mixture.basis, pure.basis} == {"excess", "absolute"}
    distance = abs(pure.temperature - mixture.temperature)
    return _CATEGORIES[mixture.category].index(pure.category), opposite, distance
