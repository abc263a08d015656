"""Mixture rows as the potential is fitted to them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...numeric import Array, Index, Mask
from ..observations import Observations
from .noise import FLOOR

# Loadings are compared as asinh(n/knee): logarithms above this many standard uncertainties, and
# plain differences below, where a measured loading may be zero or negative.
KNEE = 3.0
LEAST_KNEE = 1e-9
# The state of a row that is left out follows its fugacities loosely, so that it holds no fit back.
IDLE_BLUR = 0.05


@dataclass(frozen=True, eq=False)
class Targets:
    """Each row gives ln f of C gases and up to C sums of loadings: `pick` · n = `amounts`.

    `observed` marks the sums that count. `blur` is a relative error added to every number, and
    `scale` a factor on all errors.
    """

    ln_f: Array
    warmth: Array
    pick: Array
    amounts: Array
    observed: Mask
    ln_f_covariance: Array
    covariance: Array
    knee: Array
    blur: float = FLOOR
    scale: float = 1.0

    @classmethod
    def of(cls, obs: Observations, rows: Index, gases: Index, temperature: float) -> Self:
        """Each reported loading; a total takes the place of the first that is missing."""
        amounts, block = obs.loading[np.ix_(rows, gases)], np.ix_(rows, gases, gases)
        missing = np.isnan(amounts)
        total = missing & (missing.cumsum(axis=1) == 1) & np.isfinite(obs.total[rows, None])
        pick = np.where(total[..., None], 1.0, np.eye(len(gases)))
        amounts = np.where(total, obs.total[rows, None], np.nan_to_num(amounts))
        covariance = obs.loading_covariance[block] * (~missing[:, None] & ~missing[..., None])
        covariance += (total * obs.total_uncertainty[rows, None] ** 2)[..., None] * np.eye(
            len(gases)
        )
        spread = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
        return cls(
            ln_f=np.log(obs.fugacity[np.ix_(rows, gases)]),
            warmth=1 - temperature / obs.data.temperature[rows],
            pick=pick,
            amounts=amounts,
            observed=total | ~missing,
            ln_f_covariance=obs.ln_f_covariance[block],
            covariance=covariance,
            knee=np.maximum(KNEE * spread, LEAST_KNEE * (np.abs(amounts).max() or 1.0)),
        )

    @property
    def count(self) -> int:
        return int(self.observed.sum())

    @property
    def is_loading(self) -> Mask:
        """(N, C): the observed sums that are one gas's loading."""
        return np.asarray(self.observed & (self.pick.sum(axis=2) == 1))

    def without(self, position: int) -> Self:
        return replace(
            self, observed=self.observed & (np.arange(len(self.ln_f)) != position)[:, None]
        )

    def totals_only(self) -> Self:
        """Of rows that report every loading."""
        shape = self.amounts.shape
        variance = self.covariance.sum(axis=(1, 2))[:, None, None]
        return replace(
            self,
            pick=np.ones_like(self.pick),
            amounts=np.broadcast_to(self.amounts.sum(axis=1, keepdims=True), shape),
            observed=self.observed & (np.arange(shape[1]) == 0),
            covariance=variance * np.eye(shape[1]),
            knee=np.broadcast_to(np.linalg.norm(self.knee, axis=1, keepdims=True), shape),
        )

    @cached_property
    def whitening(self) -> Array:
        """(N, 2C, 2C): turns a row's residuals into independent standard normals."""
        rows, gases = self.ln_f.shape
        counted = np.hstack([np.ones_like(self.observed), self.observed])
        gain = self.observed / np.hypot(self.amounts, self.knee)
        covariance = np.zeros((rows, 2 * gases, 2 * gases)) + self.blur**2 * np.eye(2 * gases)
        covariance[:, :gases, :gases] += self.ln_f_covariance
        covariance[:, gases:, gases:] += self.covariance * gain[:, None] * gain[..., None]
        covariance[~self.observed.any(axis=1)] += IDLE_BLUR**2 * np.eye(2 * gases)
        inverse_root = np.linalg.inv(np.linalg.cholesky(covariance))
        return np.asarray(inverse_root * counted[:, None] / self.scale)

    def residuals(self, outputs: Array) -> tuple[Array, Array]:
        """Measured minus modelled, and the derivative of the modelled by the outputs."""
        rows, gases = self.ln_f.shape
        parts = self.pick * np.exp(outputs[:, None, gases:])
        modelled = parts.sum(axis=2)
        misses = np.arcsinh(self.amounts / self.knee) - np.arcsinh(modelled / self.knee)
        gain = np.zeros((rows, 2 * gases, 2 * gases)) + np.eye(2 * gases)
        gain[:, gases:, gases:] = parts / np.hypot(modelled, self.knee)[..., None]
        return np.hstack([self.ln_f - outputs[:, :gases], misses]), gain
