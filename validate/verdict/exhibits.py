"""The pictures, tables and JSON of a check that belong to no single test."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...numeric import Array
from ..checks.pure_isotherm import pure_figure
from ..checks.signals import measured_x, percent
from ..evidence import Evidence
from ..potential.mixture_fit import MixtureFit
from ..report.figure import Axis, Figure, Series, Table
from ..report.phrases import with_uncertainty
from .activity import Activities
from .sensitivity import UNCERTAINTY_RANGE

# A longer table is left to the JSON.
MOST_TABLE_ROWS = 60
MOST_GROUPS = 3


def diagrams(evidence: Evidence) -> Iterator[Figure]:
    """Composition and loadings beside IAST, and the pure isotherms that no test has shown."""
    for fit in sorted(evidence.fits, key=lambda fit: -len(fit.group.rows))[:MOST_GROUPS]:
        ideal = _ideal(evidence, fit)
        yield _loadings(evidence, fit, ideal)
        if fit.complete:
            yield _composition(evidence, fit, ideal)
        yield from (pure_figure(evidence, p) for p in fit.pure if p.known and not len(p.rows))


@dataclass(frozen=True, eq=False)
class _Ideal:
    """IAST along the abscissa: a line on an isobar or a sweep, and elsewhere a point a row."""

    place: Array
    loading: Array
    is_line: bool

    def series(self, label: str, values: Array, colour: int) -> Series:
        if self.is_line:
            return Series(label, self.place, values, "dashed", colour=colour)
        return Series("IAST", self.place, values, colour=-1)


def _ideal(evidence: Evidence, fit: MixtureFit) -> _Ideal | None:
    if not all(pure.known for pure in fit.pure):
        return None
    for isobar in evidence.isobars:
        if isobar.fit is fit and fit.group.shape == "isobar":
            return _Ideal(isobar.y[:, 0], isobar.ideal_loading, is_line=True)
    place, targets = _abscissa(fit)[1], fit.strict.targets
    order = np.argsort(place)
    loading = fit.ideal_loadings(targets.ln_f, targets.warmth)
    return _Ideal(place[order], loading[order], fit.group.shape == "sweep" and len(place) > 2)


def _abscissa(fit: MixtureFit) -> tuple[Axis, Array]:
    obs, group = fit.obs, fit.group
    if group.shape == "sweep":
        return Axis("Pressure", "pressure"), obs.pressure[group.rows]
    return Axis(f"y of {fit.name(0)}"), obs.y[group.rows, group.gases[0]]


def _loadings(evidence: Evidence, fit: MixtureFit, ideal: _Ideal | None) -> Figure:
    obs, rows = evidence.obs, fit.group.rows
    axis, place = _abscissa(fit)
    series = []
    for i, gas in enumerate(fit.group.gases.tolist()):
        if ideal:
            line = ideal.series(f"{fit.name(i)}, IAST", ideal.loading[:, i], gas)
            series.append(line if ideal.is_line or not i else replace(line, label=""))
        if np.isfinite(obs.loading[rows, gas]).any():
            error = obs.loading_uncertainty[rows, gas]
            series.append(Series(fit.name(i), place, obs.loading[rows, gas], "points", error, gas))
    if not fit.complete and np.isfinite(obs.total[rows]).any():
        error = obs.total_uncertainty[rows]
        series.append(Series("Total", place, obs.total[rows], "points", error, len(fit.pure)))
    title = f"Mixture loadings{evidence.at(fit.group.temperature)}"
    caption = "To differ from IAST is no fault of the data." if ideal else ""
    return Figure(title, axis, Axis("Loading", "loading"), tuple(series), caption)


def _composition(evidence: Evidence, fit: MixtureFit, ideal: _Ideal | None) -> Figure:
    axis, place = _abscissa(fit)
    x, error = measured_x(evidence, fit.group.rows, fit.group.gases)
    first = int(fit.group.gases[0])
    series = [Series("Measured", place, x[:, 0], "points", error[:, 0], first)]
    if ideal:
        series.insert(
            0, ideal.series("IAST", ideal.loading[:, 0] / ideal.loading.sum(axis=1), first)
        )
    if axis.quantity is None:
        series.insert(0, Series("", np.array([0.0, 1.0]), np.array([0.0, 1.0]), "line", colour=-1))
    title = f"Adsorbed composition{evidence.at(fit.group.temperature)}"
    return Figure(title, axis, Axis(f"x of {fit.name(0)}"), tuple(series))


def sensitivity_table(smallest: float | None, bias: float) -> Table:
    if smallest is None:
        needed = "not tested"
    elif 0 < smallest < math.inf:
        needed = percent(smallest)
    else:
        low, high = map(percent, UNCERTAINTY_RANGE)
        needed = f"above {high}" if smallest else f"below {low}"
    caught = percent(bias) if bias < math.inf else "none would be caught"
    caption = "P, y and the pure isotherms keep their own uncertainty."
    rows = (
        (
            "Smallest uncertainty of the mixture loadings at which they are consistent",
            needed,
        ),
        ("Smallest bias in any one gas's mixture loadings that the tests would catch", caught),
    )
    return Table("sensitivity", "What the tests could see", ("Quantity", "Value"), rows, caption)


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
    rows: list[tuple[str | float, ...]] = [
        (
            float(data.line[row]),
            float(found.x[k, 0]),
            with_uncertainty(found.psi[k] / unit.factor, found.psi_uncertainty[k] / unit.factor),
            *(
                with_uncertainty(v, u)
                for v, u in zip(found.gamma[k], found.gamma_uncertainty[k], strict=True)
            ),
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
