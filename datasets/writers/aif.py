"""Writing the Adsorption Information Format, version 1.0.

Other programs find pressure, composition and loading under the standard tags. What AIF has no tag
for goes into columns `_adsorp_duhem_N`, whose native header is `_duhem_column_N`, and into the tags
`_duhem_line_N`, which hold the native form's header lines.

pyGAPS 4.6 takes every loop for a branch, knows only the older names of some tags, and needs its own
tags for the units. So a pure gas has no other loops, and those tags are written too.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ...numeric import Mask
from ..dataset import Dataset, native_table
from ..readers.aif import BRANCHES, NO_METHOD, NO_NAME, PYGAPS_UNITS, ROW_TAG, is_free_tag
from ..readers.table import Meaning, RawColumn, RawTable
from ..thresholds import RUN_DRIFT
from ..units import Kind, Unit, parse_unit

_BARE = re.compile(r"[-+]?\d[\d.eE+-]*")
_TAGS = {"P": "pressure", "P0": "p0", "y": "composition", "n": "amount"}
_TAGS |= {"heat": "enthalpy_differential"}
# The units that pyGAPS knows. Any other becomes the first of its kind.
_UNITS: dict[str, tuple[str, ...]] = {
    "pressure": ("kPa", "Pa", "MPa", "mbar", "bar", "atm", "mmHg", "torr"),
    "temperature": ("K", "°C"),
    "mol/kg": ("mmol/g", "mol/g", "mmol/kg", "cm3(STP)/g"),
    "mol/m3": ("mol/m3", "mmol/cm3", "cm3(STP)/cm3"),
    "mol/mol": ("mol/mol",),
}
_MATERIAL_BASES = {"mol/kg": "mass", "mol/m3": "volume", "mol/mol": "molar"}


def aif_text(data: Dataset) -> str:
    """One block, with a loop for each branch."""
    data = _in_common_units(data)
    table = native_table(data, spell_out=True)
    columns = [column for column in table.columns if _is_in_loop(column, data)]
    standard = [_standard_tag(column, data.components) for column in columns]
    tags = [tag or f"duhem_{number}" for number, tag in enumerate(standard, 1)]
    lines = [pair for pair in table.metadata.items() if not pair[0].startswith("_")]
    lines = [pair for pair in lines if pair != ("branch", "desorption")]
    lines += [("note", note) for note in table.notes]
    values = _values(data, table)
    values |= {f"_duhem_line_{n}": f"{key}: {text}" for n, (key, text) in enumerate(lines, 1)}
    values |= {
        f"_duhem_column_{n}": c.header for n, c in enumerate(columns, 1) if not standard[n - 1]
    }
    parts = [
        "data_duhem\n",
        "".join(f"{tag} {_quoted(value)}\n" for tag, value in values.items() if value),
        _components(data.components),
    ]
    for prefix, rows in zip(BRANCHES, (~data.desorption, data.desorption), strict=True):
        parts.append(_points(prefix, tags, columns, rows, _is_shuffled(data.desorption)))
    return "\n".join(part for part in parts if part)


def _in_common_units(data: Dataset) -> Dataset:
    def common(shown: Unit, kind: Kind, key: str) -> Unit:
        units = [replace(parse_unit(label, kind), label=label) for label in _UNITS.get(key, ())]
        units = [shown] if shown.label == "mol/kg" else units or [shown]
        equal = (
            unit
            for unit in units
            if math.isclose(unit.factor + unit.offset, shown.factor + shown.offset)
        )
        return next(equal, units[0])

    units = replace(
        data.units,
        pressure=common(data.units.pressure, "pressure", "pressure"),
        temperature=common(data.units.temperature, "temperature", "temperature"),
        loading=common(data.units.loading, "loading", data.loading_unit),
    )
    return replace(data, units=units)


def _is_in_loop(column: RawColumn, data: Dataset) -> bool:
    if column.meaning == Meaning("T", unit=data.units.temperature.label):
        return bool(np.ptp(data.temperature) != 0)
    if column.meaning == Meaning("y", data.components[0]) and len(data.components) == 1:
        return bool((data.y != 1).any())
    return column.meaning != Meaning("branch")


def _standard_tag(column: RawColumn, gases: Sequence[str]) -> str:
    """A column that Duhem does not use keeps its name, if that can be a tag."""
    meaning = column.meaning or Meaning()
    if meaning == Meaning():
        return column.header if is_free_tag(column.header) else ""
    tag = _TAGS.get(meaning.quantity, "")
    if not tag or meaning.role == "step" or (meaning.quantity == "heat" and len(gases) > 1):
        return ""
    if meaning.gas and (len(gases) > 1 or meaning.quantity == "y"):
        tag += f"_component_{gases.index(meaning.gas) + 1}"
    return f"{tag}_uncertainty" if meaning.role else tag


def _values(data: Dataset, table: RawTable) -> dict[str, str]:
    first = {c.meaning.quantity: c for c in reversed(table.columns) if c.meaning}
    units = {quantity: column.meaning.unit for quantity, column in first.items() if column.meaning}
    gas = data.components[0] if len(data.components) == 1 else ""
    drift = np.ptp(data.temperature)
    mean = f"{data.units.temperature.from_si(data.temperature).mean():.6g}"
    is_doi = re.fullmatch(r"doi:\S+", data.citation)
    values = {
        "_audit_aif_version": "1.0.0",
        "_exptl_method": "simulation" if data.category == "simulated" else NO_METHOD,
        "_exptl_temperature": first["T"].cells[0] if drift == 0 else mean * bool(drift < RUN_DRIFT),
        "_exptl_isotherm_type": table.metadata.get("basis", ""),
        "_exptl_adsorptive": gas,
        "_adsorptive_name": gas,
        "_adsnt_material_name": data.adsorbent or NO_NAME,
        "_adsnt_material_id": data.adsorbent or NO_NAME,
        "_adsnt_sample_id": NO_NAME,
        "_citation_doi": data.citation.removeprefix("doi:") if is_doi else "",
        "_units_temperature": units.get("T", "").replace("°", "deg"),
        "_units_pressure": units.get("P", ""),
        "_units_loading": units.get("n", ""),
        "_units_sorbed_amount": units.get("n", ""),
        "_units_enthalpy": units.get("heat", ""),
        "_units_composition_type": "" if gas else "mole_fraction",
    }
    if gas and data.loading_unit in _MATERIAL_BASES and {"T", "P", "n"} <= units.keys():
        amount, _, solid = units["n"].partition("/")
        material = _MATERIAL_BASES[data.loading_unit]
        in_order = ("absolute", units["P"], "molar", amount, material, solid, units["T"])
        values |= {f"_pygaps_{key}": text for key, text in zip(PYGAPS_UNITS, in_order, strict=True)}
    kept = {key: text for key, text in table.metadata.items() if re.fullmatch(r"_[!-~]+", key)}
    described = ("_exptl_method", "_adsnt_material_id", "_adsnt_sample_id")
    return values | {
        tag: text for tag, text in kept.items() if tag not in values or tag in described
    }


def _components(gases: Sequence[str]) -> str:
    rows = [(str(number), gas) for number, gas in enumerate(gases, 1) if len(gases) > 1]
    return _loop(["adsorptive_component_index", "adsorptive_component_name"], rows)


def _is_shuffled(desorption: Mask) -> bool:
    """Whether putting adsorption first would change the order of the rows."""
    return bool((np.diff(desorption.astype(int)) < 0).any())


def _points(
    prefix: str, tags: Sequence[str], columns: Sequence[RawColumn], rows: Mask, numbered: bool
) -> str:
    body = [
        [column.cells[row] for column in columns] + [str(row + 1)] * numbered
        for row in np.flatnonzero(rows).tolist()
    ]
    return _loop([f"{prefix}_{tag}" for tag in [*tags] + [ROW_TAG] * numbered], body)


def _loop(tags: Iterable[str], rows: Sequence[Sequence[str]]) -> str:
    if not rows:
        return ""
    lines = ["loop_", *(f"_{tag}" for tag in tags), *(" ".join(map(_quoted, row)) for row in rows)]
    return "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    if not text or _BARE.fullmatch(text):
        return text or "?"
    for quote in "'\"":
        if quote not in text and "\n" not in text:
            return f"{quote}{text}{quote}"
    return "\n;" + text.replace("\n;", "\n ;") + "\n;\n"
