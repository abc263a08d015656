"""Isotherms of NIST's database, ISODB, in JSON.

What a record of NIST's isotherm database (ISODB) is about.

The mole fractions of an ISODB record, from its several kinds of composition.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeGuard

import numpy as np

from ...eos.substances import Substance, identify
from ...errors import InputError
from ...numeric import Array
from ..source import MAX_GASES, require_shape, require_within
from ..units import UNKNOWN, plain, tabulated_loading_unit, tabulated_unit
from .preamble import join_names
from .table import Column, LiquidMixture, Meaning, Table
from .text import Json, cell_of, objects_of, point_lines, text_of

CATEGORIES = {"exp": "measured", "sim": "simulated", "mod": "modelled"}
CATEGORIES |= {"ils": "measured", "qua": "simulated"}  # interlaboratory study, quantum calculation


@dataclass(frozen=True)
class Record:
    """The heading of a record. `keys` are the gases' InChIKeys; `place` is the figure or table.

    `unit` is "unknown" where the record's own, `unit_text`, cannot be made molar. `is_undiluted`
    marks one gas with nothing beside it.
    """

    doi: str
    place: str
    digitised: bool
    adsorbent: str
    adsorbent_key: str
    gases: tuple[str, ...]
    keys: tuple[str, ...]
    temperature: float
    category: str
    basis: str
    composition: str
    unit: str
    unit_text: str
    is_undiluted: bool

    @property
    def molar_unit(self) -> str:
        """Records can be compared where this is the same and is not empty."""
        unit = tabulated_loading_unit(self.unit)
        return unit.basis if unit and self.unit != UNKNOWN else self.unit_text


def is_record(document: object) -> TypeGuard[Json]:
    """Whether a JSON document is an isotherm of the database."""
    return isinstance(document, dict) and "isotherm_data" in document and "adsorbates" in document


def read_record(name: str, document: Json) -> Record:
    """The heading of an isotherm."""
    adsorbates = objects_of(name, document, "adsorbates")
    require_within(name, len(adsorbates), MAX_GASES, "gases")
    keys = tuple(map(key_of, adsorbates))
    if not keys or not all(keys) or len(set(keys)) < len(keys):
        raise InputError(f"{name}: 'adsorbates' must list each gas once, with its InChIKey.")
    gases = tuple(map(_gas_name, adsorbates))
    adsorbent = document.get("adsorbent")
    adsorbent_name = text_of(adsorbent, "name") or text_of(document, "adsorbent")
    basis = text_of(document, "isotherm_type").lower()
    unit_text = text_of(document, "adsorptionUnits")
    place = text_of(document, "articleSource")
    tabular = text_of(document, "tabular_data").lower() in ("1", "true")
    return Record(
        doi=text_of(document, "DOI"),
        place=place,
        digitised=not (tabular or place.lower().startswith(("tab", "aif"))),
        adsorbent=adsorbent_name,
        adsorbent_key=text_of(adsorbent, "hashkey") or adsorbent_name,
        gases=gases,
        keys=keys,
        temperature=number_or_nan(text_of(document, "temperature")),
        category=CATEGORIES.get(text_of(document, "category").lower(), ""),
        basis=basis if basis in ("excess", "absolute") else "",
        composition=re.sub("[^a-z]", "", text_of(document, "compositionType").lower()),
        unit=_usable_unit(unit_text, gases),
        unit_text=unit_text,
        is_undiluted=len(keys) == 1 and _is_undiluted(name, document),
    )


def key_of(species: Json) -> str:
    """What identifies a gas within a record."""
    return text_of(species, "InChIKey").upper() or text_of(species, "name")


def number_or_nan(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _gas_name(adsorbate: Json) -> str:
    """The record's name for a gas, unless only its InChIKey identifies it."""
    name, substance = plain(text_of(adsorbate, "name")), identify(key_of(adsorbate))
    return (
        substance.name if substance and identify(name) != substance else name or key_of(adsorbate)
    )


def _usable_unit(text: str, gases: tuple[str, ...]) -> str:
    unit = tabulated_loading_unit(text)
    return UNKNOWN if unit is None or (unit.by_mass and not all(map(identify, gases))) else text


def _is_undiluted(name: str, document: Json) -> bool:
    kind = text_of(document, "compositionType").lower()
    for point in objects_of(name, document, "isotherm_data"):
        whole = number_or_nan(text_of(point, "pressure")) if kind == "partialpressure" else 1.0
        for species in objects_of(name, point, "species_data"):
            if number_or_nan(text_of(species, "composition") or "1") not in (1.0, whole):
                return False
    return True


Cells = Mapping[str, list[str]]
"""The composition cells of each gas that the points list."""

SUM_TOLERANCE = 0.03
"""Ratios that sum to one this closely are fractions, and stay as they are printed."""
WILSON_SLOPE = 5.373
LIQUID_MARGIN = 2.0
"""Wilson's estimate of a vapour pressure is good to this factor."""


