"""The part of the arithmetic test that finds numbers in the wrong column, or missing from one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....datasets.dataset import Dataset
from ....numeric import Array, Index, Mask
from ... import criteria
from ...measurements.shapes import same_temperature
from ...measurements.uncertainty import (
    fraction_rounding,
    printed_loading_uncertainty,
)
from ..comparisons import Comparison, identity_limit, row_fault

# The columns of two gases that may change places, and what they are called.
SWAPS = (
    (("loading", "x"), "loadings"),
    (("y",), "gas fractions"),
    (("loading", "x", "y"), "names"),
)


@dataclass(frozen=True, eq=False)
class Exchange:
    """Exchanging the `keys` of two gases in `rows` mends a `jump` in their selectivity."""

    keys: tuple[str, ...]
    what: str
    rows: Mask
    jump: float
    certain: bool


def absent_gases(data: Dataset) -> Iterator[Comparison]:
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


def empty_columns(data: Dataset) -> Iterator[Comparison]:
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


def repeated_columns(data: Dataset) -> Iterator[Comparison]:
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


def exchanged_columns(data: Dataset) -> Iterator[Comparison]:
    """A selectivity may really jump, as where a mixture demixes. Only pure isotherms can tell."""
    for found in exchanges(data):
        text = (
            f"the selectivity jumps {float(f'{found.jump:.2g}'):g}-fold from the other rows'. "
            f"Exchanging the {found.what} of {' and '.join(data.components)} here mends it"
        )
        if found.certain:
            yield row_fault(data, found.rows, f"{text}, and agrees with the pure isotherms.")
        else:
            advice = "Check which column is which gas in these rows, or add the pure isotherms."
            yield row_fault(
                data, found.rows, f"{text}, but a real jump looks so too.", advice, "doubt"
            )


def exchanges(data: Dataset) -> Iterator[Exchange]:
    """In each series of a binary, the rows in which two columns seem to have changed places."""
    if len(data.components) != 2:
        return
    clear = ((data.y > 0) & (data.loading > 2 * printed_loading_uncertainty(data)[0])).all(axis=1)
    for series in np.unique(data.series[clear]):
        rows = np.flatnonzero(clear & (data.series == series))
        held, gas = (np.log(part[rows, 0] / part[rows, 1]) for part in (data.loading, data.y))
        jumps = np.abs(np.diff(held - gas))
        suspect = jumps > np.log(criteria.SELECTIVITY_JUMP)
        found = []
        for keys, what in SWAPS if suspect.any() else ():
            other = held * (-1) ** ("loading" in keys) - gas * (-1) ** ("y" in keys)
            flipped = np.append(0, suspect.cumsum()) % 2 == 1
            left = np.abs(np.diff(np.where(flipped, other, held - gas))).max()
            if left < criteria.MENDED_SHARE * jumps[suspect].min():
                # Either part may be the wrong one. The later is, unless the pure isotherms object.
                sides = [
                    (_contradicts_pure(data, rows[side], keys), side)
                    for side in (flipped, ~flipped)
                ]
                certain, side = max(sides, key=lambda one: one[0])
                chosen = np.isin(np.arange(len(data)), rows[side])
                found.append(Exchange(keys, what, chosen, float(np.exp(jumps.max())), certain))
        yield from sorted(found, key=lambda one: not one.certain)[:1]


def _contradicts_pure(data: Dataset, rows: Index, keys: tuple[str, ...]) -> bool:
    """Whether the rows hold far more of a gas than it has alone, and exchanged would not."""

    def over_pure(loading: Array, y: Array) -> Array:
        ratios = []
        for gas in range(2):
            alone = (data.y[:, gas] == 1) & (data.loading[:, gas] > 0) & (data.pressure > 0)
            alone &= same_temperature(data.temperature, float(np.median(data.temperature[rows])))
            if alone.sum() < criteria.ROWS_OF_A_REPEAT:
                return np.full(len(rows), np.nan)
            order = np.flatnonzero(alone)[np.argsort(data.pressure[alone])]
            curve = np.log([data.pressure[order], data.loading[order, gas]])
            ln_p = np.log(data.pressure[rows] * y[:, gas])
            beyond = np.maximum(ln_p - curve[0, -1], 0)
            ratios.append(loading[:, gas] / np.exp(np.interp(ln_p, *curve) + beyond))
        return np.asarray(np.max(ratios, axis=0))

    loading, y = data.loading[rows], data.y[rows]
    after = over_pure(loading[:, :: (-1) ** ("loading" in keys)], y[:, :: (-1) ** ("y" in keys)])
    return bool(
        np.median(over_pure(loading, y)) > criteria.ABOVE_PURE
        and after.max() < np.sqrt(criteria.ABOVE_PURE)
    )
