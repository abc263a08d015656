"""The Adsorption Information Format, with its old tags and those of version 1.0.

Evans, Bon, Senkovska and Kaskel, Langmuir (2021), doi:10.1021/acs.langmuir.1c00122. An AIF is a CIF
text, which gemmi parses. `writers/aif.py` describes the `_duhem_` tags.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ...errors import InputError
from ..source import MAX_ROWS, require_shape, require_within
from .grid import HEADER_SEARCH
from .preamble import join_names
from .table import BASES, LiquidMixture, Meaning, NotADataFile, RawColumn, RawTable

_TOKEN = re.compile(r"""#.*|'.*?'(?=\s|$)|".*?"(?=\s|$)|\S+""")
_TAG_AND_VALUE = re.compile(r"""\s*(_\S+)\s+([^\s'"#].*?)(?:\s#.*)?""")

BRANCHES = {"adsorp": "adsorption", "desorp": "desorption"}
ROW_TAG = "duhem_row"

_AIF_TAG = re.compile(
    r"^[ \t]*loop_\s+_(adsorp|desorp)|^[ \t]*_exptl_", re.MULTILINE | re.IGNORECASE
)
_COLUMN = re.compile(
    r"(?P<what>pressure|p0|fugacity|temperature|composition|molefraction|amount|loading|enthalpy)"
    r"(?:_differential)?(?:_(?P<basis>excess|absolute|net))?(?:_component_?(?P<gas>\d+))?"
    r"(?P<role>_uncertainty|_su)?"
)
_QUANTITIES = {"pressure": "P", "p0": "P0", "fugacity": "f", "temperature": "T", "amount": "n"}
_QUANTITIES |= {"loading": "n", "composition": "y", "molefraction": "y", "enthalpy": "heat"}
_GAS_TAGS = ("adsorptive_name", "exptl_adsorptive", "exptl_adsorptive_name", "adsorptive_cas")
_NOT_GIVEN = ("", "unknown")
_RELATIVE = re.compile(r"relative|p ?/ ?p[0o]", re.IGNORECASE)
_ADSORBENT_TAGS = ("adsnt_material_name", "adsnt_material_id", "sample_material_id")


@dataclass(frozen=True)
class CifLoop:
    """The cells under each tag."""

    columns: dict[str, list[str]]
    lines: list[int]


@dataclass(frozen=True)
class CifBlock:
    """One `data_` block. Tags are in lower case, without their first underscore."""

    values: dict[str, str]
    loops: list[CifLoop]


def is_aif(text: str) -> bool:
    return _AIF_TAG.search(text) is not None


def read_aif(name: str, text: str) -> list[RawTable]:
    """One table for each block that holds an isotherm."""
    tables = [table for block in _read_blocks(name, text) if (table := _table(name, block))]
    if not tables:
        raise NotADataFile(f"{name}: the AIF has no loop of _adsorp_pressure and _adsorp_amount.")
    return tables


def _table(name: str, block: CifBlock) -> RawTable | None:
    cells, lines = _points(name, block)
    if not lines:
        return None
    gases = _gases(block)
    own = dict(_pairs(block, "duhem_column_tag", "duhem_column_header"))
    columns = [
        RawColumn(own[tag], column)
        if tag in own
        else RawColumn(tag, column, _meaning(name, tag, block.values, gases))
        for tag, column in cells.items()
    ]
    header_lines = _pairs(block, "duhem_header_key", "duhem_header_value")
    metadata = {key: value for key, value in header_lines if key != "note"}
    metadata = _metadata(block.values, gases) | _other_values(block.values) | metadata
    notes = tuple(value for key, value in header_lines if key == "note")
    return RawTable(name, tuple(columns), lines, metadata, notes=notes)


def _pairs(block: CifBlock, first: str, second: str) -> list[tuple[str, str]]:
    """The cells under two tags of one loop."""
    for loop in block.loops:
        if first in loop.columns and second in loop.columns:
            return list(zip(loop.columns[first], loop.columns[second], strict=True))
    return []


