"""Arithmetic: does each row agree with itself? No thermodynamics is needed, so any row counts.

First the identities Σy = 1, Σx = 1, Σnᵢ = n, xᵢ = nᵢ/n and S = (x₁/x₂)/(y₁/y₂), each beyond its
rounding; then numbers that stand in the wrong column, or are missing from one.
"""

import math
from collections.abc import Iterator

import numpy as np

from ....datasets.dataset import Dataset
from ....numeric import Array, Mask
from ....report.finding import Finding
from ... import criteria
from ...measurements.observations import Observations
from ...measurements.shapes import same_temperature
from ...measurements.uncertainty import (
    fraction_rounding,
    printed_fraction_uncertainty,
    printed_loading_uncertainty,
)
from ..comparisons import Comparison, conclude, identity_limit, row_fault


def arithmetic(obs: Observations) -> Finding:
    """Σy = 1, Σx = 1, Σnᵢ = n, xᵢ = nᵢ/n and the selectivity; then stray, empty, copied columns."""
    data = obs.data
    tests = (
        _gas_fractions,
        _adsorbed_fractions,
        _totals,
        _shares,
        _selectivities,
        _absent_gases,
        _empty_columns,
        _repeated_columns,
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
    unknowable = partial & ((known <= data.total) | data.is_excess | (known == 0))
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


def _absent_gases(data: Dataset) -> Iterator[Comparison]:
    """A gas with y = 0 is not adsorbed, unless it is a selective trace that was rounded to zero."""
    beyond = np.abs(data.loading) - data.step("loading") / 2
    deviation = np.where(data.y == 0, beyond / printed_loading_uncertainty(data)[0], np.nan)
    threshold = identity_limit(int((data.y == 0).sum()))
    trace = fraction_rounding(data, "y").max(axis=0, initial=0.0) + np.nan_to_num(data.stated("y"))
    trace += criteria.DIGITISING * data.digitised[:, None]
    for gas, name in enumerate(data.components):
        held, y = data.loading[:, gas], data.y[:, gas]
        others = np.nansum(data.loading, axis=1) - held
        selectivity = (held / others * (1 - y) / y)[(y > 0) & (y < 1) & (others > 0)]
        highest = criteria.TRACE_MARGIN * np.nanmax(selectivity, initial=1.0)
        possible = (held > 0) & (held < highest * others * trace[:, gas])
        possible |= np.isnan(data.loading).any(axis=1)
        stray = deviation[:, gas] > threshold
        if (wrong := stray & ~possible).any():
            yield row_fault(
                data,
                wrong,
                f"{name} is absent from the gas (y = 0), yet its loading reaches "
                f"{data.units.loading.text(np.abs(held[wrong]).max())}.",
                score=(float(deviation[wrong, gas].max()), threshold),
            )
        if (traces := stray & possible).any():
            yield row_fault(
                data,
                traces,
                f"{name} is adsorbed although its y is 0. That may be a trace, rounded to zero.",
                f"Give the fraction of {name} with more digits.",
                "doubt",
            )


def _empty_columns(data: Dataset) -> Iterator[Comparison]:
    """A gas that is present but never adsorbed is sieved, displaced, or missing from the table.

    Only its pure isotherm tells these apart: a zero is a fault if it needs a selectivity far
    above the ratio of the Henry constants.
    """
    mixed = ((data.y > 0).sum(axis=1) > 1) & (np.nansum(data.loading, axis=1) > 0)
    for gas, name in enumerate(data.components):
        present = mixed & (data.y[:, gas] > 0)
        for series in np.unique(data.series[present & (data.loading[:, gas] == 0)]):
            rows = present & (data.series == series)
            if rows.sum() < criteria.EMPTY_ROWS or (data.loading[rows, gas] != 0).any():
                continue
            text = f"{name} is in the gas, but its loading is always zero."
            near = same_temperature(data.temperature, float(np.median(data.temperature[rows])))
            alone = near & (data.y[:, gas] == 1) & np.isfinite(data.loading[:, gas])
            if not alone.any():
                advice = f"Add the pure isotherm of {name}: it shows whether the gas is sieved."
                yield row_fault(
                    data, rows, f"{text} That is right only for a sieve.", advice, "doubt"
                )
                continue
            most = data.units.loading.text(data.loading[alone, gas].max())
            text += f" Alone it is adsorbed up to {most}"
            margin = np.nanmax(_expected_over_hidden(data, gas, near)[rows], initial=0.0)
            if margin > criteria.DISPLACEMENT_MARGIN:
                yield row_fault(
                    data, rows, f"{text}, too strongly to be displaced: the column looks lost."
                )
            elif margin > 1:
                advice = f"Give the loading of {name} with more digits, or leave it empty."
                yield row_fault(
                    data, rows, f"{text}, so it must be displaced altogether.", advice, "doubt"
                )
            else:
                yield row_fault(data, rows, f"{text}, so that is to be expected.", weight="remark")


def _expected_over_hidden(data: Dataset, gas: int, near: Mask) -> Array:
    """The loading that the Henry constants leave to `gas`, over the most that a zero can hide."""
    partial = data.pressure[:, None] * data.y
    clear = (
        near[:, None] & (partial > 0) & (data.loading > 3 * printed_loading_uncertainty(data)[0])
    )
    henry = np.where(clear, data.loading / partial, 0.0).max(axis=0)
    weights = np.nan_to_num(henry * partial)
    total = np.nansum(data.loading, axis=1)
    expected = total * weights[:, gas] / weights.sum(axis=1)
    step = np.where(
        data.from_total, data.step("x").max(axis=1) * total, data.step("loading").max(axis=1)
    )
    return np.asarray(expected / np.maximum(step / 2, printed_loading_uncertainty(data)[0][:, gas]))


def _repeated_columns(data: Dataset) -> Iterator[Comparison]:
    """Loadings that equal a gas fraction digit for digit, more often than chance allows."""
    unit = data.units.loading
    columns = {"total loading": (data.total, data.step("total"))}
    for gas, name in enumerate(data.components):
        given = np.where(data.from_total, np.nan, data.loading[:, gas])
        columns[f"loading of {name}"] = (given, data.step("loading")[:, gas])
    for label, (values, step) in columns.items():
        for gas, name in enumerate(data.components):
            steps = np.column_stack([step / unit.factor, data.step("y")[:, gas]])
            finest = np.where(steps > 0, steps, criteria.COARSEST_FRACTION).min(axis=1)
            copied = _copies(data, unit.from_si(values), data.y[:, gas], finest)
            if copied.any():
                yield row_fault(
                    data,
                    copied,
                    f"the {label} repeats the gas fraction of {name} digit for digit. It looks "
                    "copied from the wrong column.",
                )


def _copies(data: Dataset, values: Array, y: Array, step: Array) -> Mask:
    compared = (y > 0) & (y < 1) & np.isfinite(values)
    equal = compared & np.isclose(values, y, rtol=1e-9, atol=0)
    copied = np.zeros(len(data), dtype=bool)
    for series in np.unique(data.series[equal]):
        rows = compared & (data.series == series)
        matches, count = len(np.unique(y[rows & equal])), int(rows.sum())
        # An unselective solid that holds about one unit has nᵢ ≈ yᵢ for every gas.
        shown = data.units.loading.from_si(data.loading[rows])
        if matches < 2 or np.allclose(shown, data.y[rows], rtol=0.1, atol=0.01):
            continue
        residuals = np.abs(values - y)[rows & ~equal]
        window = (
            min(criteria.COINCIDENCE_WINDOW, 2 * np.median(residuals)) if len(residuals) else None
        )
        chance = step[rows].max() / (window or criteria.COINCIDENCE_WINDOW)
        if math.log(math.comb(count, matches)) + matches * math.log(chance) < math.log(
            criteria.COINCIDENCE
        ):
            copied |= rows & equal
    return copied
