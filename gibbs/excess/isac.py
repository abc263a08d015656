"""The iso-active sorbent model."""

from dataclasses import dataclass
from typing import Annotated

from ...errors import InputError
from ...numeric import GAS_CONSTANT
from ..parameters import Parameter
from .base import LOADING_FACTOR_RANGE, Analytic, Ranges
from .regular import RegularModel, energy_range


@dataclass(frozen=True)
class Isac(RegularModel):
    """gᴱ = B x₁x₂ (1 − exp(−Cψ)): Tondeur et al. (2004), Eq. 53. It diverges if C < 0."""

    name = "isac"
    B: Annotated[float, Parameter(energy=1)]

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.C is None:
            raise InputError("the isac model needs C as well as B")

    def strength(self, temperature: Analytic) -> Analytic:
        return self.B / (GAS_CONSTANT * temperature)

    @classmethod
    def search_ranges(cls, temperature: float) -> Ranges:
        return {"B": energy_range(temperature), "C": LOADING_FACTOR_RANGE}
