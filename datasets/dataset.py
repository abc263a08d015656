"""Measurements of one system, as they were read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..numeric import Array, Index, Mask
from .model import Model
from .source import short_names
from .units import DisplayUnits

if TYPE_CHECKING:
    import pandas as pd

PER_ROW = ("temperature", "pressure", "total", "selectivity", "mass")
PER_COMPONENT = ("y", "loading", "x", "heat")
FLAGS = ("from_total", "is_fugacity", "is_excess", "desorption", "digitised")


@dataclass(frozen=True, eq=False)
class Dataset:
    """Rows in SI, never corrected or normalised. NaN marks what a file does not give.

    Arrays are (N,), or (N, C) for `y`, `loading`, `x` and `heat`. A pure-gas row has y = 1 and
    zero loading of the other gases. `total`, `x` and `selectivity` (first gas over second) are
    given only where the file prints them; `from_total` marks rows whose `loading` is their product.
    `mass` is adsorbed mass per mass of adsorbent, and `heat` the differential enthalpy of
    desorption. Where `is_fugacity`, fᵢ = `pressure` · yᵢ. `digitised` rows were, or may have been,
    read off a figure. `series` numbers the files or isotherms that the rows came from.

    `uncertainty` (standard, absolute, as stated) and `resolution` (the unit of the last printed
    digit) are keyed by field name and shaped like the field: read them through `stated` and `step`.
    `implied` marks the cells of `y` and `x` that the file leaves out, as 1 minus the others.
    `loading_unit` is "mol/kg", another molar unit such as "mol/m3", or "unknown". `category` is
    "measured", "simulated", "modelled" or "". `is_record` marks a database's record, whose faults
    need not be the authors'. `pure` holds the isotherms that come with a bundled data set.
    `columns` says how each column was understood: (file, header, meaning).
    """

    components: tuple[str, ...]
    source: NDArray[np.object_]
    line: Index
    series: Index
    temperature: Array
    pressure: Array
    y: Array
    loading: Array
    total: Array
    x: Array
    selectivity: Array
    heat: Array
    mass: Array
    from_total: Mask
    is_fugacity: Mask
    is_excess: Mask
    desorption: Mask
    digitised: Mask
    uncertainty: Mapping[str, Array] = field(default_factory=dict)
    resolution: Mapping[str, Array] = field(default_factory=dict)
    implied: Mapping[str, Mask] = field(default_factory=dict)
    other_columns: Mapping[str, NDArray[np.object_]] = field(default_factory=dict)
    pore_volume: float | None = None
    loading_unit: str = "mol/kg"
    units: DisplayUnits = field(default_factory=DisplayUnits)
    adsorbent: str = ""
    citation: str = ""
    category: str = ""
    is_record: bool = False
    pure: Model | None = None
    metadata: Mapping[str, str] = field(default_factory=dict)
    columns: tuple[tuple[str, str, str], ...] = ()
    notes: tuple[str, ...] = ()
    inputs: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def build(cls, components: Sequence[str], y: ArrayLike, **given: Any) -> Self:
        """A data set from the fields that are known; single values are repeated for every row."""
        y = np.array(y, dtype=float).reshape(-1, len(components))
        rows = len(y)

        def filled(key: str, default: object, dtype: type, shape: tuple[int, ...]) -> NDArray[Any]:
            return np.broadcast_to(np.asarray(given.get(key, default), dtype=dtype), shape).copy()

        given["y"] = y
        given |= {key: filled(key, np.nan, float, (rows,)) for key in PER_ROW}
        given |= {key: filled(key, np.nan, float, y.shape) for key in PER_COMPONENT}
        given |= {key: filled(key, False, bool, (rows,)) for key in FLAGS}
        given["source"] = filled("source", "data", object, (rows,))
        given["line"] = filled("line", np.arange(1, rows + 1), np.intp, (rows,))
        given["series"] = filled("series", 0, np.intp, (rows,))
        return cls(components=tuple(components), **given)

    def __len__(self) -> int:
        return len(self.pressure)

    @property
    def name(self) -> str:
        """The first file."""
        return str(self.source[0]) if len(self) else ""

    def stated(self, key: str) -> Array:
        """The stated standard uncertainty of a field; NaN where there is none."""
        return np.broadcast_to(self.uncertainty.get(key, np.nan), getattr(self, key).shape)

    def step(self, key: str) -> Array:
        """The step to which a field was rounded; zero where a value is exact, as a set point is."""
        shape = getattr(self, key).shape
        return np.asarray(np.nan_to_num(np.broadcast_to(self.resolution.get(key, 0.0), shape)))

    def take(self, rows: Index | Mask) -> Self:
        """The chosen rows."""
        changes: dict[str, Any] = {
            item.name: getattr(self, item.name)[rows]
            for item in fields(self)
            if isinstance(getattr(self, item.name), np.ndarray)
        }
        changes["uncertainty"] = {key: self.stated(key)[rows] for key in self.uncertainty}
        changes["resolution"] = {key: self.step(key)[rows] for key in self.resolution}
        changes["implied"] = {key: cells[rows] for key, cells in self.implied.items()}
        changes["other_columns"] = {key: cells[rows] for key, cells in self.other_columns.items()}
        return replace(self, **changes)

    def where(self, row: int) -> str:
        """Where a person finds a row: "line 14", with the file's name if there are several."""
        place = f"line {self.line[row]}"
        return f"{self.file_of(row)}, {place}" if len(self._short_names) > 1 else place

    def file_of(self, row: int) -> str:
        """The name of a row's file, without its folders unless they tell it from another."""
        return self._short_names[self.source[row]]

    @cached_property
    def _short_names(self) -> dict[str, str]:
        return short_names(set(self.source))

    def to_frame(self) -> "pd.DataFrame":
        """The rows in SI under native headers, with the header lines in `attrs`."""
        from .writers.native import frame_of

        return frame_of(self)
