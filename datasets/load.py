"""Loading measurements: files of any format, bundled names and DataFrames."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, TypeGuard, Unpack

import numpy as np

from ..errors import InputError
from .bundled import bundled_data
from .companions import companions_beside
from .dataset import Dataset
from .hints import HintKeywords, Hints
from .merge import merge
from .readers.assemble import assemble
from .readers.columns import column_of, declared_gases, interpret, meanings_of
from .readers.frame import NAME, read_frame
from .readers.preamble import read_preamble
from .readers.registry import read_tables
from .readers.table import Table
from .source import Source, read_source

if TYPE_CHECKING:
    import pandas as pd

_COMPANIONS = "Pure isotherms of"
_NO_COMPANION = (
    "none is used. The paper has none that matches in adsorbent, temperature, unit and method, "
    "or several that differ. To use one, name its file beside the mixture's"
)

Single: TypeAlias = "str | os.PathLike[str] | Source | Dataset | pd.DataFrame"
Item: TypeAlias = "Single | tuple[Single, Hints] | Sequence[Item]"


def load_data(*items: Item, **hints: Unpack[HintKeywords]) -> Dataset:
    """The measurements of one system, from paths, bundled names or pandas DataFrames.

    A file's format is told by its content. The keywords give what a file does not say, as text:
    `adsorbate="CO2"`, `temperature="298 K"`, `pressure`, `pressure_unit`, `loading_unit`,
    `pore_volume`, `column="HEADER=MEANING"` and `sheet`. Each may be a list, and "FILE:VALUE"
    limits a value to one file. A temperature or pressure may also be a number, in K or Pa.
    A lone ISODB mixture brings the pure isotherms beside it.
    """
    entries = list(_entries(items))
    if not entries:
        raise InputError("No data are given. Name a file or a bundled data set.")
    names = [_name(item) for item, _ in entries]
    shared = Hints(**hints)
    parts: list[Dataset] = []
    tables: list[tuple[Table, Hints]] = []
    for (item, own), name in zip(entries, names, strict=True):
        own = own.over(shared.for_file(name, names))
        parts += _parts(item, own, tables, alone=len(entries) == 1)
    _require_columns(tables)
    return _with_companions_named(merge(_without_repeats(parts)))


def load_bundled(name: str) -> Dataset | None:
    """A bundled data set with its isotherms; None if there is none of that name. Opens no path."""
    found = bundled_data(name)
    if found is None:
        return None
    data = load_data(found[0])
    return replace(data, pure=found[1], inputs={**data.inputs, **found[1].inputs})


def preview(source: Source, hints: Hints | None = None) -> tuple[tuple[str, str], ...]:
    """Each header with its meaning, even where the file cannot be loaded. Never raises."""
    hints = hints or Hints()
    try:
        tables = read_tables(source, hints)
    except InputError:
        return ()
    understood: dict[str, str] = {}
    for table in tables:
        for column, meaning in zip(table.columns, _meanings(table, hints), strict=True):
            understood.setdefault(column.header, meaning)
    return tuple(understood.items())


def _meanings(table: Table, hints: Hints) -> list[str]:
    for attempt in (hints, Hints()):
        with suppress(InputError):
            gases = declared_gases(table, read_preamble(table), attempt)
            return [meaning.header for meaning in meanings_of(table, gases, attempt)]
    return [meaning.header for meaning in meanings_of(table, (), Hints())]


def _entries(items: Sequence[Item]) -> Iterator[tuple[Single, Hints]]:
    for item in items:
        if isinstance(item, tuple) and len(item) == 2 and isinstance(item[1], Hints):
            yield item[0], item[1]
        elif isinstance(item, list | tuple):
            yield from _entries(item)
        elif isinstance(item, str | os.PathLike | Source | Dataset) or _is_frame(item):
            yield item, Hints()
        else:
            raise InputError(
                f"Data are a path, a bundled name or a DataFrame, not a {type(item).__name__}."
            )


def _is_frame(item: object) -> "TypeGuard[pd.DataFrame]":
    pandas = sys.modules.get("pandas")  # whoever holds a DataFrame has imported it
    return pandas is not None and isinstance(item, pandas.DataFrame)


def _name(item: Single) -> str:
    if isinstance(item, str | os.PathLike):
        return os.fspath(item)
    return item.name if isinstance(item, Source | Dataset) else NAME


def _parts(
    item: Single, hints: Hints, tables: list[tuple[Table, Hints]], *, alone: bool
) -> list[Dataset]:
    """The data sets of one item. Its tables are added to `tables`."""
    if isinstance(item, Dataset):
        return [item]
    if isinstance(item, Source):
        return _read(item, hints, tables)
    if not isinstance(item, str | os.PathLike):
        tables.append((read_frame(item), hints))
        return [assemble(interpret(*tables[-1]))]
    if isinstance(item, str) and not _is_file(item) and (data := load_bundled(item)):
        return [data]
    if isinstance(item, str) and not Path(item).suffix and not os.path.lexists(item):
        raise InputError(f"{item}: no such file or bundled data set. `duhem datasets` lists those.")
    source = read_source(item)
    parts = _read(source, hints, tables)
    for companion in companions_beside(Path(item), source) if alone else ():
        parts += _read(companion, Hints(), [])
    return parts


def _is_file(name: str) -> bool:
    try:
        return Path(name).is_file()
    except OSError:
        return False


def _read(source: Source, hints: Hints, tables: list[tuple[Table, Hints]]) -> list[Dataset]:
    found = [(table, hints) for table in read_tables(source, hints)]
    tables += found
    inputs = {source.name: source.digest}
    return [replace(assemble(interpret(*pair)), inputs=inputs) for pair in found]


def _require_columns(tables: Sequence[tuple[Table, Hints]]) -> None:
    """Every --column must find its column in some file."""
    for table, hints in tables:
        for text in hints.values("column"):
            others = (other for other, own in tables if text in own.values("column"))
            if all(column_of(other, text) is None for other in others):
                raise table.error(
                    f"--column {text} names no column. Write HEADER=MEANING. {table.header_list}"
                )


def _without_repeats(parts: Sequence[Dataset]) -> list[Dataset]:
    """A file that is named twice must not count as a second measurement."""
    unique: dict[object, Dataset] = {}
    for part in parts:
        rows = (part.line, part.temperature, part.pressure, part.y, part.loading, part.mass)
        content = (part.name, part.components, *(values.tobytes() for values in rows))
        unique.setdefault((content, *part.inputs.values()) if part.inputs else id(part), part)
    return list(unique.values())


def _with_companions_named(data: Dataset) -> Dataset:
    """For database records, say which files supply the isotherm of each gas."""
    mixed = (data.y != 0).sum(axis=1) > 1
    if not data.is_record or not mixed.any() or any(_COMPANIONS in note for note in data.notes):
        return data
    mixtures = set(map(data.file_of, np.flatnonzero(mixed).tolist()))
    notes = []
    for index, gas in enumerate(data.components):
        files = dict.fromkeys(map(data.file_of, np.flatnonzero(data.y[:, index] == 1).tolist()))
        names = ", ".join(name for name in files if name not in mixtures)
        notes.append(f"{_COMPANIONS} {gas}: {names or _NO_COMPANION}.")
    return replace(data, notes=(*data.notes, *notes))
