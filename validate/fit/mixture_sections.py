"""The parts of a fit's report on the mixture: the ranking, the objective and the prediction."""

from collections.abc import Sequence

import numpy as np

from ...datasets.model import Model
from ...datasets.model_file.reader import IDEAL
from ...gibbs.mixture import Mixture
from ...numeric import Array
from ...report.figure import Axis, Figure, Series, Table
from ...report.phrases import number, with_uncertainty
from ..measurements.observations import Observations
from .comparison import compare
from .fitted import Fitted
from .isobar import IN_TABLES, GasStates, rows_on, typical_isobar
from .ranking import Entry, Ranking
from .section import Section


def ranking_section(fitted: Fitted) -> Section:
    ranking = fitted.ranking
    if ranking is None:
        return Section()
    records: list[tuple[str, int | None, float | None, str]] = [
        (entry.label, entry.constants, entry.error, _standing(entry, ranking))
        for entry in ranking.entries
    ]
    records += [(label, None, None, cause) for label, cause in ranking.failures.items()]
    keys = ("excess", "constants", "error", "status")
    headers = ("Model", "Constants", "Leave-one-out error [σ]", "Standing")
    caption = (
        "Each row's loadings are predicted from the other rows; the error is their root mean "
        "square in standard uncertainties. Of the models within one standard error of the best, "
        "the one with the fewest constants is chosen."
    )
    return Section(
        {"ranking": [dict(zip(keys, record, strict=True)) for record in records]},
        (Table("ranking", "Ranking of the excess models", headers, tuple(records), caption),),
    )


def _standing(entry: Entry, ranking: Ranking) -> str:
    if entry is ranking.chosen:
        return "chosen"
    return "as good" if entry.matches(ranking.entries[0]) else "worse"


def comparison_section(fitted: Fitted, obs: Observations | None) -> Section:
    """The fit beside the ideal mixture, and beside the constants of the pure-gas model's file."""
    if obs is None or not fitted.groups:
        return Section()
    mixtures: dict[str, Mixture] = {"fit": fitted.mixture} if fitted.fits else {}
    if obs.pure and obs.pure.mixture.excess.pairs:
        mixtures["given"] = obs.pure.mixture
    mixtures[IDEAL] = Mixture(fitted.mixture.components)
    records, rows = [], []
    for group in fitted.groups:
        for label, mixture in mixtures.items():
            found = compare(group.objective, mixture.subset(group.gases))
            records.append({"components": group.names, "constants": label, **vars(found)})
            shares = [
                number(100 * share, 3) for share in (found.x, found.pressure, found.selectivity)
            ]
            heat = number(found.heat / obs.data.units.energy.factor, 2)
            rows.append((group.title, label, number(found.objective), *shares, heat))
    energy = obs.data.units.energy.label
    headers = (
        "Pair",
        "Constants",
        "Objective",
        "x₁ [%]",
        "P(n) [%]",
        "s(n) [%]",
        f"Heats [{energy}]",
    )
    caption = (
        f"The objective is the {fitted.groups[0].objective.description}. The rest are mean "
        "absolute deviations: of x₁ at the measured P and y, and, as Siperstein and Myers give "
        "them, of the pressure, the selectivity and the heats at the measured loadings."
    )
    if "given" in mixtures:
        caption += " 'Given' are the constants in the pure-gas model."
    table = Table("comparison", "How well the constants fit", headers, tuple(rows), caption)
    return Section({"comparison": records}, (table,))


def prediction_section(model: Model, fitted: Fitted, obs: Observations | None) -> Section:
    """Loadings with their band along one isobar, and at any rows of three or more gases."""
    if len(fitted.pure) < 2:
        return Section()
    isobar = typical_isobar(model, obs)
    loading, spread = fitted.loading(isobar.fugacity, isobar.temperature)
    records = _records([None] * len(loading), isobar, loading, spread)
    figures = [_isobar_figure(model, obs, isobar, loading, spread)]
    tables = (_isobar_table(model, isobar, loading, spread),) if len(fitted.pure) > 2 else ()
    if obs and len(rows := np.flatnonzero(obs.present.sum(axis=1) > 2)):
        data = obs.data
        states = GasStates(
            data.temperature[rows], data.pressure[rows], obs.y[rows], obs.fugacity[rows]
        )
        loading, spread = fitted.loading(states.fugacity, states.temperature)
        records += _records(rows.tolist(), states, loading, spread)
        if np.isfinite(obs.loading[rows]).any():
            figures.append(_rows_figure(model, obs.loading[rows], loading, spread))
    return Section({"prediction": records}, tables, tuple(figures))


def _records(
    rows: Sequence[int | None], states: GasStates, loading: Array, spread: Array
) -> list[dict[str, object]]:
    keys = ("row", "temperature", "pressure", "y", "loading", "uncertainty")
    columns = rows, states.temperature, states.pressure, states.y, loading, spread
    return [dict(zip(keys, values, strict=True)) for values in zip(*columns, strict=True)]


def _where(model: Model, isobar: GasStates) -> str:
    pressure = model.units.pressure.text(isobar.pressure[0])
    others = " The other gases have equal mole fractions." * (len(model.components) > 2)
    return (
        f"At {pressure} and {model.units.temperature.text(model.temperature, 5)}, with the "
        f"standard uncertainty that the constants leave.{others}"
    )


def _isobar_figure(
    model: Model, obs: Observations | None, isobar: GasStates, loading: Array, spread: Array
) -> Figure:
    series = []
    for gas, name in enumerate(model.components):
        series.append(Series(name, isobar.y[:, 0], loading[:, gas], "line", spread[:, gas], gas))
        if obs and (rows := rows_on(isobar, obs)).any():
            errors = obs.loading_uncertainty[rows, gas]
            series.append(Series("", obs.y[rows, 0], obs.loading[rows, gas], "points", errors, gas))
    axes = Axis(f"y of {model.components[0]}"), Axis("Loading", "loading")
    return Figure("Predicted loadings", *axes, tuple(series), _where(model, isobar))


def _isobar_table(model: Model, isobar: GasStates, loading: Array, spread: Array) -> Table:
    unit = model.units.loading
    columns = isobar.y[:, 0], loading / unit.factor, spread / unit.factor
    rows = tuple(
        (number(y), *map(with_uncertainty, values, errors))
        for y, values, errors in zip(*(column[IN_TABLES] for column in columns), strict=True)
    )
    headers = (
        f"y of {model.components[0]}",
        *(f"{gas} [{unit.label}]" for gas in model.components),
    )
    return Table("prediction", "Predicted loadings", headers, rows, _where(model, isobar))


def _rows_figure(model: Model, measured: Array, loading: Array, spread: Array) -> Figure:
    ends = np.array([0.0, np.nanmax(measured)])
    series = [Series("", ends, ends, "line", colour=-1)]
    series += [
        Series(name, measured[:, gas], loading[:, gas], "points", spread[:, gas], gas)
        for gas, name in enumerate(model.components)
    ]
    axes = Axis("Measured loading", "loading"), Axis("Predicted loading", "loading")
    return Figure("Rows of three or more gases", *axes, tuple(series))
