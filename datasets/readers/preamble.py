"""The lines above a table: its gases, constants, uncertainties, description and title."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from itertools import pairwise

from ...eos.substances import identify
from ...errors import InputError
from ..units import TEMPERATURE_IN_TEXT, Kind, parse_quantity, plain, split_quantity
from .headers import understand
from .table import FLAG_COLUMNS, SCHEMA, VOLUMES, Meaning, RawColumn, RawTable

_KEYS = {name: name for name in ("schema", "adsorbent", "citation", "category", "components")}
_KEYS |= dict.fromkeys(["adsorbate", "adsorbates", "adsorptive", "gas", "gases"], "components")
_KEYS |= {name: name for name in (*VOLUMES, "skeletal density", "database record")}
_CATEGORIES = {"measured": "measured", "experimental": "measured", "simulated": "simulated"}
_CATEGORIES |= {"modelled": "modelled", "modeled": "modelled"}
# Keys whose misspelling would silently change a result, and how each line is written.
_USUAL_FORMS = {
    "basis": "# basis: excess",
    "components": "# components: CO2, N2",
    "pore volume": "# pore volume: 0.35 cm3/g",
    "uncertainty": "# u(n): 1%",
}
# A key this similar to one of those is taken for a misspelling: one wrong letter in five.
_MISSPELT = 0.8
_PLUS_MINUS = re.compile(r"((?:±|\+/?-) ?[\d.,]+) ?(.*)")
_TREATMENT = re.compile(r"activat(ed at|ion)|gass|calcin|regenerat|dried|treat|heated", re.I)


@dataclass
class Preamble:
    """`constants` are columns with one value for every row; `statements` are uncertainties.

    `lists_components` is set if the `gases` come from the key "components", not a looser one.
    """

    known: dict[str, str] = field(default_factory=dict)
    constants: list[tuple[RawColumn, Meaning]] = field(default_factory=list)
    statements: dict[str, str] = field(default_factory=dict)
    other: dict[str, str] = field(default_factory=dict)
    gases: tuple[str, ...] = ()
    lists_components: bool = False

    @property
    def category(self) -> str:
        return _CATEGORIES.get(self.known.get("category", "").lower(), "")

    @property
    def is_record(self) -> bool:
        return self.known.get("database record") == "yes"


def read_preamble(table: RawTable) -> Preamble:
    """Sort a table's metadata by what it is for."""
    preamble = Preamble()
    for key, value in table.metadata.items():
        word = _KEYS.get(_spelt(key))
        if word == "components" and preamble.lists_components:
            continue
        if word and (word != "category" or value.lower() in _CATEGORIES):
            preamble.known[word] = value
        preamble.lists_components |= _spelt(key) == "components" and bool(value)
    preamble.gases = split_names(preamble.known.get("components", ""))
    if preamble.known.get("schema", SCHEMA) != SCHEMA:
        raise table.error(
            f"its format is {preamble.known['schema']}, and this version reads {SCHEMA}. "
            "Update Duhem."
        )
    for key, value in table.metadata.items():
        if _KEYS.get(_spelt(key)) not in preamble.known:
            _sort(preamble, table, key, value)
    return preamble


def _sort(preamble: Preamble, table: RawTable, key: str, value: str) -> None:
    meaning = understand(key, preamble.gases)
    if meaning.role == "u":
        name = replace(meaning, role="", unit="").header
        preamble.statements[name] = f"{value} {meaning.unit}".strip()
    elif meaning.quantity in (*FLAG_COLUMNS, "basis"):
        preamble.constants.append((RawColumn(key, [value] * len(table.lines)), meaning))
    elif meaning.quantity in ("T", "P", "P0", "y") and re.match(r"[-+]?\.?\d", plain(value)):
        preamble.constants.append(constant_column(table, key, meaning, value))
    else:
        preamble.other[key] = value


def unused_lines(keys: Iterable[str]) -> Iterator[str]:
    """A note on each unknown key that was probably meant to change a result."""
    for key in keys:
        if key.startswith("u("):
            yield f"The line {key!r} names no quantity that has an uncertainty, and is not used."
        elif near := get_close_matches(_spelt(key), _USUAL_FORMS, n=1, cutoff=_MISSPELT):
            yield f"The line {key!r} is not used. Its usual form is '{_USUAL_FORMS[near[0]]}'."


def _spelt(key: str) -> str:
    return plain(key).lower().replace("_", " ")


def split_names(text: str) -> tuple[str, ...]:
    """The gases of "CO2, N2". A comma between digits, or in quotation marks, is part of a name."""
    if '"' in text and len(text) < csv.field_size_limit():
        names = next(csv.reader([plain(text)], skipinitialspace=True))
    else:
        names = re.split(r";|\t|,(?!\d[\d,]*-)|(?<!\d),", text)
    if len(names) == 1 and all(map(identify, parts := re.split(r" ?[/+] ?| and | ", text))):
        names = names if identify(text) else parts
    return tuple(plain(name) for name in names if name.strip())


def join_names(names: Sequence[str]) -> str:
    """The text that `split_names` takes apart again."""
    text = ", ".join(names)
    if split_names(text) == tuple(names):
        return text
    return ", ".join('"' + name.replace('"', '""') + '"' for name in names)


def constant_column(
    table: RawTable, label: str, meaning: Meaning, value: str
) -> tuple[RawColumn, Meaning]:
    """A column that repeats a quantity such as "300 K" in every row."""
    try:
        number, unit = split_quantity(value)
    except InputError as error:
        raise table.error(f"{label}: {error}") from None
    if uncertain := _PLUS_MINUS.fullmatch(unit):
        number, unit = f"{number} {uncertain[1]}", uncertain[2]
    column = RawColumn(label, [number] * len(table.lines), is_constant=True)
    return column, replace(meaning, unit=unit or meaning.unit)


def quantity_of(table: RawTable, label: str, text: str, kind: Kind) -> float:
    """The SI value of a quantity in the preamble or a hint."""
    try:
        value, _ = parse_quantity(text, kind)
    except InputError as error:
        raise table.error(f"{label}: {error}") from None
    if value <= 0:
        raise table.error(f"{label} must be positive.")
    return value


def temperature_in_title(table: RawTable) -> str:
    """The one temperature that the title names, unless it may be that of a treatment."""
    title = plain(" ".join(table.titles))
    found = set(TEMPERATURE_IN_TEXT.findall(title))
    return found.pop() if len(found) == 1 and not _TREATMENT.search(title) else ""


def gas_in_title(table: RawTable) -> str:
    """The one substance that the title names."""
    words = re.findall(r"[\w-]+", plain(" ".join(table.titles)))[:100]
    # In a sentence, "no" and "he" are words, and "C H2O" is not formaldehyde.
    names = [word for word in words if len(word) > 3 or word[0].isupper()]
    names += [" ".join(pair) for pair in pairwise(words) if min(map(len, pair)) > 3]
    found = {substance: name for name in names if (substance := identify(name))}
    return found.popitem()[1] if len(found) == 1 else ""
