"""The ABC equation."""

from dataclasses import dataclass
from typing import Annotated

from ...numeric import GAS_CONSTANT
from ..parameters import Parameter
from .base import LOADING_FACTOR_RANGE, Analytic, Ranges
from .regular import RegularModel, energy_range


@dataclass(frozen=True)
class AbcModel(RegularModel):
    """gᴱ = (A + BT) x₁x₂ (1 − exp(−Cψ)): Siperstein and Myers (2001), Eq. 24."""

    name = "abc"
    A: Annotated[float, Parameter(energy=1)]
    B: Annotated[float, Parameter(energy=1)] = 0.0

    def strength(self, temperature: Analytic) -> Analytic:
        return (self.A / temperature + self.B) / GAS_CONSTANT

    @classmethod
    def search_ranges(cls, temperature: float) -> Ranges:
        return {"A": energy_range(temperature), "C": LOADING_FACTOR_RANGE}
