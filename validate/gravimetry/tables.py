"""The results of gravimetry as tables for people."""

import numpy as np

from ...gibbs.parameters import constants_of, parameters_of
from ...report.figure import Table
from ...report.phrases import MISSING, number, with_uncertainty
from .analysis import PREDICTED_Y, Analysis
from .isobars import Candidate, Dilute, Isobar

# With more isobars than this, each shows only its best model, and none its prediction.
MOST_IN_FULL = 3
# Of the predicted compositions, and of the Van Ness rows; the JSON has them all.
SHOWN_Y, MOST_SPLIT_ROWS = (0.2, 0.4, 0.6, 0.8), 40


def tables(analysis: Analysis) -> tuple[Table, ...]:
    made = (_gammas, _models, _prediction, _enthalpies, _van_ness)
    return tuple(table for make in made if (table := make(analysis)).rows)


def _gammas(analysis: Analysis) -> Table:
    unit, per = analysis.uptake.unit, analysis.seen.data.units.pressure
    factor = per.factor / unit.factor
    rows = tuple(
        (
            analysis.place(isobar),
            name,
            with_uncertainty(isobar.slope[gas] * factor, isobar.slope_uncertainty[gas] * factor),
            isobar.limits.ideal_slope[gas] * factor,
            gamma_text(isobar.ras, gas),
            gamma_text(isobar.isac, gas),
        )
        for isobar in analysis.isobars
        for gas, name in enumerate(analysis.seen.data.components)
    )
    headers = (
        "Isobar",
        "Trace",
        f"Slope [{unit.label}/{per.label}]",
        "IAST's",
        "γ∞, RAS",
        "γ∞, ISAC",
    )
    caption = "± is a standard uncertainty. RAS takes γ as independent of ψ; ISAC does not."
    return Table(
        "infinite_dilution", "Activity coefficients at infinite dilution", headers, rows, caption
    )


def gamma_text(dilute: Dilute | None, gas: int) -> str:
    if dilute is None:
        return MISSING
    return with_uncertainty(dilute.gamma[gas], dilute.uncertainty[gas])


def _models(analysis: Analysis) -> Table:
    shown = None if len(analysis.isobars) <= MOST_IN_FULL else 1
    rows = tuple(
        (analysis.place(isobar), c.name, _constants(analysis, c), 100 * c.rms, 100 * c.mean)
        for isobar in analysis.isobars
        for c in isobar.candidates[:shown]
    )
    headers = ("Isobar", "Model", "Constants", "RMS [%]", "Mean [%]")
    caption = (
        "The constants follow from the two slopes alone; a model that has none for them is left "
        f"out. The deviations are from the {analysis.uptake.name} along the isobar."
    )
    return Table("models", "Two-parameter models", headers, rows, caption)


def _constants(analysis: Analysis, candidate: Candidate) -> str:
    if candidate.pair is None:
        return ""
    units, parts = analysis.seen.data.units, []
    for key, value in constants_of(candidate.pair).items():
        parameter, size = parameters_of(type(candidate.pair))[key], float(np.asarray(value))
        if parameter.energy:
            parts.append(f"{key} = {units.energy.text(size, 4)}")
        elif parameter.loading:
            parts.append(f"{key} = {number(size * units.loading.factor)} per {units.loading.label}")
        else:
            parts.append(f"{key} = {number(size)}")
    return ", ".join(parts)


def _prediction(analysis: Analysis) -> Table:
    names, unit = analysis.seen.data.components, analysis.seen.data.units.loading

    def rows_of(isobar: Isobar) -> list[tuple[str | float, ...]]:
        states = zip(PREDICTED_Y, analysis.predict(isobar), strict=True)
        label = analysis.place(isobar), isobar.candidates[0].name
        return [(*label, y, n[0] / n.sum(), *unit.from_si(n)) for y, n in states if y in SHOWN_Y]

    isobars = analysis.isobars if len(analysis.isobars) <= MOST_IN_FULL else []
    rows = tuple(row for isobar in isobars for row in rows_of(isobar))
    loadings = (f"n of {name} [{unit.label}]" for name in names)
    headers = ("Isobar", "Model", f"y of {names[0]}", f"x of {names[0]}", *loadings)
    return Table("prediction", "The predicted mixture", headers, rows)


def _enthalpies(analysis: Analysis) -> Table:
    units = analysis.seen.data.units
    rows = tuple(
        (
            units.pressure.text(enthalpy.pressure),
            name,
            with_uncertainty(
                enthalpy.infinite_dilution[gas] / units.energy.factor,
                enthalpy.uncertainty[gas] / units.energy.factor,
            ),
        )
        for enthalpy in analysis.enthalpies
        for gas, name in enumerate(analysis.seen.data.components)
    )
    headers = ("Pressure", "Trace", f"Partial molar hᴱ [{units.energy.label}]")
    caption = (
        "From the RAS γ∞ at several temperatures, and so at constant pressure, not constant ψ."
    )
    return Table("excess_enthalpy", "Excess enthalpy at infinite dilution", headers, rows, caption)


def _van_ness(analysis: Analysis) -> Table:
    data = analysis.seen.data
    names, units, factor = data.components, data.units, data.units.loading.factor
    rows = [
        (
            data.where(row),
            data.pressure[row] / units.pressure.factor,
            data.y[row, 0],
            x,
            *map(with_uncertainty, loading / factor, uncertainty / factor),
        )
        for split in analysis.splits
        for row, x, loading, uncertainty in zip(
            split.rows, split.x, split.loading, split.uncertainty, strict=True
        )
    ]
    loadings = (f"n of {name} [{units.loading.label}]" for name in names)
    headers = (
        "Row",
        f"P [{units.pressure.label}]",
        f"y of {names[0]}",
        f"x of {names[0]}",
        *loadings,
    )
    stride = 1 + (len(rows) - 1) // MOST_SPLIT_ROWS if rows else 1
    caption = f"One row in {stride}; the JSON has them all." if stride > 1 else ""
    return Table(
        "van_ness", "Loadings by the Van Ness method", headers, tuple(rows[::stride]), caption
    )
