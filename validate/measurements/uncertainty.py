"""How far a printed value may lie from the truth, in any row, usable or not.

The uncertainty of each row: as stated, else typical of the field, and never below rounding.
"""

import numpy as np

from ...datasets.dataset import Dataset
from ...numeric import Array, Mask

# Typical of careful volumetric and gravimetric work.
TYPICAL_LOADING = 0.02
TYPICAL_PRESSURE = 0.005
# A minor gas's loading is a difference of large amounts, so its error is a share of the total.
TYPICAL_SHARE = 0.005
# Of a mole fraction of one half. Gas analysis is finer near the ends, and then relative.
TYPICAL_FRACTION = 0.003
TYPICAL_TRACE = 0.03
# A point is read off a figure to about this share of the axis.
DIGITISING = 0.004
# A heat of physical adsorption in units of RT: an error of ln T acts as this many of ln f.
TYPICAL_HEAT = 11.0
# A value within its own error of zero still has a logarithm, uncertain by no more than this.
MAX_RELATIVE = 2.0
# Rounding errors are spread evenly over one unit of the last digit.
ROUNDING = 12**-0.5


def assumed_rows(data: Dataset) -> Mask:
    """Rows with no stated uncertainty of any loading."""
    stated = np.isfinite(data.stated("loading")).any(axis=1) | np.isfinite(data.stated("total"))
    return np.asarray(~stated)


def ln_f_covariance(data: Dataset, y: Array) -> Array:
    """From the errors of pressure, temperature and composition; zero for a gas that is absent."""
    imposed = data.is_fugacity | (data.category in ("simulated", "modelled"))
    typical = np.where(imposed, 0.0, TYPICAL_PRESSURE * np.abs(data.pressure))
    spread = _spread(data, "pressure", np.hypot(typical, _digitising(data, data.pressure)))
    thermal = TYPICAL_HEAT * _ratio(np.nan_to_num(data.stated("temperature")), data.temperature)
    relative = np.minimum(np.hypot(_ratio(spread, data.pressure), thermal), MAX_RELATIVE)

    minor = np.clip(np.minimum(y, 1 - y), 0, None)
    typical_y = np.minimum(TYPICAL_FRACTION * np.sqrt(2 * minor), TYPICAL_TRACE * minor)
    typical_y = np.where(imposed[:, None], 0.0, typical_y)
    spread_y = _spread(data, "y", np.hypot(typical_y, _digitising(data, y)))
    fractions = _closed(np.minimum(spread_y, MAX_RELATIVE * minor))
    present = y > 0
    both = present[:, :, None] & present[:, None, :]
    return np.where(both, relative[:, None, None] ** 2 + _ratio(fractions, _outer(y)), 0.0)


def loading_covariance(data: Dataset, present: Mask) -> tuple[Array, Array]:
    """The covariance of the loadings, and the standard uncertainty of their total."""
    loading = np.where(present, np.nan_to_num(data.loading), 0.0)
    total = np.where(np.isfinite(data.total), data.total, loading.sum(axis=1))
    share = TYPICAL_SHARE * np.abs(total) * (present.sum(axis=1) > 1)
    read = _digitising(data, total)
    typical = np.hypot(TYPICAL_LOADING * loading, np.hypot(share, read)[:, None])
    separate = (present * _spread(data, "loading", typical))[:, :, None] ** 2
    covariance = separate * np.eye(len(data.components))

    spread_total = _spread(data, "total", np.hypot(TYPICAL_LOADING * total, read))
    x = _ratio(loading, total[:, None])
    typical_x = TYPICAL_SHARE + TYPICAL_LOADING * np.abs(x * (1 - x))
    spread_x = present * _spread(data, "x", np.hypot(typical_x, _digitising(data, x)))
    product = _outer(x * spread_total[:, None]) + total[:, None, None] ** 2 * _closed(spread_x)
    covariance = np.where(data.from_total[:, None, None], product, covariance)

    complete = (np.isfinite(data.loading) | ~present).all(axis=1)
    return covariance, np.where(complete, np.sqrt(covariance.sum(axis=(1, 2))), spread_total)


def assumptions(data: Dataset) -> list[str]:
    """What was assumed, in words."""
    notes = []
    assumed = assumed_rows(data)
    if assumed.any():
        scope = "" if assumed.all() else f" for {assumed.sum()} of {len(data)} rows"
        notes.append(
            f"No uncertainty of the loadings is stated{scope}. Assumed: "
            f"{100 * TYPICAL_LOADING:g} % of each loading, and in a mixture also "
            f"{100 * TYPICAL_SHARE:g} % of the total. State yours with '# u(n): 1%' or "
            "--uncertainty n=1%."
        )
    if not data.is_fugacity.all() and data.category not in ("simulated", "modelled"):
        if np.isnan(data.stated("pressure")).any():
            notes.append(f"Assumed uncertainty of the pressure: {100 * TYPICAL_PRESSURE:g} %.")
        if np.isnan(data.stated("y")[(data.y > 0) & (data.y < 1)]).any():
            notes.append(f"Assumed uncertainty of y: {TYPICAL_FRACTION}, and less near 0 and 1.")
    if (data.digitised & assumed).any():
        notes.append(
            "Values that may have been read off a figure are also uncertain by "
            f"{100 * DIGITISING:g} % of the largest value in their column."
        )
    return notes


def _spread(data: Dataset, key: str, typical: Array) -> Array:
    stated = data.stated(key)
    spread = np.hypot(np.where(np.isnan(stated), typical, stated), ROUNDING * data.step(key))
    return np.nan_to_num(spread)


def _digitising(data: Dataset, values: Array) -> Array:
    """A share of the axis, for the columns that vary within their series."""
    spread = np.zeros_like(values)
    for series in np.unique(data.series[data.digitised]):
        rows = data.digitised & (data.series == series)
        column = np.nan_to_num(values[rows])
        spread[rows] = DIGITISING * np.abs(column).max() * (np.ptp(column, axis=0) > 0)
    return spread


def _closed(spread: Array) -> Array:
    """The covariance of fractions that sum to one. Two of them err by `spread`, oppositely."""
    variance = spread**2
    count = (variance > 0).sum(axis=1)[:, None, None]
    free = variance[:, :, None] * np.eye(spread.shape[1])
    tied = _ratio(_outer(variance), variance.sum(axis=1)[:, None, None])
    return np.asarray((free - tied) * count / np.maximum(count - 1, 1))


def _outer(vectors: Array) -> Array:
    return vectors[:, :, None] * vectors[:, None, :]


def _ratio(top: Array, bottom: Array) -> Array:
    """Zero where the denominator is not positive."""
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1.0), 0.0)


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
