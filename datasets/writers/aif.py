"""Writing the Adsorption Information Format, version 1.0.

Other programs find pressure, composition and loading under the standard tags. What AIF has no tag
for goes into columns `_adsorp_duhem_N`, whose native headers the loop `_duhem_column` lists, and
into the loop `_duhem_header`, which holds the native form's header lines.
"""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ...numeric import Mask
from ..dataset import Dataset, native_table
from ..readers.aif import BRANCHES, ROW_TAG
from ..readers.table import Meaning, RawColumn, RawTable

_BARE = re.compile(r"[-+]?\d[\d.eE+-]*")


def aif_text(data: Dataset) -> str:
    """One block, with a loop for each branch."""
    table = native_table(data, spell_out=True)
    isothermal = np.ptp(data.temperature) == 0
    columns = [column for column in table.columns if _is_in_loop(column, data, isothermal)]
    standard = [_standard_tag(column.meaning or Meaning(), data.components) for column in columns]
    tags = [tag or f"duhem_{number}" for number, tag in enumerate(standard, 1)]
    own = [(tag, c.header) for tag, c in zip(tags, columns, strict=True) if tag not in standard]
    header_lines = [pair for pair in table.metadata.items() if not pair[0].startswith("_")]
    header_lines = [pair for pair in header_lines if pair[0] != "branch"]
    header_lines += [("note", note) for note in table.notes]
    values = _values(data, table, isothermal)
    parts = [
        "data_duhem\n",
        "".join(f"{tag} {_quoted(value)}\n" for tag, value in values.items() if value),
        _components(data.components),
        _loop(["duhem_header_key", "duhem_header_value"], header_lines),
        _loop(["duhem_column_tag", "duhem_column_header"], own),
    ]
    for prefix, rows in zip(BRANCHES, (~data.desorption, data.desorption), strict=True):
        parts.append(_points(prefix, tags, columns, rows, _is_shuffled(data.desorption)))
    return "\n".join(part for part in parts if part)


def _is_in_loop(column: RawColumn, data: Dataset, isothermal: bool) -> bool:
    if column.meaning == Meaning("T", unit=data.units.temperature.label):
        return not isothermal
    if column.meaning == Meaning("y", data.components[0]) and len(data.components) == 1:
        return bool((data.y != 1).any())
    return column.meaning != Meaning("branch")


def _standard_tag(meaning: Meaning, gases: Sequence[str]) -> str:
    tag = {"P": "pressure", "y": "composition", "n": "amount"}.get(meaning.quantity, "")
    if not tag or meaning.role == "step":
        return ""
    if meaning.gas and (len(gases) > 1 or meaning.quantity == "y"):
        tag += f"_component_{gases.index(meaning.gas) + 1}"
    return f"{tag}_uncertainty" if meaning.role else tag


def _values(data: Dataset, table: RawTable, isothermal: bool) -> dict[str, str]:
    first = {c.meaning.quantity: c for c in reversed(table.columns) if c.meaning}
    units = {quantity: column.meaning.unit for quantity, column in first.items() if column.meaning}
    several = len(data.components) > 1
    is_doi = re.fullmatch(r"doi:\S+", data.citation)
    values = {
        "_audit_aif_version": "1.0.0",
        "_adsorptive_name": "" if several else data.components[0],
        "_exptl_temperature": first["T"].cells[0] if isothermal else "",
        "_exptl_isotherm_type": table.metadata.get("basis", ""),
        "_adsnt_material_name": data.adsorbent,
        "_citation_doi": data.citation.removeprefix("doi:") if is_doi else "",
        "_units_temperature": units.get("T", "").replace("°", "deg"),
        "_units_pressure": units.get("P", ""),
        "_units_sorbed_amount": units.get("n", ""),
        "_units_composition_type": "mole_fraction" if several else "",
    }
    kept = (pair for pair in table.metadata.items() if re.fullmatch(r"_[!-~]+", pair[0]))
    return values | {tag: value for tag, value in kept if tag not in values}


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
