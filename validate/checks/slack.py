"""How far a printed value may lie from the truth, in any row, usable or not."""

import numpy as np

from ...datasets.dataset import Dataset
from ...numeric import Array
from ..uncertainty import DIGITISING, TYPICAL_LOADING, TYPICAL_SHARE

# A fraction written as 0.5 or 1 has dropped its trailing zeros; nobody rounds one more coarsely.
COARSEST_FRACTION = 0.01
# Assumed for a fraction: a generous figure, since these tests accuse a row outright.
FRACTION_SPREAD = 0.005


def fraction_rounding(data: Dataset, key: str) -> Array:
    """The most by which rounding moves each "y" or "x"."""
    return np.asarray(np.minimum(data.step(key), COARSEST_FRACTION) / 2)


def fraction_spread(data: Dataset, key: str) -> Array:
    """The standard uncertainty of each "y" or "x", without rounding."""
    typical = np.hypot(FRACTION_SPREAD, DIGITISING * data.digitised[:, None])
    if key == "x":
        typical = np.hypot(typical, TYPICAL_LOADING * np.nan_to_num(data.x * (1 - data.x)))
    return np.where(np.isnan(data.stated(key)), typical, data.stated(key))


def loading_spread(data: Dataset) -> tuple[Array, Array]:
    """The standard uncertainties of each loading and of the printed total, without rounding.

    No gas's loading is taken as finer than a share of the total: it comes from a mass balance.
    """
    held = np.abs(np.nan_to_num(data.loading))
    total = np.fmax(held.sum(axis=1), np.abs(data.total))
    read = reading_error(data, total)
    stated = data.stated("loading")
    each = np.where(np.isnan(stated), np.hypot(TYPICAL_LOADING * held, read[:, None]), stated)
    from_x = np.nan_to_num(data.stated("x")) * (total * data.from_total)[:, None]
    each = np.maximum(np.hypot(each, from_x), TYPICAL_SHARE * total[:, None])
    stated_total = data.stated("total")
    return each, np.where(np.isnan(stated_total), np.linalg.norm(each, axis=1), stated_total)


def reading_error(data: Dataset, values: Array) -> Array:
    """The standard error of reading `values` off a figure; zero for rows from a table."""
    error = np.zeros(len(data))
    for series in np.unique(data.series[data.digitised]):
        rows = data.digitised & (data.series == series)
        error[rows] = DIGITISING * np.abs(np.nan_to_num(values[rows])).max()
    return error
