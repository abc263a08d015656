"""The Toth isotherm."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np

from ...numeric import Array
from ..parameters import Parameter
from .base import CurveFeatures, Isotherm, softplus


@dataclass(frozen=True)
class Toth(Isotherm):
    """n = q b f / (1 + (b f)ᵗ)^(1/t)."""

    name = "toth"
    capacity: Annotated[float, Parameter(loading=1, above=0)]
    affinity: Annotated[float, Parameter(pressure=-1, above=0)]
    exponent: Annotated[float, Parameter(above=0)]

    def loading(self, fugacity: Array) -> Array:
        return self.capacity * toth_coverage(self.affinity * fugacity, self.exponent)

    @property
    def henry_constant(self) -> float:
        return self.capacity * self.affinity

    @property
    def saturation(self) -> float:
        return self.capacity

    @classmethod
    def starts(cls, fugacity: Array, loading: Array) -> tuple[Self, ...]:
        sites = CurveFeatures.of(fugacity, loading).sites()
        return tuple(cls(q, b / t**3, t) for q, b in sites for t in (1.0, 0.5))


def toth_coverage(z: Array, exponent: float) -> Array:
    """z / (1 + zᵗ)^(1/t), in a form that cannot overflow."""
    with np.errstate(divide="ignore"):
        return np.exp(-softplus(-exponent * np.log(z)) / exponent)
