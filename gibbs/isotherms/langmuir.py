"""The multi-site Langmuir isotherm."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from ...errors import InputError
from ...numeric import Array
from ..parameters import Parameter
from .base import Isotherm


@dataclass(frozen=True)
class Langmuir(Isotherm):
    """n = Σ q b f / (1 + b f), with one `capacity` q and one `affinity` b for each site."""

    name = "langmuir"
    capacity: Annotated[tuple[float, ...], Parameter(loading=1, above=0)]
    affinity: Annotated[tuple[float, ...], Parameter(pressure=-1, above=0)]

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.capacity or len(self.capacity) != len(self.affinity):
            raise InputError("capacity and affinity need one value each for every site")

    def loading(self, fugacity: Array) -> Array:
        bf = np.multiply.outer(fugacity, self.affinity)
        return np.asarray(bf / (1 + bf) @ self.capacity)

    def psi(self, fugacity: Array) -> Array:
        return np.asarray(np.log1p(np.multiply.outer(fugacity, self.affinity)) @ self.capacity)

    @property
    def henry_constant(self) -> float:
        return float(np.dot(self.capacity, self.affinity))

    @property
    def saturation(self) -> float:
        return sum(self.capacity)
