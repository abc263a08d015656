"""Isotherms of NIST's database, ISODB, in JSON.

A record has a heading (paper, adsorbent, gases, units) and points. Its composition comes in several
kinds, each of which is converted to mole fractions or partial pressures.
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
from ..thresholds import CALCULATED_TOTAL, FRACTION_SUM_TOLERANCE, LIQUID_MARGIN
from ..units import UNKNOWN, plain, tabulated_loading_unit, tabulated_unit
from .preamble import join_names
from .pygaps import pressure_meaning
from .table import BASES, LiquidMixture, Meaning, RawColumn, RawTable
from .text import Json, cell_of, objects_of, point_lines, text_of

CATEGORIES = {"exp": "measured", "sim": "simulated", "mod": "modelled"}
CATEGORIES |= {"ils": "measured", "qua": "simulated"}  # interlaboratory study, quantum calculation

# The composition cells of each gas that the points list.
Cells = Mapping[str, list[str]]

# The entry of each gas that a point lists.
Point = dict[str, Json]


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
    keys = tuple(map(_key_of, adsorbates))
    if not keys or not all(keys) or len(set(keys)) < len(keys):
        raise InputError(f"{name}: 'adsorbates' must list each gas once, with its InChIKey.")
    gases = tuple(map(_gas_name, adsorbates))
    adsorbent = document.get("adsorbent")
    adsorbent_name = text_of(adsorbent, "name") or text_of(document, "adsorbent")
    basis = text_of(document, "isotherm_type").lower()
    unit_text = text_of(document, "adsorptionUnits")
    unit = tabulated_loading_unit(unit_text)
    is_usable = unit and (not unit.by_mass or all(map(identify, gases)))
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
        temperature=_number(text_of(document, "temperature")),
        category=CATEGORIES.get(text_of(document, "category").lower(), ""),
        basis=basis if basis in BASES else "",
        composition=re.sub("[^a-z]", "", text_of(document, "compositionType").lower()),
        unit=unit_text if is_usable else UNKNOWN,
        unit_text=unit_text,
        is_undiluted=len(keys) == 1 and _is_undiluted(name, document),
    )


def _key_of(species: Json) -> str:
    """What identifies a gas within a record."""
    return text_of(species, "InChIKey").upper() or text_of(species, "name")


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _gas_name(adsorbate: Json) -> str:
    """The record's name for a gas, unless only its InChIKey identifies it."""
    name, substance = plain(text_of(adsorbate, "name")), identify(_key_of(adsorbate))
    return (
        substance.name if substance and identify(name) != substance else name or _key_of(adsorbate)
    )


def _is_undiluted(name: str, document: Json) -> bool:
    kind = text_of(document, "compositionType").lower()
    for point in objects_of(name, document, "isotherm_data"):
        whole = _number(text_of(point, "pressure")) if kind == "partialpressure" else 1.0
        for species in objects_of(name, point, "species_data"):
            if _number(text_of(species, "composition") or "1") not in (1.0, whole):
                return False
    return True


def read_isodb(name: str, document: Json, text: str) -> RawTable:
    """The table of one record."""
    record = read_record(name, document)
    points = objects_of(name, document, "isotherm_data")
    if not points:
        raise InputError(f"{name}: the record has no points.")
    require_shape(name, len(points), 2 * len(record.gases) + 2)
    table = RawTable(name, (), point_lines(text, len(points)), _metadata(document, record))
    entries = [_entries(table, record, point, row) for row, point in enumerate(points)]
    listed = [gas for gas in record.gases if any(gas in entry for entry in entries)]

    def cells(key: str) -> dict[str, list[str]]:
        return {gas: [cell_of(entry.get(gas, {}), key) for entry in entries] for gas in listed}

    notes = []
    if unlisted := [gas for gas in record.gases if gas not in listed]:
        notes.append(f"The record gives no composition or loading of {', '.join(unlisted)}.")
    if record.unit == UNKNOWN:
        unit = f"unit of loading, {record.unit_text!r}, cannot be made molar"
        notes.append(f"The record's {unit}." if record.unit_text else "The loadings have no unit.")
    in_unit = pressure_meaning(*[text_of(document, "pressureUnits")] * 2)
    pressure = RawColumn("pressure", [cell_of(point, "pressure") for point in points], in_unit)
    with np.errstate(over="ignore", invalid="ignore"):
        composition = _composition(name, record, cells("composition"), pressure, notes)
    _refuse_ragged(table, entries)
    loadings = [
        RawColumn(f"adsorption of {gas}", column, Meaning("n", gas, record.unit))
        for gas, column in cells("adsorption").items()
    ]
    total = _total(record, points, loadings, notes)
    columns = (pressure, *composition, *loadings, *total)
    return replace(table, columns=columns, notes=tuple(notes), is_isodb=True)


