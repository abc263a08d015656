"""A pandas DataFrame: its columns are headed as in a file, and `attrs` holds the header lines."""

from typing import TYPE_CHECKING

from ...errors import InputError
from ..source import require_shape
from .numbers import cell_text
from .table import RawColumn, RawTable

if TYPE_CHECKING:
    import pandas as pd

NAME = "DataFrame"


def read_frame(frame: "pd.DataFrame") -> RawTable:
    """Rows are numbered from 1. An index that has a name counts as a column."""
    metadata = {str(key): cell_text(value) for key, value in frame.attrs.items() if key != "notes"}
    metadata |= {
        str(key): ", ".join(map(str, value))
        for key, value in frame.attrs.items()
        if key != "notes" and isinstance(value, list | tuple)
    }
    notes = frame.attrs.get("notes", ())
    if any(name and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    require_shape(NAME, *frame.shape)
    if frame.empty:
        raise InputError("The DataFrame has no rows.")
    columns = tuple(
        RawColumn(_header(label), [cell_text(value) for value in cells.to_numpy()])
        for label, cells in frame.items()
    )
    notes = (notes,) if isinstance(notes, str) else tuple(map(str, notes))
    return RawTable(NAME, columns, range(1, len(frame) + 1), metadata, notes=notes)


def _header(label: object) -> str:
    return " ".join(map(str, label)) if isinstance(label, tuple) else str(label)
