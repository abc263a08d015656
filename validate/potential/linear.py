"""The linear Gaussian model on which every statistic of the potential rests."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...numeric import Array

# The rows may scatter more than their uncertainty says. It is never taken to be less.
NOISE_SCALES = np.geomspace(1, 100, 28)
# Of priors that explain the rows about equally well, the loosest claims least.
EQUALLY_GOOD = 2.0


@dataclass(frozen=True, eq=False)
class LinearModel:
    """`values` = `design` · c + scale · e, where c and e are standard normal."""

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

    def spread(self, weights: Array, scale: float = 1.0) -> Array:
        """`weights` times a square root of the posterior covariance of c."""
        right = self._svd[2]
        learnt = weights @ right.T * (1 - np.sqrt(1 - self._explained(scale)))
        return np.asarray(weights - learnt @ right)

    def estimate(self, weights: Array, scale: float = 1.0) -> tuple[float, float]:
        """The posterior mean and standard deviation of `weights` · c."""
        deviation = np.linalg.norm(self.spread(weights, scale))
        return float(weights @ self.coefficients(scale)), float(deviation)

    def chi_square(self, scale: Array | float = 1.0) -> Array:
        """The misfit and the size of c together: chi-square, with one degree for each value."""
        explained = self._explained(scale) @ (self.values @ self._svd[0]) ** 2
        return np.asarray(np.maximum(self.values @ self.values - explained, 0) / np.square(scale))

    def deviance(self, count: int, scales: Array) -> Array:
        """−2 ln of the marginal likelihood of `count` values, at each noise scale."""
        volume = np.log1p(np.divide.outer(self._svd[1], scales) ** 2).sum(axis=0)
        return np.asarray(self.chi_square(scales) + volume + 2 * count * np.log(scales))

    def left_out(self, size: int, scales: Array) -> tuple[Array, Array]:
        """Each row of `size` values against what all other rows imply, at each noise scale.

        Returns the rows' misses, (scales, rows, size), and their chi-squares, (scales, rows).
        """
        left, explained = self._svd[0], self._explained(scales)
        residuals = self.values - (explained * (self.values @ left)) @ left.T
        residuals = residuals.reshape(len(scales), -1, size)
        blocks = left.reshape(-1, size, left.shape[1])
        leverage = np.moveaxis((blocks[:, :, None] * blocks[:, None]) @ explained.T, -1, 0)
        free = (1 + 1e-12) * np.eye(size) - leverage
        misses = np.linalg.solve(free, residuals[..., None])[..., 0].astype(float)
        return misses, (misses * residuals).sum(axis=-1) / scales[:, None] ** 2


def choose_prior(models: Sequence[LinearModel], count: int, trust: float) -> tuple[int, float]:
    """The position of the prior that the rows support, and their noise scale under it.

    `models` run from the tightest prior to the loosest. `trust` is the prior standard deviation
    of the logarithm of the noise scale.
    """
    deviances = _deviances(models, count, trust)
    best = deviances.min(axis=1)
    chosen = int(np.flatnonzero(best <= best.min() + EQUALLY_GOOD)[-1])
    return chosen, float(NOISE_SCALES[deviances[chosen].argmin()])


def row_surprises(
    models: Sequence[LinearModel],
    count: int,
    trust: float,
    size: int,
    costs: Sequence[float] = (0,),
) -> tuple[Array, Array]:
    """For each row, the likelihood-ratio chi-square of its being wrong, and its miss.

    A rougher curve or larger noise may explain a row instead, so both sides of the ratio take the
    prior and the noise scale that suit them best. `costs` are −2 ln of the models' prior odds.
    """
    deviances = (_deviances(models, count, trust) + np.array(costs)[:, None]).reshape(-1, 1)
    results = [model.left_out(size, NOISE_SCALES) for model in models]
    misses = np.concatenate([miss for miss, _ in results])
    without = deviances - np.concatenate([gain for _, gain in results])
    best, rows = without.argmin(axis=0), np.arange(without.shape[1])
    return np.maximum(deviances.min() - without[best, rows], 0), misses[best, rows]


def constraint_deviations(trials: Sequence[tuple[LinearModel, Array]]) -> float:
    """The likelihood ratio, in σ, against weights · c = 0, with the best prior on either side."""
    free = np.array([model.deviance(0, np.ones(1))[0] for model, _ in trials])
    values, spreads = np.array([model.estimate(weights) for model, weights in trials]).T
    return float(np.sqrt(max((free + (values / spreads) ** 2).min() - free.min(), 0)))


def _deviances(models: Sequence[LinearModel], count: int, trust: float) -> Array:
    # A heavy tail: an uncertainty that is far too small is a common thing.
    doubt = 6 * np.log1p((np.log(NOISE_SCALES) / trust) ** 2 / 5)
    return np.array([model.deviance(count, NOISE_SCALES) + doubt for model in models])
