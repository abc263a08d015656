"""The part of the arithmetic test that finds numbers in the wrong column, or missing from one.

Arithmetic: does each row agree with itself? No thermodynamics is needed, so any row counts.
"""

import math
from collections.abc import Iterator

import numpy as np

from ....datasets.dataset import Dataset
from ....numeric import Array, Mask
from ....report.finding import Finding
from ...measurements.observations import Observations
from ...measurements.uncertainty import (
    COARSEST_FRACTION,
    DIGITISING,
    fraction_rounding,
    fraction_spread,
    loading_spread,
)
from ..faults import Fault, conclude, threshold_for

# A column is taken as computed from the others if this share of at least so many rows fits
# within rounding, although the uncertainty is so many times the rounding.
COMPUTED_SHARE, COMPUTED_ROWS, COMPUTED_MARGIN = 0.75, 4, 5.0
# The relative slack left to a computed column: authors round their intermediate results.
COMPUTED_SLACK = 0.005


def arithmetic(observations: Observations) -> Finding:
    """Σy = 1, Σx = 1, Σnᵢ = n, xᵢ = nᵢ/n and the selectivity; then stray, empty, copied columns."""
    data = observations.data
    tests = (
        _gas_fractions,
        _adsorbed_fractions,
        _totals,
        _shares,
        _selectivities,
        absent_gases,
        empty_columns,
        repeated_columns,
    )
    with np.errstate(all="ignore"):  # Missing and absurd values make NaN, which accuses no row.
        faults = [fault for test in tests for fault in test(data)]
    sound = "The fractions and loadings add up within their rounding and uncertainty."
    return conclude("arithmetic", data, faults, sound)


def _gas_fractions(data: Dataset) -> Iterator[Fault]:
    """A shortfall in most rows of a series may be a carrier gas; in a few rows it is a slip."""
    total, deviation = _fraction_sums(data, "y")
    deviation[data.pressure == 0] = np.nan  # a vacuum has no composition
    threshold = threshold_for(len(data))
    over, short = deviation > threshold, deviation < -threshold
    mixed = (data.y > 0).sum(axis=1) > 1
    carried = np.zeros(len(data), dtype=bool)
    for series in np.unique(data.series[short]):
        rows = data.series == series
        voters = rows & mixed if (rows & mixed).any() else rows
        if short[voters].mean() > 0.5 and not over[rows].any():
            carried |= rows & short & (total > 0)
    if (wrong := (over | short) & ~carried).any():
        yield _wrong_sum("gas", data.y, wrong, deviation)
    if carried.any():
        yield Fault(
            carried,
            f"the gas fractions sum to only {_span(total[carried])}. The rest is taken as a "
            "carrier gas that is not adsorbed.",
            "If there was no carrier gas, correct y.",
            "doubt",
        )


def _adsorbed_fractions(data: Dataset) -> Iterator[Fault]:
    _, deviation = _fraction_sums(data, "x")
    wrong = (np.abs(deviation) > threshold_for(len(data))) & (data.total != 0)
    if wrong.any():
        yield _wrong_sum("adsorbed", data.x, wrong, deviation)


def _fraction_sums(data: Dataset, key: str) -> tuple[Array, Array]:
    """The sum, and its deviation from 1 in σ. With a fraction missing only an excess counts."""
    fractions = getattr(data, key)
    total = np.nansum(fractions, axis=1)
    miss = np.where(np.isnan(fractions).any(axis=1) & (total <= 1), np.nan, total - 1)
    rounding = fraction_rounding(data, key).sum(axis=1)
    spread = np.linalg.norm(fraction_spread(data, key), axis=1)
    mixed = (fractions > 0).sum(axis=1) > 1
    return total, _deviation(data, miss, rounding, spread, COMPUTED_SLACK / 2, mixed)


