"""The pictures of gravimetry: those of Tondeur, Bonnot and Luo (2004), Figures 7 and 8."""

import numpy as np

from ...report.figure import Axis, Figure, Series
from .analysis import PREDICTED_Y, Analysis
from .isobars import Isobar
from .tables import MOST_IN_FULL
from .van_ness import Split


def figures(analysis: Analysis) -> tuple[Figure, ...]:
    isobars = [isobar for isobar in analysis.isobars if isobar.ends][-MOST_IN_FULL:]
    isobars = isobars or analysis.isobars[:1]
    of_isobars = (draw(analysis, isobar) for isobar in isobars for draw in (_curve, _mixture))
    return (*of_isobars, *(_split(analysis, split) for split in analysis.splits))


def _composition_axis(analysis: Analysis) -> Axis:
    return Axis(f"y of {analysis.seen.data.components[0]}")


def _curve(analysis: Analysis, isobar: Isobar) -> Figure:
    uptake, series = analysis.uptake, []
    for rank, candidate in enumerate(isobar.candidates):
        values = uptake.unit.from_si(analysis.predict(isobar, rank) @ uptake.weights)
        if candidate.pair:
            series.append(Series(candidate.name, PREDICTED_Y, values, "line", colour=rank + 1))
        else:
            series.append(Series("IAST", PREDICTED_Y, values, "dashed", colour=-1))
    if len(rows := isobar.curve):
        measured = uptake.unit.from_si(uptake.value[rows])
        series.append(Series("measured", analysis.seen.y[rows, 0], measured))
    return Figure(
        f"The {uptake.name} at {analysis.place(isobar)}",
        _composition_axis(analysis),
        Axis(f"{uptake.name.capitalize()} [{uptake.unit.label}]"),
        tuple(series),
        "Each model has the measured slope at both ends, and nothing else is fitted.",
    )


def _mixture(analysis: Analysis, isobar: Isobar) -> Figure:
    ideal = [candidate.name for candidate in isobar.candidates].index("ideal")
    best, baseline = analysis.predict(isobar), analysis.predict(isobar, ideal)
    series = []
    for gas, name in enumerate(analysis.seen.data.components):
        series.append(Series(name, PREDICTED_Y, best[:, gas], "line", colour=gas))
        series.append(Series(f"{name}, IAST", PREDICTED_Y, baseline[:, gas], "dashed", colour=gas))
    return Figure(
        f"The mixture at {analysis.place(isobar)}",
        _composition_axis(analysis),
        Axis("Loading", "loading"),
        tuple(series),
        f"As the {isobar.candidates[0].name} model predicts it.",
    )


def _split(analysis: Analysis, split: Split) -> Figure:
    data, y = analysis.seen.data, analysis.seen.y[split.rows, 0]
    series = tuple(
        Series(name, y, split.loading[:, gas], error=split.uncertainty[:, gas], colour=gas)
        for gas, name in enumerate(data.components)
    )
    temperature = data.units.temperature.text(float(np.mean(data.temperature[split.rows])), 4)
    return Figure(
        f"Van Ness loadings at {temperature}",
        _composition_axis(analysis),
        Axis("Loading", "loading"),
        series,
        f"From the {analysis.uptake.name} alone, at every pressure.",
    )