def _metadata(document: Json, record: Record) -> dict[str, str]:
    temperature = text_of(document, "temperature")
    metadata = {
        "components": join_names(record.gases),
        "adsorbent": record.adsorbent,
        "citation": record.doi and f"doi:{record.doi}",
        "temperature [K]": temperature,
        "basis": record.basis,
        "P0 [bar]": text_of(document, "saturationPressure"),
        "category": record.category,
        "digitised": "yes" if record.digitised else "no",
        "database record": "yes",
        "place in the article": record.place,
    }
    return {key: value for key, value in metadata.items() if value}


def _entries(table: RawTable, record: Record, point: Json, row: int) -> Point:
    entries: Point = {}
    for species in objects_of(table.name, point, "species_data"):
        key = _key_of(species)
        if key not in record.keys:
            raise table.error(f"the gas {key!r} is not among the record's adsorbates.", row)
        gas = record.gases[record.keys.index(key)]
        if entries.setdefault(gas, species) != species:
            raise table.error(f"the point lists {gas} twice, with different values.", row)
    return entries


def _refuse_ragged(table: RawTable, entries: Sequence[Point]) -> None:
    """Points may leave out a gas that is absent, or all leave out the same ones."""
    first_rows: dict[tuple[str, ...], int] = {}
    for row, entry in enumerate(entries):
        whole = sum(_number(text_of(species, "composition")) for species in entry.values())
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


def _total(
    record: Record, points: Sequence[Json], loadings: Sequence[RawColumn], notes: list[str]
) -> list[RawColumn]:
    """The column of totals, unless it only repeats the loadings of some of the gases, or of one."""
    cells = [cell_of(point, "total_adsorption") for point in points]
    totals = list(map(_number, cells))
    if not any(abs(total) > 0 for total in totals):
        return []
    rows = zip(*(column.cells for column in loadings), strict=True)
    sums = [sum(map(_number, row)) for row in rows]
    pairs = [pair for pair in zip(totals, sums, strict=False) if not math.isnan(pair[0])]
    repeats = bool(pairs) and all(math.isclose(*pair, rel_tol=CALCULATED_TOTAL) for pair in pairs)
    if repeats and len(loadings) < len(record.gases):
        notes.append("The record's total only repeats the gases that it lists, and is not used.")
        return []
    if repeats and len(record.gases) == 1:
        return []
    return [RawColumn("total_adsorption", cells, Meaning("n_total", unit=record.unit))]


def _composition(
    name: str, record: Record, cells: Cells, pressure: RawColumn, notes: list[str]
) -> list[RawColumn]:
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
    if kind == "relhumidity":
        return _from_humidity(record, cells, pressure, notes)
    if kind not in ("moleratio", "massratio", "massfraction"):
        raise InputError(f"{name}: the kind of composition, {kind!r}, is not known.")
    return _from_ratios(record, cells, notes)


def _columns(cells: Cells, quantity: str, unit: str = "mol/mol") -> list[RawColumn]:
    return [
        RawColumn(f"composition of {gas}", column, Meaning(quantity, gas, unit))
        for gas, column in cells.items()
    ]


def _computed(fractions: Mapping[str, Array]) -> list[RawColumn]:
    cells = {gas: [repr(float(y)) for y in column] for gas, column in fractions.items()}
    return _columns(cells, "y")


def _undetermined(cells: Cells, notes: list[str], reason: str) -> list[RawColumn]:
    notes.append(f"The gas's mole fractions cannot be determined: {reason}.")
    return _columns({gas: [""] * len(column) for gas, column in cells.items()}, "y")


def _from_ratios(record: Record, cells: Cells, notes: list[str]) -> list[RawColumn]:
    values = np.array([list(map(_number, column)) for column in cells.values()]).T
    by_mass = record.composition.startswith("mass")
    complete = len(cells) == len(record.gases)
    if not by_mass and complete and (np.abs(values.sum(axis=1) - 1) < FRACTION_SUM_TOLERANCE).all():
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
    record: Record, cells: Cells, pressure: RawColumn, notes: list[str]
) -> list[RawColumn]:
    from ...eos.saturation import saturation_pressure

    water = identify("water")
    gas = next((name for name in cells if identify(name) == water), None)
    saturated = saturation_pressure(water, record.temperature) if water and gas else None
    if gas is None or saturated is None:
        return _undetermined(cells, notes, "they are relative humidities")
    humidity = np.array(list(map(_number, cells[gas])))
    whole = 100.0 if (humidity > 1).any() else 1.0
    notes.append(f"y of water is calculated from its relative humidity, out of {whole:g}.")
    total = _pascals(pressure)
    return _computed({gas: humidity / whole * saturated / np.where(total == 0, np.nan, total)})


def _pascals(pressure: RawColumn) -> Array:
    unit = tabulated_unit(pressure.meaning.unit if pressure.meaning else "", "pressure")
    factor = unit.factor if unit else math.nan
    return np.array([_number(cell) * factor for cell in pressure.cells])


def _is_liquid(record: Record, pressure: RawColumn) -> bool:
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
    exponent = 5.373 * (1 + substance.acentric_factor) * reduced
    return substance.critical_pressure * math.exp(exponent)
