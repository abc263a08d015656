"""An excess model supplies g = gᴱ/RT alone; everything else is a derivative of it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...numeric import GAS_CONSTANT, Array, Mask
from ..parameters import Parameter, parameters_of, require_bounds

Analytic = NDArray[Any]
"""Real or complex: derivatives are taken by complex step, so `g` may use no abs, min or max."""

Range = tuple[float, float]
Ranges = dict[str, Range | tuple[Range, ...]]

COMPLEX_STEP = 1e-30
# Second derivatives are central differences of exact first ones: good to about 1e-10.
DIFFERENCE_STEP = 1e-5
# In kg/mol. Siperstein and Myers (2001), Table 4, have C from 0.03 to 1.6.
LOADING_FACTOR_RANGE = (0.005, 5.0)
# ln γ at infinite dilution, from the strongest attraction reported to well past demixing.
LN_GAMMA_RANGE = (-10.0, 4.0)

# A C at which the loading factor is exactly one at ψ = 1.
SATURATING = 100.0


@dataclass(frozen=True)
class ExcessModel(ABC):
    """The constants of one pair of gases, which hold at `temperature`.

    A new model needs `g` alone. `C`, if given, multiplies g by 1 − exp(−Cψ).
    """

    name: ClassVar[str]
    multicomponent: ClassVar[bool] = True
    C: Annotated[float | None, Parameter(loading=-1)] = field(default=None, kw_only=True)
    temperature: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        require_bounds(self)

    @abstractmethod
    def g(self, x1: Analytic, x2: Analytic, temperature: Analytic) -> Analytic:
        """gᴱ/RT of the pair, without the loading factor."""

    @classmethod
    def search_ranges(cls, temperature: float) -> Ranges:
        """Where a fit looks for each constant. One that is left out keeps its default."""
        return {key: LN_GAMMA_RANGE for key in parameters_of(cls) if key != "C"}

    def loading_factor(self, psi: Analytic) -> Analytic:
        """1 − exp(−Cψ), or one without C."""
        if self.C is None:
            return np.ones_like(psi)
        factor: Array = -np.expm1(-self.C * psi.real)
        if psi.dtype.kind != "c":
            return factor
        # The same as the complex function for so small a step, in a tenth of its time.
        return np.asarray(factor + 1j * psi.imag * self.loading_factor_slope(psi.real))

    def loading_factor_slope(self, psi: Array) -> Array:
        return np.zeros_like(psi) if self.C is None else self.C * np.exp(-self.C * psi)

    def binary_terms(self, key: tuple[int, int], x: Array, t: Array) -> tuple[Array, Array]:
        """ln γ and x₁x₂ ∂²g/∂x₁² of a binary without its loading factor, at x of shape (2, M)."""
        bare, psi = {key: replace(self, C=SATURATING)}, np.ones(x.shape[1])
        slopes = self.ln_gamma_slopes(bare, x.T, psi, t)
        return self.ln_gamma(bare, x.T, psi, t), slopes[0, 0] - slopes[1, 0]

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

    @classmethod
    def ln_gamma(
        cls, pairs: Mapping[tuple[int, int], Self], x: Array, psi: Array, t: Array
    ) -> Array:
        """∂(n g)/∂nᵢ at constant ψ and T (Eq. 16), with i on the first axis."""
        total = 1 + 1j * COMPLEX_STEP
        steps = 1j * COMPLEX_STEP * np.eye(x.shape[-1])
        rows = [total * cls.combine(pairs, (x + step) / total, psi, t) for step in steps]
        return np.asarray(np.stack(rows).imag / COMPLEX_STEP)

    @classmethod
    def ln_gamma_slopes(
        cls, pairs: Mapping[tuple[int, int], Self], x: Array, psi: Array, t: Array
    ) -> Array:
        """∂ln γᵢ/∂ln nⱼ at constant ψ and T, with i and j on the first two axes."""
        factors = np.exp(DIFFERENCE_STEP * np.eye(x.shape[-1]))

        def moved(factor: Array) -> Array:
            amounts = x * factor
            return cls.ln_gamma(pairs, amounts / amounts.sum(axis=-1, keepdims=True), psi, t)

        columns = [moved(factor) - moved(1 / factor) for factor in factors]
        return np.stack(columns, axis=1) / (2 * DIFFERENCE_STEP)

    @classmethod
    def proves_convexity(
        cls, pairs: Mapping[tuple[int, int], Self], gases: int, psi: Array, t: float
    ) -> Mask:
        """At which ψ the form itself shows that the Gibbs energy of mixing is convex in x."""
        return np.zeros(psi.shape, dtype=bool)


@dataclass(frozen=True)
class Excess:
    """The excess Gibbs energy of a mixture. A pair that is left out is ideal.

    `pairs` is keyed by the positions of the two gases, in the order in which the constants name
    them. `x` has the components on its last axis; `psi` and `temperature` broadcast with the rest.
    """

    pairs: Mapping[tuple[int, int], ExcessModel] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if len({type(pair) for pair in self.pairs.values()}) > 1:
            raise InputError("every pair of a mixture must use the same excess model")

    @property
    def name(self) -> str:
        return self.model.name if self.pairs else "ideal"

    @property
    def model(self) -> type[ExcessModel]:
        """The class of the pairs, of which there must be one."""
        return type(next(iter(self.pairs.values())))

    def subset(self, gases: Sequence[int]) -> "Excess":
        """The same for some of the gases, in the order given."""
        place = {gas: position for position, gas in enumerate(gases)}
        kept = {key: pair for key, pair in self.pairs.items() if place.keys() >= set(key)}
        return Excess({(place[i], place[j]): pair for (i, j), pair in kept.items()})

    def g(self, x: Analytic, psi: Analytic | float, temperature: Analytic | float) -> Analytic:
        """gᴱ/RT."""
        psi, temperature = np.asarray(psi), np.asarray(temperature)
        zero = np.zeros(np.broadcast(x[..., 0], psi, temperature).shape)
        if not self.pairs:
            return zero
        return np.asarray(zero + self.model.combine(self.pairs, x, psi, temperature))

    def ln_gamma(self, x: Array, psi: Array | float, temperature: Array | float) -> Array:
        """∂(n g)/∂nᵢ at constant ψ and T (Siperstein and Myers, 2001, Eq. 16)."""
        psi, temperature = np.asarray(psi), np.asarray(temperature)
        shape = np.broadcast(x, psi[..., None], temperature[..., None]).shape
        x = x if x.shape == shape else np.broadcast_to(x, shape)
        if not self.pairs:
            return np.zeros(x.shape)
        return components_last(self.model.ln_gamma(self.pairs, x, psi, temperature))

    def stability_matrix(self, x: Array, psi: Array | float, temperature: Array | float) -> Array:
        """δᵢⱼ + ∂ln γᵢ/∂ln nⱼ, shape (C, C, M) for x of shape (M, C).

        It is a diagonal scaling of the Hessian of the Gibbs energy of mixing, and finite at xᵢ = 0.
        """
        if not self.pairs:
            return np.repeat(np.eye(x.shape[-1])[..., None], len(x), axis=-1)
        slopes = self.model.ln_gamma_slopes(self.pairs, x, np.asarray(psi), np.asarray(temperature))
        for i in range(len(slopes)):
            slopes[i, i] += 1
        return np.asarray(slopes)

    def partial_reciprocal_loading(self, x: Array, psi: Array, temperature: Array | float) -> Array:
        """∂ln γᵢ/∂ψ."""
        step = DIFFERENCE_STEP * psi
        above, below = (self.ln_gamma(x, psi + s, temperature) for s in (step, -step))
        return np.asarray((above - below) / (2 * step[..., None]))

    def reciprocal_loading(self, x: Array, psi: Array | float, temperature: Array | float) -> Array:
        """(1/n)ᴱ = ∂g/∂ψ (Eq. 18)."""
        return np.asarray(
            self.g(x, np.asarray(psi + 1j * COMPLEX_STEP), temperature).imag / COMPLEX_STEP
        )

    def enthalpy(self, x: Array, psi: Array | float, temperature: Array | float) -> Array:
        """hᴱ = −RT² ∂g/∂T in J/mol (Eq. 31)."""
        slope = self.g(x, psi, np.asarray(temperature + 1j * COMPLEX_STEP)).imag / COMPLEX_STEP
        return np.asarray(-GAS_CONSTANT * temperature**2 * slope)


def components_last(array: Array) -> Array:
    """Move the first axis to the end, so that each component stays contiguous in memory."""
    return array.transpose(*range(1, array.ndim), 0)
