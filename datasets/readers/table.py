"""The one form into which every reader puts its file: columns of text, and what is said of them.

Reasons to pass a file over, as opposed to faults in it.

What a column holds.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...errors import InputError
from ..units import Kind


class NotADataFile(InputError):
    """The file holds no adsorption measurements."""


class LiquidMixture(InputError):
    """The file describes adsorption from a liquid."""


IGNORE = "ignore"
KINDS: dict[str, Kind] = {
    "P": "pressure",
    "p": "pressure",
    "f": "pressure",
    "P0": "pressure",
    "P/P0": "fraction",
    "T": "temperature",
    "y": "fraction",
    "x": "fraction",
    "n": "loading",
    "n_total": "loading",
    "mass": "loading",
    "heat": "energy",
    "selectivity": "fraction",
}
"""The numeric quantities by their native symbol; p is a partial pressure."""
PER_GAS = ("y", "x", "n", "p", "f", "heat")
FLAGS = {
    "basis": ("is_excess", "absolute", "excess"),
    "branch": ("desorption", "adsorption", "desorption"),
    "digitised": ("digitised", "no", "yes"),
    "P is fugacity": ("is_fugacity", "no", "yes"),
    "n from total": ("from_total", "no", "yes"),
}
"""Columns of two words: the Dataset's field, then the words for false and true."""
LABELS = ("series", "adsorbate")
OTHER_PREFIX = "other: "
"""Marks a column to be kept and ignored although its header has a meaning."""


@dataclass(frozen=True)
class Meaning:
    """`role` is "" for values, "u" for their uncertainty and "step" for their last digit.

    `basis` is "excess" or "absolute" where the header says so. An `assumed` meaning is the likely
    one of a header that leaves it open.
    """

    quantity: str = IGNORE
    gas: str = ""
    unit: str = ""
    role: str = ""
    basis: str = ""
    assumed: bool = False

    @property
    def header(self) -> str:
        """The native header, such as "u(n_CO2) [mol/kg]"."""
        name = f"{self.quantity}_{self.gas}" if self.gas else self.quantity
        name = f"{self.role}({name})" if self.role else name
        return f"{name} [{self.unit}]" if self.unit else name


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
