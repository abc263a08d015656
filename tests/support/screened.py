"""Models to screen, and Kaur's activity coefficients written out from the paper."""

import numpy as np
from mixtures import T, mixture_of

from duhem.datasets.model import Model


def model_of(*isotherms, pairs=None, **fields):
    return Model(mixture_of(*isotherms, pairs=pairs), T, **fields)


def finding(report, check):
    (found,) = (item for item in report.findings if item.check == check)
    return found


def failed(report):
    return {item.check for item in report.findings if item.verdict == "fail"}


TAU = np.array([[0, 1.487, 0.684], [-1.487, 0, 1.723], [-0.684, -1.723, 0]])
G = np.exp(-0.3 * TAU)


def kaur_printed(x):
    """Kaur et al. (2019), Eq. 16."""
    return (x**2 * TAU * (G - 1) / (x @ G) ** 2).sum(axis=1)


def kaur_derived(x):
    """∂(n gᴱ/RT)/∂nᵢ of their Eq. 15."""
    above, below = TAU @ x, x @ G
    return above / below + (x / below) @ TAU - G @ (x * above / below**2)
