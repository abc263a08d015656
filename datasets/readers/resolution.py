"""How finely the values of a column were rounded.

A cell's own last digit is only an upper bound: JSON and spreadsheets drop trailing zeros, and a
set point such as 100 kPa or y = 0.5 was never rounded at all. The rest of the column tells.
"""

import numpy as np

from ...numeric import Array, Index, Mask

FORMAT_QUANTILE = 0.75
"""Nine values in ten keep their last digit, so this quantile of the digits is the format's."""
SET_POINT_SHARE = 0.8
"""Rounded measurements are seldom round numbers: a column with this many was chosen, not read."""
SHORTEST_RAMP = 5
"""Fewer values may be evenly spaced by chance."""


def rounding_step(values: Array, last_digit: Array, groups: Index, quantity: str) -> Array:
    """The step to which each value was rounded, judged within each group of rows; 0 if exact."""
    step = np.zeros(len(values))
    order = np.argsort(groups, kind="stable")
    order = order[np.isfinite(values[order])]
    for rows in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
        step[rows] = _step_in_group(values[rows], last_digit[rows], quantity)
    return step


def _step_in_group(values: Array, last_digit: Array, quantity: str) -> Array:
    is_fraction = quantity in ("x", "y")
    inner = (values != 0) & ~(is_fraction & (values == 1))
    if not inner.any():
        return np.zeros(len(values))
    step = _format_step(values, last_digit, inner)
    if quantity in ("P", "p", "f", "T", "y"):
        chosen = _set_points(values[inner], is_fraction)
        step[inner] *= ~chosen
        step[~inner] *= is_fraction and not chosen.all()
    return step


def _format_step(values: Array, last_digit: Array, inner: Mask) -> Array:
    """The coarser of the column's fixed decimals and its fixed significant digits."""
    place = np.round(np.log10(np.clip(last_digit, 1e-300, 1e300)))
    leading = np.floor(np.log10(np.abs(np.where(inner, values, 1.0))))
    decimals = np.quantile(-place[inner], FORMAT_QUANTILE, method="higher")
    digits = np.quantile((leading - place)[inner], FORMAT_QUANTILE, method="higher")
    usual = np.where(inner, np.maximum(-decimals, leading - digits), -decimals)
    return np.asarray(10.0 ** np.minimum(place, usual))


def _set_points(values: Array, is_fraction: bool) -> Mask:
    """Values that were chosen: round numbers, an even ramp, or one pressure or temperature."""
    distinct, position = np.unique(values, return_inverse=True)
    if _is_ramp(distinct) or (len(distinct) == 1 and not is_fraction):
        return np.ones(len(values), dtype=bool)
    is_round = _is_round(distinct, 2 if is_fraction else 3)
    if is_fraction:
        is_round |= _is_round(1 - distinct, 1)
    if is_round.mean() < SET_POINT_SHARE:
        return np.zeros(len(values), dtype=bool)
    return np.asarray(is_round[position])


def _is_ramp(distinct: Array) -> bool:
    gaps = np.diff(distinct / np.abs(distinct).max())
    return len(distinct) >= SHORTEST_RAMP and bool(np.allclose(gaps, gaps[0], rtol=1e-6, atol=0))


def _is_round(values: Array, digits: int) -> Mask:
    """One significant digit, or up to `digits` that step by 5 or 25: 20, 0.15, 125."""
    size = np.clip(np.abs(values), 1e-300, None)
    hundreds = 100 * size / 10 ** np.floor(np.log10(size))
    multiple = hundreds / (25 if digits > 2 else 50 if digits > 1 else 100)
    return np.asarray(np.abs(multiple - np.round(multiple)) < 1e-6)
