"""The Jensen–Seaton isotherm."""

import math
from dataclasses import dataclass
from typing import Annotated, Self

from ...numeric import Array
from ..parameters import Parameter
from .base import CurveFeatures, Isotherm
from .toth import toth_coverage


@dataclass(frozen=True)
class JensenSeaton(Isotherm):
    """n = H f / (1 + (H f / (q (1 + κ f)))ᶜ)^(1/c): Toth's, with a capacity that grows with f."""

    name = "jensen-seaton"
    henry: Annotated[float, Parameter(loading=1, pressure=-1, above=0)]
    capacity: Annotated[float, Parameter(loading=1, above=0)]
    compressibility: Annotated[float, Parameter(pressure=-1, at_least=0)]
    exponent: Annotated[float, Parameter(above=0)]

    def loading(self, fugacity: Array) -> Array:
        ceiling = self.capacity * (1 + self.compressibility * fugacity)
        return ceiling * toth_coverage(self.henry * fugacity / ceiling, self.exponent)

    @property
    def henry_constant(self) -> float:
        return self.henry

    @property
    def saturation(self) -> float:
        return math.inf if self.compressibility else self.capacity

    @classmethod
    def starts(cls, fugacity: Array, loading: Array) -> tuple[Self, ...]:
        features = CurveFeatures.of(fugacity, loading)
        compressibility = 0.1 / features.highest_fugacity
        return tuple(cls(features.henry / c, features.top, compressibility, c) for c in (1.0, 0.5))
