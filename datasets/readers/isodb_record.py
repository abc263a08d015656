"""What a record of NIST's isotherm database (ISODB) is about."""

import math
import re
from dataclasses import dataclass
from typing import TypeGuard

from ...eos.substances import identify
from ...errors import InputError
from ..source import MAX_GASES, require_within
from ..units import UNKNOWN, plain, tabulated_loading_unit
from .json_text import Json, objects_of, text_of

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
