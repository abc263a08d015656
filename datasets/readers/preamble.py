"""What the lines above a table say, completed by the user's hints."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from itertools import pairwise

from ...eos.substances import identify
from ...errors import InputError
from ..hints import Hints, option
from ..units import TEMPERATURE_IN_TEXT, Kind, parse_quantity, plain, split_quantity
from .headers import understand
from .table import FLAGS, SCHEMA, Column, Meaning, Table

_KEYS = {name: name for name in ("schema", "adsorbent", "citation", "category", "components")}
_KEYS |= dict.fromkeys(["adsorbate", "adsorbates", "adsorptive", "gas", "gases"], "components")
_KEYS |= {"pore volume": "pore volume", "database record": "database record"}
_CATEGORIES = {"measured": "measured", "experimental": "measured", "simulated": "simulated"}
_CATEGORIES |= {"modelled": "modelled", "modeled": "modelled"}
_WEIGHTY = {
    "basis": "# basis: excess",
    "components": "# components: CO2, N2",
    "pore volume": "# pore volume: 0.35 cm3/g",
    "uncertainty": "# u(n): 1%",
}
"""Keys whose misspelling would silently change a result, and how each line is written."""
_SIMILAR = 0.8
"""One wrong letter in five."""
_SPREAD = re.compile(r"((?:±|\+/?-) ?[\d.,]+) ?(.*)")
_TREATMENT = re.compile(r"activat(ed at|ion)|gass|calcin|regenerat|dried|treat|heated", re.I)


@dataclass
class Preamble:
    """`constants` are columns with one value for every row; `statements` are uncertainties.

    Where it `lists_components`, the `gases` stand under that very key, and not a looser one.
    """

    known: dict[str, str] = field(default_factory=dict)
    constants: list[Column] = field(default_factory=list)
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


def read_preamble(table: Table) -> Preamble:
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


def unused_lines(keys: Iterable[str]) -> Iterator[str]:
    """A note on each unknown key that was probably meant to change a result."""
    for key in keys:
        if key.startswith("u("):
            yield f"The line {key!r} names no quantity that has an uncertainty, and is not used."
        elif near := get_close_matches(_spelt(key), _WEIGHTY, n=1, cutoff=_SIMILAR):
            yield f"The line {key!r} is not used. Its usual form is '{_WEIGHTY[near[0]]}'."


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


def constant_column(table: Table, label: str, meaning: Meaning, value: str) -> Column:
    """A column that repeats a quantity such as "300 K" in every row."""
    try:
        number, unit = split_quantity(value)
    except InputError as error:
        raise table.error(f"{label}: {error}") from None
    if spread := _SPREAD.fullmatch(unit):
        number, unit = f"{number} {spread[1]}", spread[2]
    meaning = replace(meaning, unit=unit or meaning.unit)
    return Column(label, [number] * len(table.lines), meaning, is_constant=True)


def quantity_of(table: Table, label: str, text: str, kind: Kind) -> float:
    """The SI value of a quantity in the preamble or a hint."""
    try:
        value, _ = parse_quantity(text, kind)
    except InputError as error:
        raise table.error(f"{label}: {error}") from None
    if value <= 0:
        raise table.error(f"{label} must be positive.")
    return value


def pore_volume(table: Table, preamble: Preamble, hints: Hints) -> float | None:
    """In m³/kg."""
    if text := preamble.known.get("pore volume"):
        return quantity_of(table, "pore volume", text, "pore volume")
    if text := hints.value("pore_volume"):
        return quantity_of(table, option("pore_volume"), text, "pore volume")
    return None


def temperature_in_title(table: Table) -> str:
    """The one temperature that the title names, unless it may be that of a treatment."""
    title = plain(" ".join(table.titles))
    found = set(TEMPERATURE_IN_TEXT.findall(title))
    return found.pop() if len(found) == 1 and not _TREATMENT.search(title) else ""


def gas_in_title(table: Table) -> str:
    """The one substance that the title names."""
    words = re.findall(r"[\w-]+", plain(" ".join(table.titles)))[:100]
    phrases = [*words, *map(" ".join, pairwise(words))]
    # In a sentence, "no" and "he" are words, and "C H2O" is not formaldehyde.
    names = [text for text in phrases if _may_be_gas(text)]
    found = {substance: name for name in names if (substance := identify(name))}
    return found.popitem()[1] if len(found) == 1 else ""


def _may_be_gas(text: str) -> bool:
    words = text.split()
    return min(map(len, words)) > 3 or (len(words) == 1 and text[0].isupper())


def _sort(preamble: Preamble, table: Table, key: str, value: str) -> None:
    meaning = understand(key, preamble.gases)
    if meaning.role == "u":
        name = replace(meaning, role="", unit="").header
        preamble.statements[name] = f"{value} {meaning.unit}".strip()
    elif meaning.quantity in FLAGS:
        preamble.constants.append(Column(key, [value] * len(table.lines), meaning))
    elif meaning.quantity in ("T", "P", "P0", "y") and re.match(r"[-+]?\.?\d", plain(value)):
        preamble.constants.append(constant_column(table, key, meaning, value))
    else:
        preamble.other[key] = value
