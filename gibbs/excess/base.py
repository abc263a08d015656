"""An excess model supplies g = gᴱ/RT alone; everything else is a derivative of it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from ...numeric import GAS_CONSTANT, Array
from ..parameters import Parameter, require_bounds

Analytic = NDArray[Any]
"""Real or complex: derivatives are taken by complex step, so `g` may use no abs, min or max."""

COMPLEX_STEP = 1e-30


@dataclass(frozen=True)
class ExcessModel(ABC):
    """The constants of one pair of gases. `C`, if given, multiplies g by 1 − exp(−Cψ)."""

    name: ClassVar[str]
    multicomponent: ClassVar[bool] = True
    C: Annotated[float | None, Parameter(loading=-1)] = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        require_bounds(self)

    @abstractmethod
    def g(self, x1: Analytic, x2: Analytic, temperature: Analytic) -> Analytic:
        """gᴱ/RT of the pair, without the loading factor."""

    def loading_factor(self, psi: Analytic) -> Analytic:
        return np.ones_like(psi) if self.C is None else -np.expm1(-self.C * psi)

    @classmethod
    def combine(
        cls, pairs: Mapping[tuple[int, int], Self], x: Analytic, psi: Analytic, t: Analytic
    ) -> Analytic:
        """gᴱ/RT of the mixture: the sum over pairs (Siperstein and Myers, 2001, Eq. 32)."""
        return np.asarray(
            sum(
                pair.g(x[..., i], x[..., j], t) * pair.loading_factor(psi)
                for (i, j), pair in pairs.items()
            )
        )


@dataclass(frozen=True)
class Excess:
    """The excess Gibbs energy of a mixture. A pair that is left out is ideal.

    `pairs` is keyed by the positions of the two gases, in the order in which the constants name
    them. `x` has the components on its last axis; `psi` and `temperature` broadcast with the rest.
    """

    pairs: Mapping[tuple[int, int], ExcessModel] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return next((pair.name for pair in self.pairs.values()), "ideal")

    def g(self, x: Analytic, psi: Analytic | float, temperature: Analytic | float) -> Analytic:
        """gᴱ/RT."""
        psi, temperature = np.asarray(psi), np.asarray(temperature)
        zero = np.zeros(np.broadcast_shapes(x.shape[:-1], psi.shape, temperature.shape))
        if not self.pairs:
            return zero
        model = type(next(iter(self.pairs.values())))
        return np.asarray(zero + model.combine(self.pairs, x, psi, temperature))

    def ln_gamma(self, x: Array, psi: Array | float, temperature: Array | float) -> Array:
        """∂(n g)/∂nᵢ at constant ψ and T (Siperstein and Myers, 2001, Eq. 16)."""
        total = 1 + 1j * COMPLEX_STEP
        steps = 1j * COMPLEX_STEP * np.eye(x.shape[-1])
        columns = [total * self.g((x + step) / total, psi, temperature) for step in steps]
        return np.stack(columns, axis=-1).imag / COMPLEX_STEP

    def reciprocal_loading(self, x: Array, psi: Array | float, temperature: Array | float) -> Array:
        """(1/n)ᴱ = ∂g/∂ψ (Eq. 18)."""
        return self.g(x, np.asarray(psi + 1j * COMPLEX_STEP), temperature).imag / COMPLEX_STEP

    def enthalpy(self, x: Array, psi: Array | float, temperature: Array | float) -> Array:
        """hᴱ = −RT² ∂g/∂T in J/mol (Eq. 31)."""
        slope = self.g(x, psi, np.asarray(temperature + 1j * COMPLEX_STEP)).imag / COMPLEX_STEP
        return np.asarray(-GAS_CONSTANT * temperature**2 * slope)