def _points(name: str, block: CifBlock) -> tuple[dict[str, list[str]], list[int]]:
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


def _gases(block: CifBlock) -> dict[str, str]:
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
    return next((values[tag] for tag in tags if values.get(tag, "unknown") not in _NOT_GIVEN), "")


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
        "basis": basis if basis in BASES else "",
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


def _read_blocks(name: str, text: str) -> list[CifBlock]:
    """Every block of a CIF text, with the line of every row of its loops."""
    from gemmi import cif

    require_within(name, text.count("\n"), MAX_ROWS + HEADER_SEARCH, "rows")
    lines = _repaired(text)
    try:
        document = cif.read_string("\n".join(lines))
    except (ValueError, RuntimeError) as error:
        place = re.match(r"\w+:(\d+)\S*:? ?(?:in \S+ )?(.*)", str(error))
        where, problem = (f", line {place[1]}", place[2]) if place else ("", str(error))
        raise InputError(f"{name}{where}: the AIF cannot be read ({problem}).") from None
    blocks = []
    for block in document:
        values, loops = {}, []
        for item in block:
            if isinstance(pair := item.pair, tuple | list):
                values[_tag(pair[0])] = " ".join(cif.as_string(pair[1]).split())
            elif item.loop is not None and item.loop.length():
                tags, cells = item.loop.tags, item.loop.values
                require_shape(name, item.loop.length(), len(tags))
                columns = {
                    _tag(tag): [cif.as_string(cell).strip() for cell in cells[at :: len(tags)]]
                    for at, tag in enumerate(tags)
                }
                starts = _row_lines(name, lines, item.line_number, len(tags), len(cells))
                loops.append(CifLoop(columns, starts))
        blocks.append(CifBlock(values, loops))
    return blocks


def _tag(text: str) -> str:
    return text.lower().removeprefix("_").replace(".", "_")


def _repaired(text: str) -> list[str]:
    """Quote the values that people and instruments leave bare, such as °C and 'cm3 STP/g'."""
    lines, in_text = [], False
    for line in text.split("\n"):
        in_text ^= line.startswith(";")
        if not in_text and not line.startswith(";"):
            line = _quoted(line.replace("\xa0", " ").rstrip())
        lines.append(line)
    return lines


def _quoted(line: str) -> str:
    if line.lstrip().lower().startswith("data_"):
        return re.sub(r"[^!-~]", "_", line.strip())
    pair = _TAG_AND_VALUE.fullmatch(line)
    if pair and pair[2] not in ("?", ".") and not pair[2].startswith("_"):
        quote = '"' if "' " in pair[2] else "'"
        return f"{pair[1]} {quote}{pair[2].strip('‘’“”')}{quote}"
    if line.isascii():
        return line
    return _TOKEN.sub(lambda word: word[0] if _is_safe(word[0]) else f"'{word[0]}'", line)


def _is_safe(word: str) -> bool:
    return word.isascii() or word[0] in "#'\""


def _row_lines(name: str, lines: Sequence[str], start: int, width: int, count: int) -> list[int]:
    """The line on which each row starts. A short row would shift every later value: refuse it."""
    starts: list[int] = []
    seen, in_text, one_row_a_line = -1 - width, False, False  # "loop_" and the tags come first
    for number in range(start, len(lines) + 1):
        line = lines[number - 1]
        in_text ^= line.startswith(";")
        words = [] if in_text else [word for word in _TOKEN.findall(line) if word[0] != "#"]
        one_row_a_line |= seen == 0 and len(words) == width
        beside_text = any(near.startswith(";") for near in lines[number - 2 : number + 1])
        if one_row_a_line and len(words) % width and not beside_text:
            raise InputError(
                f"{name}, line {number}: there are {len(words)} values for {width} tags. "
                "Write ? for a value that is missing."
            )
        starts += [number for at in range(max(seen, 0), seen + len(words)) if at % width == 0]
        seen += len(words)
        if seen >= count:
            break
    return starts[: count // width]