def _wrong_sum(phase: str, fractions: Array, wrong: Mask, deviation: Array) -> Fault:
    total = np.nansum(fractions[wrong], axis=1)
    text = f"the {phase} fractions sum to {_span(total)}, not to 1."
    if np.allclose(total, 100, rtol=0.03):
        text += " They look like percentages."
    elif np.ptp(total) > 0.5 and np.median(np.ptp(fractions[wrong], axis=1)) < 0.1:
        text += " The columns are nearly equal: one gas's fraction may have been given for both."
    return Fault(wrong, text, score=_score(deviation, wrong))


def _totals(data: Dataset) -> Iterator[Fault]:
    """With a loading missing, the others must still not exceed the total."""
    known = np.nansum(data.loading, axis=1)
    partial = (np.isnan(data.loading) & (data.y != 0)).any(axis=1)
    unknowable = partial & ((known <= data.total) | data.is_excess | (known == 0))
    miss = np.where(data.from_total | unknowable, np.nan, known - data.total)
    each, whole = loading_spread(data)
    spread = np.hypot(np.linalg.norm(each, axis=1), whole)
    rounding = (data.step("loading").sum(axis=1) + data.step("total")) / 2
    mixed = (data.loading > 0).sum(axis=1) > 1
    slack = COMPUTED_SLACK * np.abs(data.total)
    deviation = _deviation(data, miss, rounding, spread, slack, mixed)
    if (wrong := np.abs(deviation) > threshold_for(len(data))).any():
        row, show = _worst(deviation), data.units.loading.text
        yield Fault(
            wrong,
            f"the loadings do not add up to the printed total: {show(known[row], 4)} against "
            f"{show(data.total[row], 4)} at line {data.line[row]}.",
            score=_score(deviation, wrong),
        )


def _shares(data: Dataset) -> Iterator[Fault]:
    """xᵢ = nᵢ/Σn, where a table prints both sides."""
    whole = data.loading.sum(axis=1, keepdims=True)
    shares = data.loading / np.where(whole > 0, whole, np.nan)
    misses = np.where(data.from_total[:, None], np.nan, data.x - shares)
    miss = np.fmax.reduce(np.abs(misses), axis=1)
    rounding = fraction_rounding(data, "x").max(axis=1)
    rounding += data.step("loading").sum(axis=1) / 2 / whole[:, 0]
    of_shares = np.linalg.norm(loading_spread(data)[0] / whole, axis=1)
    spread = np.hypot(fraction_spread(data, "x").max(axis=1), of_shares)
    deviation = _deviation(data, miss, rounding, spread, COMPUTED_SLACK, (shares > 0).sum(1) > 1)
    if (wrong := deviation > threshold_for(len(data))).any():
        row = _worst(deviation)
        gas = _worst(misses[row].round(9))
        yield Fault(
            wrong,
            f"the printed x of {data.components[gas]} does not follow from the loadings: "
            f"{data.x[row, gas]:.4g} against {shares[row, gas]:.4g} at line {data.line[row]}.",
            score=_score(deviation, wrong),
        )


def _selectivities(data: Dataset) -> Iterator[Fault]:
    """S = (x₁/x₂)/(y₁/y₂), compared in logarithms. Either gas may be the first."""
    if len(data.components) != 2 or np.isnan(data.selectivity).all():
        return
    printed = data.from_total[:, None]
    held = np.where(printed, data.x, data.loading)
    held_rounding = np.where(printed, fraction_rounding(data, "x"), data.step("loading") / 2)
    held_spread = np.where(printed, fraction_spread(data, "x"), loading_spread(data)[0])
    values = np.column_stack([held, data.y, data.selectivity])
    halves = [held_rounding, fraction_rounding(data, "y"), data.step("selectivity") / 2]
    spreads = [held_spread, fraction_spread(data, "y"), np.nan_to_num(data.stated("selectivity"))]
    rounding = -np.log1p(-np.column_stack(halves) / values).sum(axis=1)
    spread = np.linalg.norm(np.column_stack(spreads) / values, axis=1)

    implied = np.log(held[:, 0] / held[:, 1] * data.y[:, 1] / data.y[:, 0])
    given = np.log(data.selectivity)
    valid = np.isfinite(implied + given)
    if np.abs(implied + given)[valid].sum() < np.abs(implied - given)[valid].sum():
        implied = -implied
    miss = np.where(valid, given - implied, np.nan)
    deviation = _deviation(data, miss, rounding, spread, COMPUTED_SLACK, valid)
    if (wrong := np.abs(deviation) > threshold_for(len(data))).any():
        row = _worst(deviation)
        yield Fault(
            wrong,
            f"the printed selectivity does not follow from x and y: {data.selectivity[row]:.4g} "
            f"against {np.exp(implied[row]):.4g} at line {data.line[row]}.",
            score=_score(deviation, wrong),
        )


