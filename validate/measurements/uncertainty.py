"""The uncertainty of each value: as reported, else typical of the field, plus its rounding.

The thermodynamic tests take covariances (docs/theory.md, Eq. 2.2). The arithmetic and plausibility
tests take the `printed_…` uncertainties, which hold for any row, usable or not.
"""

import numpy as np

from ...datasets.dataset import Dataset
from ...numeric import Array, Mask
from .. import criteria

# A value within its own error of zero still has a logarithm, uncertain by no more than this.
MAX_RELATIVE = 2.0
# Rounding errors are uniform over one unit of the last digit.
ROUNDING = 12**-0.5


def assumed_rows(data: Dataset) -> Mask:
    """Rows with no reported uncertainty of any loading."""
    reported = np.isfinite(data.stated("loading")).any(axis=1) | np.isfinite(data.stated("total"))
    return np.asarray(~reported)


def imposed_rows(data: Dataset) -> Mask:
    """Rows whose pressure and composition were set in a calculation, and so are exact."""
    return np.asarray(data.is_fugacity | (data.category in ("simulated", "modelled")))


def ln_f_covariance(data: Dataset, y: Array) -> Array:
    """From the errors of pressure, temperature and composition; zero for a gas that is absent."""
    imposed = imposed_rows(data)
    typical = np.where(imposed, 0.0, criteria.PRESSURE_UNCERTAINTY * np.abs(data.pressure))
    sigma = _sigma(data, "pressure", np.hypot(typical, digitising(data, data.pressure)))
    thermal = criteria.TYPICAL_HEAT * _ratio(
        np.nan_to_num(data.stated("temperature")), data.temperature
    )
    relative = np.minimum(np.hypot(_ratio(sigma, data.pressure), thermal), MAX_RELATIVE)

    minor = np.clip(np.minimum(y, 1 - y), 0, None)
    typical_y = np.minimum(
        criteria.FRACTION_UNCERTAINTY * np.sqrt(2 * minor), criteria.TRACE_UNCERTAINTY * minor
    )
    typical_y = np.where(imposed[:, None], 0.0, typical_y)
    sigma_y = _sigma(data, "y", np.hypot(typical_y, digitising(data, y)))
    fractions = _closed(np.minimum(sigma_y, MAX_RELATIVE * minor))
    present = y > 0
    both = present[:, :, None] & present[:, None, :]
    return np.where(both, relative[:, None, None] ** 2 + _ratio(fractions, _outer(y)), 0.0)


def loading_covariance(data: Dataset, present: Mask) -> tuple[Array, Array]:
    """The covariance of the loadings, and the standard uncertainty of their total."""
    loading = np.where(present, np.nan_to_num(data.loading), 0.0)
    total = np.where(np.isfinite(data.total), data.total, loading.sum(axis=1))
    share = criteria.SHARE_OF_TOTAL * np.abs(total) * (present.sum(axis=1) > 1)
    read = digitising(data, total)
    typical = np.hypot(criteria.LOADING_UNCERTAINTY * loading, np.hypot(share, read)[:, None])
    each = _sigma(data, "loading", typical)
    zeros, least = present & (data.loading == 0), _least_resolved(loading)
    if data.category == "simulated":
        # Where a trace was never sampled, the smallest loading is about one count.
        counting = np.hypot(each, np.sqrt(np.abs(loading) * least) * zeros.any(axis=0))
        each = np.where(np.isnan(data.stated("loading")), counting, _pooled(loading, each))
    separate = (present * each)[:, :, None] ** 2
    covariance = separate * np.eye(len(data.components))

    sigma_total = _sigma(data, "total", np.hypot(criteria.LOADING_UNCERTAINTY * total, read))
    x = _ratio(loading, total[:, None])
    typical_x = criteria.SHARE_OF_TOTAL + criteria.LOADING_UNCERTAINTY * np.abs(x * (1 - x))
    sigma_x = present * _sigma(data, "x", np.hypot(typical_x, digitising(data, x)))
    product = _outer(x * sigma_total[:, None]) + total[:, None, None] ** 2 * _closed(sigma_x)
    covariance = np.where(data.from_total[:, None, None], product, covariance)
    covariance += (zeros * criteria.DETECTION_LIMIT * least)[..., None] ** 2 * np.eye(len(least))

    complete = (np.isfinite(data.loading) | ~present).all(axis=1)
    return covariance, np.where(complete, np.sqrt(covariance.sum(axis=(1, 2))), sigma_total)


def _least_resolved(loading: Array) -> Array:
    """The smallest loading of each gas, or of any gas if it has none."""
    smallest = np.where(loading > 0, loading, np.inf).min(axis=0, initial=np.inf)
    smallest = np.where(np.isfinite(smallest), smallest, smallest.min())
    return np.where(np.isfinite(smallest), smallest, 0.0)


