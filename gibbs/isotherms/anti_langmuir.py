"""The anti-Langmuir isotherm (type III)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Self

from ...numeric import Array
from ..parameters import Parameter
from .base import CurveFeatures, Isotherm, Point
from .bet import Bet


@dataclass(frozen=True)
class AntiLangmuir(Isotherm):
    """n = H f / (1 − b f) for f < 1/b: BET with the same affinity in every layer."""

    name = "anti-langmuir"
    henry: Annotated[float, Parameter(loading=1, pressure=-1, above=0)]
    affinity: Annotated[float, Parameter(pressure=-1, above=0)]

    def loading(self, fugacity: Array) -> Array:
        return self._bet.loading(fugacity)

    def psi(self, fugacity: Array) -> Array:
        return self._bet.psi(fugacity)

    def point(self, u: Array) -> Point:
        return self._bet.point(u)

    def coordinate(self, psi: Array) -> Array:
        return self._bet.coordinate(psi)

    @property
    def henry_constant(self) -> float:
        return self.henry

    @property
    def max_fugacity(self) -> float:
        return 1 / self.affinity

    @classmethod
    def starts(cls, fugacity: Array, loading: Array) -> tuple[Self, ...]:
        features = CurveFeatures.of(fugacity, loading)
        chord = features.top / features.highest_fugacity
        return tuple(cls(chord * (1 - bf), bf / features.highest_fugacity) for bf in (0.1, 0.7))

    @cached_property
    def _bet(self) -> Bet:
        return Bet(self.henry / self.affinity, self.affinity, self.affinity)
