"""Each pure gas's absolute loading rises with its fugacity, as far as the mixture needs it."""

from dataclasses import dataclass, replace

import numpy as np

from ...numeric import Array
from ...report.figure import Axis, Figure, Series
from ...report.finding import Finding
from .extrapolation import needed_fugacities
from .survey import Survey, state_at

CHECK = "pure-isotherm"
# A fall by less than this share is the rounding of a single-precision function at saturation.
THRESHOLD = 1e-6
POINTS = 240
# Along an isotherm's own curve, whose coordinate is ln(f/Pa) at low loading.
COORDINATES = np.linspace(-30.0, 40.0, 1401)
# Beyond this multiple of the highest pressure the picture would be all plateau.
FURTHEST_SHOWN = 1e4


@dataclass(frozen=True, eq=False)
class Curve:
    gas: int
    temperature: float
    fugacity: Array
    loading: Array

    @property
    def fall(self) -> Array:
        """How far the loading lies below the highest one before it, as a share of that."""
        highest = np.fmax.accumulate(np.maximum(self.loading, 0.0))
        scale = np.nanmax(np.abs([*self.loading, 0.0]))
        return np.asarray(np.nan_to_num((highest - self.loading) / scale))


def pure_isotherm(survey: Survey) -> Finding:
    subject, window = survey.subject, survey.window
    curves = [_curve(survey, gas, t) for t in window.temperatures() for gas in range(window.count)]
    worst = max(curves, key=lambda curve: curve.fall.max())
    row = worst.fall.argmax()
    state = state_at(worst.temperature, worst.fugacity[row], np.eye(window.count)[worst.gas])
    figures = (_figure(survey, curves[: window.count]),)
    if fold := _fold(survey, curves):
        return replace(fold, figures=figures)
    if worst.fall[row] <= THRESHOLD:
        message = "Every pure gas's loading rises with its fugacity."
        return Finding(
            CHECK, "pass", message, worst.fall[row], THRESHOLD, state=state, figures=figures
        )
    peak, units = np.nanargmax(worst.loading[: row + 1]), subject.units
    message = (
        f"The loading of pure {subject.components[worst.gas]} falls from "
        f"{units.loading.text(worst.loading[peak])} at {units.pressure.text(worst.fugacity[peak])} "
        f"to {units.loading.text(worst.loading[row])} at "
        f"{units.pressure.text(worst.fugacity[row])}."
    )
    advice = "An absolute isotherm cannot fall. If it was fitted to excess loadings, convert them."
    return Finding(
        CHECK, "fail", message, worst.fall[row], THRESHOLD, (), None, advice, state, figures
    )


def _fold(survey: Survey, curves: list[Curve]) -> Finding | None:
    """An isotherm written as f(n) can turn back on itself, which no solved loading would show."""
    model, units = survey.subject.model, survey.subject.units
    for curve in curves if model else ():
        assert model is not None
        gas = model.mixture.components[curve.gas]
        point = gas.point(COORDINATES, curve.temperature)
        folded = (point.growth < 0) & (point.ln_f <= np.log(curve.fugacity[-1]))
        if folded.any():
            loading, fugacity = point.loading[folded], float(np.exp(point.ln_f[folded].mean()))
            message = (
                f"The isotherm of {gas.name} turns back on itself: between "
                f"{units.loading.text(loading[0])} and {units.loading.text(loading[-1])} its "
                f"fugacity falls as the loading rises, around {units.pressure.text(fugacity)}."
            )
            state = state_at(curve.temperature, fugacity, np.eye(len(model.components))[curve.gas])
            advice = "Refit with fewer terms of the virial or heat polynomial, or narrow the range."
            return Finding(CHECK, "fail", message, advice=advice, state=state)
    return None


def _curve(survey: Survey, gas: int, temperature: float) -> Curve:
    low, high = survey.window.pressure
    needed = needed_fugacities(survey)[:, gas]
    highest = min(np.nanmax([high, *needed]), np.finfo(float).max ** 0.25)
    screened = np.geomspace(low / 100, high, POINTS)
    fugacity = np.union1d(screened, np.geomspace(high, highest, POINTS))
    return Curve(gas, temperature, fugacity, survey.subject.alone(gas, fugacity, temperature))


def _figure(survey: Survey, curves: list[Curve]) -> Figure:
    series = []
    for curve in curves:
        shown = curve.fugacity <= FURTHEST_SHOWN * survey.window.pressure[1]
        name = survey.subject.components[curve.gas]
        series.append(
            Series(name, curve.fugacity[shown], curve.loading[shown], "line", colour=curve.gas % 7)
        )
    return Figure(
        "Pure isotherms",
        Axis("Fugacity", "pressure", log=True),
        Axis("Loading", "loading"),
        tuple(series),
        "Each is drawn as far as the screened mixtures need it.",
    )
