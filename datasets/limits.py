"""The largest input that is read. Each limit lies far above real use and is refused at once."""

from ..errors import InputError

MAX_BYTES = 64 * 2**20
"""Of one file. Real files stay under 1 MB."""
MAX_ROWS = 1_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 10_000_000
"""Rows times columns, or rows times gases: this bounds the memory."""
MAX_GASES = 50
MAX_NESTING = 32
"""Of JSON. The formats that are read nest five deep."""


def require_within(name: str, count: int, limit: int, what: str) -> None:
    """Refuse a file that has more of something than its limit."""
    if count > limit:
        raise InputError(f"{name} has more than {limit:,} {what}, the most that Duhem reads.")


def require_shape(name: str, rows: int, columns: int) -> None:
    """Refuse a table that is too large."""
    require_within(name, rows, MAX_ROWS, "rows")
    require_within(name, columns, MAX_COLUMNS, "columns")
    require_within(name, rows * columns, MAX_CELLS, "cells")
