"""The linear Gaussian model on which every statistic rests (docs/theory.md, section 5)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...numeric import Array
from .. import criteria

# The rows may scatter more than their uncertainty says. It is never taken to be less.
NOISE_SCALES = np.geomspace(1, 100, 28)


@dataclass(frozen=True, eq=False)
class LinearModel:
    """`values` = `design` · c + scale · e, where c and e are standard normal (Eq. 5.1)."""

    design: Array
    values: Array

    @cached_property
    def _svd(self) -> tuple[Array, Array, Array]:
        left, singular, right = np.linalg.svd(self.design, full_matrices=False)
        return left, singular, right

    def _explained(self, scale: Array | float) -> Array:
        """The share of each singular direction that c, and not noise, accounts for."""
        squares = self._svd[1] ** 2
        return np.asarray(squares / np.add.outer(np.square(scale), squares))

    def coefficients(self, scale: float = 1.0) -> Array:
        """The posterior mean of c."""
        left, singular, right = self._svd
        return np.asarray((self.values @ left * singular / (singular**2 + scale**2)) @ right)

    def toward(self, start: Array, damping: float) -> Array:
        """The posterior mean of c, held back toward `start` (Levenberg and Marquardt)."""
        left, singular, right = self._svd
        centre = start * damping / (1 + damping)
        rest = self.values @ left - singular * (right @ centre)
        return np.asarray(centre + (rest * singular / (singular**2 + 1 + damping)) @ right)

    def covariance_root(self, weights: Array, scale: float = 1.0) -> Array:
        """`weights` times a square root of the posterior covariance of c."""
        right = self._svd[2]
        learnt = weights @ right.T * (1 - np.sqrt(1 - self._explained(scale)))
        return np.asarray(weights - learnt @ right)

    def estimate(self, weights: Array, scale: float = 1.0) -> tuple[float, float]:
        """The posterior mean and standard deviation of `weights` · c."""
        deviation = np.linalg.norm(self.covariance_root(weights, scale))
        return float(weights @ self.coefficients(scale)), float(deviation)

    def chi_square(self, scale: Array | float = 1.0) -> Array:
        """The misfit and the size of c together: chi-square, with one degree for each value."""
        explained = self._explained(scale) @ (self.values @ self._svd[0]) ** 2
        return np.asarray(np.maximum(self.values @ self.values - explained, 0) / np.square(scale))

    def deviance(self, count: int, scales: Array) -> Array:
        """−2 ln of the marginal likelihood of `count` values, at each noise scale (Eq. 5.2)."""
        volume = np.log1p(np.divide.outer(self._svd[1], scales) ** 2).sum(axis=0)
        return np.asarray(self.chi_square(scales) + volume + 2 * count * np.log(scales))

    def left_out(self, size: int, scales: Array) -> tuple[Array, Array]:
        """Each row of `size` values against what all other rows imply, at each noise scale.

        Returns the rows' residuals, (scales, rows, size), and their chi-squares, (scales, rows).
        """
        left, explained = self._svd[0], self._explained(scales)
        residuals = self.values - (explained * (self.values @ left)) @ left.T
        residuals = residuals.reshape(len(scales), -1, size)
        blocks = left.reshape(-1, size, left.shape[1])
        leverage = np.moveaxis((blocks[:, :, None] * blocks[:, None]) @ explained.T, -1, 0)
        free = (1 + 1e-12) * np.eye(size) - leverage
        deleted = np.linalg.solve(free, residuals[..., None])[..., 0].astype(float)
        return deleted, (deleted * residuals).sum(axis=-1) / scales[:, None] ** 2


def choose_prior(
    models: Sequence[LinearModel], count: int, scale_prior: float
) -> tuple[int, float]:
    """The position of the prior that the rows support, and their noise scale (Eq. 5.3).

    `models` run from the tightest prior to the loosest. `scale_prior` is the prior standard
    deviation of the logarithm of the noise scale.
    """
    deviances = _deviances(models, count, scale_prior)
    best = deviances.min(axis=1)
    chosen = int(np.flatnonzero(best <= best.min() + criteria.EQUALLY_GOOD)[-1])
    return chosen, float(NOISE_SCALES[deviances[chosen].argmin()])


def row_ratios(
    models: Sequence[LinearModel],
    count: int,
    scale_prior: float,
    size: int,
    costs: Sequence[float] = (0,),
) -> tuple[Array, Array]:
    """For each row, the likelihood ratio of its being wrong (Eq. 5.4), and its residual.

    A rougher curve or larger noise may explain a row instead, so both sides of the ratio take the
    prior and the noise scale that suit them best. `costs` are −2 ln of the models' prior odds.
    """
    deviances = (_deviances(models, count, scale_prior) + np.array(costs)[:, None]).reshape(-1, 1)
    results = [model.left_out(size, NOISE_SCALES) for model in models]
    residuals = np.concatenate([residual for residual, _ in results])
    without = deviances - np.concatenate([gain for _, gain in results])
    best, rows = without.argmin(axis=0), np.arange(without.shape[1])
    return np.maximum(deviances.min() - without[best, rows], 0), residuals[best, rows]


def constraint_statistic(trials: Sequence[tuple[LinearModel, Array]]) -> float:
    """The likelihood ratio in σ against weights · c = 0, each side at its best prior (Eq. 5.5)."""
    free = np.array([model.deviance(0, np.ones(1))[0] for model, _ in trials])
    values, sigmas = np.array([model.estimate(weights) for model, weights in trials]).T
    return float(np.sqrt(max((free + (values / sigmas) ** 2).min() - free.min(), 0)))


def _deviances(models: Sequence[LinearModel], count: int, scale_prior: float) -> Array:
    # A heavy tail: an uncertainty that is far too small is a common thing.
    penalty = 6 * np.log1p((np.log(NOISE_SCALES) / scale_prior) ** 2 / 5)
    return np.array([model.deviance(count, NOISE_SCALES) + penalty for model in models])
