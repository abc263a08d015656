"""The Unilan isotherm."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np

from ...numeric import Array
from ..parameters import Parameter
from .base import CurveFeatures, Isotherm


@dataclass(frozen=True)
class Unilan(Isotherm):
    """n = q/(2s) ln((1 + b f eˢ) / (1 + b f e⁻ˢ)): Langmuir sites spread evenly over ln b ± s."""

    name = "unilan"
    capacity: Annotated[float, Parameter(loading=1, above=0)]
    affinity: Annotated[float, Parameter(pressure=-1, above=0)]
    spread: Annotated[float, Parameter(above=0)]

    def loading(self, fugacity: Array) -> Array:
        bf, s = self.affinity * fugacity, self.spread
        ratio = 2 * np.sinh(s) * bf / (1 + bf * np.exp(-s))
        return np.asarray(self.capacity / (2 * s) * np.log1p(ratio))

    @property
    def henry_constant(self) -> float:
        return float(self.capacity * self.affinity * np.sinh(self.spread) / self.spread)

    @property
    def saturation(self) -> float:
        return self.capacity

    @classmethod
    def starts(cls, fugacity: Array, loading: Array) -> tuple[Self, ...]:
        sites = CurveFeatures.of(fugacity, loading).sites()
        return tuple(cls(q, b, spread) for q, b in sites for spread in (1.0, 4.0))