def composition_columns(
    name: str, record: Record, cells: Cells, pressure: Column, notes: list[str]
) -> list[Column]:
    """Columns of y, or of partial pressures."""
    kind = record.composition
    if kind == "concentration" or (kind == "volumefraction" and _is_liquid(record, pressure)):
        raise LiquidMixture(
            f"{name} is a liquid mixture ({' and '.join(record.gases)}). Duhem tests gases only."
        )
    if record.is_undiluted:
        return []
    if kind in ("molefraction", "volumefraction", ""):
        return _columns(cells, "y")
    if kind == "partialpressure" and pressure.meaning:
        return _columns(cells, "p", pressure.meaning.unit)
    values = np.array([list(map(number_or_nan, cells.get(gas, []))) for gas in cells]).T
    if kind == "relhumidity":
        return _from_humidity(record, cells, pressure, notes)
    if kind not in ("moleratio", "massratio", "massfraction"):
        raise InputError(f"{name}: the kind of composition, {kind!r}, is not known.")
    return _from_ratios(record, cells, values, notes)


def _columns(cells: Cells, quantity: str, unit: str = "mol/mol") -> list[Column]:
    return [
        Column(f"composition of {gas}", column, Meaning(quantity, gas, unit))
        for gas, column in cells.items()
    ]


def _computed(fractions: Mapping[str, Array]) -> list[Column]:
    cells = {gas: [repr(float(y)) for y in column] for gas, column in fractions.items()}
    return _columns(cells, "y")


def _undetermined(cells: Cells, notes: list[str], reason: str) -> list[Column]:
    notes.append(f"The gas's mole fractions cannot be told: {reason}.")
    return _columns({gas: [""] * len(column) for gas, column in cells.items()}, "y")


def _from_ratios(record: Record, cells: Cells, values: Array, notes: list[str]) -> list[Column]:
    by_mass = record.composition.startswith("mass")
    complete = len(cells) == len(record.gases)
    if not by_mass and complete and (np.abs(values.sum(axis=1) - 1) < SUM_TOLERANCE).all():
        return _columns(cells, "y")
    if not complete and not (values < 1).all():
        return _undetermined(cells, notes, "the record gives only a part of each ratio")
    if not complete:
        notes.append(f"The record's {record.composition} is below 1, and is read as a fraction.")
    if not complete and not by_mass:
        return _columns(cells, "y")
    shares = dict(zip(cells, values.T, strict=True))
    for gas in record.gases:
        rest = 1 - values.sum(axis=1) if len(record.gases) == len(cells) + 1 else np.nan
        substance = identify(gas)
        molar_mass = (substance.molar_mass if substance else np.nan) if by_mass else 1.0
        shares[gas] = np.broadcast_to(shares.get(gas, rest) / molar_mass, len(values))
    whole = np.sum(list(shares.values()), axis=0)
    if np.isnan(whole).all():
        return _undetermined(cells, notes, "a gas's share or its molar mass is not known")
    notes.append(f"Mole fractions are calculated from the record's {record.composition}.")
    whole = np.where(whole == 0, np.nan, whole)
    return _computed({gas: share / whole for gas, share in shares.items()})


def _from_humidity(
    record: Record, cells: Cells, pressure: Column, notes: list[str]
) -> list[Column]:
    from ...eos.saturation import saturation_pressure

    water = identify("water")
    gas = next((name for name in cells if identify(name) == water), None)
    saturated = saturation_pressure(water, record.temperature) if water and gas else None
    if gas is None or saturated is None:
        return _undetermined(cells, notes, "they are relative humidities")
    humidity = np.array(list(map(number_or_nan, cells[gas])))
    whole = 100.0 if (humidity > 1).any() else 1.0
    notes.append(f"y of water is calculated from its relative humidity, out of {whole:g}.")
    total = _pascals(pressure)
    return _computed({gas: humidity / whole * saturated / np.where(total == 0, np.nan, total)})


def _pascals(pressure: Column) -> Array:
    unit = tabulated_unit(pressure.meaning.unit if pressure.meaning else "", "pressure")
    factor = unit.factor if unit else math.nan
    return np.array([number_or_nan(cell) * factor for cell in pressure.cells])


def _is_liquid(record: Record, pressure: Column) -> bool:
    """Whether every point lies far above the vapour pressure of each of its substances."""
    substances = [found for found in map(identify, record.gases) if found]
    if len(substances) < len(record.gases) or not record.temperature > 0:
        return False
    highest = max(_vapour_pressure(substance, record.temperature) for substance in substances)
    return bool((_pascals(pressure) > LIQUID_MARGIN * highest).all())


def _vapour_pressure(substance: Substance, temperature: float) -> float:
    """Wilson's estimate, ln(P/Pc) = 5.373 (1 + ω)(1 − Tc/T), which needs no import of thermo."""
    if temperature >= substance.critical_temperature:
        return math.inf
    reduced = 1 - substance.critical_temperature / temperature
    exponent = WILSON_SLOPE * (1 + substance.acentric_factor) * reduced
    return substance.critical_pressure * math.exp(exponent)


