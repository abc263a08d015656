"""The BET isotherm (type II)."""

import math
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np

from ...numeric import Array
from ..parameters import Parameter
from .base import LN_F_LIMIT, CurveFeatures, Isotherm, Point, inverse_softplus


@dataclass(frozen=True)
class Bet(Isotherm):
    """n = q a f / ((1 − b f)(1 − b f + a f)) for f < 1/b: Mangano et al. (2015), Eq. 40.

    a is the `affinity` of the first layer and b that of the others, `multilayer`.
    """

    name = "bet"
    capacity: Annotated[float, Parameter(loading=1, above=0)]
    affinity: Annotated[float, Parameter(pressure=-1, above=0)]
    multilayer: Annotated[float, Parameter(pressure=-1, above=0)]

    def loading(self, fugacity: Array) -> Array:
        free = self._free(fugacity)
        af = self.affinity * fugacity
        return self.capacity * af / (free * (free + af))

    def psi(self, fugacity: Array) -> Array:
        return self.capacity * np.log1p(self.affinity * fugacity / self._free(fugacity))

    def point(self, u: Array) -> Point:
        """With eᵘ = f/(1 − b f), ψ is Langmuir's; nothing is lost to rounding near f = 1/b."""
        held = np.minimum(u, LN_F_LIMIT)
        reduced = np.exp(held)
        first, layers = self.affinity * reduced, 1 + self.multilayer * reduced
        growth = self.capacity * first / (1 + first)
        psi = self.capacity * np.log1p(first) + growth * (u - held)
        return Point(held - np.log(layers), psi, growth * layers, growth)

    def coordinate(self, psi: Array) -> Array:
        return inverse_softplus(psi / self.capacity) - math.log(self.affinity)

    @property
    def henry_constant(self) -> float:
        return self.capacity * self.affinity

    @property
    def max_fugacity(self) -> float:
        return 1 / self.multilayer

    @classmethod
    def starts(cls, fugacity: Array, loading: Array) -> tuple[Self, ...]:
        features = CurveFeatures.of(fugacity, loading)
        layers = [(features.top * (1 - bf), bf / features.highest_fugacity) for bf in (0.1, 0.7)]
        return tuple(cls(q, features.henry / q, b) for q, b in layers)

    def _free(self, fugacity: Array) -> Array:
        """1 − b f, and NaN outside the domain."""
        free = 1 - self.multilayer * fugacity
        return np.where(free > 0, free, np.nan)
