"""What a pure-gas isotherm supplies, and what follows from it."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...numeric import Array
from ..newton import solve_increasing
from ..parameters import require_bounds

# Central differences in ln f are most exact at about the cube root of rounding error.
SLOPE_STEP = 1e-5


@dataclass(frozen=True)
class Isotherm(ABC):
    """Absolute loading (mol/kg) against fugacity (Pa) at one temperature."""

    name: ClassVar[str]

    def __post_init__(self) -> None:
        require_bounds(self)

    @abstractmethod
    def loading(self, fugacity: Array) -> Array:
        """n(f)."""

    @abstractmethod
    def psi(self, fugacity: Array) -> Array:
        """The reduced grand potential ψ = ∫ n d ln f."""

    @property
    @abstractmethod
    def henry_constant(self) -> float | None:
        """The limit of n/f at zero fugacity, or None if that is zero or infinite."""

    @property
    def saturation(self) -> float:
        """The loading that the isotherm approaches."""
        return math.inf

    @property
    def max_fugacity(self) -> float:
        """The end of the domain."""
        return math.inf

    def log_slope(self, fugacity: Array) -> Array:
        """d ln n / d ln f."""
        step = math.exp(SLOPE_STEP)
        ratio = self.loading(fugacity * step) / self.loading(fugacity / step)
        return np.asarray(np.log(ratio) / (2 * SLOPE_STEP))

    def standard_state(self, psi: Array) -> tuple[Array, Array]:
        """ln f° and n° of the pure gas at ψ > 0."""

        def equation(ln_f: Array) -> tuple[Array, Array]:
            reached = self.psi(np.exp(ln_f))
            return np.log(reached / psi), self.loading(np.exp(ln_f)) / reached

        ln_f = solve_increasing(equation, np.log(psi / (self.henry_constant or 1.0)))
        return ln_f, self.loading(np.exp(ln_f))
