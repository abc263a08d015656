"""The part of the arithmetic test that finds numbers in the wrong column, or missing from one."""

import math
from collections.abc import Iterator

import numpy as np

from ...datasets.dataset import Dataset
from ...numeric import Array, Mask
from ..uncertainty import DIGITISING
from .faults import Fault, threshold_for
from .slack import COARSEST_FRACTION, fraction_rounding, loading_spread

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
