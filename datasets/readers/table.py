"""The one form into which every reader puts its file: columns of text, and what is said of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...errors import InputError
from .meaning import Meaning

SCHEMA = "duhem.data/1"


@dataclass(frozen=True)
class Column:
    """Cells as they are printed. `meaning` is None until the header has been understood.

    A constant column repeats a header line or a hint, always with a decimal point.
    """

    header: str
    cells: Sequence[str]
    meaning: Meaning | None = None
    is_constant: bool = False


@dataclass(frozen=True)
class Table:
    """`lines` are where a person finds each row; `metadata` uses the native form's keys.

    `titles` are the other lines above the header. `decimal_comma` settles "1,234" where no other
    number does. `percent_cells` marks a workbook that may show a stored 0.15 as 15 %.
    """

    name: str
    columns: tuple[Column, ...]
    lines: Sequence[int]
    metadata: Mapping[str, str] = field(default_factory=dict)
    titles: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    decimal_comma: bool = False
    percent_cells: bool = False

    @property
    def header_list(self) -> str:
        """A sentence to end an error message with."""
        headers = [repr(column.header[:40]) for column in self.columns[:20]]
        return f"The headers are {', '.join(headers)}."

    def error(self, problem: str, row: int | None = None) -> InputError:
        """An error that names the file and, if given, the line of a row."""
        place = self.name if row is None else f"{self.name}, line {self.lines[row]}"
        return InputError(f"{place}: {problem}")
