"""A model's constants as the numbers of order one that an optimiser moves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...numeric import Array


@dataclass(frozen=True)
class Coordinate:
    """The constant `key`, or one `term` of it if it is a list, between `low` and `high`.

    It is moved in units of `size`, or in its logarithm if it has no size.
    """

    key: str
    term: int | None
    low: float
    high: float
    size: float | None = None

    @property
    def label(self) -> str:
        return self.key if self.term is None else f"{self.key}[{self.term}]"

    def encode(self, value: float) -> float:
        return math.log(value) if self.size is None else value / self.size

    def decode(self, position: float) -> float:
        return math.exp(position) if self.size is None else float(position) * self.size

    def slope(self, position: float) -> float:
        """d(value)/d(position)."""
        return self.decode(position) if self.size is None else self.size

    def read(self, model: object) -> float:
        value = getattr(model, self.key)
        return float(value if self.term is None else value[self.term])


def terms_of(value: object) -> Sequence[int | None]:
    """The positions in a list, or None alone for a single number."""
    return range(len(value)) if isinstance(value, tuple) else (None,)


def decoded(coordinates: Sequence[Coordinate], point: Array) -> dict[str, Any]:
    """The constants at a point, as the keyword arguments of their class."""
    constants: dict[str, Any] = {}
    for coordinate, position in zip(coordinates, point, strict=True):
        value = coordinate.decode(position)
        if coordinate.term is None:
            constants[coordinate.key] = value
        else:
            constants[coordinate.key] = (*constants.get(coordinate.key, ()), value)
    return constants


def bounds_of(coordinates: Sequence[Coordinate]) -> tuple[Array, Array]:
    low = np.array([item.encode(item.low) for item in coordinates])
    high = np.array([item.encode(item.high) for item in coordinates])
    return low, high
