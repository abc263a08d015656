"""Arithmetic: does each row agree with itself? No thermodynamics is needed, so any row counts.

First the identities Σy = 1, Σx = 1, Σnᵢ = n, xᵢ = nᵢ/n and S = (x₁/x₂)/(y₁/y₂), each beyond its
rounding; then, in `columns.py`, numbers that stand in the wrong column.
"""

from collections.abc import Iterator

import numpy as np

from ....datasets.dataset import Dataset
from ....numeric import Array, Mask
from ....report.finding import Finding
from ... import criteria
from ...measurements.observations import Observations
from ...measurements.uncertainty import (
    assumed_rows,
    digitising,
    fraction_rounding,
    printed_fraction_uncertainty,
    printed_loading_uncertainty,
)
from ...significance import student_as_sigmas
from ..comparisons import Comparison, apart, conclude, identity_limit, row_fault
from .columns import absent_gases, empty_columns, exchanged_columns, repeated_columns


def arithmetic(obs: Observations) -> Finding:
    """Σy = 1, Σx = 1, Σnᵢ = n, xᵢ = nᵢ/n and the selectivity; then stray, empty, copied columns."""
    data = obs.data
    tests = (
        _gas_fractions,
        _adsorbed_fractions,
        _totals,
        _shares,
        _selectivities,
        absent_gases,
        empty_columns,
        repeated_columns,
        exchanged_columns,
    )
    with np.errstate(all="ignore"):  # Missing and absurd values make NaN, which accuses no row.
        faults = [fault for test in tests for fault in test(data)]
    sound = "The fractions and loadings add up within their rounding and uncertainty."
    return conclude("arithmetic", faults, sound, always_applies=True)


def _gas_fractions(data: Dataset) -> Iterator[Comparison]:
    """A shortfall in most rows of a series may be a carrier gas; in a few rows it is a slip."""
    total, deviation = _fraction_sums(data, "y")
    deviation[data.pressure == 0] = np.nan  # a vacuum has no composition
    threshold = identity_limit(len(data))
    over, short = deviation > threshold, deviation < -threshold
    mixed = (data.y > 0).sum(axis=1) > 1
    carried = np.zeros(len(data), dtype=bool)
    for series in np.unique(data.series[short]):
        rows = data.series == series
        voters = rows & mixed if (rows & mixed).any() else rows
        if short[voters].mean() > 0.5 and not over[rows].any():
            carried |= rows & short & (total > 0)
    if (wrong := (over | short) & ~carried).any():
        yield _wrong_sum(data, "gas", data.y, wrong, deviation)
    if carried.any():
        yield row_fault(
            data,
            carried,
            f"the gas fractions sum to only {_span(total[carried])}. The rest is taken as a "
            "carrier gas that is not adsorbed.",
            "If there was no carrier gas, correct y.",
            "doubt",
        )


def _adsorbed_fractions(data: Dataset) -> Iterator[Comparison]:
    _, deviation = _fraction_sums(data, "x")
    wrong = (np.abs(deviation) > identity_limit(len(data))) & (data.total != 0)
    if wrong.any():
        yield _wrong_sum(data, "adsorbed", data.x, wrong, deviation)


def _fraction_sums(data: Dataset, key: str) -> tuple[Array, Array]:
    """The sum, and its deviation from 1 in σ. With a fraction missing only an excess counts."""
    fractions = getattr(data, key)
    total = np.nansum(fractions, axis=1)
    residual = np.where(np.isnan(fractions).any(axis=1) & (total <= 1), np.nan, total - 1)
    rounding = fraction_rounding(data, key).sum(axis=1)
    sigma = np.linalg.norm(printed_fraction_uncertainty(data, key), axis=1)
    mixed = (fractions > 0).sum(axis=1) > 1
    return total, _deviation(
        data, residual, rounding, sigma, criteria.COMPUTED_UNCERTAINTY / 2, mixed
    )


