"""What a gravimetric table holds: total uptake, limiting slopes, and the gases' molar masses."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...datasets.dataset import Dataset
from ...datasets.readers.numbers import MISSING, cell_text
from ...datasets.units import Unit, parse_quantity, parse_unit, plain
from ...eos.substances import identify, same_substance
from ...errors import InputError
from ...numeric import Array
from ..measurements.observations import Observations
from ..measurements.uncertainty import ROUNDING

SLOPE_HEADER = re.compile(r"\s*(?P<u>u\()?dm/dp(?(u)\))\s*(?:\[(?P<unit>.*)\])?\s*", re.IGNORECASE)
MOLAR_MASS = re.compile(r"molar mass (.+)", re.IGNORECASE)
# mg/(g kPa) is mg/g/kPa.
DIVISORS = re.compile(r"/ ?\((\w+)[ .*](\w+)\)$")
# A limiting slope is the end of a smoothed curve, and far less sure than any one weighing.
TYPICAL_SLOPE = 0.05
# Of the largest uptake: finer than any balance. The scatter of the rows raises it.
FINEST_WEIGHING = 1e-6
# In kg/mol. From hydrogen to beyond any vapour: a value outside is in another unit.
LIGHTEST, HEAVIEST = 1e-3, 0.9
MASS_UNIT = Unit("mg/g", 1e-3)


@dataclass(frozen=True, eq=False)
class Uptake:
    """Σ `weights`ᵢ nᵢ of each row: adsorbed mass with molar masses, total loading with ones.

    `slope` is its derivative by the absent gas's partial pressure. NaN marks what is not given.
    """

    weights: Array
    value: Array
    uncertainty: Array
    stated: bool
    slope: Array
    slope_uncertainty: Array
    name: str
    unit: Unit
    notes: tuple[str, ...]


def is_weighed(data: Dataset) -> bool:
    return bool(np.isfinite(data.mass).any()) or bool(_slope_columns(data))


def molar_masses(data: Dataset, given: Mapping[str, float] | None) -> Array:
    """As given, else from a line `# molar mass A: 44 g/mol`, else of the substance."""
    given = {} if given is None else given
    if not isinstance(given, Mapping) or set(given) - set(data.components):
        raise InputError(f"molar_mass must map {' and '.join(data.components)} to kg/mol.")
    lines = {
        match[1]: text for key, text in data.metadata.items() if (match := MOLAR_MASS.match(key))
    }
    masses = []
    for name in data.components:
        line = next((text for gas, text in lines.items() if same_substance(gas, name)), "")
        substance = identify(name)
        if name in given:
            mass = given[name]
        elif line:
            mass = parse_quantity(line, "molar mass")[0]
        elif substance:
            mass = substance.molar_mass
        else:
            raise InputError(
                f"{data.name}: the molar mass of {name!r} is not known. Use the substance's name, "
                f"or add a line such as '# molar mass {name}: 44.01 g/mol'."
            )
        if not (isinstance(mass, int | float) and LIGHTEST <= mass <= HEAVIEST):
            raise InputError(f"No gas has a molar mass of {mass} kg/mol: check that of {name}.")
        masses.append(mass)
    return np.array(masses)


def with_pure_loadings(data: Dataset, molar_mass: Array) -> Dataset:
    """The mass of a pure gas is its loading, so weighings alone give the isotherms."""
    alone = (data.y == 1) & np.isfinite(data.mass)[:, None] & np.isnan(data.loading)
    others = alone.any(axis=1, keepdims=True) & ~alone

    def molar(mass: Array, rest: Array) -> Array:
        return np.where(alone, mass[:, None] / molar_mass, rest)

    return replace(
        data,
        loading=np.where(others, 0.0, molar(data.mass, data.loading)),
        uncertainty={
            **data.uncertainty,
            "loading": molar(data.stated("mass"), data.stated("loading")),
        },
        resolution={**data.resolution, "loading": molar(data.step("mass"), data.step("loading"))},
    )


def read_uptake(seen: Observations, molar_mass: Array | None) -> Uptake:
    data = seen.data
    if molar_mass is None:
        weights, value, stated = np.ones(2), seen.total, not seen.assumed[seen.is_mixture].any()
        uncertainty, step = (
            np.where(seen.assumed, np.nan, seen.total_uncertainty),
            data.step("total"),
        )
        name, unit = "total loading", data.units.loading
    else:
        weights, value = molar_mass, data.mass + _in_pores(seen) * (seen.y @ molar_mass)
        uncertainty, step = data.stated("mass"), data.step("mass")
        stated = bool(np.isfinite(uncertainty[np.isfinite(value) & seen.is_mixture]).all())
        name, unit = "adsorbed mass", MASS_UNIT
    finest = FINEST_WEIGHING * np.abs(np.nan_to_num(value)).max()
    uncertainty = np.fmax(uncertainty, finest)
    slope, slope_uncertainty, notes = _slopes(data)
    if not stated:
        notes.append(f"No uncertainty of the {name} is stated: it is taken from the rows' scatter.")
    uncertainty = np.hypot(uncertainty, ROUNDING * step)
    return Uptake(
        weights, value, uncertainty, stated, slope, slope_uncertainty, name, unit, tuple(notes)
    )


def _in_pores(seen: Observations) -> Array:
    """Moles of gas in the pore volume, which an excess mass leaves out."""
    data = seen.data
    return np.where(data.is_excess, (data.pore_volume or 0.0) * np.nan_to_num(seen.density), 0.0)


def _sample_mass(data: Dataset) -> float:
    """Zero if the table gives none."""
    lines = [text for key, text in data.metadata.items() if key.lower() == "sample mass" and text]
    return parse_quantity(lines[0], "mass")[0] if lines else 0.0


def _slope_columns(data: Dataset) -> list[re.Match[str]]:
    return [match for header in data.other_columns if (match := SLOPE_HEADER.fullmatch(header))]


def _slopes(data: Dataset) -> tuple[Array, Array, list[str]]:
    slope, uncertainty = np.full((2, len(data)), np.nan)
    for match in _slope_columns(data):
        target, values = uncertainty if match["u"] else slope, _numbers(data, match)
        target[np.isfinite(values)] = values[np.isfinite(values)] * _slope_factor(data, match)
    if len(misplaced := np.flatnonzero(np.isfinite(slope) & ~(data.y == 0).any(axis=1))):
        raise InputError(
            f"{data.name}, {data.where(misplaced[0])}: dm/dp is a limiting slope, so it belongs on "
            "a row of a pure gas, where the other gas has y = 0."
        )
    assumed = np.isfinite(slope) & np.isnan(uncertainty)
    note = (
        f"No uncertainty of the slopes is stated. Assumed: {TYPICAL_SLOPE:.0%}. State yours in a "
        "column u(dm/dp)."
    )
    uncertainty = np.where(assumed, TYPICAL_SLOPE * np.abs(slope), uncertainty)
    return slope, uncertainty, [note] if assumed.any() else []


def _numbers(data: Dataset, header: re.Match[str]) -> Array:
    values = np.full(len(data), np.nan)
    for row, cell in enumerate(data.other_columns[header.string]):
        text = plain(cell_text(cell))
        if text.lower() in MISSING:
            continue
        with suppress(ValueError):
            values[row] = float(text.replace(",", "."))
        if not np.isfinite(values[row]) or (header["u"] and values[row] < 0):
            kind = "a number of zero or more" if header["u"] else "a number"
            place = f"{data.name}, {data.where(row)}"
            raise InputError(f"{place}: {header.string} is {cell!r}, which is not {kind}.")
    return values


def _slope_factor(data: Dataset, header: re.Match[str]) -> float:
    """To kg/(kg Pa) from a unit such as mg/g/kPa, or g/bar with the mass of the sample."""
    *masses, pressure = DIVISORS.sub(r"/\1/\2", plain(header["unit"] or "")).split("/")
    if len(masses) not in (1, 2):
        raise InputError(
            f"{data.name}: write the unit of {header.string!r} as [mg/g/kPa], or as [g/bar] with a "
            "line '# sample mass: 0.97 g'."
        )
    sample = parse_unit(masses[1], "mass").factor if len(masses) == 2 else _sample_mass(data)
    if not sample > 0:
        raise InputError(
            f"{data.name}: {header.string!r} is for the whole sample. Add its mass, which must be "
            "positive, as in '# sample mass: 0.97 g'."
        )
    return parse_unit(masses[0], "mass").factor / sample / parse_unit(pressure, "pressure").factor
