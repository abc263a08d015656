"""How the false alarms of one verdict are shared among its tests."""

from statistics import NormalDist

from scipy.special import chdtrc

# The chance that each family of tests fails sound data. They sum to 2.3 %; the checks that need
# no potential (arithmetic, plausibility, heats) are stricter still.
BIAS_ALARMS = 0.012
ROW_ALARMS = 0.003
PURE_ALARMS = 0.003
SCATTER_ALARMS = 0.002
VAN_NESS_ALARMS = 0.001
STABILITY_ALARMS = 0.001
TRIANGLE_ALARMS = 0.001
# Closure, end points, zero loading and the scale of each gas all look at the same few ways of
# being wrong. They raise as many alarms as this many independent tests for each gas.
BIAS_TESTS_PER_GAS = 2
# To pass, the tests must more likely than not catch this bias in any gas's mixture loadings.
BIAS_TO_CATCH = 0.10
# An assumed uncertainty is a guess. Scatter, or a single row, must exceed it by this factor more.
ASSUMED_ALLOWANCE = 2.0
# Below this tail probability a double is too coarse, and the square root of chi-square serves.
FAR_TAIL = 1e-300


def threshold(alarms: float, tests: float = 1) -> float:
    """The standard deviations that `tests` two-sided tests together exceed at that rate."""
    return -NormalDist().inv_cdf(max(alarms / max(tests, 1) / 2, FAR_TAIL))


def as_deviations(chi_square: float, degrees: int) -> float:
    """The two-sided normal deviate that is as rare as a chi-square."""
    tail = float(chdtrc(max(degrees, 1), max(chi_square, 0.0)))
    return abs(threshold(tail)) if tail > FAR_TAIL else float(chi_square - degrees) ** 0.5
