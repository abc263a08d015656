"""The Flory–Huggins equation."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from ..parameters import Parameter
from .base import Analytic, ExcessModel, Ranges


@dataclass(frozen=True)
class FloryHuggins(ExcessModel):
    """g = x₁ ln(φ₁/x₁) + x₂ ln(φ₂/x₂) + χ (x₁ + m x₂) φ₁φ₂, with φ₁ = x₁/(x₁ + m x₂).

    m, the `size_ratio`, is the room that the second gas takes over that of the first.
    """

    name = "flory-huggins"
    multicomponent = False
    size_ratio: Annotated[float, Parameter(above=0)]
    chi: Annotated[float, Parameter()]

    def g(self, x1: Analytic, x2: Analytic, temperature: Analytic) -> Analytic:
        m = self.size_ratio
        size = x1 + m * x2
        return np.asarray(x2 * np.log(m) - np.log(size) + self.chi * m * x1 * x2 / size)

    @classmethod
    def search_ranges(cls, temperature: float) -> Ranges:
        return {"size_ratio": (0.05, 20.0), "chi": (-6.0, 3.0)}