SAME_NUMBER = 1e-4
"""A total this close to the sum of the listed gases was calculated from them."""

Point = dict[str, Json]
"""The entry of each gas that a point lists."""


def read_isodb(name: str, document: Json, text: str) -> Table:
    """One record."""
    record = read_record(name, document)
    points = objects_of(name, document, "isotherm_data")
    if not points:
        raise InputError(f"{name}: the record has no points.")
    require_shape(name, len(points), 2 * len(record.gases) + 2)
    table = Table(name, (), point_lines(text, len(points)), _metadata(document, record))
    entries = [_entries(table, record, point, row) for row, point in enumerate(points)]
    listed = [gas for gas in record.gases if any(gas in entry for entry in entries)]

    def cells(key: str) -> dict[str, list[str]]:
        return {gas: [cell_of(entry.get(gas, {}), key) for entry in entries] for gas in listed}

    notes = _notes(record, listed)
    in_unit = Meaning("P", unit=text_of(document, "pressureUnits"))
    pressure = Column("pressure", [cell_of(point, "pressure") for point in points], in_unit)
    with np.errstate(over="ignore", invalid="ignore"):
        composition = composition_columns(name, record, cells("composition"), pressure, notes)
    _refuse_ragged(table, entries)
    loadings = [
        Column(f"adsorption of {gas}", column, Meaning("n", gas, record.unit))
        for gas, column in cells("adsorption").items()
    ]
    total = _total(record, points, loadings, notes)
    return replace(table, columns=(pressure, *composition, *loadings, *total), notes=tuple(notes))


def _metadata(document: Json, record: Record) -> dict[str, str]:
    temperature = text_of(document, "temperature")
    metadata = {
        "components": join_names(record.gases),
        "adsorbent": record.adsorbent,
        "citation": record.doi and f"doi:{record.doi}",
        "temperature [K]": temperature,
        "basis": record.basis,
        "category": record.category,
        "digitised": "yes" if record.digitised else "no",
        "database record": "yes",
        "place in the article": record.place,
    }
    return {key: value for key, value in metadata.items() if value}


def _entries(table: Table, record: Record, point: Json, row: int) -> Point:
    entries: Point = {}
    for species in objects_of(table.name, point, "species_data"):
        key = key_of(species)
        if key not in record.keys:
            raise table.error(f"the gas {key!r} is not among the record's adsorbates.", row)
        gas = record.gases[record.keys.index(key)]
        if entries.setdefault(gas, species) != species:
            raise table.error(f"the point lists {gas} twice, with different values.", row)
    return entries


def _refuse_ragged(table: Table, entries: Sequence[Point]) -> None:
    """Points may leave out a gas that is absent, or all leave out the same ones."""
    first_rows: dict[tuple[str, ...], int] = {}
    for row, entry in enumerate(entries):
        whole = sum(number_or_nan(text_of(species, "composition")) for species in entry.values())
        if entry and not math.isclose(whole, 1):
            first_rows.setdefault(tuple(sorted(entry)), row)
    sets = [set(gases) for gases in first_rows]
    if sets and set.union(*sets) not in sets:
        (one, row), (other, later) = list(first_rows.items())[:2]
        raise table.error(
            f"the record is ragged: this point lists only {' and '.join(other)}, and the one on "
            f"line {table.lines[row]} only {' and '.join(one)}. It joins different experiments: "
            "split it, or give every gas in every point.",
            later,
        )


def _notes(record: Record, listed: Sequence[str]) -> list[str]:
    notes = []
    if unlisted := [gas for gas in record.gases if gas not in listed]:
        notes.append(f"The record gives no composition or loading of {', '.join(unlisted)}.")
    if record.unit == UNKNOWN:
        unit = f"unit of loading, {record.unit_text!r}, cannot be made molar"
        notes.append(f"The record's {unit}." if record.unit_text else "The loadings have no unit.")
    return notes


def _total(
    record: Record, points: Sequence[Json], loadings: Sequence[Column], notes: list[str]
) -> list[Column]:
    """The total, where it says more than the loadings do."""
    cells = [cell_of(point, "total_adsorption") for point in points]
    totals = list(map(number_or_nan, cells))
    if not any(abs(total) > 0 for total in totals):
        return []
    rows = zip(*(column.cells for column in loadings), strict=True)
    sums = [sum(map(number_or_nan, row)) for row in rows]
    pairs = [pair for pair in zip(totals, sums, strict=False) if not math.isnan(pair[0])]
    repeats = bool(pairs) and all(math.isclose(*pair, rel_tol=SAME_NUMBER) for pair in pairs)
    if repeats and len(loadings) < len(record.gases):
        notes.append("The record's total only repeats the gases that it lists, and is not used.")
        return []
    if repeats and len(record.gases) == 1:
        return []
    return [Column("total_adsorption", cells, Meaning("n_total", unit=record.unit))]
