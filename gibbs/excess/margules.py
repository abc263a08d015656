"""The two-constant Margules equation."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from ..parameters import Parameter
from .base import Analytic, ExcessModel


@dataclass(frozen=True)
class Margules(ExcessModel):
    """g = x₁x₂ (A₂₁x₁ + A₁₂x₂), so that ln γ₁∞ = A₁₂ and ln γ₂∞ = A₂₁.

    It is written as a Redlich–Kister series of two terms, which extends to more gases.
    """

    name = "margules"
    A12: Annotated[float, Parameter()]
    A21: Annotated[float, Parameter()]

    def g(self, x1: Analytic, x2: Analytic, temperature: Analytic) -> Analytic:
        mean, skew = (self.A12 + self.A21) / 2, (self.A21 - self.A12) / 2
        return np.asarray(x1 * x2 * (mean + skew * (x1 - x2)))
