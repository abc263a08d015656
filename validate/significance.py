"""Test statistics as standard normal deviates, and their thresholds (docs/theory.md, Eq. 7.1)."""

from statistics import NormalDist

# Below this tail probability a double is too coarse, and the square root of chi-square serves.
FAR_TAIL = 1e-300


def threshold(alarms: float, tests: float = 1) -> float:
    """The σ that `tests` two-sided tests together exceed at that rate."""
    return -NormalDist().inv_cdf(max(alarms / max(tests, 1) / 2, FAR_TAIL))


def as_sigmas(chi_square: float, degrees: int) -> float:
    """The two-sided normal deviate that is as rare as a chi-square."""
    from scipy.special import chdtrc

    tail = float(chdtrc(max(degrees, 1), max(chi_square, 0.0)))
    return abs(threshold(tail)) if tail > FAR_TAIL else float(chi_square - degrees) ** 0.5


def student_as_sigmas(ratio: float, degrees: int) -> float:
    """The same for Student's t."""
    from scipy.special import stdtr

    return threshold(2 * float(stdtr(degrees, -abs(ratio))))
