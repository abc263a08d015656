"""The part of a fit's report on the pure isotherms: the rival forms and what they would predict."""

from dataclasses import asdict, dataclass

import numpy as np

from ...datasets.model import TEMPERATURE_REACH, Model
from ...gibbs.stable import stable_state
from ...numeric import Array
from ...report.figure import Axis, Figure, Series, Table
from ..measurements.observations import Observations
from ..measurements.shapes import clusters
from .fitted import Fitted
from .isobar import typical_isobar
from .pure import PureFit
from .pure_form import FormFit
from .section import Section

CURVE_POINTS = 80
# Curves run on to this multiple of the highest fugacity, where the forms begin to part.
BEYOND_DATA = 3.0
# A figure has seven colours.
MOST_CURVES = 7


@dataclass(frozen=True)
class FormRecord:
    """`criterion` is counted from the chosen form's. `deviation` is the mean relative miss.

    `x` (absolute) and `total` (relative) are the largest moves of the mixture's prediction when
    this form replaces the chosen one.
    """

    component: str
    form: str
    criterion: float
    deviation: float
    x: float
    total: float


def forms_section(model: Model, fitted: Fitted, obs: Observations | None) -> Section:
    if not any(fit.forms for fit in fitted.pure):
        return Section()
    records = [
        _record(fit, form, *_moves(model, fitted, obs, fit, form))
        for fit in fitted.pure
        for form in (fit.forms[0], *fit.rivals)
    ]
    rows = tuple(_cells(record) for record in records)
    headers = ("Gas", "Form", "Δ criterion", "Mean miss [%]", "Move in x", "Move in total [%]")
    caption = (
        "Each gas's first form is used; the others fit its rows equally well. The moves are the "
        "largest changes that one of them would make to the predicted mixture."
    )
    return Section(
        {"isotherms": [asdict(record) for record in records]},
        (Table("isotherms", "Forms of the isotherms", headers, rows, caption),),
        tuple(_figure(fit, model) for fit in fitted.pure),
    )


def _cells(item: FormRecord) -> tuple[str | float | None, ...]:
    moves = (None, None) if np.isnan(item.x) else (round(item.x, 4), round(100 * item.total, 2))
    miss = round(100 * item.deviation, 2)
    return item.component, item.form, round(item.criterion, 1), miss, *moves


def _record(fit: PureFit, form: FormFit, x: float, total: float) -> FormRecord:
    points = form.points
    loaded = points.loading > 0
    misses = points.predicted(form.component)[loaded] / points.loading[loaded] - 1
    criterion = form.criterion - fit.forms[0].criterion
    deviation = float(np.abs(misses).mean())
    return FormRecord(fit.component.name, str(form.form), criterion, deviation, x, total)


def _moves(
    model: Model, fitted: Fitted, obs: Observations | None, fit: PureFit, form: FormFit
) -> tuple[float, float]:
    """At the mixture rows or, if there are none, along an isobar. The excess constants stay."""
    if len(fitted.pure) < 2 or form is fit.forms[0]:
        return np.nan, np.nan
    if obs and obs.is_mixture.any():
        states = obs.fugacity[obs.is_mixture], obs.data.temperature[obs.is_mixture]
    else:
        isobar = typical_isobar(model, obs)
        states = isobar.fugacity, isobar.temperature
    swapped = tuple(form.component if other is fit else other.component for other in fitted.pure)
    chosen, rival = (
        stable_state(mixture, *states)
        for mixture in (fitted.mixture, fitted.with_isotherms(swapped))
    )
    totals = rival.loading.sum(axis=1) / chosen.loading.sum(axis=1)
    return _largest(rival.x - chosen.x), _largest(totals - 1)


def _largest(values: Array) -> float:
    return float(np.fmax.reduce(np.abs(values), axis=None))


def _figure(fit: PureFit, model: Model) -> Figure:
    points = fit.forms[0].points
    fugacity = np.geomspace(
        points.fugacity.min(), BEYOND_DATA * points.fugacity.max(), CURVE_POINTS
    )
    series = []
    isotherms = clusters(points.temperature, TEMPERATURE_REACH, np.inf)
    for colour, rows in enumerate(isotherms[:MOST_CURVES]):
        temperature = float(points.temperature[rows].mean())
        label = model.units.temperature.text(temperature, 4)
        measured = points.fugacity[rows], points.loading[rows]
        series.append(Series(label, *measured, "points", points.spread[rows], colour))
        for form in (*fit.rivals, fit.forms[0]):
            loading = form.component.pure_state(fugacity, temperature)[1]
            # A form with a pole just past the rows would flatten the rest of the picture.
            loading = np.where(loading < BEYOND_DATA * points.loading.max(), loading, np.nan)
            if form is fit.forms[0]:
                series.append(Series("", fugacity, loading, "line", colour=colour))
            else:
                series.append(Series("", fugacity, loading, "dashed", colour=-1))
    caption = f"Lines: {fit.forms[0].form}." + " Dashed: forms that fit as well." * bool(fit.rivals)
    axes = Axis("Fugacity", "pressure", log=True), Axis("Loading", "loading")
    return Figure(f"Pure {fit.component.name}", *axes, tuple(series), caption)
