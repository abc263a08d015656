"""The multi-site Langmuir isotherm."""

import math
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np

from ...errors import InputError
from ...numeric import Array
from ..parameters import Parameter
from .base import Isotherm, inverse_softplus
from .outline import Outline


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
        return self.psi_and_loading(fugacity)[1]

    def psi(self, fugacity: Array) -> Array:
        return self.psi_and_loading(fugacity)[0]

    def psi_and_loading(self, fugacity: Array) -> tuple[Array, Array]:
        psi = loading = 0.0 * fugacity
        for capacity, affinity in zip(self.capacity, self.affinity, strict=True):
            bf = affinity * fugacity
            psi = psi + capacity * np.log1p(bf)
            loading = loading + capacity * bf / (1 + bf)
        return psi, loading

    def coordinate(self, psi: Array) -> Array:
        if len(self.capacity) > 1:
            return super().coordinate(psi)
        return inverse_softplus(psi / self.capacity[0]) - math.log(self.affinity[0])

    @property
    def henry_constant(self) -> float:
        return float(np.dot(self.capacity, self.affinity))

    @property
    def saturation(self) -> float:
        return sum(self.capacity)

    @classmethod
    def starts(cls, fugacity: Array, loading: Array) -> tuple[Self, ...]:
        layouts = [
            ((1.0,), (1.0,)),
            ((0.5, 0.5), (4.0, 0.25)),
            ((0.2, 0.8), (50.0, 0.5)),
            ((0.2, 0.4, 0.4), (50.0, 2.0, 0.1)),
        ]
        return tuple(
            cls(tuple(q * share for share in shares), tuple(b * ratio for ratio in ratios))
            for shares, ratios in layouts
            for q, b in Outline.of(fugacity, loading).sites()
        )
