"""From options as they are typed, on the command line or in a request, to keywords in SI."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TypedDict

from ..datasets.model import Model
from ..datasets.units import Kind, Unit, parse_quantity
from ..errors import InputError

NUMBER = re.compile(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*")


class SolveKeywords(TypedDict, total=False):
    pressure: float
    y: list[float]
    x: list[float]
    loading: list[float]
    amount: list[float]
    volume: float
    mass: float
    temperature: float


class ScreenKeywords(TypedDict, total=False):
    pressure: float | tuple[float, float]
    y: list[list[float]]
    temperature: float | tuple[float, float]


def solve_keywords(
    model: Model,
    *,
    pressure: str | None = None,
    y: str | None = None,
    x: str | None = None,
    loading: str | None = None,
    amount: str | None = None,
    volume: str | None = None,
    mass: str | None = None,
    temperature: str | None = None,
) -> tuple[Model, SolveKeywords]:
    """The keywords of `solve`, and the model set to show results in the units that were typed."""
    given: SolveKeywords = {}
    units = model.units
    if pressure is not None:
        given["pressure"], unit = _quantity("--pressure", pressure, "pressure")
        units = replace(units, pressure=unit)
    if temperature is not None:
        given["temperature"], unit = _quantity("--temperature", temperature, "temperature")
        units = replace(units, temperature=unit)
    if y is not None:
        given["y"] = _fractions("--y", y)
    if x is not None:
        given["x"] = _fractions("--x", x)
    if loading is not None:
        given["loading"] = _loadings(loading, model)
    if amount is not None:
        given["amount"] = _quantities("--amount", amount, "amount")
    if volume is not None:
        given["volume"], _ = _quantity("--volume", volume, "volume")
    if mass is not None:
        given["mass"], _ = _quantity("--mass", mass, "mass")
    return replace(model, units=units), given


def screen_keywords(
    *, pressure: str | None = None, y: Sequence[str] | None = None, temperature: str | None = None
) -> ScreenKeywords:
    """The keywords of `screen` that set its range."""
    given: ScreenKeywords = {}
    if pressure is not None:
        given["pressure"] = _span("--pressure", pressure, "pressure")
    if y:
        given["y"] = [_fractions("--y", text) for text in y]
    if temperature is not None:
        given["temperature"] = _span("--temperature", temperature, "temperature")
    return given


def _loadings(text: str, model: Model) -> list[float]:
    """Bare numbers are in the unit that the model file declares, in which results are shown."""
    parts = text.split(",")
    if all(NUMBER.fullmatch(part) for part in parts):
        return [float(part) * model.units.loading.factor for part in parts]
    return _quantities("--loading", text, "loading")


def _quantity(option: str, text: str, kind: Kind) -> tuple[float, Unit]:
    """A value in SI, and the unit that it was given in."""
    try:
        return parse_quantity(text, kind)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def _fractions(option: str, text: str) -> list[float]:
    parts = text.split(",")
    if not all(NUMBER.fullmatch(part) and math.isfinite(float(part)) for part in parts):
        raise InputError(
            f"{option}: {text!r} is not a list of mole fractions. Give one for each gas, "
            "such as 0.8,0.2."
        )
    return [float(part) for part in parts]


def _quantities(option: str, text: str, kind: Kind) -> list[float]:
    """A list such as "1.2,0.5mol/kg", in SI. The last unit serves the numbers that have none."""
    parts = text.split(",")
    unit = NUMBER.sub("", parts[-1], count=1)
    whole = [f"{part} {unit}" if NUMBER.fullmatch(part) else part for part in parts]
    return [_quantity(option, part, kind)[0] for part in whole]


def _span(option: str, text: str, kind: Kind) -> float | tuple[float, float]:
    """One value, or the two ends of "1kPa..10bar" or "273..323K"."""
    ends = _quantities(option, text.replace("..", ","), kind)
    if len(ends) != 1 + text.count("..") or len(ends) > 2:
        raise InputError(f"{option}: give one value, or a range as LOW..HIGH, not {text!r}.")
    return (min(ends), max(ends)) if len(ends) == 2 else ends[0]
