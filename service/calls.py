"""What the command line and the HTTP service share: from options as typed to calls in SI."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from ..datasets.bundled import list_datasets
from ..datasets.model import Model
from ..datasets.source import Source
from ..datasets.units import Kind, Unit, parse_quantity
from ..errors import InputError
from ..validate.criteria import TOLERANCE

if TYPE_CHECKING:
    from ..equilibrium.result import Equilibrium

NUMBER = re.compile(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*")
# The options of `solve` that give a state.
STATE_OPTIONS = ("pressure", "temperature", "y", "x", "loading", "amount", "volume", "mass")


def datasets_document() -> dict[str, object]:
    """The bundled data sets and models, as JSON."""
    return {"schema": "duhem.datasets/1", "datasets": [asdict(entry) for entry in list_datasets()]}


def tolerance_as_typed(text: str | None) -> float:
    """The fraction that "20%" or "0.2" stands for. A bare 20 is not taken for either."""
    if text is None:
        return TOLERANCE
    number, in_percent = text.strip().removesuffix("%"), text.strip().endswith("%")
    value = float(number) if NUMBER.fullmatch(number) else math.nan
    if 0 < (fraction := value / 100 if in_percent else value) < 1:
        return fraction
    meant = value if 1 <= value < 100 else 20
    raise InputError(
        f"--tolerance: {text!r} is not a share between 0 and 100 %. "
        f"Write {meant:g}% or {meant / 100:g}."
    )


def solve_as_typed(
    model: Model, typed: Mapping[str, str], table: Source | None, method: str
) -> "Equilibrium":
    """Solve the state that was typed, or those of a table. Results keep the typed units."""
    from ..equilibrium.solve import solve
    from ..equilibrium.table import solve_table

    given: dict[str, Any] = {}
    for name, text in typed.items():
        match name:
            case "pressure" | "temperature":
                given[name], unit = _quantity(f"--{name}", text, name)
                model = replace(model, units=replace(model.units, **{name: unit}))
            case "volume" | "mass":
                given[name], _ = _quantity(f"--{name}", text, name)
            case "y" | "x":
                given[name] = _fractions(f"--{name}", text)
            case "loading":
                given[name] = _loadings(text, model)
            case "amount":
                given[name] = _quantities("--amount", text, name)
    if table is None:
        return solve(model, method=method, **given)
    if given.keys() - {"temperature"}:
        raise InputError(f"--states takes the states from {table.name}: add only a temperature.")
    return solve_table(model, table, temperature=given.get("temperature"), method=method)


def screen_keywords(
    *, pressure: str | None = None, y: Sequence[str] | None = None, temperature: str | None = None
) -> dict[str, Any]:
    """The keywords of `screen` that set its range."""
    given: dict[str, Any] = {}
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