def _deviation(
    data: Dataset, miss: Array, rounding: Array, spread: Array, slack: Array | float, mixed: Mask
) -> Array:
    """By how many σ an identity is missed, beyond the most that rounding can explain.

    Columns that were measured apart may differ by their uncertainty `spread`. Where the mixture
    rows of a series show that one was computed from the others, only a small `slack` is left.
    """
    beyond = np.maximum(np.abs(miss) - rounding, 0.0)
    telling = mixed & ~data.digitised & np.isfinite(miss) & (spread > COMPUTED_MARGIN * rounding)
    exact = beyond <= 1e-6 * spread
    for series in np.unique(data.series[telling]):
        rows = data.series == series
        votes = exact[rows & telling]
        if len(votes) >= COMPUTED_ROWS and votes.mean() >= COMPUTED_SHARE:
            spread = np.where(rows, np.minimum(spread, rounding), spread)
    return np.asarray(np.sign(miss) * beyond / np.maximum(spread, slack))


def _worst(deviation: Array) -> int:
    return int(np.nanargmax(np.abs(deviation)))


def _score(deviation: Array, wrong: Mask) -> tuple[float, float]:
    return float(np.abs(deviation[wrong]).max()), threshold_for(len(deviation))


def _span(values: Array) -> str:
    low, high = f"{values.min():.4g}", f"{values.max():.4g}"
    return low if low == high else f"between {low} and {high}"


# A trace gas may be this many times more selective than in any other row.
TRACE_MARGIN = 4.0
# A selectivity may exceed the ratio of the Henry constants by this factor, through displacement.
DISPLACEMENT_MARGIN = 20.0
# Fewer zeros than this are no column.
EMPTY_ROWS = 3
# Pure-gas rows speak for a mixture within this many kelvin.
SAME_TEMPERATURE = 2.0
# Equal digits are no accident below this probability. It is an upper bound: it supposes that the
# two columns always lie within COINCIDENCE_WINDOW of each other, which they seldom do.
COINCIDENCE, COINCIDENCE_WINDOW = 5e-4, 0.25


def absent_gases(data: Dataset) -> Iterator[Fault]:
    """A gas with y = 0 is not adsorbed, unless it is a selective trace that was rounded to zero."""
    beyond = np.abs(data.loading) - data.step("loading") / 2
    deviation = np.where(data.y == 0, beyond / loading_spread(data)[0], np.nan)
    threshold = threshold_for(int((data.y == 0).sum()))
    trace = fraction_rounding(data, "y").max(axis=0, initial=0.0) + np.nan_to_num(data.stated("y"))
    trace += DIGITISING * data.digitised[:, None]
    for gas, name in enumerate(data.components):
        held, y = data.loading[:, gas], data.y[:, gas]
        others = np.nansum(data.loading, axis=1) - held
        selectivity = (held / others * (1 - y) / y)[(y > 0) & (y < 1) & (others > 0)]
        highest = TRACE_MARGIN * np.nanmax(selectivity, initial=1.0)
        possible = (held > 0) & (held < highest * others * trace[:, gas])
        possible |= np.isnan(data.loading).any(axis=1)
        stray = deviation[:, gas] > threshold
        if (wrong := stray & ~possible).any():
            yield Fault(
                wrong,
                f"{name} is absent from the gas (y = 0), yet its loading reaches "
                f"{data.units.loading.text(np.abs(held[wrong]).max())}.",
                score=(float(deviation[wrong, gas].max()), threshold),
            )
        if (traces := stray & possible).any():
            yield Fault(
                traces,
                f"{name} is adsorbed although its y is 0. That may be a trace, rounded to zero.",
                f"Give the fraction of {name} with more digits.",
                "doubt",
            )


