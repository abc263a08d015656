"""Two numbers that need no threshold of the reader's: how good the rows are, and the tests."""

import math
from dataclasses import replace

import numpy as np

from ...numeric import Array
from .. import criteria
from ..potential.bias import Bias
from ..potential.mixture import MixtureFit
from ..potential.regression import Regression, Targets
from ..significance import as_sigmas, threshold
from .evidence import Evidence

# Beyond a factor of two the linear error propagation means nothing.
LARGEST_BIAS = math.log(2)
# The smallest uncertainty is sought between these, to within about 5 % of itself.
UNCERTAINTY_RANGE = (0.001, 2.0)
BISECTIONS = 7


def sharpest_tests(evidence: Evidence) -> dict[int, Bias | None]:
    """For each gas of the mixture rows, the test that best sees a bias of its loadings."""
    obs = evidence.obs
    found: dict[int, Bias | None] = dict.fromkeys(
        np.flatnonzero(obs.present[obs.is_mixture].any(axis=0)).tolist()
    )
    for bias in sorted(evidence.biases, key=lambda bias: -bias.discrepancy.uncertainty):
        if bias.is_test and not bias.of_pure:
            found[int(bias.fit.group.gases[bias.gas])] = bias
    return found


def detectable(evidence: Evidence, bias: Bias | None) -> float:
    """The share by which the loadings must be high to fail more often than not."""
    size = evidence.bias_limit * bias.extreme.uncertainty if bias else math.inf
    return math.expm1(size) if size < LARGEST_BIAS else math.inf


def detectable_bias(evidence: Evidence) -> float:
    """In whichever gas it is hardest to see; infinite if it would not be seen."""
    shares = [detectable(evidence, bias) for bias in sharpest_tests(evidence).values()]
    return max(shares, default=math.inf)


def smallest_uncertainty(evidence: Evidence) -> float | None:
    """The least relative uncertainty of the mixture loadings at which one potential fits them all.

    The pure isotherms, P and y keep their own uncertainty. None if nothing constrains the rows.
    """
    tested = {id(bias.fit) for bias in evidence.biases}
    fits = [fit for fit in evidence.fits if fit.worst is not None or id(fit) in tested]
    return max((_smallest(evidence, fit) for fit in fits), default=None)


def _smallest(evidence: Evidence, fit: MixtureFit) -> float:
    group = fit.group
    targets = Targets.of(fit.obs, group.rows, group.gases, group.temperature)
    targets = replace(targets, step_error=fit.strict.targets.step_error)
    own = [bias for bias in evidence.biases if bias.fit is fit and bias.is_test]
    worst = max(own, key=lambda bias: bias.discrepancy.statistic, default=None)
    sizes = np.maximum(np.abs(targets.amounts), targets.knee)

    def consistent(share: float) -> bool:
        covariance: Array = (share * sizes[..., None]) ** 2 * np.eye(len(group.gases))
        trial = replace(fit.strict, targets=replace(targets, covariance=covariance))
        return _fits(trial, fit.row_limit) and _unbiased(evidence, trial, worst)

    low, high = UNCERTAINTY_RANGE
    if consistent(low):
        return 0.0
    for _ in range(BISECTIONS):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if consistent(middle) else (middle, high)
    return high if high < UNCERTAINTY_RANGE[1] else math.inf


def _fits(trial: Regression, row_limit: float) -> bool:
    gases = trial.states.shape[1]
    overall = as_sigmas(float(trial.model.chi_square()), trial.targets.count)
    worst_row = float(trial.model.left_out(gases, np.ones(1))[1].max())
    return overall <= threshold(criteria.TREND_ALARMS) and as_sigmas(worst_row, gases) <= row_limit


def _unbiased(evidence: Evidence, trial: Regression, bias: Bias | None) -> bool:
    if bias is None:
        return True
    model = bias.fit.consistent(trial, bias.fit.amplitude)
    value, sigma, _ = model.freeing(bias.columns(trial), criteria.FREE_BIAS)
    return abs(value) <= evidence.bias_limit * math.hypot(sigma, bias.fit.own_error)
