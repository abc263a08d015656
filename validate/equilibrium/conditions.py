"""The caller's numbers, checked and broadcast to one flat list of states."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...datasets.model import Model
from ...errors import InputError
from ...numeric import Array, Index

PER_GAS = ("y", "x", "loading", "amount")
FRACTIONS = ("y", "x")
POSITIVE = ("temperature", "mass")
# Mole fractions rounded to three decimals may miss a sum of one by this much; they are rescaled.
SUM_TOLERANCE = 1.001e-3
# A smaller miss is rounding in single precision, and is not worth a note.
SUM_NOISE = 1e-6


@dataclass(frozen=True)
class Conditions:
    """`values` are (N,) or (N, C), and a single `temperature` stays a number.

    `shape` is that of the states as the caller gave them.
    """

    shape: tuple[int, ...]
    temperature: Array | float
    values: Mapping[str, Array]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Origin:
    """The file that the states came from, and the line of each."""

    name: str
    line: Index


def conditions(
    model: Model, given: Mapping[str, ArrayLike | None], origin: Origin | None = None
) -> Conditions:
    """NaN passes in a batch, where it spoils one state only. Other bad values are refused."""
    arrays = {
        key: _checked(model, key, value, origin)
        for key, value in given.items()
        if value is not None
    }
    shape = _common_shape(arrays)
    notes = []
    for key in FRACTIONS:
        if key in arrays and _normalise(key, arrays[key], origin) > SUM_NOISE:
            notes.append(f"The mole fractions {key} were rescaled to sum to exactly 1.")
    if not shape:
        for key, array in arrays.items():
            if key != "start" and math.isnan(sum(array.ravel().tolist())):
                raise InputError(f"{key} must be a number, not NaN.")
    temperature: Array | float = model.temperature
    if (own := arrays.pop("temperature", None)) is not None:
        temperature = _flat(own, shape, ()) if own.ndim else float(own)
    model.require_temperature(temperature)
    gases = (len(model.mixture.components),)
    values = {key: _flat(a, shape, gases if key in PER_GAS else ()) for key, a in arrays.items()}
    return Conditions(shape, temperature, values, tuple(notes))


def _checked(model: Model, key: str, value: ArrayLike, origin: Origin | None) -> Array:
    """A copy: results are computed on demand, when the caller may have reused the array."""
    if hasattr(value, "units"):
        raise InputError(f"{key} carries units. Give plain numbers in SI: Pa, K, mol/kg.")
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{key} must be a number or a regular array of numbers, in SI: Pa, K, mol/kg."
        ) from None
    if key in PER_GAS and array.shape[-1:] != (len(model.mixture.components),):
        raise InputError(
            f"{key} needs one value for each gas ({', '.join(model.components)}) on its last "
            f"axis, but has {array.shape[-1] if array.ndim else 'a single number'}."
        )
    bad = ((array <= 0) if key in POSITIVE else (array < 0)) | (array == np.inf)
    if np.count_nonzero(bad):
        where = np.argwhere(bad)[0]
        limit = "above zero" if key in POSITIVE else "zero or more"
        place = _place(where[:-1] if key in PER_GAS else where, origin)
        raise InputError(f"{place}{key} must be finite and {limit}, not {array[tuple(where)]:g}.")
    return array


def _common_shape(arrays: Mapping[str, Array]) -> tuple[int, ...]:
    shapes = {key: a.shape[:-1] if key in PER_GAS else a.shape for key, a in arrays.items()}
    if not any(shapes.values()):
        return ()
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{key} {array.shape}" for key, array in arrays.items())
        raise InputError(
            f"These shapes do not broadcast, with the gases on the last axis: {listed}."
        ) from None


def _normalise(key: str, fractions: Array, origin: Origin | None) -> float:
    """Rescale in place, and return the largest miss."""
    total = fractions @ np.ones(fractions.shape[-1])
    miss = abs(total - 1)
    largest = float(np.fmax.reduce(miss, axis=None, initial=0.0) if miss.ndim else miss)
    if largest > SUM_TOLERANCE:
        where = np.argwhere(miss > SUM_TOLERANCE)[0]
        raise InputError(
            f"{_place(where, origin)}The mole fractions {key} sum to {total[tuple(where)]:.6g}, "
            "not to 1. Give one for each gas, as fractions and not per cent."
        )
    if largest > 0:
        fractions /= total[..., None]
    return largest


def _place(where: Index, origin: Origin | None) -> str:
    if not len(where):
        return ""
    return (
        f"{origin.name}, line {origin.line[where[0]]}: " if origin else f"State {where.tolist()}: "
    )


def _flat(array: Array, shape: tuple[int, ...], tail: tuple[int, ...]) -> Array:
    if array.shape != shape + tail:
        array = np.broadcast_to(array, shape + tail)
    return array.reshape(-1, *tail)
