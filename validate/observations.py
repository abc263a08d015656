"""Rows as thermodynamics needs them: fugacities and absolute loadings, with their uncertainty."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..datasets.dataset import Dataset
from ..datasets.model import Model
from ..eos.gas import Gas
from ..numeric import Array, Mask


@dataclass(frozen=True, eq=False)
class Observations:
    """Aligned with the rows of `data`. `observe(data, pure, gas)` in `observe.py` makes them.

    `usable` rows have a valid state. `pressure` and `y` are those of the adsorbed gases alone, and
    `density` is that of the gas in mol/m³. `loading` is NaN where it was not reported, and `total`
    is the sum or else the printed total.

    The covariances, (N, C, C), are of ln f and of the loadings; they hold stated or assumed
    uncertainty, and rounding. `assumed` marks rows whose loading uncertainty was not stated.
    `pure` has its components in the order of the data's.
    """

    data: Dataset
    gas: Gas
    pure: Model | None
    usable: Mask
    pressure: Array
    y: Array
    density: Array
    fugacity: Array
    loading: Array
    total: Array
    ln_f_covariance: Array
    loading_covariance: Array
    total_uncertainty: Array
    assumed: Mask
    notes: tuple[str, ...]

    @cached_property
    def present(self) -> Mask:
        """(N, C): the gases of each usable row."""
        return self.usable[:, None] & (self.fugacity > 0)

    @cached_property
    def is_mixture(self) -> Mask:
        return np.asarray(self.present.sum(axis=1) > 1)

    def is_pure(self, gas: int) -> Mask:
        return self.present[:, gas] & ~self.is_mixture & np.isfinite(self.loading[:, gas])

    @cached_property
    def loading_uncertainty(self) -> Array:
        return np.sqrt(np.diagonal(self.loading_covariance, axis1=1, axis2=2))

    @cached_property
    def ln_f_uncertainty(self) -> Array:
        return np.sqrt(np.diagonal(self.ln_f_covariance, axis1=1, axis2=2))