def _pooled(loading: Array, sigma: Array) -> Array:
    """Error bars raised to those of like loadings, compared as counts are: u² ∝ n."""
    pooled, window = sigma.copy(), np.ones(criteria.POOLED_ERROR_BARS)
    for gas in range(loading.shape[1]):
        rows = np.flatnonzero(loading[:, gas] > 0)
        rows = rows[np.argsort(loading[rows, gas])]
        if len(rows) >= len(window):
            per_amount = np.convolve(sigma[rows, gas] ** 2 / loading[rows, gas], window, "same")
            per_amount /= np.convolve(np.ones(len(rows)), window, "same")
            pooled[rows, gas] = np.maximum(
                sigma[rows, gas], np.sqrt(per_amount * loading[rows, gas])
            )
    return pooled


def assumptions(data: Dataset) -> list[str]:
    """What was assumed, in words."""
    notes = []
    assumed = assumed_rows(data)
    if assumed.any():
        scope = "" if assumed.all() else f" for {assumed.sum()} of {len(data)} rows"
        notes.append(
            f"No uncertainty of the loadings is reported{scope}. Assumed: "
            f"{100 * criteria.LOADING_UNCERTAINTY:g} % of each loading, and in a mixture also "
            f"{100 * criteria.SHARE_OF_TOTAL:g} % of the total. State yours with '# u(n): 1%' or "
            "--uncertainty n=1%."
        )
    if not imposed_rows(data).all():
        if np.isnan(data.stated("pressure")).any():
            notes.append(
                f"Assumed uncertainty of the pressure: {100 * criteria.PRESSURE_UNCERTAINTY:g} %."
            )
        if np.isnan(data.stated("y")[(data.y > 0) & (data.y < 1)]).any():
            notes.append(
                f"Assumed uncertainty of y: {criteria.FRACTION_UNCERTAINTY}, and less near 0 and 1."
            )
    if ((data.loading == 0) & (data.y > 0) & (data.pressure > 0)[:, None]).any():
        notes.append("A loading of zero is taken to lie below the detection limit.")
    if (data.digitised & assumed).any():
        notes.append(
            "Values that may have been read off a figure are also uncertain by "
            f"{100 * criteria.DIGITISING:g} % of the largest value in their column."
        )
    return notes


def _sigma(data: Dataset, key: str, typical: Array) -> Array:
    reported = data.stated(key)
    sigma = np.hypot(np.where(np.isnan(reported), typical, reported), ROUNDING * data.step(key))
    return np.nan_to_num(sigma)


def digitising(data: Dataset, values: Array) -> Array:
    """The error of reading a figure: a share of the axis, for columns that vary in a series."""
    sigma = np.zeros_like(values)
    for series in np.unique(data.series[data.digitised]):
        rows = data.digitised & (data.series == series)
        column = np.nan_to_num(values[rows])
        sigma[rows] = criteria.DIGITISING * np.abs(column).max() * (np.ptp(column, axis=0) > 0)
    return sigma


def _closed(sigma: Array) -> Array:
    """The covariance of fractions that sum to one. Two of them err by `sigma`, oppositely."""
    variance = sigma**2
    count = (variance > 0).sum(axis=1)[:, None, None]
    free = variance[:, :, None] * np.eye(sigma.shape[1])
    tied = _ratio(_outer(variance), variance.sum(axis=1)[:, None, None])
    return np.asarray((free - tied) * count / np.maximum(count - 1, 1))


def _outer(vectors: Array) -> Array:
    return vectors[:, :, None] * vectors[:, None, :]


def _ratio(top: Array, bottom: Array) -> Array:
    """Zero where the denominator is not positive."""
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1.0), 0.0)


def fraction_rounding(data: Dataset, key: str) -> Array:
    """The most by which rounding moves each "y" or "x"."""
    return np.asarray(np.minimum(data.step(key), criteria.COARSEST_FRACTION) / 2)


def printed_fraction_uncertainty(data: Dataset, key: str) -> Array:
    """The standard uncertainty of each "y" or "x", without rounding."""
    typical = np.hypot(
        criteria.PRINTED_FRACTION_UNCERTAINTY, criteria.DIGITISING * data.digitised[:, None]
    )
    if key == "x":
        typical = np.hypot(
            typical, criteria.LOADING_UNCERTAINTY * np.nan_to_num(data.x * (1 - data.x))
        )
    return np.where(np.isnan(data.stated(key)), typical, data.stated(key))


def printed_loading_uncertainty(data: Dataset) -> tuple[Array, Array]:
    """The standard uncertainties of each loading and of the printed total, without rounding.

    No gas's loading is taken as finer than a share of the total: it comes from a mass balance.
    """
    held = np.abs(np.nan_to_num(data.loading))
    total = np.fmax(held.sum(axis=1), np.abs(data.total))
    read = digitising(data, total)
    reported = data.stated("loading")
    each = np.where(
        np.isnan(reported), np.hypot(criteria.LOADING_UNCERTAINTY * held, read[:, None]), reported
    )
    from_x = np.nan_to_num(data.stated("x")) * (total * data.from_total)[:, None]
    each = np.maximum(np.hypot(each, from_x), criteria.SHARE_OF_TOTAL * total[:, None])
    if data.category == "simulated":
        each = np.maximum(each, (data.loading == 0) * (data.y > 0) * _least_resolved(held))
    reported_total = data.stated("total")
    return each, np.where(np.isnan(reported_total), np.linalg.norm(each, axis=1), reported_total)
