"""The units and bounds of a model's constants, declared beside the constants themselves."""

import math
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, get_type_hints

import numpy as np

from ..errors import InputError


@dataclass(frozen=True)
class Parameter:
    """Annotates a dataclass field: `capacity: Annotated[float, Parameter(loading=1, above=0)]`.

    The constant's unit is pressure**`pressure` · loading**`loading` · energy**`energy`. In a list
    of polynomial coefficients, the exponent of loading changes by `loading_step` at each term.
    """

    pressure: float = 0
    loading: float = 0
    energy: float = 0
    loading_step: float = 0
    above: float = -math.inf
    at_least: float = -math.inf


@cache
def parameters_of(model: Any) -> dict[str, Parameter]:
    """The annotated constants of an isotherm's or an excess model's class, by key."""
    hints = get_type_hints(model, include_extras=True)
    return {
        field.name: note
        for field in fields(model)
        for note in getattr(hints[field.name], "__metadata__", ())
        if isinstance(note, Parameter)
    }


def require_bounds(model: object) -> None:
    """Refuse a constant that is not finite or lies outside its bounds."""
    for key, parameter in parameters_of(type(model)).items():
        if getattr(model, key) is None:
            continue
        for value in np.ravel(getattr(model, key)):
            if not math.isfinite(value):
                raise InputError(f"{key} must be a finite number")
            if value <= parameter.above:
                raise InputError(f"{key} must be above {parameter.above:g}")
            if value < parameter.at_least:
                raise InputError(f"{key} must be at least {parameter.at_least:g}")
