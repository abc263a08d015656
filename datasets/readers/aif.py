"""The Adsorption Information Format, with its old tags and those of version 1.0.

Evans, Bon, Senkovska and Kaskel, Langmuir (2021), doi:10.1021/acs.langmuir.1c00122.
What AIF has no tag for is kept under `_duhem_` tags: `aif_writer` describes them.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...errors import InputError
from ..source import require_shape
from .cif import Block, read_blocks
from .meaning import Meaning
from .preamble import join_names
from .refusals import LiquidMixture, NotADataFile
from .table import Column, Table

BRANCHES = {"adsorp": "adsorption", "desorp": "desorption"}
ROW_TAG = "duhem_row"

_SIGN = re.compile(r"^[ \t]*loop_\s+_(adsorp|desorp)|^[ \t]*_exptl_", re.MULTILINE | re.IGNORECASE)
_COLUMN = re.compile(
    r"(?P<what>pressure|p0|fugacity|temperature|composition|molefraction|amount|loading|enthalpy)"
    r"(?:_differential)?(?:_(?P<basis>excess|absolute))?(?:_component_?(?P<gas>\d+))?"
    r"(?P<role>_uncertainty|_su)?"
)
_QUANTITIES = {"pressure": "P", "p0": "P0", "fugacity": "f", "temperature": "T", "amount": "n"}
_QUANTITIES |= {"loading": "n", "composition": "y", "molefraction": "y", "enthalpy": "heat"}
_GAS_TAGS = ("adsorptive_name", "exptl_adsorptive", "exptl_adsorptive_name", "adsorptive_cas")
_UNSAID = ("", "unknown")
_RELATIVE = re.compile(r"relative|p ?/ ?p[0o]", re.IGNORECASE)
_ADSORBENT_TAGS = ("adsnt_material_name", "adsnt_material_id", "sample_material_id")


def is_aif(text: str) -> bool:
    return _SIGN.search(text) is not None


def read_aif(name: str, text: str) -> list[Table]:
    """One table for each block that holds an isotherm."""
    tables = [table for block in read_blocks(name, text) if (table := _table(name, block))]
    if not tables:
        raise NotADataFile(f"{name}: the AIF has no loop of _adsorp_pressure and _adsorp_amount.")
    return tables


def _table(name: str, block: Block) -> Table | None:
    cells, lines = _points(name, block)
    if not lines:
        return None
    gases = _gases(block)
    own = dict(_pairs(block, "duhem_column_tag", "duhem_column_header"))
    columns = [
        Column(own[tag], column)
        if tag in own
        else Column(tag, column, _meaning(name, tag, block.values, gases))
        for tag, column in cells.items()
    ]
    said = _pairs(block, "duhem_header_key", "duhem_header_value")
    metadata = {key: value for key, value in said if key != "note"}
    metadata = _metadata(block.values, gases) | _other_values(block.values) | metadata
    notes = tuple(value for key, value in said if key == "note")
    return Table(name, tuple(columns), lines, metadata, notes=notes)


def _pairs(block: Block, first: str, second: str) -> list[tuple[str, str]]:
    """The cells under two tags of one loop."""
    for loop in block.loops:
        if first in loop.columns and second in loop.columns:
            return list(zip(loop.columns[first], loop.columns[second], strict=True))
    return []


def _points(name: str, block: Block) -> tuple[dict[str, list[str]], list[int]]:
    """The cells of both branches under their tags, without "adsorp_" and "desorp_"."""
    cells: dict[str, list[str]] = {}
    lines: list[int] = []
    for loop in block.loops:
        prefix = next(iter(loop.columns)).partition("_")[0]
        columns = {tag.removeprefix(f"{prefix}_"): value for tag, value in loop.columns.items()}
        if prefix not in BRANCHES or not any(map(_COLUMN.fullmatch, columns)):
            continue
        columns["branch"] = [BRANCHES[prefix]] * len(loop.lines)
        require_shape(name, len(lines) + len(loop.lines), len(cells | columns))
        for tag in cells | columns:
            earlier = cells.get(tag, [""] * len(lines))
            cells[tag] = earlier + columns.get(tag, [""] * len(loop.lines))
        lines += loop.lines
    cells.pop("index", None)
    numbers = cells.pop(ROW_TAG, [])
    if numbers and all(re.fullmatch("[0-9]{1,9}", number) for number in numbers):
        order = sorted(range(len(lines)), key=lambda row: int(numbers[row]))
        cells = {tag: [column[row] for row in order] for tag, column in cells.items()}
        lines = [lines[row] for row in order]
    return cells, lines


def _gases(block: Block) -> dict[str, str]:
    """The gases by their number."""
    for tag in ("name", "cas", "inchi"):
        tag = f"adsorptive_component_{tag}"
        if numbered := _pairs(block, "adsorptive_component_index", tag):
            return dict(sorted(numbered, key=lambda pair: pair[0].zfill(3)))
        for loop in block.loops:
            if tag in loop.columns:
                return {str(number): gas for number, gas in enumerate(loop.columns[tag], 1)}
    gas = _first(block.values, (*_GAS_TAGS, "adsorptive_component_name"))
    return {"1": gas} if gas else {}


def _first(values: Mapping[str, str], tags: Sequence[str]) -> str:
    return next((values[tag] for tag in tags if values.get(tag, "unknown") not in _UNSAID), "")


def _meaning(name: str, tag: str, values: Mapping[str, str], gases: Mapping[str, str]) -> Meaning:
    if tag == "branch":
        return Meaning(tag)
    parts = _COLUMN.fullmatch(tag)
    if parts is None:
        return Meaning()
    quantity, number = _QUANTITIES[parts["what"]], parts["gas"]
    if number and gases and number not in gases:
        raise InputError(f"{name}: _adsorp_{tag} has no _adsorptive_component_name {number}.")
    gas = gases.get(number, number) if number else ""
    if not gas and len(gases) > 1:
        if quantity in ("heat", "f"):  # of the whole mixture, and so of no gas
            return Meaning()
        quantity = "n_total" if quantity == "n" else quantity
    meaning = Meaning(quantity, gas, role="u" if parts["role"] else "", basis=parts["basis"] or "")
    return _with_unit(name, meaning, values)


def _with_unit(name: str, meaning: Meaning, values: Mapping[str, str]) -> Meaning:
    pressure = values.get("units_pressure", "")
    if meaning.quantity == "y":
        kind = re.sub("[^a-z%]", "", values.get("units_composition_type", "").lower())
        if "concentration" in kind:
            raise LiquidMixture(f"{name} is a liquid mixture. Duhem tests gases only.")
        if kind == "partialpressure":
            return replace(meaning, quantity="p", unit=pressure)
        if kind not in ("", "molefraction", "volumefraction"):
            raise InputError(f"{name}: the composition is a {kind}. Give mole fractions.")
        return meaning
    if _RELATIVE.match(pressure):
        if meaning.quantity == "P":
            return replace(meaning, quantity="P/P0")
        pressure = values.get("units_p0", "")
    unit = {
        "n": values.get("units_sorbed_amount") or values.get("units_loading", ""),
        "T": values.get("units_temperature", ""),
        "heat": _first(values, ("units_enthalpy", "units_energy")),
    }.get(meaning.quantity.removesuffix("_total"), pressure)
    return Meaning() if meaning.quantity == "heat" and not unit else replace(meaning, unit=unit)


def _metadata(values: Mapping[str, str], gases: Mapping[str, str]) -> dict[str, str]:
    basis = values.get("exptl_isotherm_type", "").lower()
    doi = values.get("citation_doi")
    simulated = any(tag.startswith("simltn_") for tag in values)
    simulated |= "simul" in values.get("exptl_method", "").lower()
    digitised = any(tag.startswith(("digitization_", "exptl_digitizer")) for tag in values)
    metadata = {
        "components": join_names(list(gases.values())),
        "adsorbent": _first(values, _ADSORBENT_TAGS),
        "citation": f"doi:{doi}" if doi else values.get("citation_source", ""),
        f"temperature [{values.get('units_temperature', '')}]": values.get("exptl_temperature", ""),
        "basis": basis if basis in ("excess", "absolute") else "",
        "category": "simulated" if simulated else "",
        "digitised": "yes" if digitised else "",
    }
    return {key.removesuffix(" []"): value for key, value in metadata.items() if value}


def _other_values(values: Mapping[str, str]) -> dict[str, str]:
    """The tags that Duhem does not use, so that converting a file keeps them."""
    used = {*_GAS_TAGS, *_ADSORBENT_TAGS, "exptl_temperature", "citation_doi", "audit_aif_version"}
    used |= {f"units_{name}" for name in ("temperature", "pressure", "loading", "sorbed_amount")}
    used |= {"units_composition_type", "exptl_isotherm_type"}
    return {f"_{tag}": value for tag, value in values.items() if value and tag not in used}
