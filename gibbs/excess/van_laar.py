"""The Van Laar equation."""

from dataclasses import dataclass
from typing import Annotated

from ...errors import InputError
from ..parameters import Parameter
from .base import Analytic, ExcessModel


@dataclass(frozen=True)
class VanLaar(ExcessModel):
    """g = A₁₂A₂₁x₁x₂ / (A₁₂x₁ + A₂₁x₂), so that ln γ₁∞ = A₁₂ and ln γ₂∞ = A₂₁."""

    name = "van-laar"
    multicomponent = False
    A12: Annotated[float, Parameter()]
    A21: Annotated[float, Parameter()]

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.A12 * self.A21 < 0:
            raise InputError(
                "A12 and A21 must have the same sign, or Van Laar's equation has a pole"
            )

    def g(self, x1: Analytic, x2: Analytic, temperature: Analytic) -> Analytic:
        if self.A12 * self.A21 == 0:
            return 0 * x1
        return self.A12 * self.A21 * x1 * x2 / (self.A12 * x1 + self.A21 * x2)
