"""The ABC equation."""

from dataclasses import dataclass
from typing import Annotated

from ...numeric import GAS_CONSTANT
from ..parameters import Parameter
from .base import Analytic, ExcessModel


@dataclass(frozen=True)
class AbcModel(ExcessModel):
    """gᴱ = (A + BT) x₁x₂ (1 − exp(−Cψ)): Siperstein and Myers (2001), Eq. 24."""

    name = "abc"
    A: Annotated[float, Parameter(energy=1)]
    B: Annotated[float, Parameter(energy=1)] = 0.0

    def g(self, x1: Analytic, x2: Analytic, temperature: Analytic) -> Analytic:
        return (self.A / temperature + self.B) / GAS_CONSTANT * x1 * x2
