"""The O'Brien–Myers isotherm."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np

from ...errors import InputError
from ...numeric import Array
from ..parameters import Parameter
from .base import CurveFeatures, Isotherm


@dataclass(frozen=True)
class OBrienMyers(Isotherm):
    """n = q (η/(1 + η) + σ² η (1 − η) / (2 (1 + η)³)) with η = b f.

    Langmuir's isotherm, expanded to second order in the standard deviation σ of site energies.
    """

    name = "obrien-myers"
    capacity: Annotated[float, Parameter(loading=1, above=0)]
    affinity: Annotated[float, Parameter(pressure=-1, above=0)]
    sigma: Annotated[float, Parameter(at_least=0)]

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.sigma >= 4:
            raise InputError("sigma must be below 4, or the loading turns negative")

    def loading(self, fugacity: Array) -> Array:
        return self.psi_and_loading(fugacity)[1]

    def psi(self, fugacity: Array) -> Array:
        return self.psi_and_loading(fugacity)[0]

    def psi_and_loading(self, fugacity: Array) -> tuple[Array, Array]:
        eta = self.affinity * fugacity
        empty = 1 / (1 + eta)
        filled = eta * empty
        correction = self.sigma**2 / 2 * filled * empty
        return (
            self.capacity * (np.log1p(eta) + correction),
            self.capacity * (filled + correction * (empty - filled)),
        )

    @property
    def henry_constant(self) -> float:
        return self.capacity * self.affinity * (1 + self.sigma**2 / 2)

    @property
    def saturation(self) -> float:
        return self.capacity

    @classmethod
    def starts(cls, fugacity: Array, loading: Array) -> tuple[Self, ...]:
        """Points short of saturation leave one minimum at a small σ and one at a large."""
        sites = CurveFeatures.of(fugacity, loading).sites()
        return tuple(cls(q, b, sigma) for (q, b), sigma in zip(sites, (0.3, 1.3), strict=True))