def empty_columns(data: Dataset) -> Iterator[Fault]:
    """A gas that is present but never adsorbed is sieved, displaced, or missing from the table.

    Only its pure isotherm tells these apart: a zero is a fault if it needs a selectivity far
    above the ratio of the Henry constants.
    """
    mixed = ((data.y > 0).sum(axis=1) > 1) & (np.nansum(data.loading, axis=1) > 0)
    for gas, name in enumerate(data.components):
        present = mixed & (data.y[:, gas] > 0)
        for series in np.unique(data.series[present & (data.loading[:, gas] == 0)]):
            rows = present & (data.series == series)
            if rows.sum() < EMPTY_ROWS or (data.loading[rows, gas] != 0).any():
                continue
            text = f"{name} is in the gas, but its loading is always zero."
            near = np.abs(data.temperature - np.median(data.temperature[rows])) <= SAME_TEMPERATURE
            alone = near & (data.y[:, gas] == 1) & np.isfinite(data.loading[:, gas])
            if not alone.any():
                advice = f"Add the pure isotherm of {name}: it shows whether the gas is sieved."
                yield Fault(rows, f"{text} That is right only for a sieve.", advice, "doubt")
                continue
            most = data.units.loading.text(data.loading[alone, gas].max())
            text += f" Alone it is adsorbed up to {most}"
            margin = np.nanmax(_expected_over_hidden(data, gas, near)[rows], initial=0.0)
            if margin > DISPLACEMENT_MARGIN:
                yield Fault(rows, f"{text}, too strongly to be displaced: the column looks lost.")
            elif margin > 1:
                advice = f"Give the loading of {name} with more digits, or leave it empty."
                yield Fault(rows, f"{text}, so it must be displaced altogether.", advice, "doubt")
            else:
                yield Fault(rows, f"{text}, so that is to be expected.", weight="remark")


def _expected_over_hidden(data: Dataset, gas: int, near: Mask) -> Array:
    """The loading that the Henry constants leave to `gas`, over the most that a zero can hide."""
    partial = data.pressure[:, None] * data.y
    clear = near[:, None] & (partial > 0) & (data.loading > 3 * loading_spread(data)[0])
    henry = np.where(clear, data.loading / partial, 0.0).max(axis=0)
    weights = np.nan_to_num(henry * partial)
    total = np.nansum(data.loading, axis=1)
    expected = total * weights[:, gas] / weights.sum(axis=1)
    step = np.where(
        data.from_total, data.step("x").max(axis=1) * total, data.step("loading").max(axis=1)
    )
    return np.asarray(expected / np.maximum(step / 2, loading_spread(data)[0][:, gas]))


def repeated_columns(data: Dataset) -> Iterator[Fault]:
    """Loadings that equal a gas fraction digit for digit, more often than chance allows."""
    unit = data.units.loading
    columns = {"total loading": (data.total, data.step("total"))}
    for gas, name in enumerate(data.components):
        given = np.where(data.from_total, np.nan, data.loading[:, gas])
        columns[f"loading of {name}"] = (given, data.step("loading")[:, gas])
    for label, (values, step) in columns.items():
        for gas, name in enumerate(data.components):
            steps = np.column_stack([step / unit.factor, data.step("y")[:, gas]])
            finest = np.where(steps > 0, steps, COARSEST_FRACTION).min(axis=1)
            copied = _copies(data, unit.from_si(values), data.y[:, gas], finest)
            if copied.any():
                yield Fault(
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
        misses = np.abs(values - y)[rows & ~equal]
        window = min(COINCIDENCE_WINDOW, 2 * np.median(misses)) if len(misses) else None
        chance = step[rows].max() / (window or COINCIDENCE_WINDOW)
        if math.log(math.comb(count, matches)) + matches * math.log(chance) < math.log(COINCIDENCE):
            copied |= rows & equal
    return copied
