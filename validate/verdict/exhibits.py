"""The pictures, tables and JSON of a check that belong to no single test."""

from collections.abc import Iterator

import numpy as np

from ...numeric import Array
from ..checks.signals import measured_x
from ..evidence import Evidence
from ..potential.isobar import ideal_loadings
from ..potential.mixture_fit import MixtureFit
from ..report.figure import Axis, Figure, Series, Table
from ..report.phrases import with_uncertainty
from .activity import Activities

# A longer table is left to the JSON.
MOST_TABLE_ROWS = 60
MOST_GROUPS = 3


def diagrams(evidence: Evidence) -> Iterator[Figure]:
    """Composition and loadings beside IAST, for the largest groups."""
    for fit in sorted(evidence.fits, key=lambda fit: -len(fit.group.rows))[:MOST_GROUPS]:
        targets = fit.strict.targets
        ideal = np.full(targets.ln_f.shape, np.nan)
        if all(pure.known for pure in fit.pure):
            with np.errstate(all="ignore"):
                ideal = ideal_loadings(fit, targets.ln_f, targets.warmth)
        yield _loadings(evidence, fit, ideal)
        if fit.complete:
            yield _composition(evidence, fit, ideal)


def _abscissa(fit: MixtureFit) -> tuple[Axis, Array]:
    obs, group = fit.obs, fit.group
    if group.shape == "sweep":
        return Axis("Pressure", "pressure"), obs.pressure[group.rows]
    return Axis(f"y of {fit.name(0)}"), obs.y[group.rows, group.gases[0]]


def _ideal(fit: MixtureFit, label: str, values: Array, colour: int) -> list[Series]:
    """A line along an isobar or a sweep; elsewhere a grey point for each row."""
    place = _abscissa(fit)[1]
    order = np.argsort(place)
    if np.isnan(values).all():
        return []
    if fit.group.shape in ("isobar", "sweep") and len(place) > 2:
        return [Series(label, place[order], values[order], "dashed", colour=colour)]
    return [Series("IAST" if colour == fit.group.gases[0] else "", place, values, colour=-1)]


def _loadings(evidence: Evidence, fit: MixtureFit, ideal: Array) -> Figure:
    obs, rows = evidence.obs, fit.group.rows
    axis, place = _abscissa(fit)
    series = []
    for i, gas in enumerate(fit.group.gases.tolist()):
        series += _ideal(fit, f"{fit.name(i)}, IAST", ideal[:, i], gas)
        if np.isfinite(obs.loading[rows, gas]).any():
            error = obs.loading_uncertainty[rows, gas]
            series.append(Series(fit.name(i), place, obs.loading[rows, gas], "points", error, gas))
    if not fit.complete and np.isfinite(obs.total[rows]).any():
        error = obs.total_uncertainty[rows]
        series.append(Series("Total", place, obs.total[rows], "points", error, len(ideal.T)))
    title = f"Mixture loadings{evidence.at(fit.group.temperature)}"
    caption = "To differ from IAST is no fault of the data." * bool(np.isfinite(ideal).any())
    return Figure(title, axis, Axis("Loading", "loading"), tuple(series), caption)


def _composition(evidence: Evidence, fit: MixtureFit, ideal: Array) -> Figure:
    axis, place = _abscissa(fit)
    x, error = measured_x(evidence, fit.group.rows, fit.group.gases)
    first = int(fit.group.gases[0])
    series = _ideal(fit, "IAST", ideal[:, 0] / ideal.sum(axis=1), first)
    series.append(Series("Measured", place, x[:, 0], "points", error[:, 0], first))
    if axis.quantity is None:
        series.insert(0, Series("", np.array([0.0, 1.0]), np.array([0.0, 1.0]), "line", colour=-1))
    title = f"Adsorbed composition{evidence.at(fit.group.temperature)}"
    return Figure(title, axis, Axis(f"x of {fit.name(0)}"), tuple(series))


def activity_figure(evidence: Evidence, found: Activities) -> Figure:
    fit = found.fit
    series = [Series("", np.array([0.0, 1.0]), np.ones(2), "line", colour=-1)]
    series += [
        Series(
            fit.name(i),
            found.x[:, 0],
            found.gamma[:, i],
            "points",
            found.gamma_uncertainty[:, i],
            gas,
        )
        for i, gas in enumerate(fit.group.gases.tolist())
    ]
    return Figure(
        f"Activity coefficients{evidence.at(fit.group.temperature)}",
        Axis(f"x of {fit.name(0)}"),
        Axis("γ"),
        tuple(series),
        "ψ comes from the consistent potential, so these are a result and not a test.",
    )


def activity_table(evidence: Evidence, found: Activities) -> Table:
    fit, data = found.fit, evidence.obs.data
    unit = data.units.loading
    names = [fit.name(i) for i in range(len(fit.pure))]
    rows = [
        (
            float(data.line[row]),
            float(found.x[k, 0]),
            with_uncertainty(found.psi[k] / unit.factor, found.psi_uncertainty[k] / unit.factor),
            *map(with_uncertainty, found.gamma[k], found.gamma_uncertainty[k]),
        )
        for k, row in enumerate(found.rows[:MOST_TABLE_ROWS])
    ]
    return Table(
        "activity_coefficients",
        f"Experimental activity coefficients{evidence.at(fit.group.temperature)}",
        ("Line", f"x {names[0]}", f"ψ [{unit.label}]", *(f"γ {name}" for name in names)),
        tuple(rows),
        "Standard uncertainties, which rows largely share. A dash: not determined."
        + " The JSON has the remaining rows." * (len(found.rows) > MOST_TABLE_ROWS),
    )


def activity_records(evidence: Evidence, found: Activities) -> list[dict[str, object]]:
    """For JSON: lists run over all components of the data."""
    shape = 2, len(found.rows), len(evidence.obs.data.components)
    gamma, error = np.full(shape, np.nan)
    gamma[:, found.fit.group.gases] = found.gamma
    error[:, found.fit.group.gases] = found.gamma_uncertainty
    keys = ("row", "psi", "psi_uncertainty", "gamma", "gamma_uncertainty")
    columns = (found.rows, found.psi, found.psi_uncertainty, gamma, error)
    return [dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=True)]
