"""One isotherm form, with its heat, fitted to the rows of one gas."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...gibbs.component import Component
from ...gibbs.isotherms.base import Isotherm
from ...gibbs.parameters import constants_of, parameters_of
from ...numeric import GAS_CONSTANT, Array
from .coordinates import Coordinate, bounds_of, decoded, terms_of
from .forms import Form, form_of
from .pure_points import PurePoints
from .search import (
    Minimum,
    Misfit,
    descend,
    guarded,
    inverse_curvature,
    settle,
    variance_scale,
)

HEAT = "heat"
# By what factor a constant may differ from the size that the data suggest. A capacity must reach
# far enough for a straight line; affinities span many decades on a heterogeneous solid.
REACH, CAPACITY_REACH, AFFINITY_REACH = 30.0, 300.0, 1e9
# Heats in units of RT. Physical adsorption lies near ten, and below a hundred.
TYPICAL_HEAT, LARGEST_HEAT = 10.0, 100.0
# Terms of the heat's polynomial: Siperstein and Myers (2001), Eq. 35, has five, from a calorimeter.
# The shift of isotherms with temperature supports a line at most.
MEASURED_HEAT_TERMS, DERIVED_HEAT_TERMS = 5, 2
POLISHED_STARTS = 2
# Two sites that are nearly alike creep along a valley for ever. Below this χ² it does not matter.
NOTHING_TO_GAIN = 0.1
# Where the uncertainty is assumed, a scatter below a hundredth of it is taken as exact agreement.
SMALLEST_VARIANCE = 1e-4
# Coordinates along an isotherm, as ln(f/Pa), at which it must rise.
WHOLE_CURVE = np.linspace(-25.0, 40.0, 261)
# A slope d ln n/d ln f this close to zero is rounding error on a plateau.
FLAT = 1e-6


@dataclass(frozen=True, eq=False)
class FormFit:
    """The best constants of one form. `minimum.point` holds them as `coordinates`."""

    points: PurePoints
    template: Component
    coordinates: tuple[Coordinate, ...]
    minimum: Minimum

    @cached_property
    def component(self) -> Component:
        return self.at(self.minimum.point)

    @property
    def form(self) -> Form:
        return form_of(self.template.isotherm)

    def at(self, point: Array) -> Component:
        return _component(self.template, self.coordinates, point)

    @property
    def criterion(self) -> float:
        """Schwarz's information criterion, with Hurvich and Tsai's term for small samples.

        The variance is the scatter about the fit, but never less than a stated uncertainty.
        """
        count, constants = self.points.count, len(self.coordinates)
        floor = SMALLEST_VARIANCE if self.points.assumed else 1.0
        variance = max(self.minimum.cost / count, floor)
        misfit = count * math.log(variance) + self.minimum.cost / variance
        small_sample = 2 * constants * (constants + 1) / max(count - constants - 1, 1)
        return misfit + constants * math.log(count) + small_sample

    @cached_property
    def covariance(self) -> Array:
        """Of the coordinates."""
        degrees = self.points.count - len(self.coordinates)
        variance = variance_scale(self.minimum.cost, degrees, self.points.assumed)
        bounds = bounds_of(self.coordinates)
        return variance * inverse_curvature(self.minimum.jacobian, bounds, variance)

    @property
    def rises(self) -> bool:
        """Whether the loading rises with fugacity everywhere, at every temperature of the rows."""
        folds = self.component.isotherm.fold is not None
        temperatures = (self.points.temperature.min(), self.points.temperature.max())
        with np.errstate(all="ignore"):
            filling = self.component.isotherm.filling_rate(WHOLE_CURVE)
            growth = [self.component.point(WHOLE_CURVE, t).growth for t in temperatures]
        return not (folds or (filling < -FLAT).any() or (np.array(growth) < 0).any())


def heat_terms(points: PurePoints) -> range:
    """The lengths of the heat's polynomial that the rows can support."""
    if points.heat_count:
        return range(1, max(min(points.heat_count - 1, MEASURED_HEAT_TERMS), 1) + 1)
    return range(1, DERIVED_HEAT_TERMS + 1) if points.needs_heat else range(1)


def constant_count(isotherm: Isotherm, points: PurePoints) -> int:
    """The fewest constants that a fit of this form to these rows has."""
    return sum(np.size(value) for value in constants_of(isotherm).values()) + heat_terms(points)[0]


def fit_form(name: str, starts: Sequence[Isotherm], points: PurePoints) -> FormFit | None:
    """The heat gains terms while the criterion improves. None if the fit does not converge."""
    temperature = points.reference_temperature
    first, *longer = heat_terms(points)
    heat = (TYPICAL_HEAT * GAS_CONSTANT * temperature,) * first
    best = _fit([Component(name, start, temperature, heat) for start in starts], points)
    for _ in longer:
        if best is None or len(best.coordinates) + 1 >= points.count:
            break
        richer = _fit([replace(best.component, heat=(*best.component.heat, 0.0))], points)
        if richer is None or richer.criterion >= best.criterion or not richer.rises:
            break
        best = richer
    return best


def _fit(starts: Sequence[Component], points: PurePoints) -> FormFit | None:
    template = starts[0]
    coordinates = _coordinates(template, points)
    residuals = guarded(
        lambda point: points.residuals(_component(template, coordinates, point)), points.count
    )
    encoded = [
        np.array([item.encode(item.read(_owner(start, item))) for item in coordinates])
        for start in starts
    ]
    misfit = Misfit(residuals, lambda _: residuals, bounds_of(coordinates))
    chosen = sorted(encoded, key=misfit.cost)[:POLISHED_STARTS]
    lowest = min((descend(misfit, start) for start in chosen), key=lambda found: found.cost)
    minimum = settle(misfit, lowest) or (lowest if lowest.cost < NOTHING_TO_GAIN else None)
    return FormFit(points, template, coordinates, minimum) if minimum else None


def _owner(component: Component, coordinate: Coordinate) -> object:
    """What holds a constant: the component its heat, and the isotherm the rest."""
    return component if coordinate.key == HEAT else component.isotherm


def _component(template: Component, coordinates: Sequence[Coordinate], point: Array) -> Component:
    constants = decoded(coordinates, point)
    heat = constants.pop(HEAT, ())
    return Component(
        template.name, type(template.isotherm)(**constants), template.temperature, heat
    )


def _coordinates(start: Component, points: PurePoints) -> tuple[Coordinate, ...]:
    top, highest = float(points.loading.max()), float(points.fugacity.max())
    constants = constants_of(start.isotherm)
    coordinates = []
    for key, value in constants.items():
        parameter = parameters_of(type(start.isotherm))[key]
        reach = CAPACITY_REACH if parameter.loading else REACH
        reach = AFFINITY_REACH if parameter.pressure else reach
        for term in terms_of(value):
            power = parameter.loading + parameter.loading_step * (term or 0)
            size = top**power * highest**parameter.pressure
            if parameter.above == 0:
                centre = float(np.ravel(value)[term or 0]) if parameter.pressure else size
                coordinates.append(Coordinate(key, term, centre / reach, centre * reach))
            else:
                size = max(size, abs(float(np.ravel(value)[term or 0])))
                limit = size * REACH**2
                low = max(parameter.at_least, parameter.above, -limit)
                coordinates.append(Coordinate(key, term, low, limit, size))
    for term in range(len(start.heat)):
        size = GAS_CONSTANT * start.temperature / top**term
        coordinates.append(Coordinate(HEAT, term, -LARGEST_HEAT * size, LARGEST_HEAT * size, size))
    return tuple(coordinates)
