"""What a column holds."""

from dataclasses import dataclass

from ..units import Kind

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
