"""The Redlich–Kister series."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from ...errors import InputError
from ..parameters import Parameter
from .base import LN_GAMMA_RANGE, Analytic, ExcessModel, Ranges


@dataclass(frozen=True)
class RedlichKister(ExcessModel):
    """g = x₁x₂ Σ Aₖ (x₁ − x₂)ᵏ from k = 0. With more gases the pairs add (Muggianu's rule)."""

    name = "redlich-kister"
    A: Annotated[tuple[float, ...], Parameter()]

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.A:
            raise InputError("A needs at least one coefficient")

    def g(self, x1: Analytic, x2: Analytic, temperature: Analytic) -> Analytic:
        series = 0 * x1
        for coefficient in reversed(self.A):
            series = series * (x1 - x2) + coefficient
        return np.asarray(x1 * x2 * series)

    @classmethod
    def search_ranges(cls, temperature: float) -> Ranges:
        return {"A": (LN_GAMMA_RANGE, (-3.0, 3.0), (-2.0, 2.0))}