def _wrong_sum(
    data: Dataset, phase: str, fractions: Array, wrong: Mask, deviation: Array
) -> Comparison:
    total = np.nansum(fractions[wrong], axis=1)
    text = f"the {phase} fractions sum to {_span(total)}, not to 1."
    if np.allclose(total, 100, rtol=0.03):
        text += " They look like percentages."
    elif np.ptp(total) > 0.5 and np.median(np.ptp(fractions[wrong], axis=1)) < 0.1:
        text += " The columns are nearly equal: one gas's fraction may have been given for both."
    return row_fault(data, wrong, text, score=_score(deviation, wrong))


def _totals(data: Dataset) -> Iterator[Comparison]:
    """With a loading missing, the others must still not exceed the total."""
    known = np.nansum(data.loading, axis=1)
    partial = (np.isnan(data.loading) & (data.y != 0)).any(axis=1)
    unknowable = partial & ((known <= data.total) | data.is_excess | data.is_net | (known == 0))
    residual = np.where(data.from_total | unknowable, np.nan, known - data.total)
    each, whole = printed_loading_uncertainty(data)
    sigma = np.hypot(np.linalg.norm(each, axis=1), whole)
    rounding = (data.step("loading").sum(axis=1) + data.step("total")) / 2
    mixed = (data.loading > 0).sum(axis=1) > 1
    allowance = criteria.COMPUTED_UNCERTAINTY * np.abs(data.total)
    deviation = _deviation(data, residual, rounding, sigma, allowance, mixed)
    if (wrong := np.abs(deviation) > identity_limit(len(data))).any():
        row, show = _worst(deviation), data.units.loading.text
        yield row_fault(
            data,
            wrong,
            f"the loadings do not add up to the printed total: {show(known[row], 4)} against "
            f"{show(data.total[row], 4)} at line {data.line[row]}.",
            score=_score(deviation, wrong),
        )
    else:
        # A carrier gas may be adsorbed too, and then adds to the total.
        carried = (data.y.sum(axis=1) < 1 - criteria.SUM_TOLERANCE) & (residual < 0)
        telling = mixed & ~partial & ~carried & np.isfinite(residual) & (known > 0)
        reported = np.where(assumed_rows(data), digitising(data, data.total), sigma)
        yield from _offset_totals(
            data, telling, -residual / known, (rounding + 2 * reported) / known
        )


def _offset_totals(
    data: Dataset, telling: Mask, offset: Array, explained: Array
) -> Iterator[Comparison]:
    """A total that is off the same way in every row, though no single row is far enough off."""
    for series in np.unique(data.series[telling]):
        rows = telling & (data.series == series)
        if rows.sum() < criteria.OFFSET_ROWS or np.ptp(np.sign(offset[rows])):
            continue
        mean, count = offset[rows].mean(), int(rows.sum())
        error = max(offset[rows].std(ddof=1), criteria.COMPUTED_UNCERTAINTY) / np.sqrt(count)
        statistic, limit = student_as_sigmas(mean / error, count - 1), identity_limit(1)
        beyond = abs(mean) > max(np.median(explained[rows]), criteria.LOADING_UNCERTAINTY)
        if beyond and statistic > limit:
            text = (
                f"the printed total is {apart(mean)} the sum of the loadings, with little scatter."
            )
            yield row_fault(data, rows, text, score=(statistic, limit))


def _shares(data: Dataset) -> Iterator[Comparison]:
    """xᵢ = nᵢ/Σn, where a table prints both sides."""
    whole = data.loading.sum(axis=1, keepdims=True)
    shares = data.loading / np.where(whole > 0, whole, np.nan)
    residuals = np.where(data.from_total[:, None], np.nan, data.x - shares)
    residual = np.fmax.reduce(np.abs(residuals), axis=1)
    rounding = fraction_rounding(data, "x").max(axis=1)
    rounding += data.step("loading").sum(axis=1) / 2 / whole[:, 0]
    of_shares = np.linalg.norm(printed_loading_uncertainty(data)[0] / whole, axis=1)
    sigma = np.hypot(printed_fraction_uncertainty(data, "x").max(axis=1), of_shares)
    deviation = _deviation(
        data, residual, rounding, sigma, criteria.COMPUTED_UNCERTAINTY, (shares > 0).sum(1) > 1
    )
    if (wrong := deviation > identity_limit(len(data))).any():
        row = _worst(deviation)
        gas = _worst(residuals[row].round(9))
        yield row_fault(
            data,
            wrong,
            f"the printed x of {data.components[gas]} does not follow from the loadings: "
            f"{data.x[row, gas]:.4g} against {shares[row, gas]:.4g} at line {data.line[row]}.",
            score=_score(deviation, wrong),
        )


