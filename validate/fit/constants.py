"""Every constant of a fit in SI, with its standard error, its interval and its correlations."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import ndtri, stdtrit

from ...datasets.units import DisplayUnits, Unit
from ...gibbs.excess.base import ExcessModel
from ...gibbs.parameters import Parameter, parameters_of
from ...numeric import Array
from .coordinates import Coordinate, bounds_of
from .correlation import LN_ERRORS
from .excess_fit import ExcessFit
from .problem import UNITS_PER_RANGE
from .pure_form import HEAT, FormFit
from .standard_errors import UPPER_TAIL

Status = Literal["fitted", "undetermined", "held", "estimated"]

# A positive constant whose interval spans more than this factor is not determined.
WIDEST_RATIO = 10.0
# Constants that correlate more than this move together.
TIED = 0.95
HEAT_PARAMETER = Parameter(energy=1, loading_step=-1)
FIRST_STEP = "A + BT"
# 1/(mol/kg) is written kg/mol.
RECIPROCAL = re.compile(r"^1/\(([^/]+)/([^/]+)\)$")


@dataclass(frozen=True)
class Dimension:
    """The exponents of a constant's unit."""

    energy: float = 0
    loading: float = 0
    pressure: float = 0
    kelvin: float = 0

    def unit(self, units: DisplayUnits) -> Unit:
        parts = (
            (units.energy, self.energy),
            (units.loading, self.loading),
            (units.pressure, self.pressure),
            (Unit("K"), self.kelvin),
        )
        above = " ".join(_power(unit.label, power) for unit, power in parts if power > 0)
        below = [
            _power(f"({unit.label})" if "/" in unit.label else unit.label, -power)
            for unit, power in parts
            if power < 0
        ]
        label = "/".join([above or "1", *below]) if below else above
        factor = math.prod(unit.factor**power for unit, power in parts)
        return Unit(RECIPROCAL.sub(r"\2/\1", label), factor)


@dataclass(frozen=True)
class Constant:
    """`interval` is the 95 % confidence interval; an end that the rows do not set is infinite."""

    gases: tuple[str, ...]
    name: str
    value: float
    error: float
    interval: tuple[float, float]
    status: Status
    dimension: Dimension


@dataclass(frozen=True, eq=False)
class Block:
    """Constants that were fitted together, and their covariance."""

    constants: tuple[Constant, ...]
    covariance: Array

    @property
    def correlation(self) -> Array:
        """NaN for a constant that is held."""
        errors = np.sqrt(np.diag(self.covariance))
        errors = np.where(errors > 0, errors, np.nan)
        return np.asarray(np.clip(self.covariance / np.outer(errors, errors), -1, 1))


def isotherm_constants(fit: FormFit) -> Block:
    isotherm, errors = fit.component.isotherm, np.sqrt(np.diag(fit.covariance))
    parameters = {**parameters_of(type(isotherm)), HEAT: HEAT_PARAMETER}
    columns = fit.coordinates, fit.minimum.point, errors, _isotherm_intervals(fit, errors)
    constants = []
    for coordinate, position, error, (low, high) in zip(*columns, strict=True):
        dimension = _dimension(parameters[coordinate.key], coordinate, isotherm)
        gases = (fit.component.name,)
        constants.append(_constant(gases, coordinate, position, error, (low, high), dimension))
    return Block(tuple(constants), fit.covariance)


def _isotherm_intervals(fit: FormFit, errors: Array) -> Array:
    """Symmetric in the coordinates, so in the logarithm of a constant that must be positive.

    Past a bound of the search the rows set no limit: to that constant, or to one tied to it.
    """
    point, (low, high) = fit.minimum.point, bounds_of(fit.coordinates)
    margins = errors * stdtrit(fit.points.count - len(point), UPPER_TAIL)
    ends_at_zero = np.array([coordinate.low == 0 for coordinate in fit.coordinates])
    falls, rises = (point - margins <= low) & ~ends_at_zero, point + margins >= high
    correlation = fit.covariance / np.outer(errors, errors)
    along, against = correlation > TIED, correlation < -TIED
    lower = np.where(along @ falls | against @ rises, -np.inf, point - margins)
    upper = np.where(along @ rises | against @ falls, np.inf, point + margins)
    return np.column_stack([np.where(ends_at_zero, np.maximum(lower, 0), lower), upper])


def excess_constants(fit: ExcessFit) -> Block:
    problem = fit.problem
    errors = np.sqrt(np.diag(fit.covariance))
    constants = []
    for k, coordinate in enumerate(problem.coordinates):
        gases = tuple(problem.group.names[gas] for gas in problem.pair_of(k))
        parameter = parameters_of(problem.candidate.model)[coordinate.key]
        dimension = replace(_dimension(parameter, coordinate), kelvin=-int(problem.is_entropy[k]))
        ends = fit.intervals[k, 0], fit.intervals[k, 1]
        constant = _constant(gases, coordinate, fit.point[k], errors[k], ends, dimension)
        if not fit.fitted[k]:
            constant = replace(constant, status="held", error=math.nan, interval=(math.nan,) * 2)
        constants.append(constant)
    return Block(tuple(constants), fit.covariance)


def first_step_constants(fit: ExcessFit) -> list[Constant]:
    """A₀ = A + BT at the rows' mean temperature, where heats have split it into A and B."""
    if fit.first_step is None:
        return []
    constants = excess_constants(fit.first_step).constants
    temperature = float(fit.problem.group.objective.points.temperature.mean())
    combined = []
    for index in np.flatnonzero(fit.problem.is_entropy):
        a, shift = constants[index - 1], constants[index].value * temperature
        ends = a.interval[0] + shift, a.interval[1] + shift
        combined.append(replace(a, name=FIRST_STEP, value=a.value + shift, interval=ends))
    return combined


def estimated_constants(gases: Sequence[str], model: ExcessModel) -> list[Constant]:
    constants = []
    for key, ln_error in LN_ERRORS.items():
        value, parameter = getattr(model, key), parameters_of(type(model))[key]
        low, high = sorted(
            value * math.exp(side * ln_error * ndtri(UPPER_TAIL)) for side in (-1, 1)
        )
        dimension = Dimension(parameter.energy, parameter.loading)
        error = abs(value) * ln_error
        constants.append(
            Constant(tuple(gases), key, value, error, (low, high), "estimated", dimension)
        )
    return constants


def _constant(
    gases: tuple[str, ...],
    coordinate: Coordinate,
    position: float,
    error: float,
    ends: tuple[float, float],
    dimension: Dimension,
) -> Constant:
    widest = math.log(WIDEST_RATIO) if coordinate.size is None else UNITS_PER_RANGE
    return Constant(
        gases=gases,
        name=coordinate.label,
        value=coordinate.decode(position),
        error=float(error) * coordinate.slope(position),
        interval=(coordinate.decode(ends[0]), coordinate.decode(ends[1])),
        status="fitted" if ends[1] - ends[0] <= widest else "undetermined",
        dimension=dimension,
    )


def _dimension(parameter: Parameter, coordinate: Coordinate, model: object = None) -> Dimension:
    return Dimension(
        energy=parameter.energy,
        loading=parameter.loading + parameter.loading_step * (coordinate.term or 0),
        pressure=parameter.pressure * getattr(model, parameter.pressure_from, 1),
    )


def _power(label: str, power: float) -> str:
    return label if power == 1 else f"{label}^{power:.3g}"
