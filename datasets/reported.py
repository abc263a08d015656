"""Reported standard uncertainties, from a header line or an option such as "n=2%"."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from ..eos.substances import identify, same_substance
from ..errors import InputError
from ..numeric import Array, Mask
from .dataset import Dataset
from .readers.quantities import propagate_partials, propagate_to_implied
from .units import Kind, parse_loading_unit, parse_unit, plain, split_quantity

Statements = str | Iterable[str] | Mapping[str, str | float]

_FIELDS = {"n": "loading", "q": "loading", "p": "pressure", "t": "temperature"}
_FIELDS |= {name: name for name in ("x", "y", "heat", "mass", "selectivity", *_FIELDS.values())}
_KINDS: dict[str, Kind] = {"pressure": "pressure", "temperature": "temperature", "heat": "energy"}


def with_uncertainty(data: Dataset, statements: Statements | None) -> Dataset:
    """`data` with these uncertainties in place of any that its files report.

    A statement is "n=2%", "P=0.1 kPa" or "y_CO2=0.002", or such a pair in a mapping. It applies to
    the columns as given: n is each gas's loading, or the total where the total and x are given.
    A number without a unit is absolute, in the unit in which the data are shown.
    """
    # A statement about one gas refines one about all of them, in whichever order they come.
    for key, value in sorted(_pairs(statements), key=lambda pair: "_" in pair[0]):
        try:
            data = _with_statement(data, key, value)
        except InputError as error:
            raise InputError(f"Uncertainty {key}={value}: {error}") from None
    if statements and data.other_layout is not None:
        return replace(data, other_layout=with_uncertainty(data.other_layout, statements))
    return data


def _pairs(statements: Statements | None) -> list[tuple[str, str]]:
    if isinstance(statements, Mapping):
        return [(str(key), str(value)) for key, value in statements.items()]
    texts = [statements] if isinstance(statements, str) else statements or []
    pairs = []
    for text in texts:
        for statement in re.split(r"[,;] ?(?=[A-Za-z][^=,;]*=)", str(text)):
            key, equals, value = statement.partition("=")
            if not equals:
                raise InputError(f"Write the uncertainty {text!r} as n=2%, y=0.002 or P=0.1kPa.")
            pairs.append((key.strip(), value.strip()))
    return pairs


def _with_statement(data: Dataset, key: str, value: str) -> Dataset:
    uncertainty = dict(data.uncertainty)
    if key in ("f", "u(f)"):
        partial = data.pressure[:, None] * data.y
        sizes = _size(data, "pressure", value, partial)
        uncertainty["pressure"], uncertainty["y"] = propagate_partials(partial, sizes)
        return replace(data, uncertainty=uncertainty)
    for name, cells in _targets(data, key).items():
        values = getattr(data, name)
        if name == "total" and np.isnan(values).all():
            continue
        size = _size(data, name, value, values)
        if name in ("x", "y"):
            size = np.where((data.y == 0) | (data.y == 1), 0.0, size)
        reported = np.where(cells & np.isfinite(values), size, data.stated(name))
        if name in data.implied:
            direct = cells & (cells.sum(axis=1, keepdims=True) == 1)
            reported = propagate_to_implied(reported, data.implied[name] & ~direct)
        uncertainty[name] = reported
    return replace(data, uncertainty=uncertainty)


def _targets(data: Dataset, key: str) -> dict[str, Mask]:
    """The cells of each field that a key such as "n", "n_total" or "y_CO2" refers to."""
    symbol, _, gas = re.sub(r"^u\((.*)\)$", r"\1", plain(key)).partition("_")
    name = _FIELDS.get(symbol.lower())
    if name is None:
        raise InputError("the quantity is not known. Use n, x, y, P, T, heat or mass.")
    cells = np.ones(getattr(data, name).shape, dtype=bool)
    if name == "loading" and gas.lower() == "total":
        return {"total": np.ones(len(data), dtype=bool)}
    if gas:
        chosen = [gas == other or same_substance(gas, other) for other in data.components]
        if cells.ndim == 1 or not any(chosen):
            raise InputError(
                f"there is no such column. The gases are {', '.join(data.components)}."
            )
        cells &= np.array(chosen)
    if name != "loading":
        return {name: cells}
    loading = {"loading": cells & ~data.from_total[:, None]}
    return loading if gas else loading | {"total": np.ones(len(data), dtype=bool)}


def _size(data: Dataset, name: str, value: str, values: Array) -> Array:
    """The absolute uncertainty, in SI, of every cell of a field."""
    number, unit = split_quantity(value.removeprefix("±"))
    size = float(number)
    if size < 0:
        raise InputError("an uncertainty cannot be negative.")
    if unit == "%":
        return np.abs(values) * size / 100
    return np.full(values.shape, size * _factor(data, name, unit) if size else 0.0)


def _factor(data: Dataset, name: str, unit: str) -> float | Array:
    if name in _KINDS:
        kind = _KINDS[name]
        return float((parse_unit(unit, kind) if unit else getattr(data.units, kind)).factor)
    if name not in ("loading", "total", "mass"):
        return parse_unit(unit, "fraction").factor
    if not unit and name != "mass":
        return data.units.loading.factor
    parsed = parse_loading_unit(unit)
    if parsed.by_mass and name == "loading" and parsed.basis == data.loading_unit:
        masses = [found.molar_mass for found in map(identify, data.components) if found]
        if len(masses) == len(data.components):
            return np.divide(parsed.factor, masses)
    if parsed.by_mass != (name == "mass") or parsed.basis != data.loading_unit:
        raise InputError(f"{unit} does not fit the values. Give the uncertainty in per cent.")
    return parsed.factor