def _selectivities(data: Dataset) -> Iterator[Comparison]:
    """S = (x₁/x₂)/(y₁/y₂), compared in logarithms. Either gas may be the first."""
    if len(data.components) != 2 or np.isnan(data.selectivity).all():
        return
    printed = data.from_total[:, None]
    held = np.where(printed, data.x, data.loading)
    held_rounding = np.where(printed, fraction_rounding(data, "x"), data.step("loading") / 2)
    held_sigma = np.where(
        printed, printed_fraction_uncertainty(data, "x"), printed_loading_uncertainty(data)[0]
    )
    values = np.column_stack([held, data.y, data.selectivity])
    halves = [held_rounding, fraction_rounding(data, "y"), data.step("selectivity") / 2]
    sigmas = [
        held_sigma,
        printed_fraction_uncertainty(data, "y"),
        np.nan_to_num(data.stated("selectivity")),
    ]
    rounding = -np.log1p(-np.column_stack(halves) / values).sum(axis=1)
    sigma = np.linalg.norm(np.column_stack(sigmas) / values, axis=1)

    implied = np.log(held[:, 0] / held[:, 1] * data.y[:, 1] / data.y[:, 0])
    given = np.log(data.selectivity)
    valid = np.isfinite(implied + given)
    if np.abs(implied + given)[valid].sum() < np.abs(implied - given)[valid].sum():
        implied = -implied
    residual = np.where(valid, given - implied, np.nan)
    deviation = _deviation(data, residual, rounding, sigma, criteria.COMPUTED_UNCERTAINTY, valid)
    if (wrong := np.abs(deviation) > identity_limit(len(data))).any():
        row = _worst(deviation)
        yield row_fault(
            data,
            wrong,
            f"the printed selectivity does not follow from x and y: {data.selectivity[row]:.4g} "
            f"against {np.exp(implied[row]):.4g} at line {data.line[row]}.",
            score=_score(deviation, wrong),
        )


def _deviation(
    data: Dataset,
    residual: Array,
    rounding: Array,
    sigma: Array,
    allowance: Array | float,
    mixed: Mask,
) -> Array:
    """By how many σ an identity is broken, beyond the most that rounding can explain.

    Columns that were measured apart may differ by their uncertainty `sigma`. Where the mixture
    rows of a series show that one was computed from the others, only a small `allowance` is left.
    """
    beyond = np.maximum(np.abs(residual) - rounding, 0.0)
    telling = (
        mixed
        & ~data.digitised
        & np.isfinite(residual)
        & (sigma > criteria.COMPUTED_MARGIN * rounding)
    )
    exact = beyond <= 1e-6 * sigma
    for series in np.unique(data.series[telling]):
        rows = data.series == series
        votes = exact[rows & telling]
        if len(votes) >= criteria.COMPUTED_ROWS and votes.mean() >= criteria.COMPUTED_SHARE:
            sigma = np.where(rows, np.minimum(sigma, rounding), sigma)
    return np.asarray(np.sign(residual) * beyond / np.maximum(sigma, allowance))


def _worst(deviation: Array) -> int:
    return int(np.nanargmax(np.abs(deviation)))


def _score(deviation: Array, wrong: Mask) -> tuple[float, float]:
    return float(np.abs(deviation[wrong]).max()), identity_limit(len(deviation))


def _span(values: Array) -> str:
    low, high = f"{values.min():.4g}", f"{values.max():.4g}"
    return low if low == high else f"between {low} and {high}"
