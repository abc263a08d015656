"""A series of no fixed length, averaged over how fast its terms fall and how noisy the rows are.

Each choice is weighted by its marginal likelihood, so the error bars include the doubt about it.
"""

from dataclasses import dataclass

import numpy as np

from ...numeric import Array
from ..potential.linear import LinearModel

# The prior size of a term of order k is amplitude · decay^k, from the smoothest to the roughest.
PRIORS = ((0.15, 0.3), (0.15, 0.5), (0.4, 0.4), (0.4, 0.55), (1.0, 0.5), (1.0, 0.65))
# Factors on the rows' uncertainty, which is never taken to be less than it is said to be.
NOISE = np.geomspace(1, 1e5, 60)
# The prior of that factor falls as this power of it if the uncertainty is stated; else it is flat.
TRUST = 4.0
# Choices with less than this share of the best one's weight change nothing.
NEGLIGIBLE = 1e-3


@dataclass(frozen=True, eq=False)
class Smoothed:
    """`gain` is how the coefficients follow the values. `scatter` is that of each value."""

    gain: Array
    coefficients: Array
    covariance: Array
    scatter: Array

    def uncertainty(self, weights: Array) -> Array:
        """Of `weights` · coefficients, for each row of `weights`."""
        return np.asarray(np.sqrt(np.abs((weights @ self.covariance * weights).sum(axis=1))))


def smooth(design: Array, order: Array, values: Array, sigma: Array, stated: bool) -> Smoothed:
    """Bayesian least squares. `design` is scaled so that 1 is a large coefficient."""
    priors = [amplitude * decay**order for amplitude, decay in PRIORS]
    models = [LinearModel(design * prior / sigma[:, None], values / sigma) for prior in priors]
    deviance = np.array([model.deviance(len(values), NOISE) for model in models])
    deviance += 2 * TRUST * stated * np.log(NOISE)
    weight = np.exp((deviance.min() - deviance) / 2)
    choices = np.argwhere(weight > NEGLIGIBLE)
    shares = weight[weight > NEGLIGIBLE]

    means = np.array([priors[k] * models[k].coefficients(NOISE[n]) for k, n in choices])
    mean = np.average(means, axis=0, weights=shares)
    roots = [models[k].spread(np.diag(priors[k]), NOISE[n]) for k, n in choices]
    moments = [
        root @ root.T + np.outer(own - mean, own - mean)
        for root, own in zip(roots, means, strict=True)
    ]
    root, noise = roots[shares.argmax()], float(NOISE[choices[shares.argmax(), 1]])
    gain = root @ (design @ root / (noise * sigma[:, None]) ** 2).T
    return Smoothed(gain, mean, np.average(moments, axis=0, weights=shares), noise * sigma)
