"""Saving measurements as native CSV or AIF."""

import os
from pathlib import Path

from ...errors import InputError
from ..atomic import write_file
from ..csv_text import comment_line, csv_text
from ..dataset import Dataset, native_table
from .aif import aif_text


def save_data(data: Dataset, path: str | os.PathLike[str]) -> None:
    """Write a .csv or .aif file from which `load_data` reads the same data."""
    if not isinstance(data, Dataset):
        raise InputError(f"save_data takes what load_data returns, not a {type(data).__name__}.")
    write = WRITERS.get(Path(path).suffix.lower())
    if write is None:
        raise InputError(f"Data cannot be written as {path}. End the name in .csv or .aif.")
    write_file(path, write(data))


def native_text(data: Dataset) -> str:
    """The native CSV."""
    table = native_table(data)
    lines = [*table.metadata.items(), *(("note", note) for note in table.notes)]
    headers = [column.header for column in table.columns]
    rows = zip(*(column.cells for column in table.columns), strict=True)
    return "".join(comment_line(*line) for line in lines) + csv_text([headers, *rows])


WRITERS = {".csv": native_text, ".aif": aif_text}
